"""Searches each bug with several seeds, and checks what comes back.

The default search must find it soon, tell it briefly, and repeat it. The
version without the bug must stay clean. A bug that needs several orderings
may raise its limits with lines `// runs: N` and `// orderings: N`.
"""

import argparse
import json
import re
import statistics
import subprocess
import sys
from pathlib import Path
from typing import Any

FINDING = 66
MOST_ORDERINGS = 3


def impact(status: int, verb: str, *arguments: object) -> dict[str, Any]:
    command = ["impact", verb, "--json", "report.json", *map(str, arguments)]
    done = subprocess.run(command, stdin=subprocess.DEVNULL, text=True,
                          capture_output=True, check=False)
    if done.returncode != status:
        sys.exit(f"{command} exits {done.returncode}\n"
                 f"{done.stdout}{done.stderr}")
    report: dict[str, Any] = json.loads(Path("report.json").read_text())
    return report


def build(source: Path, changed: int, level: str) -> Path:
    program = Path(f"{source.stem}-{changed}").resolve()
    compiler = (["impact-cc"] if source.suffix == ".c"
                else ["impact-c++", "-std=c++20"])
    subprocess.run([*compiler, f"-O{level}", "-g", "-pthread",
                    f"-DCHANGED={changed}", str(source), "-o", str(program)],
                   check=True)
    return program


def check(source: Path, options: argparse.Namespace) -> list[str]:
    """Prints the case's figures, and returns what is wrong with them."""
    program = build(source, 1, options.level)
    headers = dict(re.findall(r"^// (\w+): (.*)", source.read_text(), re.M))
    expected = headers["expect"].split()
    budget = int(headers.get("runs", options.median))
    most = int(headers.get("orderings", MOST_ORDERINGS))
    # The race detector would end the search before any other bug shows.
    detector = "race" if expected == ["data-race"] else "heap"
    runs, orderings, faults = [], [], []
    for seed in range(1, options.seeds + 1):
        finding = impact(FINDING, "run", "-j", 1, "--runs", 1000,
                         "--seed", seed, "--detect", detector,
                         "--", program)["findings"][0]
        runs.append(finding["run"])
        orderings.append(sum(line.startswith("Ordering")
                             for line in finding.get("story", [])))
        if finding["kind"] not in expected:
            faults.append(f"seed {seed} gives {finding['kind']}")
        again = impact(FINDING, "replay", finding["replay"])["findings"][0]
        if any(again[key] != finding[key] for key in ("kind", "locations")):
            faults.append(f"the replay of seed {seed} differs")
    if options.clean:
        impact(0, "run", "-j", 1, "--runs", options.clean, "--seed", 1, "--",
               build(source, 0, options.level))

    median = statistics.median(runs)
    print(f"{source.name:24} median run {median:<5g} worst {max(runs):<4} "
          f"most orderings {max(orderings)}", flush=True)
    if median > budget:
        faults.append(f"the median run is over {budget}")
    if max(orderings) > most:
        faults.append(f"a story has over {most} orderings")
    return [f"{source.name}: {fault}" for fault in faults]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sources", nargs="+", type=Path)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--median", type=int, default=40)
    parser.add_argument("--level", default="1", help="optimisation level")
    parser.add_argument("--clean", type=int, default=0, metavar="RUNS",
                        help="also search the version without the bug")
    options = parser.parse_args()
    faults = [fault for source in options.sources
              for fault in check(source, options)]
    print(*faults, sep="\n")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
