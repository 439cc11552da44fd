"""Drives headless Chromium through the DevTools protocol, over a pipe. Keys and
clicks go through the browser's own input handling, as a reader's do."""

import fcntl
import json
import os
import subprocess
import tempfile
from pathlib import Path
from typing import Any

KEY_CODES = {"Tab": 9, "Enter": 13, "End": 35, "Home": 36, "ArrowLeft": 37, "ArrowRight": 39}
DESKTOP, PHONE = (1280, 900), (360, 740)


class Browser:
    def __init__(self) -> None:
        self.profile = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        command = ["chromium", "--headless", "--disable-gpu", "--disable-quic", "--no-first-run",
                   "--disable-background-networking", "--disable-component-update",
                   "--disable-sync", "--disable-smooth-scrolling", "--remote-debugging-pipe",
                   f"--user-data-dir={self.profile.name}", "about:blank"]
        if os.geteuid() == 0:
            command.append("--no-sandbox")
        its_input, commands = os.pipe()
        replies, its_output = os.pipe()

        def use_descriptors_3_and_4() -> None:
            # Copies first, since either may already have one of those numbers.
            copies = [fcntl.fcntl(end, fcntl.F_DUPFD_CLOEXEC, 5) for end in (its_input, its_output)]
            for number, copy in enumerate(copies, 3):
                os.dup2(copy, number)

        self.process = subprocess.Popen(command, preexec_fn=use_descriptors_3_and_4,
                                        close_fds=False, stderr=subprocess.DEVNULL)
        os.close(its_input)
        os.close(its_output)
        self.commands, self.replies = open(commands, "wb"), open(replies, "rb", buffering=0)
        self.unread = b""
        self.last_id = 0
        self.events: list[str] = []
        self.session: dict[str, str] = {}
        self.call("Browser.grantPermissions",
                  permissions=["clipboardReadWrite", "clipboardSanitizedWrite"])
        tab = self.call("Target.createTarget", url="about:blank")
        self.session = self.call("Target.attachToTarget", flatten=True, **tab)
        for domain in ("Page", "Runtime", "Log"):
            self.call(f"{domain}.enable")
        self.call("Emulation.setFocusEmulationEnabled", enabled=True)

    def close(self) -> None:
        # Chromium ends when its pipe is closed.
        self.commands.close()
        self.process.wait()
        self.replies.close()
        self.profile.cleanup()

    def receive(self) -> Any:
        """The next message. An error in the page's script fails the test."""
        while b"\0" not in self.unread:
            more = self.replies.read(1 << 20)
            assert more, "Chromium has ended"
            self.unread += more
        text, self.unread = self.unread.split(b"\0", 1)
        message = json.loads(text)
        self.events.append(message.get("method", ""))
        assert "error" not in message and self.events[-1] != "Runtime.exceptionThrown", message
        # Such as a request that the page's security policy has refused.
        assert message.get("params", {}).get("entry", {}).get("level") != "error", message
        return message

    def call(self, method: str, **parameters: Any) -> Any:
        self.last_id += 1
        request = {"id": self.last_id, "method": method, "params": parameters, **self.session}
        self.commands.write(json.dumps(request).encode() + b"\0")
        self.commands.flush()
        while (message := self.receive()).get("id") != self.last_id:
            pass
        return message["result"]

    def load(self, method: str, **parameters: Any) -> None:
        self.events.clear()
        self.call(method, **parameters)
        while "Page.loadEventFired" not in self.events:
            self.receive()

    def open(self, address: str, size: tuple[int, int] = DESKTOP) -> None:
        """Loads a file of the current folder afresh; the address may have a fragment."""
        self.call("Emulation.setDeviceMetricsOverride", width=size[0], height=size[1],
                  deviceScaleFactor=1, mobile=False)
        # With the same query, a change of the fragment would load nothing.
        name, mark, fragment = address.partition("#")
        self.load("Page.navigate",
                  url=f"{Path(name).resolve().as_uri()}?{self.last_id}{mark}{fragment}")

    def reload(self) -> None:
        self.load("Page.reload")

    def go(self, distance: int) -> None:
        """Back or Forward within the page."""
        self.run("new Promise((done) => { addEventListener('popstate', () => done());"
                 f" history.go({distance}); }})")

    def prefer(self, colour_scheme: str) -> None:
        self.call("Emulation.setEmulatedMedia",
                  features=[{"name": "prefers-color-scheme", "value": colour_scheme}])

    def run(self, script: str) -> Any:
        reply = self.call("Runtime.evaluate", expression=script, returnByValue=True,
                          awaitPromise=True)
        assert "exceptionDetails" not in reply, reply
        return reply["result"].get("value")

    def each(self, selector: str, expression: str) -> list[Any]:
        """The value of the expression for each `node` that the selector finds."""
        return list(self.run(f"[...document.querySelectorAll({json.dumps(selector)})]"
                             f".map((node) => {expression})"))

    def texts(self, selector: str) -> list[str]:
        return self.each(selector, "node.textContent.trim()")

    def text(self, selector: str) -> str:
        found = self.texts(selector)
        assert found, f"the page has no {selector}"
        return found[0]

    def press(self, key: str, repeats: int = 0) -> None:
        """With `repeats`, the key is held until it has repeated so often."""
        names = {"key": key, "code": key, "windowsVirtualKeyCode": KEY_CODES[key]}
        for count in range(repeats + 1):
            self.call("Input.dispatchKeyEvent", type="keyDown", autoRepeat=count > 0,
                      text="\r" if key == "Enter" else "", **names)
        self.call("Input.dispatchKeyEvent", type="keyUp", **names)

    def click(self, selector: str, index: int = 0) -> None:
        x, y = self.run(f"""{{
          const node = document.querySelectorAll({json.dumps(selector)})[{index}];
          node.scrollIntoView({{block: 'center'}});
          const box = node.getClientRects()[0];
          [box.x + box.width / 2, box.y + box.height / 2]; }}""")
        for kind in ("mousePressed", "mouseReleased"):
            self.call("Input.dispatchMouseEvent", type=kind, x=x, y=y, button="left", clickCount=1)

    def copy(self, selector: str) -> str:
        """Presses the Copy button with this selector, and returns the clipboard."""
        self.click(selector)
        self.run("""new Promise((done) => {
          const status = document.activeElement.previousSibling;
          new MutationObserver(() => done()).observe(status, {childList: true});
          if (status.textContent) done(); })""")
        return str(self.run("navigator.clipboard.readText()"))
