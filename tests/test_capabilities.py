"""Tests of the capabilities that need set-up: arguments, input, pipes, terminals and links.

Each runs its program in debug, in release and in the interpreter.
"""

import os
import pty
import select
import socket
import subprocess
import tempfile
import unittest
from collections.abc import Iterator
from pathlib import Path

SECONDS = 60
MODES: tuple[tuple[str, ...], ...] = ((), ("--release",), ("--interpret",))

ECHO_LINES = """
loop {
    match ctx.io~>read_line(ctx.heap~>with_quota(100_000)) {
        line: string@Managed => {
            ctx.io~>write("[")
            ctx.io~>write(string::as_view(line))
            ctx.io~>write("]")
        }
        _: IoError => ctx.io~>write("failed")
        _ => break
    }
}"""


class Capabilities(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.env = {**os.environ, "XDG_CACHE_HOME": str(self.folder / "cache")}

    def commands(self, body: str) -> Iterator[list[str]]:
        """The command that runs `body` as `main`, in each mode."""
        path = self.folder / "main.cursive"
        header = "public procedure main(ctx: Context) -> () | IoError"
        path.write_text(f"{header} {{\n{body}\nreturn ()\n}}\n")
        for mode in MODES:
            yield [os.environ["CURSIVE"], "run", str(path), *mode, "--"]

    def expect(
        self, body: str, output: bytes, given: bytes = b"", arguments: tuple[bytes, ...] = ()
    ) -> None:
        for command in self.commands(body):
            finished = subprocess.run(
                [*command, *arguments], cwd=self.folder, env=self.env, input=given,
                capture_output=True, timeout=SECONDS,
            )
            self.assertEqual((finished.returncode, finished.stderr), (0, b""), command)
            self.assertEqual(finished.stdout, output, command)

    def test_arguments_are_given_as_text_and_as_bytes(self) -> None:
        body = """
            loop index in 0..=ctx.sys~>argument_count() {
                let text: string@View = ctx.sys~>argument(index) else { break }
                let data: bytes@View = ctx.sys~>argument_bytes(index) else { panic("no bytes") }
                ctx.io~>write(text)
                ctx.io~>write(if data == bytes::view_string(text) { "," } else { "!" })
            }"""
        arguments = (b"a b", b"", b"--release", b"\xc3\xa9\xff\xe2\x82")
        self.expect(body, "a b,,--release,é\ufffd\ufffd\ufffd!".encode(), arguments=arguments)

    def test_a_private_file_is_new_and_only_its_owners(self) -> None:
        key = self.folder / "key"
        body = """
            ctx.fs~>create_private("key")?~>write("k")?
            if let _: File@Write = ctx.fs~>create_private("key") { panic("made twice") }"""
        for command in self.commands(body):
            subprocess.run(command, cwd=self.folder, env=self.env, umask=0, check=True)
            self.assertEqual((key.stat().st_mode & 0o777, key.read_text()), (0o600, "k"))
            key.unlink()

    def test_lines_are_read_whole_and_bad_ones_are_skipped(self) -> None:
        long = b"x" * 90_000
        given = b"a\r\n\n\xff\n" + long + b"\n" + long * 2 + b"\nlast\r"
        self.expect(ECHO_LINES, b"[a][]failed[" + long + b"]failed[last\r]", given)

    def test_bytes_and_lines_come_from_one_stream(self) -> None:
        data = bytes(range(256)) * 1000
        self.expect("""
            let _first = ctx.io~>read_line(ctx.heap)?
            var room = [0u8; 1000]
            loop {
                let count = ctx.io~>read(room)?
                if count == 0 { break }
                ctx.io~>write_bytes(room[..count])
            }""", data, b"first\n" + data)

    def test_output_comes_before_errors_and_panics(self) -> None:
        body = """
            defer { ctx.io~>write(" end") }
            ctx.io~>write("a")
            ctx.io~>write_error("b")
            ctx.io~>write("c")
            ctx.fs~>write_stderr("d")?
            ctx.io~>write("e ")
            assert(ctx.cpu.count == 0, "stop")"""
        for command in self.commands(body):
            finished = subprocess.run(
                command, env=self.env, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                text=True, timeout=SECONDS,
            )
            self.assertRegex(
                finished.stdout, r"^abcde panic: .*stop.*\n(backtrace.*\n  .*\n)? end$"
            )

    def test_flush_reports_a_closed_pipe(self) -> None:
        reader, writer = os.pipe()
        os.close(reader)
        self.addCleanup(os.close, writer)
        body = """
            loop _round in 0..10_000 { ctx.io~>write("0123456789") }
            assert(ctx.io~>is_closed())
            ctx.io~>flush()?"""
        for command in self.commands(body):
            finished = subprocess.run(
                command, env=self.env, stdout=writer, stderr=subprocess.PIPE, timeout=SECONDS
            )
            self.assertEqual(finished.returncode, 1)
            self.assertIn(b"error: input or output failed", finished.stderr)

    def test_a_prompt_is_sent_before_reading(self) -> None:
        body = 'ctx.io~>write("?")\nlet _answer = ctx.io~>read_line(ctx.heap)?'
        for command in self.commands(body):
            with subprocess.Popen(
                command, env=self.env, stdin=subprocess.PIPE, stdout=subprocess.PIPE
            ) as process:
                self.assertTrue(select.select([process.stdout], [], [], SECONDS)[0])
                self.assertIsNone(process.poll())

    def test_a_terminal_gets_each_line_at_once(self) -> None:
        body = """
            assert(ctx.io~>is_terminal())
            ctx.io~>write("line\\n")
            loop !ctx.fs~>exists("seen") {}
            ctx.fs~>remove("seen")?"""
        ours, theirs = pty.openpty()
        self.addCleanup(os.close, ours)
        self.addCleanup(os.close, theirs)
        for command in self.commands(body):
            with subprocess.Popen(command, cwd=self.folder, env=self.env, stdout=theirs) as process:
                arrived = select.select([ours], [], [], SECONDS)[0]
                (self.folder / "seen").touch()
            self.assertEqual((arrived, process.returncode), ([ours], 0))
            self.assertEqual(os.read(ours, 100), b"line\r\n")

    def test_a_link_is_told_from_what_it_leads_to(self) -> None:
        (self.folder / "box").mkdir()
        (self.folder / "box/note").touch()
        (self.folder / "box/broken").symlink_to("nothing")
        (self.folder / "box/out").symlink_to("..")
        (self.folder / "door").symlink_to("box")
        self.expect("""
            assert(ctx.fs~>is_link("door")? && !ctx.fs~>is_link("door/note")?)
            let fs = ctx.fs~>restrict("door")
            assert(fs~>is_link("broken")? && fs~>is_link("out")? && !fs~>is_link(".")?)
            let _outside: IoError = fs~>is_link("out/door") else { panic("it left") }
            let _absent: IoError = fs~>is_link("nothing") else { panic("it exists") }""", b"")

    def test_a_port_that_does_not_listen_refuses(self) -> None:
        held = self.enterContext(socket.socket())
        held.bind(("127.0.0.1", 0))
        self.expect(f"""
            let outcome = ctx.net~>connect("127.0.0.1", {held.getsockname()[1]})
            let error: NetworkError = outcome else {{ panic("it connected") }}
            assert(error == NetworkError::Refused)""", b"")
