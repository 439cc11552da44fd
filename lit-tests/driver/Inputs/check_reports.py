"""Checks that the reports in this folder are well formed, and that each gives
back the text of a hostile program as text."""

import json
import re
import xml.etree.ElementTree as ElementTree
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote

HOSTILE = "</script><img src=x onerror=alert(1)>]]> \"'& \\xff\\x1b[31m"


def read(name: str) -> str:
    return Path(name).read_text(encoding="utf-8", errors="strict")


class Page(HTMLParser):
    def __init__(self, text: str) -> None:
        super().__init__()
        self.tags: list[str] = []
        self.data = ""
        self.feed(text)

    def handle_starttag(self, tag: str, _: object) -> None:
        self.tags.append(tag)

    def handle_data(self, data: str) -> None:
        if data.startswith('{"format"'):
            self.data = data


def main() -> None:
    assert HOSTILE in read("report.txt") and "\x1b" not in read("report.txt")

    finding = json.loads(read("report.json"))["findings"][0]
    assert HOSTILE in finding["output"]
    source = finding["locations"][0]["file"]
    assert Path(source).exists() and Path(finding["replay"]).exists()

    failure = ElementTree.parse("report.xml").find(".//testcase/failure")
    assert failure is not None and HOSTILE in str(failure.text)

    result = json.loads(read("report.sarif"))["runs"][0]["results"][0]
    assert result["ruleId"] == "exit-status" and result["level"] == "error"
    address = result["locations"][0]["physicalLocation"]["artifactLocation"]
    assert address["uri"].isascii() and " " not in address["uri"]
    assert source.endswith(unquote(address["uri"]).removeprefix("file://"))

    markdown = read("report.md")
    prose = re.sub(r"(?ms)^(`{3,})text$.*?^\1$", "", markdown)
    assert HOSTILE in markdown
    assert set(re.findall(r"</?(\w+)", prose)) == {"details", "summary"}

    page = Page(read("report.html"))
    assert page.tags.count("script") == 2 and "img" not in page.tags
    data = json.loads(page.data)
    assert HOSTILE in data["findings"][0]["output"]
    assert "// </script><!-- \\xff" in data["sources"][source]


if __name__ == "__main__":
    main()
