#!/usr/bin/env python3
"""Prints how often each noise configuration exposes the fault of each program
in this folder: Tables 1 and 2 of Fiedor and Vojnar (2012), with noise=auto."""

import argparse
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

SOURCES = Path(__file__).resolve().parent
RACY = [f"t{number:02}" for number in range(1, 14)] + ["bank"]
ASSERTING = ["t02", "t12", "t14"]
# The programs nap for a fraction of a millisecond, so a sleep of strength 10
# lasts 1 ms here.
FIXED = {
    "instrumented, no noise": "",
    "sleep 500 10": "noise=sleep/500/1ms",
    "yield 500 10": "noise=yield/500/10",
    "rs-sleep 500 10": "noise=rs-sleep/500/1ms",
    "sleep 100 10": "noise=sleep/100/1ms",
    "yield 100 10": "noise=yield/100/10",
    "rs-sleep 100 10": "noise=rs-sleep/100/1ms",
    "sleep 500 10 / read 20 / write 5":
        "noise=sleep/500/1ms noise_read=//2ms noise_write=//500us",
    "sleep 500 10 / read 5 / write 20":
        "noise=sleep/500/1ms noise_read=//500us noise_write=//2ms",
    "yield 500 10 / read yield / write sleep":
        "noise=yield/500/10 noise_write=sleep//1ms",
    "yield 100 10 / read sleep / write yield":
        "noise=yield/100/10 noise_read=sleep//1ms",
}
CONFIGURATIONS = {**FIXED, "auto": "noise=auto"}


def shows(program: Path, options: str, sign: str) -> bool:
    """Whether one native run prints `sign`."""
    try:
        run = subprocess.run(
            [program], capture_output=True, timeout=20, check=False,
            env={**os.environ, "IMPACT_OPTIONS": options})
    except subprocess.TimeoutExpired:
        return False
    if run.returncode == 2:
        sys.exit(run.stderr.decode())
    return sign in run.stderr.decode()


def finds(impact: Path, program: Path, seed: int) -> bool:
    run = subprocess.run(
        [impact, "run", f"--seed={seed}", "-j1", f"--out={program}-{seed}",
         "--", program], capture_output=True, check=False)
    return run.returncode == 66


def print_row(label: str, cells: list[str]) -> None:
    print(f"| {label:<39} |", *(f"{cell:>4} |" for cell in cells), flush=True)


def print_head(title: str, programs: list[Path]) -> None:
    print(f"\n{title}\n")
    print_row("", [program.name for program in programs])
    print_row("---", ["---:"] * len(programs))


def print_table(pool: ThreadPoolExecutor, programs: list[Path], runs: int,
                detect: str, sign: str, rows: list[str]) -> None:
    rates = {}
    for label in rows:
        options = f"{CONFIGURATIONS[label]} detect={detect} halt_on_error=1"
        outcomes = [
            [pool.submit(shows, program, f"{options} seed={seed}", sign)
             for seed in range(runs)] for program in programs]
        rates[label] = [100 * sum(run.result() for run in each) / runs
                        for each in outcomes]
        print_row(label, [f"{rate:.0f}" for rate in rates[label]])
    auto = rates.pop("auto", None)
    if auto and rates:
        print_row("auto minus the best fixed row",
                  [f"{own - max(fixed):+.0f}"
                   for own, *fixed in zip(auto, *rates.values())])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path, help="build tree or prefix")
    parser.add_argument("--runs", type=int, default=50, help="for each cell")
    parser.add_argument("--jobs", type=int, default=2 * (os.cpu_count() or 1))
    parser.add_argument("--seeds", type=int, default=20,
                        help="searches of each program by `impact run`")
    parser.add_argument("--row", action="append", choices=CONFIGURATIONS,
                        metavar="LABEL", help="only this row; repeatable")
    given = parser.parse_args()
    tools = given.build.resolve() / "bin"
    rows = given.row or list(CONFIGURATIONS)

    with (tempfile.TemporaryDirectory() as folder,
          ThreadPoolExecutor(given.jobs) as pool):
        def build(source: Path) -> Path:
            program = Path(folder, source.stem)
            subprocess.run([tools / "impact-cc", "-O0", "-g", "-pthread",
                            source, "-o", program], check=True)
            return program

        built = list(pool.map(build, sorted(SOURCES.glob("*.c"))))
        for title, names, detect, sign in [
                ("Table 1: % of runs in which atomrace saw a data race",
                 RACY, "atomrace", "Impact: data-race"),
                ("Table 2: % of runs that ended with an assertion error",
                 ASSERTING, "none", "Assertion")]:
            programs = [Path(folder, name) for name in names + ["correct"]]
            if given.runs > 0:
                print_head(title, programs)
                print_table(pool, programs, given.runs, detect, sign, rows)
        if given.seeds > 0:
            faulty = [each for each in built if each.name != "correct"]
            print_head(f"Searches, of {given.seeds}, with a finding", faulty)
            searches = [[pool.submit(finds, tools / "impact", program, seed)
                         for seed in range(given.seeds)] for program in faulty]
            print_row("impact run", [str(sum(run.result() for run in each))
                                     for each in searches])


if __name__ == "__main__":
    main()
