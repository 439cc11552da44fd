"""Runs the commands on a page of the manual, and compares their output with the page's.

The commands run in one shell session, in a scratch folder that holds a copy of
examples/. The first line of each fenced block says what is done with the block:

  ```console             Each line that starts with "$ " is a command, and the lines
                         below it are its output. "(gdb) X" is typed into it.
  ```console status=N    The same, and the last command exits with N.
  ```LANGUAGE from=FILE  The block is a part of that file, as it now is.
  ```LANGUAGE file=FILE  The block is written to that file.
  ```diff patch=FILE     The edit is made in that file.
  ```sh, ```yaml         Nothing. These are for what a test cannot run.

A command must exit with 0, unless status=N or a following "$ echo $?" shows otherwise.
In its output, "..." stands for any lines or, within a line, for any text. Blank lines,
seeds, times, addresses, counts of runs and the order of two racing accesses are not
compared. A heading that is all `code` must be printed by a command below it.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass, field
from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]
SHOW_STATUS = "echo $?"
GDB_PROMPT = "(gdb) "

# What depends on the machine or on the luck of a search, and what replaces it.
INCIDENTAL = [
    (r"IMPACT_OPTIONS=seed=\d+ ", ""),
    (r"\b(seed[ =])\d+", r"\1N"),
    (r"\b0x[0-9a-f]{5,}", "ADDRESS"),
    (r"\bin [\d.]+ s\b|\(\d+ ms\)", "TIME"),
    (r", seen [\d,]+ times", ""),
    (r"\b(run|schedule) \d[\d,]*( of \d[\d,]*)?", r"\1 N"),
    (r"\b(\d[\d,]* of about )?\d[\d,]* (run|class)(s|es)?\b", r"N \2"),
    (r"\b(clean|finding|skipped|error) +[\d,]+ +\d+\.\d", r"\1 N TIME"),
    (r"\b([Rr]ead|[Ww]rite)( of size \d+)? by thread T\d+", "RACING ACCESS"),
    (r"(?<=\S) +", " "),
]


class PageError(Exception):
    """The page says something that is not so."""


@dataclass
class Block:
    line: int
    heading: str
    language: str
    attributes: dict[str, str]
    lines: list[str] = field(default_factory=list)


@dataclass
class Command:
    line: int
    text: str
    shown: list[str] = field(default_factory=list)


def read_blocks(page: Path) -> list[Block]:
    blocks: list[Block] = []
    heading, inside = "", False
    for number, line in enumerate(page.read_text().splitlines(), 1):
        if line.startswith("```"):
            inside = not inside
            if inside:
                language, *words = line[3:].split(" ")
                attributes = dict(word.partition("=")[::2] for word in words)
                blocks.append(Block(number, heading, language, attributes))
        elif inside:
            blocks[-1].lines.append(line)
        elif line.startswith("#"):
            heading = line.lstrip("# ")
    return blocks


def read_commands(block: Block) -> list[Command]:
    commands: list[Command] = []
    for number, line in enumerate(block.lines, block.line + 1):
        if line.startswith("$ "):
            commands.append(Command(number, line[2:]))
        elif not commands:
            raise PageError("a console block must start with a command")
        elif commands[-1].text.endswith("\\"):
            commands[-1].text += "\n" + line
        else:
            commands[-1].shown.append(line)
    return commands


def comparable(lines: list[str]) -> list[str]:
    result = []
    for line in lines:
        for pattern, replacement in INCIDENTAL:
            line = re.sub(pattern, replacement, line)
        if line.strip():
            result.append(line.rstrip())
    return result


def difference(shown: list[str], printed: list[str]) -> str:
    """Says where the two part, or returns nothing if they agree."""
    lines = comparable(printed)
    # Each count of printed lines that the shown ones so far can stand for.
    ends = {0}
    for line in comparable(shown):
        if line.strip() == "...":
            ends = set(range(min(ends), len(lines) + 1))
            continue
        pattern = ".*".join(map(re.escape, line.split("...")))
        ends = {end + 1 for end in ends
                if end < len(lines) and re.fullmatch(pattern, lines[end])}
        if not ends:
            return f"it does not print this where the page has it: {line.strip()}"
    return "" if len(lines) in ends else "it prints more than the page shows"


def text_of(lines: list[str]) -> str:
    return "".join(line + "\n" for line in lines)


class Session:
    """A reader's terminal. The folder, exported variables and $? outlast a command."""

    def __init__(self, scratch: Path, seed: int) -> None:
        self.folder = scratch / "impact"
        shutil.copytree(ROOT / "examples", self.folder / "examples")
        self.state = scratch / "state"
        self.status = 0
        self.environment = {
            "PATH": os.environ["PATH"],
            "HOME": str(scratch),
            "LC_ALL": "C",
            "IMPACT_OPTIONS": f"seed={seed}",
            **{name: value for name, value in os.environ.items() if name.endswith("SAN_OPTIONS")},
            **{f"GIT_{role}_{key}": "reader@example.org"
               for role in ("AUTHOR", "COMMITTER") for key in ("NAME", "EMAIL")},
        }

    def run(self, command: Command) -> list[str]:
        typed = [line.removeprefix(GDB_PROMPT) for line in command.shown
                 if line.startswith(GDB_PROMPT)]
        script = (f"trap 'env -0 > \"$0\"' EXIT; ulimit -c 0; (exit {self.status})\n"
                  + command.text)
        result = subprocess.run(
            ["bash", "-c", script, self.state], cwd=self.folder, env=self.environment,
            input=text_of(typed), stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
            text=True, errors="replace")
        self.status = result.returncode
        self.environment = dict(
            entry.partition("=")[::2] for entry in self.state.read_text().split("\0") if entry)
        self.folder = Path(self.environment["PWD"])

        # A terminal would echo what is typed after each prompt.
        first, *answers = result.stdout.replace(f"{self.folder}/", "").split(GDB_PROMPT)
        echoed = [f"{GDB_PROMPT}{line}\n{answer}" for line, answer in zip(typed, answers)]
        return (first + "".join(echoed)).splitlines()


class PageRun:
    def __init__(self, page: Path, session: Session) -> None:
        self.page = page
        self.session = session
        self.problems = 0
        self.commands = 0
        self.printed_under: dict[str, str] = {}

    def complain(self, line: int, problem: str) -> None:
        self.problems += 1
        print(f"{self.page}:{line}: {problem}\n", flush=True)

    def run_console(self, block: Block) -> None:
        commands = read_commands(block)
        for command, following in zip(commands, [*commands[1:], None]):
            printed = self.session.run(command)
            self.commands += 1
            self.printed_under[block.heading] = (
                self.printed_under.get(block.heading, "") + text_of(printed))
            problem = difference(command.shown, printed)
            expected = 0 if following else int(block.attributes.get("status", 0))
            if self.session.status != expected and not (
                    following and following.text == SHOW_STATUS):
                problem = f"it exits with {self.session.status}, and not {expected}"
            if problem:
                self.complain(command.line, f"{problem}\n$ {command.text}\n{text_of(printed)}")

    def check_excerpt(self, block: Block) -> None:
        name = block.attributes["from"]
        candidates = [self.session.folder / name, ROOT / name]
        file = next(filter(Path.exists, candidates), candidates[0])
        if text_of(block.lines) not in file.read_text():
            raise PageError(f"this is not a part of {name}")

    def patch(self, block: Block) -> None:
        file = self.session.folder / block.attributes["patch"]
        old = text_of([line[1:] for line in block.lines if not line.startswith("+")])
        new = text_of([line[1:] for line in block.lines if not line.startswith("-")])
        text = file.read_text()
        if text.count(old) != 1:
            raise PageError(f"the old lines are in {file.name} {text.count(old)} times, not once")
        file.write_text(text.replace(old, new))

    def run_block(self, block: Block) -> None:
        match block.language, list(block.attributes):
            case "console", [] | ["status"]:
                self.run_console(block)
            case _, ["from"]:
                self.check_excerpt(block)
            case _, ["file"]:
                (self.session.folder / block.attributes["file"]).write_text(text_of(block.lines))
            case "diff", ["patch"]:
                self.patch(block)
            case "sh" | "yaml", []:
                pass
            case _:
                raise PageError(f"nothing checks this block; see {Path(__file__).name}")

    def run(self) -> None:
        for block in read_blocks(self.page):
            try:
                self.run_block(block)
            except (PageError, OSError) as error:
                self.complain(block.line, str(error))
        for number, line in enumerate(self.page.read_text().splitlines(), 1):
            heading = re.fullmatch(r"#+ (`([^`]+)`)", line)
            if heading and heading[2] not in self.printed_under.get(heading[1], ""):
                self.complain(number, "no command under this heading prints it")
        if not self.commands:
            self.complain(1, "the page has no command")


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("page", type=Path)
    parser.add_argument("scratch", type=Path, help="a new folder to work in")
    parser.add_argument("--seed", type=int, default=1,
                        help="try several on a new page: what it shows should hold for any")
    arguments = parser.parse_args()
    run = PageRun(arguments.page, Session(arguments.scratch.resolve(), arguments.seed))
    run.run()
    return 1 if run.problems else 0


if __name__ == "__main__":
    sys.exit(main())
