"""processes.py SIGNAL COMMAND...: sends the signal, or none, once the command
has made the file "started". Prints how the command ended, and which processes
were left in the current folder."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path
from typing import Callable


def left_behind() -> list[str]:
    names = []
    for process in Path("/proc").glob("[0-9]*"):
        try:
            name = (process / "comm").read_text().strip()
            if (os.readlink(process / "cwd") == os.getcwd()
                    and name in ("subject", "lingerer", "impact-keeper")):
                names.append(name)
        except OSError:
            continue
    return names


def wait_until(done: Callable[[], bool]) -> None:
    deadline = time.monotonic() + 30
    while not done() and time.monotonic() < deadline:
        time.sleep(0.02)


def main() -> None:
    started = Path("started")
    started.unlink(missing_ok=True)
    driver = subprocess.Popen(sys.argv[2:], stdin=subprocess.DEVNULL,
                              start_new_session=True)
    if sys.argv[1] != "none":
        wait_until(started.exists)
        print("running:", "subject" in left_behind(), flush=True)
        # To the whole group, as a terminal or a CI runner does.
        os.killpg(driver.pid, signal.Signals[sys.argv[1]])
    print("status:", driver.wait())
    if sys.argv[1] == "SIGKILL":
        wait_until(lambda: not left_behind())
    print("left:", left_behind())


if __name__ == "__main__":
    main()
