"""check-links.py PAGE_OR_FOLDER...: names each relative link that leads nowhere."""

import re
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import unquote


def prose(page: Path) -> str:
    """The page with its fenced blocks blanked, so that lines keep their numbers."""
    return re.sub(r"^ *```.*?^ *```", lambda block: "\n" * block[0].count("\n"),
                  page.read_text(), flags=re.MULTILINE | re.DOTALL)


def anchors(page: Path) -> Iterator[str]:
    """The anchor of each heading, as GitHub makes it."""
    seen: Counter[str] = Counter()
    for heading in re.findall(r"^#+ (.*)", prose(page), re.MULTILINE):
        words = re.sub(r"\]\([^)]*\)", "", heading).strip().lower()
        anchor = re.sub(r"[^\w\- ]", "", words).replace(" ", "-")
        yield f"{anchor}-{seen[anchor]}" if seen[anchor] else anchor
        seen[anchor] += 1


def broken_links(page: Path) -> Iterator[str]:
    for number, line in enumerate(prose(page).splitlines(), 1):
        for link in re.findall(r"\]\(([^)\s]+)\)", re.sub(r"`[^`]*`", "", line)):
            if re.match(r"[a-z]+:", link):
                continue
            path, _, anchor = unquote(link).partition("#")
            target = page.parent / path if path else page
            if not target.exists():
                yield f"{page}:{number}: there is no file {path}"
            elif anchor and not (target.is_file() and anchor in anchors(target)):
                yield f"{page}:{number}: there is no heading for {link}"


pages = [page for path in map(Path, sys.argv[1:])
         for page in (sorted(path.rglob("*.md")) if path.is_dir() else [path])]
sys.exit("\n".join(problem for page in pages for problem in broken_links(page)) or 0)
