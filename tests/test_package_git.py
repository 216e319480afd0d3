"""Dependencies in git repositories, the lock, the cache and `cursive update`.

Every repository is local. One that must seem remote is served on the loopback address, or mapped
to a folder by git's `insteadOf`.
"""

import http.server
import os
import re
import shutil
import subprocess
import threading
import tomllib

from packages_support import FIRST_DEPENDENCY, PackageTest, gives


class GitTest(PackageTest):
    """The project depends on the tag v1 of `geo`, which gives 1."""

    def setUp(self) -> None:
        super().setUp()
        self.geo = self.library("geo", gives(1))
        self.first = self.publish(self.geo)
        self.app(self.tagged("geo"), "geo::value()")

    def release(self, value: int, tag: str) -> str:
        self.library("geo", gives(value))
        return self.publish(self.geo, tag)

    def pins(self) -> list[dict[str, str]]:
        return tomllib.loads(self.lock.read_text()).get("package", [])

    def configure(self, text: str) -> None:
        self.git_settings.write_text(self.git_settings.read_text() + text)


class Fetching(GitTest):
    def test_each_kind_of_revision(self) -> None:
        second = self.release(2, "v2")
        self.git(self.geo, "tag", "-a", "-m", "annotated", "release/2", second)
        self.git(self.geo, "branch", "v2", self.first)
        self.release(3, "v3")
        self.git(self.geo, "tag", second[:8], self.first)
        revisions = {
            "": 3, ', tag = "v2"': 2, ', branch = "v2"': 1, ', tag = "release/2"': 2,
            f', rev = "{second}"': 2, f', rev = "{second[:8]}"': 2,
        }
        for revision, value in revisions.items():
            with self.subTest(revision):
                self.app(f'geo = {{ git = "{self.geo}"{revision} }}', "geo::value()")
                self.exits(value, "--interpret")
                self.assertEqual(len(self.pins()), 1)

    def test_two_versions_and_a_shared_one(self) -> None:
        self.release(20, "v2")
        self.publish(self.library("mid", gives("geo::value()"), self.tagged("geo", tag="v2")))
        self.publish(self.library("top", gives("geo::value() * 100"), self.tagged("geo")))
        everything = self.tagged("top") + self.tagged("mid") + self.tagged("geo")
        self.app(everything, "geo::value() + mid::value() + top::value()")
        self.exits_in_each_mode(121)
        pinned = [(pin["name"], pin["tag"]) for pin in self.pins()]
        self.assertEqual(pinned, [("geo", "v1"), ("geo", "v2"), ("mid", "v1"), ("top", "v1")])

    def test_packages_in_folders_of_a_repository(self) -> None:
        self.library("many/parts/inner", gives(4))
        self.library("many/outer", gives("inner::value() + 1"), 'inner = {path = "../parts/inner"}')
        self.publish(self.scratch / "many")
        self.app(self.tagged("many", ', path = "outer"'), "many::value()")
        self.exits(5)

    def test_a_relative_url_is_pinned_from_the_project(self) -> None:
        self.library("deep/mid", gives("geo::value()"), 'geo = { git = "../../geo", tag = "v1" }')
        self.app('mid = { path = "../deep/mid" }', "mid::value()")
        self.assertEqual(self.cursive("run", str(self.folder), cwd="/").returncode, 1)
        self.assertEqual([pin["git"] for pin in self.pins()], ["../geo"])

    def test_places_do_not_depend_on_the_cache(self) -> None:
        self.library("geo", gives('panic("no")'))
        commit = self.publish(self.geo)
        self.assertIn(f" at geo@{commit[:7]}/src/lib.cursive:1:", self.cursive("run").stderr)

    def test_what_is_missing_is_named(self) -> None:
        self.release(2, "v1.2.0")
        expected = {
            'tag = "1.2.0"': "did you mean `v1.2.0`",
            'tag = "main"': "the package `geo` has no tag `main`",
            'branch = "v1"': "has no branch `v1`",
            'rev = "0123456789"': "has no commit `0123456789`",
        }
        for revision, text in expected.items():
            self.app(f'geo = {{ git = "{self.geo}", {revision} }}')
            self.assertIn(text, self.said("E-PRJ-9008", line=FIRST_DEPENDENCY))
        self.assertFalse(self.lock.exists())
        self.assertEqual(list(self.cache.glob("cursive/packages/*/*")), [])

    def test_no_repository_no_git_and_no_cache(self) -> None:
        without_git = self.environment | {"PATH": str(self.folder)}
        self.assertIn("apt install git", self.refused("E-PRJ-9007", env=without_git))
        blocked = self.environment | {"XDG_CACHE_HOME": str(self.git_settings)}
        self.assertIn("XDG_CACHE_HOME", self.refused("E-PRJ-9007", env=blocked))
        shutil.rmtree(self.geo)
        self.assertIn("the package `geo`", self.said("E-PRJ-9007", line=FIRST_DEPENDENCY))

    def test_a_cycle_through_repositories(self) -> None:
        self.publish(self.library("mid", "", self.tagged("geo")))
        self.publish(self.library("geo", "", self.tagged("mid")))
        self.assertIn("`geo` -> `mid` -> `geo`", self.said("E-PRJ-9006"))

    def test_builds_at_once_share_a_cache(self) -> None:
        folders = [shutil.copytree(self.folder, self.scratch / f"copy{i}") for i in range(3)]
        command = [self.compiler, "run", "--interpret"]
        runs = [
            subprocess.Popen(command, cwd=folder, env=self.environment, stderr=subprocess.PIPE)
            for folder in folders * 2
        ]
        self.assertEqual([(run.communicate()[1], run.returncode) for run in runs], [(b"", 1)] * 6)
        self.assertEqual(len({(folder / "Cursive.lock").read_text() for folder in folders}), 1)
        self.assertEqual([path.name for path in self.cache.glob("*/packages/*/*")], [self.first])

    def test_what_a_killed_fetch_left_is_removed_in_time(self) -> None:
        old, recent = (self.cache / f"cursive/packages/v1/fetching-{name}" for name in "ab")
        for folder in old, recent:
            (folder / "files").mkdir(parents=True)
        os.utime(old, (0, 0))
        self.succeed("check")
        self.assertEqual((old.exists(), recent.exists()), (False, True))

    def test_under_a_hook_of_the_users_repository(self) -> None:
        self.publish(self.folder)
        before = self.files(".git")
        own = self.folder / ".git"
        inherited = {"GIT_DIR": str(own), "GIT_OBJECT_DIRECTORY": str(own / "objects")}
        self.succeed("check", env=self.environment | inherited)
        self.assertEqual(self.files(".git"), before)


class Http(GitTest):
    """A plain file server, which can send neither a shallow history nor a commit by its number."""

    def serve(self, wants_password: bool = False) -> str:
        self.git(self.geo, "update-server-info")
        folder = self.geo / ".git"

        class Handler(http.server.SimpleHTTPRequestHandler):
            def __init__(self, *arguments) -> None:
                super().__init__(*arguments, directory=folder)

            def do_GET(self) -> None:
                if wants_password:
                    self.send_response(401)
                    self.send_header("WWW-Authenticate", 'Basic realm="test"')
                    self.end_headers()
                else:
                    super().do_GET()

            def log_message(self, *arguments) -> None:
                pass

        server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        self.addCleanup(server.server_close)
        self.addCleanup(server.shutdown)
        self.environment["no_proxy"] = "127.0.0.1"
        return f'geo = {{ git = "http://127.0.0.1:{server.server_port}", tag = "v1" }}'

    def test_by_tag_and_then_by_pin(self) -> None:
        self.release(2, "v2")
        self.app(self.serve(), "geo::value()")
        self.exits(1, "--interpret")
        shutil.rmtree(self.cache)
        self.exits(1, "--interpret")

    def test_a_password_is_not_asked_for(self) -> None:
        self.app(self.serve(wants_password=True))
        mark = self.scratch / "asked"
        dialog = self.write("../dialog", f"#!/bin/sh\ntouch {mark}\n")
        dialog.chmod(0o755)
        self.environment |= {"GIT_ASKPASS": str(dialog), "SSH_ASKPASS": str(dialog)}
        self.assertIn("terminal prompts disabled", self.said("E-PRJ-9007"))
        self.assertFalse(mark.exists())


class Lock(GitTest):
    def test_a_locked_build_needs_neither_the_origin_nor_git(self) -> None:
        self.publish(self.library("mid", gives("geo::value() + 1"), self.tagged("geo")))
        self.app(self.tagged("mid"), "mid::value()")
        self.succeed("check")
        before = self.lock.stat()
        shutil.rmtree(self.geo)
        shutil.rmtree(self.scratch / "mid")
        self.exits(2)
        self.succeed("clean")
        self.succeed("check", env=self.environment | {"PATH": str(self.folder)})
        self.exits(2, "--release")
        self.refused("E-PRJ-9007", "update")
        self.assertEqual(self.lock.stat().st_ino, before.st_ino)

    def test_the_format(self) -> None:
        self.succeed("check")
        # From b3sum, by the definition in docs/packages.md. Users' locks rely on it.
        digits = "43b6eb526eb5fcb83c19dcf2f4b79c0ee93c5fffb3d33717c6902742eef07316"
        expected = (
            f'version = 1\n\n[[package]]\nname = "geo"\ngit = "file://{self.geo}"\ntag = "v1"\n'
            f'commit = "{self.first}"\nhash = "blake3:{digits}"\n'
        )
        self.assertEqual(self.lock.read_text().split("\n", 1)[1], expected)

    def test_only_update_moves_a_pin(self) -> None:
        self.exits(1)
        second = self.release(2, "v1")
        self.exits(1)
        shutil.rmtree(self.cache)
        self.exits(1)
        moved = self.succeed("update", str(self.folder), cwd=self.scratch).stdout
        self.assertEqual(moved, f"Moved geo (tag v1) from {self.first[:7]} to {second[:7]}\n")
        self.exits(2)
        self.assertEqual(self.succeed("update").stdout, "Every pin is up to date\n")

    def test_a_server_that_sends_only_what_it_advertises(self) -> None:
        self.succeed("check")
        self.release(2, "v1")
        shutil.rmtree(self.cache)
        self.configure("[protocol]\nversion = 0\n")
        self.exits(1)

    def test_editing_the_manifest_moves_only_that_pin(self) -> None:
        self.succeed("check")
        self.release(2, "v1")
        self.publish(self.library("mid", gives(10)))
        self.app(self.tagged("geo") + self.tagged("mid"), "geo::value() + mid::value()")
        self.exits(11)
        self.app("")
        self.assertEqual(self.succeed("update").stdout.count("Removed"), 2)
        self.assertEqual(self.pins(), [])

    def test_the_pinned_commit_is_gone(self) -> None:
        self.succeed("check")
        shutil.rmtree(self.cache)
        shutil.rmtree(self.geo)
        self.release(2, "v1")
        self.assertIn("cursive update", self.said("E-PRJ-9008", line=FIRST_DEPENDENCY))

    def test_a_changed_hash(self) -> None:
        self.succeed("check")
        sound = self.lock.read_text()
        self.lock.write_text(re.sub("blake3:[0-9a-f]+", "blake3:" + "0" * 64, sound))
        for _ in "cached", "fetched":
            said = self.said("E-PRJ-9009", "build", line=FIRST_DEPENDENCY)
            self.assertRegex(said, "(?s)the package `geo`.*cursive update")
            shutil.rmtree(self.cache)
        self.assertIn("Corrected the hash of geo", self.succeed("update").stdout)
        self.assertEqual(self.lock.read_text(), sound)

    def test_a_changed_cache(self) -> None:
        self.succeed("check")
        source = next(self.cache.rglob("lib.cursive"))
        changes = [
            lambda: source.write_text(gives(9)),
            source.with_name("more.cursive").touch,
            source.unlink,
        ]
        for change in changes:
            change()
            self.assertIn(f"/{self.first}`, and it will be fetched", self.said("E-PRJ-9009"))
            self.succeed("update")
            self.exits(1, "--interpret")

    def test_a_cache_of_another_version_is_passed_over(self) -> None:
        self.succeed("check")
        next(self.cache.rglob("lib.cursive")).write_text(gives(9))
        store = self.cache / "cursive/packages"
        (store / "v1").rename(store / "v0")
        self.exits(1)

    def test_a_bad_lock_is_never_overwritten(self) -> None:
        self.succeed("check")
        sound = self.lock.read_text()
        entry = sound[sound.index("[[package]]"):]
        faults = {
            sound.replace("version = 1", "version = 2\nnew = 1"): "newer compiler",
            sound.replace("version = 1", 'version = "1"'): "whole number",
            "": "no `version`",
            sound[:-20]: "not valid TOML",
            f"<<<<<<< ours\n{sound}=======\n{sound}>>>>>>> theirs\n": "conflict",
            sound + entry: "pinned twice",
            sound + "extra = 1\n": "unknown key",
            sound.replace(self.first, "--upload-pack=x"): "not a whole commit",
            sound.replace('tag = "v1"', 'rev = "0000000"'): "not the commit",
            sound.replace("blake3:", "blake3:../"): "not a content hash",
            sound.replace("commit =", "# "): "no `commit`",
        }
        for text, complaint in faults.items():
            with self.subTest(complaint):
                self.lock.write_text(text)
                self.assertIn(complaint, self.said("E-PRJ-9010", "update"))
                self.refused("E-PRJ-9010", "build")
                self.assertEqual(self.lock.read_text(), text)

    def test_a_lock_as_windows_saves_it_is_left_alone(self) -> None:
        self.succeed("check")
        saved = b"\xef\xbb\xbf" + self.lock.read_bytes().replace(b"\n", b"\r\n")
        self.lock.write_bytes(saved)
        shutil.rmtree(self.geo)
        self.succeed("check")
        self.assertEqual(self.lock.read_bytes(), saved)


class Guards(GitTest):
    def test_nothing_from_a_manifest_is_an_option_or_a_command(self) -> None:
        calls = self.scratch / "calls"
        self.write("../tools/git", f"#!/bin/sh\necho called >>{calls}\n").chmod(0o755)
        watched = self.environment | {"PATH": str(self.scratch / "tools")}
        urls = [
            "--upload-pack=x", "ext::x", "fd::0", "helper://x/y", "ssh://-oOption=x/y", "-x:y",
            "ssh://user@-x/y", "ssh://%2dx/y", "x:-y", r"a\nb", "https:///x", "file://x/y", "",
        ]
        names = ["--upload-pack=x", "a:refs/b", "v*", "a..b", "v1^{}", "a b", "@{1}", "a/", ""]
        entries = [f'git = "{url}"' for url in urls]
        entries += [f'git = "{self.geo}", tag = "{name}"' for name in names]
        entries += [f'git = "{self.geo}", {key} = "-x"' for key in ["branch", "rev"]]
        for entry in entries:
            with self.subTest(entry):
                self.app(f"geo = {{ {entry} }}")
                self.refused("E-PRJ-9004", line=FIRST_DEPENDENCY, env=watched)
        self.assertFalse(calls.exists())

    def test_characters_of_the_shell_are_only_characters(self) -> None:
        odd = self.geo.rename(self.scratch / "it's \"$(touch ran)\"; `é`")
        self.git(odd, "tag", "$(touch${IFS}ran);")
        url = str(odd).replace('"', r"\"")
        self.app(f'geo = {{ git = "{url}", tag = "$(touch${{IFS}}ran);" }}', "geo::value()")
        self.exits(1)
        self.assertEqual(self.pins()[0]["git"], str(odd))
        self.assertEqual(list(self.scratch.rglob("ran")), [])

    def test_no_hook_filter_or_submodule_has_any_effect(self) -> None:
        mark = self.scratch / "ran"
        self.write("../geo/.gitattributes", "*.cursive filter=mark export-ignore eol=crlf\n")
        self.write("../geo/.gitmodules", f'[submodule "s"]\npath = src/s\nurl = {self.geo}\n')
        self.git(self.geo, "add", "-A")
        self.git(self.geo, "update-index", "--add", "--cacheinfo", f"160000,{self.first},src/s")
        self.git(self.geo, "commit", "-qm", "more")
        self.git(self.geo, "tag", "-f", "v1")
        for hook in ["reference-transaction", "post-checkout"]:
            self.write(f"../hooks/{hook}", f"#!/bin/sh\ntouch {mark}\n").chmod(0o755)
        self.configure(
            f'[filter "mark"]\nsmudge = touch {mark}\n[submodule]\nrecurse = true\n'
            f"[core]\nautocrlf = true\nhooksPath = {self.scratch / 'hooks'}\n"
        )
        self.exits(1)
        self.assertFalse(mark.exists())
        (source,) = self.cache.rglob("*.cursive")
        self.assertEqual(source.read_bytes(), gives(1).encode())

    def store(self, kind: str, contents: bytes) -> str:
        arguments = ["hash-object", "-w", "--literally", "-t", kind, "--stdin"]
        return self.git(self.geo, *arguments, given=contents)

    def tree(self, *entries: tuple[str, str, str]) -> str:
        parts = (f"{mode} {name}\0".encode() + bytes.fromhex(item) for mode, name, item in entries)
        return self.store("tree", b"".join(parts))

    def tag_tree(self, tree: str) -> None:
        self.git(self.geo, "tag", "-f", "v1", self.git(self.geo, "commit-tree", "-m", "x", tree))

    def test_entries_that_would_land_outside(self) -> None:
        target = self.scratch / "target"
        target.mkdir()
        blob = self.store("blob", b"text")
        inner = self.tree(("100644", "escaped", blob))
        link = ("120000", "a", self.store("blob", bytes(target)))
        link_to_file = ("120000", "a", self.store("blob", bytes(target / "escaped")))
        trees = [
            [("40000", "..", inner)],
            [("100644", "../../../escaped", blob)],
            [("100644", f"{target}/escaped", blob)],
            [("40000", ".GIT", inner)],
            [link, ("40000", "a", inner)],
            [link_to_file, ("100644", "a", blob)],
        ]
        for entries in trees:
            with self.subTest(entries):
                self.tag_tree(self.tree(*entries))
                self.refused("E-PRJ-9011", line=FIRST_DEPENDENCY)
        self.assertEqual(list(self.scratch.rglob("escaped")), [])

    def test_a_small_repository_of_endless_files(self) -> None:
        tree = self.tree(("100644", "file", self.store("blob", b"")))
        for _ in range(10):
            tree = self.tree(*(("40000", str(i) * 200, tree) for i in range(10)))
        self.tag_tree(tree)
        self.assertIn("too large", self.refused("E-PRJ-9007"))

    def test_links_matter_only_where_they_are_read(self) -> None:
        secret = self.write("../secret", "the secret")
        (self.geo / "LICENCE").symlink_to(secret)
        (self.geo / "src/lib.cursive").rename(self.geo / "real")
        (self.geo / "src/lib.cursive").symlink_to("../real")
        self.publish(self.geo)
        self.exits(1)
        (self.geo / "src/leak.cursive").symlink_to("../LICENCE")
        self.publish(self.geo)
        self.succeed("update")
        self.assertNotIn("the secret", self.said("E-PRJ-9011"))

    def test_a_path_stays_in_the_repository(self) -> None:
        other = self.library("other", "")
        (self.geo / "out").symlink_to(other)
        for path in ["../other", other, "out", "out/../other"]:
            with self.subTest(path):
                self.publish(self.library("geo", gives(1), f'other = {{ path = "{path}" }}'))
                self.assertIn("the repository of `geo`", self.said("E-PRJ-9011"))
        self.app(self.tagged("geo", ', path = ".."'))
        self.refused("E-PRJ-9011", line=FIRST_DEPENDENCY)

    def test_a_remote_package_cannot_fetch_from_this_machine(self) -> None:
        self.configure(f'[url "{self.scratch}/"]\ninsteadOf = https://example.org/\n')
        self.app('mid = { git = "https://example.org/mid", tag = "v1" }', "mid::value()")
        for url in [self.geo, f"file://{self.geo}", "../geo"]:
            self.publish(self.library("mid", gives("geo::value()"), f'geo = {{ git = "{url}" }}'))
            self.assertIn("a folder of this machine", self.said("E-PRJ-9011"))
        remote = 'geo = { git = "https://example.org/geo" }'
        self.publish(self.library("mid", gives("geo::value()"), remote))
        self.exits(1)
