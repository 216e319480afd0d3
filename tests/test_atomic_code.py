"""An atomic operation is the processor's own instruction in release, on each target."""

import re

from support import ProjectTest

SOURCE = """
using std::sync::{Atomic, Order}

let WORD: Atomic<u32> = Atomic::new(0)

[[cold]]
procedure relaxed(value: u32) -> u32 {
    WORD~>store(value, Order::Relaxed)
    WORD~>load(Order::Relaxed)
}

[[cold]]
procedure ordered(value: u32) -> u32 {
    WORD~>store(value, Order::SeqCst)
    WORD~>fetch_add(WORD~>load(Order::Acquire), Order::AcqRel)
}

public procedure main(_ctx: Context) -> i32 {
    ((relaxed(1) ^ relaxed(2) ^ ordered(3) ^ ordered(4)) & 1) as i32
}
"""
ON_X86 = (["movl", "movl"], ["xchgl", "movl", "lock xaddl"])
# The instructions that touch memory, in `relaxed` and in `ordered`.
EXPECTED = {
    "x86_64-unknown-linux-gnu": ON_X86,
    "x86_64-pc-windows-msvc": ON_X86,
    "aarch64-linux-gnu": (["str", "ldr"], ["stlr", "ldar", "ldaxr", "stlxr"]),
}


def accesses(assembly, name):
    body = re.search(rf'::{name}":\n(.*?)\tret', assembly, re.DOTALL)[1]
    found = re.findall(r"^\t((?:lock\s+)?\w+)\t.*(?:\(%rip\)|\[x)", body, re.MULTILINE)
    return [" ".join(instruction.split()) for instruction in found]


class AtomicCode(ProjectTest):
    def test_each_ordering_has_its_instruction(self):
        source = self.write("words.cursive", SOURCE)
        for target, expected in EXPECTED.items():
            with self.subTest(target):
                text = self.succeed(
                    "build", source, "--release", "--target", target, "--emit=asm"
                ).stdout
                self.assertEqual((accesses(text, "relaxed"), accesses(text, "ordered")), expected)
