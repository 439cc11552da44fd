"""within.py INNER OUTER: fails if a footprint of INNER exceeds OUTER's."""

import sys
from pathlib import Path

STRENGTH = " .rw"


def main() -> None:
    inner, outer = (Path(name).read_text().splitlines()
                    for name in sys.argv[1:])
    for number, lines in enumerate(zip(inner, outer, strict=True), 1):
        if any(STRENGTH.index(left) > STRENGTH.index(right)
               for left, right in zip(*lines, strict=True)):
            sys.exit(f"line {number}:\n{lines[0]}\n{lines[1]}")


if __name__ == "__main__":
    main()
