#!/usr/bin/env python3
"""located.py REPORT COUNT: checks that the JSON report has COUNT findings, and
that each is at a line of its own with the comment "// Fails."."""

import json
import sys
from pathlib import Path

findings = json.loads(Path(sys.argv[1]).read_text())["findings"]
places = {(each["locations"][0]["file"], each["locations"][0]["line"])
          for each in findings}
for file, number in places:
    line = Path(file).read_text().splitlines()[number - 1]
    assert "// Fails." in line, f"{file}:{number} is not a failing check"
assert len(findings) == len(places) == int(sys.argv[2]), places
