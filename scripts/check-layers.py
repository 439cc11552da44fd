#!/usr/bin/env python3
"""Checks that includes between folders run one way, and that only rt/platform
knows the processor and glibc's private layouts.

Prints each violation as FILE:LINE: RULE: EXPLANATION, and then exits with 1.
"""

import argparse
import re
import sys
from collections.abc import Iterator
from pathlib import Path

# Each layer, and the layers that it builds on. A file may include from its own
# layer, from those, and from whatever they build on in turn. A layer is listed
# after all that it builds on, so there can be no cycle.
#
# A subfolder belongs to its parent's layer, unless it has a row of its own.
LAYERS: dict[str, list[str]] = {
    "include": [],

    "pass/ir": ["include"],
    "pass/config": ["pass/ir"],
    "pass/sites": ["pass/config"],
    "pass/hooks": ["pass/sites"],
    "pass/*": ["pass/hooks"],  # The files directly in pass/.

    "rt/platform": ["include"],
    "rt/model": ["rt/platform"],
    "rt/policy/search": ["rt/model"],  # Also linked into the driver.
    "rt/policy": ["rt/policy/search"],
    "rt/observe": ["rt/model"],
    "rt/engine": ["rt/policy", "rt/observe"],
    "rt/entry": ["rt/engine"],

    "tools/support": ["rt/policy/search"],
    "tools/wrapper": ["tools/support"],
    "tools/model": ["tools/support"],
    "tools/exec": ["tools/model"],
    "tools/constraints": ["tools/model"],
    "tools/match": ["tools/model"],
    "tools/report": ["tools/model"],
    "tools/suite": ["tools/exec"],
    "tools/search": ["tools/exec", "tools/constraints"],
    "tools/replay": ["tools/exec", "tools/constraints"],
    "tools/explain": ["tools/search", "tools/replay", "tools/report"],
    "tools/compare": ["tools/explain", "tools/match"],
    "tools/sensitivity": ["tools/compare"],
    "tools/cli": ["tools/sensitivity", "tools/suite"],
}

PLATFORM_LAYER = "rt/platform"
PLATFORM_WORD = re.compile(
    r"""\b(?: __asm__ | __asm | asm | __builtin_ia32_\w+ | _IO_\w+ | _fileno )\b
      | (?: \. | -> ) __data\b
      # Registers in a signal's context, but not the flags of <regex.h>.
      | \bREG_ (?! (?: EXTENDED | ICASE | NEWLINE | NOSUB | NOMATCH )\b ) \w+""",
    re.VERBOSE)
# This header uses __asm__ only to spell the names of GoogleTest's symbols.
PLATFORM_EXCEPTIONS = {("include/impact/test.h", "__asm__")}

PARTS = sorted({layer.split("/")[0] for layer in LAYERS})
SOURCE_SUFFIXES = {".c", ".cc", ".cpp", ".def", ".h", ".hpp", ".inc", ".S"}
INCLUDE = re.compile(r'\s*#\s*include\s*["<]([^">]+)[">]')
STRING = r'"(?:\\.|[^"\\\n])*"'
COMMENT_OR_LITERAL = re.compile(
    rf"""(?P<comment> //[^\n]* | /\*.*?\*/ ) | {STRING} | '(?:\\.|[^'\\\n])'""",
    re.VERBOSE | re.DOTALL)


def allowed_layers() -> dict[str, set[str]]:
    """For each layer, all the layers that it may include from."""
    allowed: dict[str, set[str]] = {}
    for layer, bases in LAYERS.items():
        for base in bases:
            if base not in allowed:
                sys.exit(f"check-layers.py: LAYERS must list {base} before {layer}")
        allowed[layer] = {layer}.union(*(allowed[base] for base in bases))
    return allowed


def layer_of(file: Path) -> str | None:
    """The layer of a file, given by its path from the root of the tree."""
    candidates = [file.parent / "*", *file.parents]
    return next((str(each) for each in candidates if str(each) in LAYERS), None)


def find_included(root: Path, includer: Path, name: str) -> Path | None:
    """The file that `name` means, or None for a library's or a generated one.

    The includer's own part comes first, since rt/ and tools/ both have model/.
    """
    for folder in [str(includer.parent), includer.parts[0], *PARTS, "."]:
        if (root / folder / name).is_file():
            return Path(folder, name)
    return None


def lines_without_comments(text: str) -> list[str]:
    def blank(match: re.Match[str]) -> str:
        return "\n" * match[0].count("\n") if match["comment"] else match[0]

    return COMMENT_OR_LITERAL.sub(blank, text).split("\n")


def check_include(root: Path, file: Path, name: str, allowed: set[str]) -> Iterator[str]:
    if ".." in Path(name).parts:
        yield f"relative-include: write '{name}' without '..', so that it names its layer"
    elif included := find_included(root, file, name):
        layer = layer_of(included)
        if layer not in allowed:
            yield (f"include-order: {layer_of(file)} may not include {included}; "
                   f"it may include from {', '.join(sorted(allowed))}")


def check_platform_words(file: Path, line: str) -> Iterator[str]:
    for word in PLATFORM_WORD.findall(COMMENT_OR_LITERAL.sub(" ", line)):
        if (str(file), word) not in PLATFORM_EXCEPTIONS:
            yield (f"platform-only: '{word}' depends on x86-64 or on glibc's private "
                   f"layouts; put it behind a function in {PLATFORM_LAYER}")


def check_file(root: Path, file: Path, allowed: dict[str, set[str]]) -> Iterator[str]:
    layer = layer_of(file)
    if layer is None:
        yield (f"{file}:1: unknown-folder: {file.parent} is in no layer; move the file, "
               "or add the folder to LAYERS in scripts/check-layers.py")
        return
    text = (root / file).read_text(encoding="utf-8", errors="replace")
    for number, line in enumerate(lines_without_comments(text), start=1):
        if include := INCLUDE.match(line):
            faults = check_include(root, file, include[1], allowed[layer])
        elif layer != PLATFORM_LAYER:
            faults = check_platform_words(file, line)
        else:
            continue
        yield from (f"{file}:{number}: {fault}" for fault in faults)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("root", nargs="?", type=Path,
                        default=Path(__file__).resolve().parent.parent,
                        help="the source tree (default: the one that holds this script)")
    root: Path = parser.parse_args().root
    files = sorted(path.relative_to(root) for part in PARTS for path in (root / part).rglob("*")
                   if path.suffix in SOURCE_SUFFIXES and path.is_file())
    if not files:
        parser.error(f"{root} has no sources under {', '.join(PARTS)}")
    allowed = allowed_layers()
    violations = [each for file in files for each in check_file(root, file, allowed)]
    for violation in violations:
        print(violation)
    return 1 if violations else 0


if __name__ == "__main__":
    sys.exit(main())
