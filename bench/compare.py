#!/usr/bin/env python3
"""Prints Impact's cost as ratios to its peers, all taken side by side."""

import argparse
import json
import math
import os
import statistics
import subprocess
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path

BENCH = Path(__file__).resolve().parent
FLAGS = ["-O2", "-g", "-pthread", f"-I{BENCH.parent / 'include'}"]


@dataclass
class Command:
    words: list[str]
    options: str = ""
    # A command that takes longer is stopped, and counts as this many seconds.
    cap: float = 0


@dataclass
class Cost:
    seconds: float
    kilobytes: float


def measure(command: Command, folder: Path) -> Cost:
    # GNU time, since a child of Python starts with Python's peak memory.
    peak = folder / "peak"
    limit = ["timeout", "-s", "KILL", str(command.cap)] if command.cap else []
    start = time.perf_counter()
    done = subprocess.run(
        ["/usr/bin/time", "-o", str(peak), "-f", "%M", *limit, *command.words],
        cwd=folder, env={**os.environ, "IMPACT_OPTIONS": command.options},
        stdin=subprocess.DEVNULL, capture_output=True, text=True)
    seconds = time.perf_counter() - start
    if done.returncode != 0 and not (command.cap and seconds >= command.cap):
        raise SystemExit(f"{' '.join(command.words)} ended with status {done.returncode}:\n"
                         f"{done.stdout}{done.stderr}")
    return Cost(seconds, float(peak.read_text().split()[-1]))


@dataclass
class Bench:
    tools: Path
    folder: Path
    repeats: int
    clang: str = field(init=False)

    def __post_init__(self) -> None:
        self.clang = subprocess.check_output(
            [self.tools / "impact-cc", "-print-prog-name=clang"], text=True).strip()

    def compiler(self, source: Path, variant: str) -> list[str]:
        is_c = source.suffix == ".c"
        if variant == "impact":
            words = [str(self.tools / ("impact-cc" if is_c else "impact-c++"))]
        else:
            words = [self.clang] + ([] if is_c else ["--driver-mode=g++"])
        words += ["-fsanitize=thread"] if variant == "tsan" else []
        # Valgrind cannot read clang's DWARF 5.
        return words + ([] if is_c else ["-std=c++20"]) + FLAGS + ["-gdwarf-4", str(source)]

    def build(self, source: Path, variant: str, *flags: str) -> str:
        program = str(self.folder / f"{source.stem}{''.join(flags)}.{variant}")
        subprocess.run([*self.compiler(source, variant), *flags, "-o", program], check=True)
        return program

    def medians(self, **commands: Command) -> dict[str, Cost]:
        """The commands take turns, so that a slow minute hurts them alike."""
        rounds = [{name: measure(command, self.folder) for name, command in commands.items()}
                  for _ in range(self.repeats)]
        return {name: Cost(statistics.median(costs[name].seconds for costs in rounds),
                           statistics.median(costs[name].kilobytes for costs in rounds))
                for name in commands}

    def search(self, runs: int, *program: str, jobs: int = 1, options: str = "") -> Command:
        return Command([str(self.tools / "impact"), "run", "--seed", "1", "-j", str(jobs),
                        "--runs", str(runs), "--", *program], options)

    def diff(self, runs: int, program: str) -> Command:
        """Compares the program with itself, within so many runs of both sides together."""
        return Command([str(self.tools / "impact"), "diff", "--seed", "1", "-j", "1",
                        "--runs", str(runs), "--json", "diff.json", program, program])

    def runs_of_last_diff(self) -> int:
        """A diff keeps part of its budget for confirming what it finds."""
        return int(json.loads((self.folder / "diff.json").read_text())["runs"])


def print_row(*cells: object) -> None:
    print("| " + " | ".join(f"{cell:.2f}" if isinstance(cell, float) else str(cell)
                            for cell in cells) + " |", flush=True)


def print_head(*titles: str) -> None:
    print()
    print_row(*titles)
    print_row(*["---"] * len(titles))


def compare_workloads(bench: Bench, helgrind_cap: float) -> None:
    print_head("Workload", "Plain, s", "Helgrind / plain", "TSan / plain", "Impact / TSan",
               "Peak memory / TSan's", "`detect=none` / plain", "With `record=` / TSan")
    table = []
    for source in sorted((BENCH / "workloads").glob("*.cpp")):
        plain, tsan, impact = (bench.build(source, kind) for kind in ("plain", "tsan", "impact"))
        cost = bench.medians(
            plain=Command([plain]), tsan=Command([tsan]), impact=Command([impact]),
            none=Command([impact], "detect=none"),
            record=Command([impact], f"detect=none:record={source.stem}.baseline"))
        base, peer = cost["plain"].seconds, cost["tsan"].seconds
        helgrind = measure(Command(["valgrind", "-q", "--tool=helgrind", plain], cap=helgrind_cap),
                           bench.folder).seconds
        table.append([peer / base, cost["impact"].seconds / peer,
                      cost["impact"].kilobytes / cost["tsan"].kilobytes,
                      cost["none"].seconds / base, cost["record"].seconds / peer])
        print_row(source.stem, base,
                  f"{'over ' if helgrind >= helgrind_cap else ''}{helgrind / base:.0f}", *table[-1])
    print_row("Geometric mean", "", "", *map(statistics.geometric_mean, zip(*table)))


def compare_compile_time(bench: Bench) -> None:
    ratios = []
    for source in sorted((BENCH / "workloads").glob("*.cpp")):
        cost = bench.medians(**{
            kind: Command(bench.compiler(source, kind) + ["-c", "-o", "out.o"])
            for kind in ("plain", "impact")})
        ratios.append(cost["impact"].seconds / cost["plain"].seconds)
    print_head("Compile time / plain clang", "Ratio")
    print_row("Geometric mean of the workloads", statistics.geometric_mean(ratios))
    print_row("Worst", max(ratios))


def launches(runs: int, *words: str, jobs: int = 1) -> Command:
    # xargs adds the least to a launch.
    return Command(["sh", "-c", f'seq {runs} | xargs -P {jobs} -I NOWHERE "$@"', "sh", *words])


def compare_schedules(bench: Bench) -> None:
    runs = 1000
    small, in_c = BENCH / "schedules/small.cpp", BENCH / "schedules/scaling.c"
    tested = bench.build(small, "impact")
    plain = bench.build(small, "plain")
    cost = bench.medians(
        plain=launches(runs, plain), plain_two=launches(runs, plain, jobs=2),
        one=bench.search(runs, tested),
        two=bench.search(runs, tested, jobs=2), explore=Command([tested, str(20 * runs)]),
        plain_c=launches(runs, bench.build(in_c, "plain"), "3", "3", "1"),
        one_c=bench.search(runs, bench.build(in_c, "impact"), "3", "3", "1"))
    seconds = {name: each.seconds for name, each in cost.items()}
    seconds["explore"] /= 20
    print_head("A test with three threads", "Per second", "Ratio")
    for title, name, ratio in (
            ("`impact run -j 1`, C++: time / a plain launch", "one",
             seconds["one"] / seconds["plain"]),
            ("The same, C", "one_c", seconds["one_c"] / seconds["plain_c"]),
            ("`-j 2`: speed / `-j 1`", "two", seconds["one"] / seconds["two"]),
            ("Plain launches, two at a time: speed / one at a time", "plain_two",
             seconds["plain"] / seconds["plain_two"]),
            ("`impact::explore`: speed / `-j 1`", "explore", seconds["one"] / seconds["explore"])):
        print_row(title, math.floor(runs / seconds[name]), ratio)


def compare_long_runs(bench: Bench) -> None:
    # Enough for the first runs, which examine everything, to count for little.
    runs, few = 160, 10
    one_core = ["taskset", "-c", str(min(os.sched_getaffinity(0)))]
    print_head("One run / a plain launch on one core", "Plain, ms", "`run`", "With `skim=0`",
               "`diff`")
    for title, name in (("A test that mostly computes", "computing.c"),
                        ("A stress test of atomics and locks", "stress.cpp")):
        source = BENCH / "schedules" / name
        tested = bench.build(source, "impact")
        cost = bench.medians(
            plain=launches(runs, *one_core, bench.build(source, "plain")),
            run=bench.search(runs, tested), full=bench.search(few, tested, options="skim=0"),
            diff=bench.diff(few, tested))
        launch = cost["plain"].seconds / runs
        print_row(title, 1000 * launch, cost["run"].seconds / runs / launch,
                  cost["full"].seconds / few / launch,
                  cost["diff"].seconds / bench.runs_of_last_diff() / launch)


def compare_scaling(bench: Bench) -> None:
    program = bench.build(BENCH / "schedules/scaling.c", "impact")

    def search(runs: int, threads: int, rounds: int, sites: int) -> Command:
        return bench.search(runs, program, str(threads), str(rounds), str(sites))

    print_head("Ten times the", "Time per event or run", "Peak memory")
    for title, less, more, growth in (
            ("Events (4,000 to 40,000 a run)", search(20, 4, 500, 1), search(20, 4, 5000, 1), 10),
            ("Threads (10 to 100)", search(20, 10, 100, 1), search(20, 100, 100, 1), 10),
            ("Runs (300 to 3,000)", search(300, 3, 3, 1), search(3000, 3, 3, 1), 10)):
        cost = bench.medians(less=less, more=more)
        print_row(title, cost["more"].seconds / cost["less"].seconds / growth,
                  cost["more"].kilobytes / cost["less"].kilobytes)


def compare_sites(bench: Bench) -> None:
    source = BENCH / "schedules/sites.c"
    few, many = bench.build(source, "impact"), bench.build(source, "impact", "-DMANY")
    compile_only = bench.compiler(source, "impact") + ["-c", "-o", "out.o"]
    print_head("3,000 places that take one mutex / 300", "Time", "Peak memory")
    for title, less, more in (
            ("`run`, 50 runs", bench.search(50, few), bench.search(50, many)),
            ("`diff`, 50 runs", bench.diff(50, few), bench.diff(50, many)),
            ("Compiling", Command(compile_only), Command(compile_only + ["-DMANY"]))):
        cost = bench.medians(less=less, more=more)
        print_row(title, cost["more"].seconds / cost["less"].seconds,
                  cost["more"].kilobytes / cost["less"].kilobytes)


def main() -> None:
    parts = ["workloads", "compile", "schedules", "long-runs", "scaling", "sites"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts, action="append", help="this part; may be repeated")
    parser.add_argument("--bin", type=Path, default=BENCH.parent / "build/bin",
                        help="where impact and impact-cc are")
    parser.add_argument("--repeats", type=int, default=5, help="runs behind each median")
    parser.add_argument("--helgrind-cap", type=float, default=10, help="seconds for a workload")
    options = parser.parse_args()
    chosen = options.only or parts
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(options.bin.resolve(), Path(folder), options.repeats)
        if "workloads" in chosen:
            compare_workloads(bench, options.helgrind_cap)
        if "compile" in chosen:
            compare_compile_time(bench)
        if "schedules" in chosen:
            compare_schedules(bench)
        if "long-runs" in chosen:
            compare_long_runs(bench)
        if "scaling" in chosen:
            compare_scaling(bench)
        if "sites" in chosen:
            compare_sites(bench)


if __name__ == "__main__":
    main()
