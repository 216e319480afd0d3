"""`std::crypto` beyond its published values, which are the cases in crypto/."""

import re
import subprocess
import sys
import unittest
from pathlib import Path

from harness.compiler import run_compiler, scratch_project
from packages_support import PackageTest
from support import SECONDS, compiler

HERE = Path(__file__).resolve().parent
CASES = [*sorted(HERE.glob("crypto/*_values.cursive")), HERE / "crypto/keys.cursive"]

# If the secrecy of an output had been lost on the way, the check above it would prove nothing.
PLANTED = """
using std::crypto::{ChaCha20Poly1305, HkdfSha512, MlKem768SecretKey, X25519SecretKey}
using std::crypto::{random_secret, read_secret, sha3_256}

procedure leak(ctx: Context, secret: [Secret<u8>]) {
    if unsafe { transmute::<Secret<u8>, u8>(secret[5]) } == 7 { ctx.io~>println("seven") }
}

[[test]]
procedure planted_digest(ctx: Context) { leak(ctx, sha3_256(random_secret::<8>(ctx.random))) }

[[test]]
procedure planted_key(ctx: Context) {
    var (source, read) = (std::io::SliceReader::new(b"key"), [0 as Secret<u8>; 3])
    read_secret(source, read)~>unwrap()
    leak(ctx, HkdfSha512::new(read, read[..0])~>key(b""))
}

[[test]]
procedure planted_plaintext(ctx: Context) {
    let cipher = ChaCha20Poly1305::new(random_secret(ctx.random))
    let message = cipher~>encrypt(ctx.random, b"", b"message", ctx.heap)
    leak(ctx, cipher~>decrypt(b"", message, ctx.heap)~>unwrap())
}

[[test]]
procedure planted_agreement(ctx: Context) {
    let key = X25519SecretKey::generate(ctx.random)
    leak(ctx, key~>agree(key~>public_key())~>unwrap())
}

[[test]]
procedure planted_decapsulation(ctx: Context) {
    leak(ctx, MlKem768SecretKey::generate(ctx.random)~>decapsulate([0; 1088])~>unwrap())
}
"""


class Crypto(unittest.TestCase):
    def test_agrees_with_libsodium_and_openssl(self):
        runner = HERE.parent / "fuzz/crypto/crypto_run.py"
        command = [sys.executable, runner, f"--compiler={compiler()}", "--count=150"]
        done = subprocess.run(command, capture_output=True, text=True, timeout=SECONDS)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        refused = dict(re.findall(r"(\w+) +150 agree, of which (\d+)", done.stdout))
        self.assertEqual(len(refused), 15)
        for name in ("hmac_sha256", "open", "x25519"):
            self.assertIn(int(refused[name]), range(1, 75))

    def check_timing(self, *mode):
        # Valgrind is slow to start, so each file's tests become one.
        files, expected = {"planted/main.cursive": PLANTED}, set()
        for case in CASES:
            source = case.read_text()
            calls = re.findall(r"\[\[test]]\nprocedure (\w+)\((ctx)?.*\)( -> .*)? \{", source)
            self.assertEqual(len(calls), source.count("[[test]]"))
            body = "".join(
                f"{name}({context}){'~>unwrap()' if fails else ''}\n"
                for name, context, fails in calls
            )
            source = re.sub(r"\[\[test.*]]", "", source)
            files[f"{case.stem}/main.cursive"] = (
                f"{source}[[test]]\nprocedure all(ctx: Context) {{\n{body}}}\n"
            )
            expected.add(f"{case.stem}::all")
        with scratch_project(files, kind="library") as folder:
            report = run_compiler(folder, "test", "--constant-time", "-j", "1", *mode)
        self.assertEqual(set(re.findall(r"(?m)^ok +(\S+)", report.stdout)), expected, report)
        leaks = re.findall(r"FAIL (\S+) \(not constant-time\)", report.stdout)
        self.assertEqual(len(leaks), PLANTED.count("[[test]]"), report.stdout)

    def test_is_constant_time_in_debug(self):
        self.check_timing()

    def test_is_constant_time_in_release(self):
        self.check_timing("--release")


class Grants(PackageTest):
    def test_hashing_and_deriving_need_none(self):
        self.library("low", """
using std::crypto::{HkdfSha256, X25519SecretKey, sha256, shake128}
public procedure value(random: $Random) -> i32 {
    let key = HkdfSha256::new(X25519SecretKey::generate(random)~>to_bytes(), b"")~>key(b"")
    let _secret = sha256(key)
    var start = [0u8; 1]
    shake128(b"", start)
    (sha256(b"abc")[0] - start[0]) as i32
}""")
        self.app('low = { path = "../low" }', "low::value(_ctx.random)")
        self.exits(0xBA - 0x7F)
