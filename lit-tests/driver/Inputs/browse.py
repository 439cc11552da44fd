"""browse.py PAGE SCRIPT: runs the script in the page, in headless Chromium,
and prints the lines that it passed to log()."""

import html
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

PRELUDE = """<pre id="log"></pre><script>
const log = (...words) => document.getElementById('log').append(
    words.join(' ') + '\\n');
addEventListener('error', (event) => log('ERROR', event.message));
</script>"""


def main() -> None:
    page, script = (Path(name).read_text("utf-8") for name in sys.argv[1:])
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "page.html")
        copy.write_text(page.replace("<body>", "<body>" + PRELUDE, 1)
                        + f"<script>{script}</script>", "utf-8")
        command = ["chromium", "--headless", "--disable-gpu", "--disable-quic",
                   "--no-first-run", "--disable-background-networking",
                   "--disable-component-update", "--disable-sync",
                   f"--user-data-dir={folder}/profile", "--dump-dom"]
        if os.geteuid() == 0:
            command.append("--no-sandbox")
        done = subprocess.run([*command, copy.as_uri()], check=True,
                              capture_output=True, encoding="utf-8")
    print(html.unescape(
        re.findall(r'(?s)<pre id="log">(.*?)</pre>', done.stdout)[0]))


if __name__ == "__main__":
    main()
