#!/usr/bin/env python3
"""Hold the notes server under `wrk` on loopback, beside clients that stall or break off.

The exit status is 1 if `wrk` meets an error, or if the server's memory is not flat.
"""

import argparse
import re
import resource
import socket
import struct
import subprocess
import tempfile
import time
from contextlib import ExitStack, suppress
from pathlib import Path
from threading import Thread
from typing import IO

from measure import BenchmarkError, exit_on_error, run
from run import positive
from workloads import EXAMPLES

HOST = "127.0.0.1"
COOKIE = f"Cookie: owner={'7' * 32}"
REQUEST = f"GET / HTTP/1.1\r\n{COOKIE}\r\n\r\n".encode()
ALLOWED_GROWTH = 1.1


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--compiler", type=Path, required=True, help="the cursive executable")
    parser.add_argument("--connections", type=positive, default=1000)
    parser.add_argument("--seconds", type=positive, default=30)
    return parser.parse_args()


def discard(stream: IO[bytes]) -> None:
    while stream.read(65536):
        pass


def add_note(port: int, text: str) -> None:
    head = f"POST /add HTTP/1.0\r\n{COOKIE}\r\nContent-Length: {len(text) + 5}"
    with socket.create_connection((HOST, port)) as client:
        client.sendall(f"{head}\r\n\r\ntext={text}".encode())
        if b" 303 " not in client.recv(4096):
            raise BenchmarkError("the server does not take a note")


def misbehave(port: int, clients: ExitStack) -> None:
    """One client stalls, one never reads, and twenty reset their connections."""
    for data in (REQUEST[:9], REQUEST * 2000):
        client = clients.enter_context(socket.create_connection((HOST, port)))
        client.setblocking(False)
        with suppress(BlockingIOError):
            client.send(data)
    for length in range(20):
        with socket.create_connection((HOST, port)) as client:
            client.sendall(REQUEST[:length * 5])
            client.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))


def sample(pid: int) -> tuple[float, int]:
    """Resident megabytes, and open files."""
    pages = int(Path(f"/proc/{pid}/statm").read_text().split()[1])
    return pages * resource.getpagesize() / 1e6, len(list(Path(f"/proc/{pid}/fd").iterdir()))


def load(server: "subprocess.Popen[bytes]", port: int, options: argparse.Namespace) -> None:
    command = ["wrk", "--threads=1", f"--connections={options.connections}", "--latency",
               f"--duration={options.seconds}s", f"--header={COOKIE}", f"http://{HOST}:{port}/"]
    samples = []
    with ExitStack() as clients:
        wrk = clients.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
        for _ in range(options.seconds * 2 - 1):
            time.sleep(0.5)
            if server.poll() is not None or wrk.poll() is not None:
                break
            samples.append(sample(server.pid))
            misbehave(port, clients)
        report = wrk.communicate()[0]
    print(report, end="")
    if server.poll() is not None or wrk.returncode or re.search("Socket errors|Non-2xx", report):
        raise BenchmarkError("not every request was answered")
    settled = samples[len(samples) // 3:]
    first, most = settled[0][0], max(megabytes for megabytes, _ in settled)
    fewest = min(files for _, files in settled[:-1] or settled)
    print(f"Memory: {first:.1f} MB after a third of the time, and then at most {most:.1f} MB")
    print(f"Open files: at least {fewest}")
    if fewest < options.connections:
        raise BenchmarkError("the server did not hold every connection")
    if most > first * ALLOWED_GROWTH:
        raise BenchmarkError("the server's memory grew")


def main() -> None:
    options = parse_arguments()
    _, most_files = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))
    run(["which", "wrk"])
    with tempfile.TemporaryDirectory() as scratch:
        program = Path(scratch, "notes")
        run([options.compiler.resolve(), "build", EXAMPLES / "notes", "--release", "-o", program])
        command = [str(program), "--port", "0", "--timeout", "5"]
        with subprocess.Popen(command, cwd=scratch, stdout=subprocess.PIPE,
                              stderr=subprocess.STDOUT) as server:
            try:
                assert server.stdout
                address = re.search(rb":(\d+)/", server.stdout.readline())
                if not address:
                    raise BenchmarkError("the server does not start")
                Thread(target=discard, args=[server.stdout], daemon=True).start()
                for number in range(3):
                    add_note(int(address[1]), f"note+{number}")
                load(server, int(address[1]), options)
            finally:
                server.kill()


if __name__ == "__main__":
    exit_on_error(main)
