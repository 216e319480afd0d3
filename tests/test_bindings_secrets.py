"""Exports that take and give secrets, from C and through each wrapper."""

import sys

from bindings_support import FIXTURES, WrapperTest

PYTHON = """import secrets_ as s
data, pad, n, last = bytearray([1, 2, 3]), [16, 32], s.Ref(0), s.Ref(True)
s.conceal(data, pad, n)
key = s.turn(s.Key([1, 2, 3, 4], False, 5))
assert s.through(lambda value: 2 * value) == 40 and s.is_missing(None)
assert s.same(bytes(32), bytes(32)) is True and s.opposite(True) is False and key.is_set
print(s.choose(True, 7, 9), data[2], pad[0], n.value, key.bias, key.material[3], end=" ")
print(s.count_set([True, True], last), s.narrow(0x1FF))
"""
RUST = """mod secrets;
use secrets::*;
extern "C" fn doubled(value: u16) -> u16 { 2 * value }
fn main() {
    let (mut data, mut pad, mut n) = ([1, 2, 3], [16, 32], 0);
    conceal(&mut data, &mut pad, &mut n);
    let key = turn(Key { material: [1, 2, 3, 4], is_set: false, bias: 5 });
    assert!(through(doubled) == 40 && unsafe { is_missing(std::ptr::null::<u64>()) });
    assert!(same(&[0; 32], &[0; 32]).unwrap() && !opposite(true) && key.is_set);
    print!("{} {} {} {n} {} {} ", choose(true, 7, 9), data[2], pad[0], key.bias, key.material[3]);
    println!("{} {}", count_set(&[true, true], &mut true), narrow(0x1ff));
}
"""
GO = """package main
import ("fmt"; s "user/build/go")
func main() {
    data, pad, n, last := []byte{1, 2, 3}, [2]byte{16, 32}, int64(0), true
    s.Conceal(data, &pad, &n)
    key := s.Turn(s.Key{Material: [4]byte{1, 2, 3, 4}, Bias: 5})
    same, _ := s.Same([32]byte{}, make([]byte, 32))
    if !same || s.Opposite(true) || !key.IsSet || !s.IsMissing(nil) { panic("wrong") }
    count, _ := s.CountSet([]bool{true, true}, &last)
    fmt.Println(s.Choose(true, 7, 9), data[2], pad[0], n, key.Bias, key.Material[3], count,
        s.Narrow(0x1ff))
}
"""
TYPESCRIPT = """import * as s from "./build/typescript/secrets";
declare const console: { log(text: string): void };
const data = new Uint8Array([1, 2, 3]), pad = [16, 32], n = { value: 0n };
s.conceal(data, pad, n);
const key = s.turn({ material: [1, 2, 3, 4], isSet: false, bias: 5 });
const same = s.same(new Uint8Array(32), new Uint8Array(32));
if (!same || s.opposite(true) || !key.isSet || !s.isMissing(null)) throw new Error("wrong");
console.log([s.choose(true, 7, 9), data[2], pad[0], n.value, key.bias, key.material[3],
    s.countSet([true, true], { value: true }), s.narrow(0x1ffn)].join(" "));
"""
ANSWERS = "7 19 0 -1 -5 4 2 -1\n"


class Secrets(WrapperTest):
    def test_no_guard_refuses_a_secret_or_branches_on_it(self):
        self.lay_out("secrets")
        for options in [], ["--release"]:
            self.succeed("build", *options)
            source, library = FIXTURES / "use_secrets.c", "build/lib/libsecrets.a"
            self.tool("cc", "-Wall", "-Werror", "-Ibuild/include", source, library, "-lm")
            self.assertEqual(self.tool("valgrind", "-q", "./a.out"), "done\n")

    def test_python(self):
        self.build("secrets")
        self.assertEqual(self.wrap("python", "-o", "secrets_.py"), set())
        self.assertEqual(self.tool(sys.executable, "-c", PYTHON), ANSWERS)

    def test_rust(self):
        self.build("secrets")
        self.assertEqual(self.wrap("rust", "-o", "secrets.rs"), set())
        self.write("use.rs", RUST)
        self.tool("rustc", "--edition", "2021", "-L", "build/lib", "use.rs")
        self.assertEqual(self.tool("./use"), ANSWERS)

    def test_go(self):
        self.build("secrets")
        self.assertEqual(self.wrap("go"), {"through"})
        self.start_go_module()
        self.write("use.go", GO)
        self.assertEqual(self.tool("go", "run", "."), ANSWERS)

    def test_typescript(self):
        self.build("secrets")
        self.assertEqual(self.wrap("typescript"), {"through"})
        self.make_addon("secrets")
        self.write("use.ts", TYPESCRIPT)
        self.compile_typescript("use.ts")
        self.assertEqual(self.tool("node", "use.js"), ANSWERS)

    def test_labels_and_taint_do_not_cross(self):
        self.lay_out("secrets")
        for kind in "Labeled<i32, User>", "Tainted<i32, Webhook>":
            for signature in (
                f"(a: {kind})",
                f"(a: unique {kind})",
                f"(a: [{kind}])",
                f"(a: [{kind}; 2])",
                f'() -> {kind} {{ panic("no") }} procedure g()',
            ):
                export = f'[[export("C")]] public procedure f{signature} {{}}'
                self.write("src/main.cursive", f"public record Webhook {{}}\n{export}\n")
                self.assertIn("C would not keep", self.refused("E-TYP-9020", "check"))
