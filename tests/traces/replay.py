"""Plays a reader from a wire trace, on a pty or a loopback socket, against a real tagmill command."""

import os
import select
import socket
import subprocess
import time
import tty
from dataclasses import dataclass

from station import Station

PATIENCE_S = 60


@dataclass
class Step:
    line: int
    time_s: float
    is_sent: bool
    digits: str


def parse(trace: str) -> list[Step]:
    steps = []
    for number, line in enumerate(trace.splitlines(), 1):
        time_s, mark, digits = line.split(" ", 2)
        if mark == "<" and "X" in digits:
            raise ValueError(f"line {number}: a reply with a hidden password cannot be replayed")
        if mark != "#":
            steps.append(Step(number, float(time_s), mark == ">", digits))
    return steps


def receive(fd: int, length: int, process: subprocess.Popen[bytes]) -> bytes:
    """Fewer bytes than that if the program ends or falls silent."""
    data = b""
    deadline = time.monotonic() + PATIENCE_S
    while len(data) < length and time.monotonic() < deadline:
        has_ended = process.poll() is not None
        piece = os.read(fd, length - len(data)) if select.select([fd], [], [], 0.1)[0] else b""
        if has_ended and not piece:
            break
        data += piece
    return data


def play(steps: list[Step], fd: int, process: subprocess.Popen[bytes]) -> None:
    previous_s = 0.0
    for step in steps:
        if step.is_sent:
            sent = receive(fd, len(step.digits) // 2, process).hex().upper()
            if len(sent) != len(step.digits) or any(want not in ("X", got) for want, got in zip(step.digits, sent)):
                raise AssertionError(f"line {step.line}: the trace has {step.digits}, and tagmill sent {sent}")
        else:
            # A reply that came late is as late again.
            time.sleep(max(step.time_s - previous_s, 0))
            os.write(fd, bytes.fromhex(step.digits))
        previous_s = step.time_s


def replay(station: Station, trace: str, args: list[str]) -> str:
    """Runs the command, whose address has PORT or HOST in it, and returns its standard output."""
    steps = parse(trace)
    reader_side, port = os.openpty()
    tty.setraw(port)
    with socket.create_server(("127.0.0.1", 0)) as server, open(reader_side, "rb") as pty, open(port, "rb"):
        server.settimeout(PATIENCE_S)
        host = f"//127.0.0.1:{server.getsockname()[1]}"
        placed = [arg.replace(":PORT", ":" + os.ttyname(port)).replace("//HOST", host) for arg in args]
        with station.start(*placed) as process:
            try:
                with server.accept()[0] if any("//HOST" in arg for arg in args) else pty as link:
                    play(steps, link.fileno(), process)
                    return process.communicate(timeout=PATIENCE_S)[0].decode()
            finally:
                process.kill()
