"""Builds both versions of each case, and checks what `impact diff` says.

The lines under `#if CHANGED` belong to the new version, those under its `#else`
to the old one. The case's folder says what is right: a change in `harmless` is
no alarm, one in `bugs` introduces a finding, and for one in `silent` some line
marked `// here` is named by the first three new behaviours.
"""

import argparse
import json
import subprocess
import sys
import time
from pathlib import Path

STATUSES = {"harmless": 0, "silent": 1, "bugs": 66}


def lines_of(source: Path, changed: bool) -> list[str]:
    """Without the other version's, so that line numbers really shift."""
    kept: list[str] = []
    owner = None
    for line in source.read_text().splitlines():
        if line == "#if CHANGED":
            owner = True
        elif owner is not None and line in ("#else", "#endif"):
            owner = False if line == "#else" else None
        elif owner in (None, changed):
            kept.append(line)
    return kept


def build(source: Path, changed: bool, level: str) -> Path:
    copy = Path("new" if changed else "old", source.name)
    copy.parent.mkdir(exist_ok=True)
    copy.write_text("\n".join(lines_of(source, changed)) + "\n")
    compiler = (["impact-cc"] if source.suffix == ".c"
                else ["impact-c++", "-std=c++20"])
    subprocess.run([*compiler, f"-O{level}", "-g", "-pthread", str(copy),
                    "-o", str(copy.with_suffix(""))], check=True)
    return copy.with_suffix("")


def fault(source: Path, programs: list[Path], options: list[str]) -> str:
    """What is wrong with the verdict; empty if it is right."""
    done = subprocess.run(
        ["impact", "diff", "--json", "report.json", *options, *programs],
        stdin=subprocess.DEVNULL, text=True, capture_output=True, check=False)
    if done.returncode != STATUSES[source.parent.name]:
        return f"exit {done.returncode}\n{done.stdout}{done.stderr}"
    report = json.loads(Path("report.json").read_text())
    lines = lines_of(source, True)
    pointed = any(lines[place["line"] - 1].endswith("// here")
                  for behaviour in report["new_behaviours"][:3]
                  for place in behaviour["locations"])
    if source.parent.name == "silent" and not pointed:
        return f"no marked line is named\n{done.stdout}"
    return ""


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sources", nargs="+", type=Path)
    parser.add_argument("--levels", nargs=2, default=["2", "2"],
                        help="optimisation of the old and the new version")
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--runs", help="budget of a diff; by default none")
    options = parser.parse_args()
    budget = ["--runs", options.runs] if options.runs else []
    failed = False
    for source in options.sources:
        programs = [build(source, changed, level)
                    for changed, level in zip((False, True), options.levels)]
        started = time.monotonic()
        faults = (fault(source, programs, ["--seed", str(seed), *budget])
                  for seed in range(1, options.seeds + 1))
        first = next(filter(None, faults), "")
        seconds = (time.monotonic() - started) / options.seeds
        print(f"{source.name:28}{seconds:5.1f} s  {first or 'ok'}", flush=True)
        failed |= bool(first)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
