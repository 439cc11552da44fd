"""Prints the path and type of each value in some JSON files, once and sorted.

For example, `{"findings": [{"run": 7}]}` has `.findings[].run number`.
"""

import json
import sys
from collections.abc import Iterator
from pathlib import Path

TYPES = {dict: "object", list: "list", str: "string", bool: "boolean",
         int: "number", float: "number", type(None): "null"}


def keys(path: str, value: object) -> Iterator[str]:
    yield f"{path} {TYPES[type(value)]}"
    if isinstance(value, dict):
        for name, member in value.items():
            yield from keys(f"{path}.{name}", member)
    elif isinstance(value, list):
        for element in value:
            yield from keys(f"{path}[]", element)


if __name__ == "__main__":
    documents = (json.loads(Path(name).read_text(encoding="utf-8")) for name in sys.argv[1:])
    print("\n".join(sorted({key for document in documents for key in keys("", document)})))
