"""A small client of the Language Server Protocol, which keeps its own copy of each document.

Tests, the long runs in fuzz/ and the benchmark share it.
"""

import json
import os
import re
import select
import subprocess
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

Json = Any
SECONDS = 120
LINE_END = re.compile(r"\r\n|\r|\n")
CODECS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}


class Refusal(Exception):
    def __init__(self, error: Json) -> None:
        super().__init__(error["message"])
        self.code = error["code"]


class Client:
    def __init__(self, compiler: Path, environment: Mapping[str, str] | None = None) -> None:
        self.process = subprocess.Popen(
            [compiler, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0,
            env=environment,
        )
        self.unread = b""
        self.answers: dict[int, Json] = {}
        self.notices: list[Json] = []
        self.published: dict[str, Json] = {}
        self.texts: dict[str, str] = {}
        self.versions: dict[str, int] = {}
        self.encoding = "utf-16"
        self.last_id = 0

    def start(self, capabilities: Json = None, **more: Json) -> Json:
        offered = self.ask("initialize", capabilities=capabilities or {}, **more)["capabilities"]
        self.encoding = offered["positionEncoding"]
        self.tell("initialized")
        return offered

    def stop(self) -> int:
        self.ask("shutdown")
        self.tell("exit")
        return self.process.wait(SECONDS)

    def kill(self) -> None:
        with self.process:
            self.process.kill()

    def write(self, data: bytes) -> None:
        assert self.process.stdin
        while data:
            data = data[self.process.stdin.write(data):]

    @staticmethod
    def frame(message: Json) -> bytes:
        content = message
        if not isinstance(message, bytes):
            content = json.dumps({"jsonrpc": "2.0", **message}).encode()
        return b"Content-Length: %d\r\n\r\n%s" % (len(content), content)

    def tell(self, method: str, **parameters: Json) -> None:
        self.write(self.frame({"method": method, "params": parameters}))

    def send(self, method: str, **parameters: Json) -> int:
        self.last_id += 1
        self.write(self.frame({"id": self.last_id, "method": method, "params": parameters}))
        return self.last_id

    def receive(self) -> None:
        assert self.process.stdout
        while True:
            header = re.match(rb"Content-Length: (\d+)\r\n\r\n", self.unread)
            if header and len(self.unread) >= (end := header.end() + int(header[1])):
                break
            if not select.select([self.process.stdout], [], [], SECONDS)[0]:
                raise TimeoutError("the server is silent")
            data = os.read(self.process.stdout.fileno(), 1 << 20)
            if not data:
                raise EOFError(f"the server ended with status {self.process.wait()}")
            self.unread += data
        message, self.unread = json.loads(self.unread[header.end():end]), self.unread[end:]
        message["time"] = time.perf_counter()
        if "method" not in message:
            self.answers[message["id"]] = message
        elif message["method"] == "textDocument/publishDiagnostics":
            self.published[message["params"]["uri"]] = {**message["params"], **message}
        else:
            self.notices.append(message)

    def wait_until(self, condition: Callable[[], Json]) -> None:
        while not condition():
            self.receive()

    def answer(self, number: Json) -> Json:
        self.wait_until(lambda: number in self.answers)
        message = self.answers.pop(number)
        if "error" in message:
            raise Refusal(message["error"])
        return message["result"]

    def ask(self, method: str, **parameters: Json) -> Json:
        return self.answer(self.send(method, **parameters))

    def position(self, text: str, index: int) -> Json:
        *before, line = LINE_END.split(text[:index])
        codec, width = CODECS[self.encoding]
        characters = len(line.encode(codec, "surrogatepass")) // width
        return {"line": len(before), "character": characters}

    def index(self, text: str, position: Json) -> int:
        start: int = [0, *(end.end() for end in LINE_END.finditer(text))][position["line"]]
        codec, width = CODECS[self.encoding]
        line = LINE_END.split(text[start:], 1)[0].encode(codec)
        assert position["character"] * width <= len(line), "a position is past its line's end"
        return start + len(line[:position["character"] * width].decode(codec))

    def extent(self, text: str, span: Json) -> tuple[int, int]:
        return self.index(text, span["start"]), self.index(text, span["end"])

    def edited(self, text: str, edits: list[Json]) -> str:
        places = [(self.extent(text, edit["range"]), edit["newText"]) for edit in edits]
        for (start, end), new in sorted(places, reverse=True):
            text = text[:start] + new + text[end:]
        return text

    def open(self, uri: str, text: str) -> None:
        self.texts[uri], self.versions[uri] = text, 1
        self.published.pop(uri, None)
        document = {"uri": uri, "languageId": "cursive", "version": 1, "text": text}
        self.tell("textDocument/didOpen", textDocument=document)

    def close(self, uri: str) -> None:
        del self.texts[uri], self.versions[uri]
        self.tell("textDocument/didClose", textDocument={"uri": uri})

    def change(self, uri: str, changes: list[Json], result: str) -> None:
        self.texts[uri] = result
        self.versions[uri] += 1
        document = {"uri": uri, "version": self.versions[uri]}
        self.tell("textDocument/didChange", textDocument=document, contentChanges=changes)

    def edit(self, uri: str, start: int, end: int, new: str) -> None:
        text = self.texts[uri]
        span = {"start": self.position(text, start), "end": self.position(text, end)}
        self.change(uri, [{"range": span, "text": new}], text[:start] + new + text[end:])

    def diagnostics(self, uri: str) -> list[Json]:
        """Wait for those of the document's present version."""
        self.wait_until(lambda: self.published.get(uri, {}).get("version") == self.versions[uri])
        return list(self.published[uri]["diagnostics"])

    def send_at(self, method: str, uri: str, index: int, **more: Json) -> int:
        position = self.position(self.texts[uri], index)
        return self.send(
            f"textDocument/{method}", textDocument={"uri": uri}, position=position, **more
        )

    def ask_at(self, method: str, uri: str, index: int, **more: Json) -> Json:
        return self.answer(self.send_at(method, uri, index, **more))

    def megabytes(self) -> float:
        pages = int(Path(f"/proc/{self.process.pid}/statm").read_text().split()[1])
        return pages * os.sysconf("SC_PAGE_SIZE") / 2**20
