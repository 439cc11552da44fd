#!/usr/bin/env python3
"""client.py SOCKET: two users add to one counter, and no addition may be lost."""

import socket
import sys
from concurrent.futures import ThreadPoolExecutor

USERS = 2
ADDITIONS = 5


def send(requests: list[str]) -> int:
    """Sends them over one connection, and returns the last answer."""
    with socket.socket(socket.AF_UNIX) as connection:
        connection.connect(sys.argv[1])
        answers = connection.makefile()
        for request in requests:
            connection.sendall(f"{request}\n".encode())
            answer = int(answers.readline())
    return answer


with ThreadPoolExecutor(USERS) as users:
    list(users.map(send, [["add a"] * ADDITIONS] * USERS))
total = send(["get a"])
if total != USERS * ADDITIONS:
    sys.exit(f"the counter is {total}, and not {USERS * ADDITIONS}")
