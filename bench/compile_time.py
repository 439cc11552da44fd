#!/usr/bin/env python3
"""Prints the processor time of impact-cc against that of its plain clang."""

import argparse
import os
import re
import resource
import statistics
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SAMPLES = ["bench/workloads/calls.cpp", "bench/workloads/queue.cpp",
           "examples/settings/new/settings.c"]
LEVELS = ["-O0 -g", "-O2 -g"]


def seconds(command: list[str]) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(command, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def ratio(clang: str, wrapper: str, arguments: list[str], repeats: int) -> float:
    return statistics.median(seconds([wrapper, *arguments]) / seconds([clang, *arguments])
                             for _ in range(repeats))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sources", nargs="*", type=Path, help="files to add to the samples")
    parser.add_argument("--build", type=Path, default=ROOT / "build")
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()

    wrapper = str(options.build / "bin/impact-cc")
    version = subprocess.check_output([wrapper, "--version"], text=True)
    clang = re.findall(r"InstalledDir: (.*)", version)[0] + "/clang"

    print("| Source | " + " | ".join(f"`{level}`" for level in LEVELS) + " |")
    print("|---" * (len(LEVELS) + 1) + "|")
    for source in [ROOT / sample for sample in SAMPLES] + options.sources:
        common = ["-w", "-c", str(source), "-o", os.devnull]
        if source.suffix != ".c":
            common.append("-std=c++20")
        ratios = [ratio(clang, wrapper, level.split() + common, options.repeats)
                  for level in LEVELS]
        print(f"| {source.name} | " + " | ".join(f"{each:.2f}" for each in ratios) + " |")


if __name__ == "__main__":
    main()
