"""examples/notes, on a free port of loopback, held to Python's HTTP client and its parsers."""

import http.client
import re
import resource
import socket
import sqlite3
import struct
import subprocess
import unittest
from contextlib import closing
from html.parser import HTMLParser
from http.cookies import SimpleCookie
from threading import Thread
from urllib.parse import urlencode, urlsplit

from examples_support import Example
from support import SECONDS

NOTES = [
    "buy jam",
    "<script>alert(1)</script>",
    "'); DROP TABLE notes; --",
    "é & \"100%\" + \U0001f600\r\nnext line",
    "long " * 2000 + "end",
]
MALFORMED = [
    (b"nonsense\r\n\r\n", b"400"),
    (b"GET /\xff HTTP/1.1\r\n\r\n", b"400"),
    (b"GET /" + b"a" * 20000 + b" HTTP/1.1\r\n\r\n", b"413"),
    (b"POST /add HTTP/1.1\r\nContent-Length: 20000\r\n\r\n" + b"a" * 20000, b"413"),
    (b"GET /a\n200\x1b[2J HTTP/1.1\r\n\r\n", b"404"),
]


class Page(HTMLParser):
    """The notes on a page, by their numbers, and what is in its search box."""

    def __init__(self, markup):
        super().__init__()
        self.notes, self.tags, self.text, self.sought = {}, [], None, None
        self.feed(markup.decode())

    def handle_starttag(self, tag, attrs):
        attributes = dict(attrs)
        self.tags.append(tag)
        if attributes.get("name") == "id":
            self.notes[attributes["value"]] = self.text
        if attributes.get("name") == "q":
            self.sought = attributes["value"]

    def handle_data(self, data):
        if self.tags[-1:] == ["span"] and data != " ":
            self.text = data


class Notes(unittest.TestCase):
    # One method, since the runner gives each its own process, and so its own build.
    def test_serves_private_notes(self):
        self.example = Example(self, "notes")
        server = self.start()
        ada, bob = self.visit(), self.visit()
        self.assertNotEqual(ada, bob)
        for note in NOTES:
            self.assertEqual(self.ask("POST", "/add", ada, text=note).status, 303)
        for part in (self.pages, self.strangers, self.malformed_requests):
            with self.subTest(part.__name__):
                part(ada, bob)
        self.check_log(self.stop(server), ada)

        with closing(sqlite3.connect(self.example.folder / "notes.db")) as database:
            rows = database.execute("SELECT owner, text FROM notes ORDER BY id").fetchall()
        self.assertEqual(rows, [(ada, note) for note in NOTES])
        self.start()
        self.assertEqual(self.ask("POST", "/remove", ada, id=1).status, 303)
        self.assertEqual(list(self.page(ada).notes.values()), NOTES[1:])
        self.bad_starts()
        self.crowd(ada)

    def start(self, *options):
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        command = [self.example.program, "--port", "0", *options]
        server = self.enterContext(subprocess.Popen(command, cwd=self.example.folder, **streams))
        self.addCleanup(server.kill)
        address = urlsplit(server.stdout.readline().decode().split()[-1])
        self.assertEqual(address.hostname, "127.0.0.1")
        self.address = (address.hostname, address.port)
        return server

    def stop(self, server):
        """Its log. Each line was sent before it next waited, and so before this last answer."""
        self.visit()
        self.assertIsNone(server.poll())
        server.terminate()
        return server.stdout.read().decode()

    def ask(self, method, path, owner=None, **form):
        with closing(http.client.HTTPConnection(*self.address, timeout=SECONDS)) as connection:
            cookie = {"Cookie": f"owner={owner}"} if owner else {}
            connection.request(method, path, urlencode(form), cookie)
            response = connection.getresponse()
            response.body = response.read()
            return response

    def visit(self):
        return SimpleCookie(self.ask("GET", "/").getheader("Set-Cookie"))["owner"].value

    def page(self, owner, sought=""):
        return Page(self.ask("GET", "/?" + urlencode({"q": sought}), owner).body)

    def pages(self, ada, _):
        self.assertEqual(list(self.page(ada).notes.values()), NOTES)
        for sought in ["jam", "'", "'><script>", "%"]:
            page = self.page(ada, sought)
            self.assertEqual(list(page.notes.values()), [each for each in NOTES if sought in each])
            self.assertEqual(page.sought, sought)
            self.assertNotIn("script", page.tags)

    def strangers(self, _, bob):
        self.assertEqual(self.page(bob).notes, {})
        self.assertEqual(self.ask("POST", "/remove", bob, id=1).status, 404)
        self.assertEqual(self.ask("POST", "/remove", bob, id="1 OR 1").status, 400)
        self.assertEqual(self.ask("POST", "/add", text="a").status, 403)
        self.assertEqual(self.ask("POST", "/add", "' OR ''='", text="a").status, 403)

    def malformed_requests(self, *_):
        for request, status in MALFORMED:
            with socket.create_connection(self.address, SECONDS) as client:
                client.sendall(request)
                with client.makefile("rb") as response:
                    self.assertEqual(response.readline().split()[1], status)
        # One that never ends is dropped, and the next is served.
        with socket.create_connection(self.address, SECONDS) as client:
            client.sendall(b"GET / HT")
            self.assertEqual(client.recv(1), b"")

    def crowd(self, owner):
        """Clients that stall, never read, or break off. None is dropped, so none is waited for."""
        _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
        resource.setrlimit(resource.RLIMIT_NOFILE, (min(most, 4096), most))
        server = self.start("--timeout", "3600")
        Thread(target=server.stdout.read, daemon=True).start()
        deaf, broken, *stalled = (
            self.enterContext(socket.create_connection(self.address, SECONDS)) for _ in range(1002))
        deaf.sendall(f"GET / HTTP/1.1\r\nCookie: owner={owner}\r\n\r\n".encode() * 600)
        for client in (broken, *stalled):
            client.sendall(b"GET /none HT")
        broken.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
        broken.close()
        self.assertEqual(list(self.page(owner).notes.values()), NOTES[1:])
        # Each ends its request, and sends the last one right behind it.
        for client in stalled:
            client.sendall(b"TP/1.1\r\n\r\nGET / HTTP/1.1\r\nConnection: close\r\n\r\n")
        for client in stalled:
            with client.makefile("rb") as responses:
                self.assertEqual(re.findall(rb"HTTP/1.1 (\d+)", responses.read()), [b"404", b"200"])

    def check_log(self, log, owner):
        self.assertEqual(log.count("303 POST /add\n"), len(NOTES))
        self.assertIn("404 GET /a\\n200\\u{1b}[2J\n", log)
        for private in ("jam", owner):
            self.assertNotIn(private, log)

    def bad_starts(self):
        for arguments, message in [
            (["--port", str(self.address[1])], b"the address is in use"),
            (["--port", "70000"], b"invalid value"),
            (["--port", "0", "--database", "missing/notes.db"], b"unable to open"),
        ]:
            done = self.example.run(self.example.program, *arguments)
            self.assertEqual(done.returncode, 1)
            self.assertIn(message, done.stderr)
