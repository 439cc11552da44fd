"""Names each help text or page that lacks a detector, a picker or a kind of finding."""

import re
import sys
from pathlib import Path

root = Path(sys.argv[1])


def passage(file: str, pattern: str) -> str:
    match = re.search(pattern, (root / file).read_text(), re.DOTALL)
    if not match:
        sys.exit(f"{file} has nothing like {pattern}")
    return match[0]


def quoted_words(file: str, pattern: str) -> list[str]:
    words = re.findall(r'"([a-z-]+)"', passage(file, pattern))
    if not words:
        sys.exit(f"{file} has no words in {pattern}")
    return words


VALUES = "rt/model/options/Values.h"
OPTIONS = "include/impact/format/Options.def"
detectors = quoted_words(VALUES, r"DetectorWords\[\].*?;")
pickers = quoted_words(VALUES, r"PickerWords\[\].*?;")
findings = quoted_words("include/impact/format/Evidence.h", r"IMPACT_FINDING_KINDS.*?\n\n")

lacking = [
    f"{file} does not name '{word}'"
    for words, file, pattern in [
        (detectors, OPTIONS, r'"detect"[^\n]*'),
        (detectors, "tools/cli/CommonFlags.cpp", r'"--detect".*?}'),
        (detectors, "docs/reference/detectors.md", r"\| Detector \|.*?\n\n"),
        (pickers, OPTIONS, r'"picker"[^\n]*'),
        (findings, "docs/reference/reports.md", r"\| `kind` \| For a finding[^\n]*"),
        (findings, "docs/reference/search.md", r"\| Kind \|.*?\n\n"),
    ]
    for word in words
    if word not in re.findall(r"[a-z-]+", passage(file, pattern))
]
sys.exit("\n".join(lacking) or 0)
