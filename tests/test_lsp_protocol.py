"""The language server's side of the protocol: its life, errors, positions and cancellation."""

import random

from lsp_client import Client, Refusal
from lsp_support import MAIN, ServerTest

WRONG = 'public procedure main(_ctx: Context) { let _é = "🦀"; missing }\n'


class Life(ServerTest):
    def refusal(self, method, **parameters):
        with self.assertRaises(Refusal) as caught:
            self.client.ask(method, **parameters)
        return caught.exception.code

    def test_requests_are_refused_before_the_start_and_after_the_end(self):
        client = self.client
        client.open(self.main, WRONG)
        self.assertEqual(self.refusal("workspace/symbol", query=""), -32002)
        client.start()
        self.assertEqual(self.refusal("initialize", capabilities={}), -32600)
        self.assertIsNone(client.ask("shutdown"))
        self.assertEqual(self.refusal("workspace/symbol", query=""), -32600)
        client.tell("exit")
        self.assertEqual(client.process.wait(60), 0)
        self.assertEqual(client.published, {})

    def test_an_end_without_shutdown_has_status_1(self):
        for end in (lambda each: each.tell("exit"), lambda each: each.process.stdin.close()):
            client = self.connect()
            client.start()
            client.open(self.main, WRONG)
            end(client)
            self.assertEqual(client.process.wait(60), 1)

    def test_input_that_is_not_the_protocol_ends_it(self):
        result = self.cursive("lsp", "--stdio", stdin=None, input="hello\r\n\r\n")
        self.assertEqual((result.returncode, result.stdout), (1, ""))
        self.assertIn("Content-Length", result.stderr)

    def test_bad_messages_are_refused_and_the_server_goes_on(self):
        client = self.client
        client.start()
        for content, code in [(b"{", -32700), (b"", -32700), (b"[1]", -32600), (b"{}", -32600)]:
            client.write(Client.frame(content))
            client.wait_until(lambda: None in client.answers)
            self.assertEqual(client.answers.pop(None)["error"]["code"], code)
        self.assertEqual(self.refusal("textDocument/unheardOf"), -32601)
        self.assertEqual(self.refusal("$/unheardOf"), -32601)
        client.tell("$/unheardOf")
        client.tell("textDocument/didOpen", textDocument=7)
        client.open(self.main, MAIN)
        client.tell("textDocument/didChange", textDocument={"uri": self.main}, contentChanges=[{}])
        document = {"uri": self.main}
        self.assertEqual(self.refusal("textDocument/hover", textDocument=document), -32602)
        start = {"line": 0, "character": 0}
        closed = {"uri": self.uri("src/other.cursive")}
        self.assertIsNone(client.ask("textDocument/hover", textDocument=closed, position=start))
        far = {"line": 2**40, "character": 2**40}
        self.assertIsNone(client.ask("textDocument/hover", textDocument=document, position=far))
        self.assertEqual(self.codes(), [])
        self.finish()

    def test_framing_takes_other_headers_any_case_and_any_pieces(self):
        content = b'{"jsonrpc":"2.0","id":"one","method":"initialize","params":{}}'
        headers = b"Content-Type: application/vscode-jsonrpc\r\ncontent-length:%d\r\n\r\n"
        for byte in headers % len(content) + content:
            self.client.write(bytes([byte]))
        self.assertEqual(self.client.answer("one")["serverInfo"]["name"], "cursive")
        self.finish()

    def test_a_cancelled_request_gets_one_answer_that_says_so(self):
        client = self.client
        client.start()
        client.open(self.main, MAIN)
        ask = {"method": "workspace/symbol", "params": {"query": "main"}}
        cancel = [{"method": "$/cancelRequest", "params": {"id": id}} for id in ("b", "unknown")]
        client.write(b"".join(map(Client.frame, [{"id": "a", **ask}, {"id": "b", **ask}, *cancel])))
        self.assertEqual([item["name"] for item in client.answer("a")], ["main"])
        with self.assertRaises(Refusal) as caught:
            client.answer("b")
        self.assertEqual(caught.exception.code, -32800)
        self.finish()
        self.assertEqual(client.answers, {})

    def test_it_asks_to_watch_files_only_if_the_client_can(self):
        able = {"workspace": {"didChangeWatchedFiles": {"dynamicRegistration": True}}}
        for capabilities, expected in [({}, []), (able, ["client/registerCapability"])]:
            client = self.connect()
            client.start(capabilities)
            self.assertEqual(client.stop(), 0)
            self.assertEqual([notice["method"] for notice in client.notices], expected)


class Positions(ServerTest):
    def test_each_encoding_counts_its_own_units(self):
        for offered, chosen, column in [
            ([], "utf-16", 54),
            (["utf-8", "utf-16"], "utf-8", 57),
            (["ascii", "utf-32"], "utf-32", 53),
        ]:
            client = self.connect()
            client.start({"general": {"positionEncodings": offered}})
            self.assertEqual(client.encoding, chosen)
            client.open(self.main, WRONG)
            [found] = client.diagnostics(self.main)
            self.assertEqual(found["range"]["start"], {"line": 0, "character": column})
            client.edit(self.main, WRONG.index("missing"), WRONG.index(" }"), "let _b = _é")
            self.assertEqual(client.diagnostics(self.main), [])
            hover = client.ask_at("hover", self.main, client.texts[self.main].rindex("é"))
            self.assertIn("_é: string@View", hover["contents"]["value"])
            self.assertEqual(client.stop(), 0)

    def test_random_changes_in_one_message_keep_both_sides_in_step(self):
        client, dice = self.client, random.Random(1)
        client.start()
        text = "\ufeff/* */" + WRONG
        client.open(self.main, text)
        for _ in range(40):
            changes = []
            for _ in range(dice.randrange(1, 4)):
                inside = range(text.index("/*") + 2, text.index("*/") + 1)
                places = [i for i in inside if text[i - 1:i + 1] != "\r\n"]
                start, end = sorted(dice.choices(places, k=2))
                new = "".join(dice.choices(["\r", "\n", "\r\n", "é", "🦀", "\t", "a"], k=6))
                span = {"start": client.position(text, start), "end": client.position(text, end)}
                changes.append({"range": span, "text": new})
                text = text[:start] + new + text[end:]
            client.change(self.main, changes, text)
            [error] = [item for item in client.diagnostics(self.main) if item["severity"] == 1]
            self.assertEqual(text[slice(*client.extent(text, error["range"]))], "missing")
        client.change(self.main, [{"text": MAIN}], MAIN)
        self.assertEqual(self.codes(), [])
        self.finish()

    def test_half_a_surrogate_pair_does_not_lose_the_document(self):
        self.client.start()
        self.client.open(self.main, WRONG.replace("🦀", "\ud83e"))
        [found] = self.client.diagnostics(self.main)
        self.assertEqual(found["range"]["start"], {"line": 0, "character": 53})
        self.finish()

    def test_a_file_keeps_the_uri_that_the_client_gave_it(self):
        self.client.start()
        self.write("a b/é.cursive", MAIN)
        (self.scratch / "link").symlink_to(self.folder)
        for uri in [
            self.uri("a b/é.cursive").replace("%C3", "%c3"),
            (self.scratch / "link/src/main.cursive").as_uri(),
            self.uri("src/not_saved_yet.cursive"),
            "untitled:Untitled-1",
        ]:
            self.client.open(uri, WRONG.replace("main", "other") if "saved" in uri else WRONG)
            self.assertEqual(self.codes(uri), ["E-MOD-1301"], uri)
            self.client.close(uri)
        self.finish()
