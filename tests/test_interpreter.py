"""What `cursive run --interpret` finds in `unsafe` programs, and what it must leave alone.

Every runnable case is also run in the interpreter, which is the test of ordinary behaviour.
"""

import signal
import subprocess
import textwrap

from support import CURSIVE_1, ProjectTest, Result, assembly

UNDEFINED = 86
LEAK = 87
HERE = "// here"

HELPERS = """
record Noisy <: Drop {
    id: i32

    public procedure drop(~!) {}
}

enum Shape <: Bitcopy {
    Number(i64)
    Flag(bool)
}

procedure raw(pointer: Ptr<i32>@Valid) -> *mut i32 {
    unsafe { transmute::<Ptr<i32>@Valid, *mut i32>(pointer) }
}

procedure moved_by(pointer: *mut i32, bytes: usize) -> *mut i32 {
    unsafe { transmute::<usize, *mut i32>(transmute::<*mut i32, usize>(pointer) +% bytes) }
}

procedure escape() -> *mut i32 {
    var local = 1
    raw(&local)
}

procedure first_byte(text: string@View) -> *mut u8 {
    unsafe { transmute::<string@View, (*mut u8, usize)>(text).0 }
}
"""


class InterpreterTest(ProjectTest):
    def run_main(self, body: str, items: str = "") -> Result:
        """Interpret a program whose `main` is `body`, all of it `unsafe`."""
        main = "public procedure main(ctx: Context) {\nunsafe {" + textwrap.dedent(body) + "\n}\n}"
        self.source = main + HELPERS + textwrap.dedent(items)
        self.project(CURSIVE_1 + assembly(), self.source)
        return self.cursive("run", "--interpret", "--diagnostics=short")

    def stops(self, status: int, heading: str, words: str, body: str, items: str = "") -> str:
        """The report must hold `words`, and point at the line that is marked."""
        result = self.run_main(body, items)
        self.assertEqual(result.returncode, status, result.stderr)
        line = next(n for n, text in enumerate(self.source.split("\n"), 1) if HERE in text)
        place = rf"--> src/main.cursive:{line}:"
        self.assertRegex(result.stderr, rf"error: {heading}: .*{words}.*\n {place}")
        return result.stderr

    def undefined(self, words: str, body: str, items: str = "") -> str:
        return self.stops(UNDEFINED, "undefined behaviour", words, body, items)

    def clean(self, body: str, items: str = "", status: int = 0) -> str:
        result = self.run_main(body, items)
        self.assertEqual(result.returncode, status, result.stderr)
        self.assertNotIn("error: ", result.stderr)
        return result.stderr


class PermissionTest(InterpreterTest):
    def test_write_to_a_let(self) -> None:
        self.undefined("read-only", "\nlet fixed = 1\n*raw(&fixed) = 2 // here")

    def test_overlapping_arguments(self) -> None:
        self.undefined(
            "overlaps",
            "\nvar n = 1\nlet twin = raw(&n)\nadd(n, &*twin) // here",
            "procedure add(to: unique i32, from: Ptr<i32>@Valid) { to += *from }",
        )


class DanglingTest(InterpreterTest):
    def test_frame_that_returned(self) -> None:
        self.undefined("read through a dangling pointer, to a local `local`", """
            let pointer = escape()
            assert(*pointer == 1) // here
        """)

    def test_scope_that_ended(self) -> None:
        self.undefined("write through a dangling pointer", """
            var pointer: *mut i32 = null
            { var inner = 1; pointer = raw(&inner) }
            *pointer = 2 // here
        """)

    def test_earlier_turn_of_a_loop(self) -> None:
        self.undefined("dangling", """
            var pointer: *mut i32 = null
            loop turn in 0..2 {
                var inner = turn
                if turn == 1 { *pointer = 2 } // here
                pointer = raw(&inner)
            }
        """)

    def test_long_after_the_end(self) -> None:
        self.undefined("dangling", """
            let pointer = escape()
            loop _ in 0..10000 { escape() }
            *pointer = 2 // here
        """)

    def test_freed_block(self) -> None:
        report = self.undefined("dangling pointer, to a heap block", """
            let block = ctx.heap~>alloc_raw(8)
            ctx.heap~>dealloc_raw(block, 8)
            *block = 1 // here
        """)
        self.assertIn("it was made at src/main.cursive:3:", report)
        self.assertIn("it ended at src/main.cursive:4:", report)

    def test_string_that_grew(self) -> None:
        self.undefined("dangling pointer, to the buffer", """
            var text = string::from("ab", ctx.heap)~>unwrap()
            let byte = first_byte(string::as_view(text))
            string::append(text, "cd", ctx.heap)~>unwrap()
            assert(*byte == 97) // here
        """)

    def test_region_that_ended(self) -> None:
        self.undefined("dangling pointer, to a value in a region", """
            var pointer: *mut i32 = null
            region { pointer = raw(&^1) }
            *pointer = 2 // here
        """)

    def test_region_that_was_reset(self) -> None:
        self.undefined("dangling pointer, to a value in a region", """
            region as arena {
                let pointer = raw(&^1)
                let _again = arena~>reset_unchecked()
                *pointer = 2 // here
            }
        """)

    def test_payload_of_another_variant(self) -> None:
        self.undefined("payload of a `Pet` that now holds another variant", """
            var pet = Pet::Cat(Noisy { id: 1 })
            let hidden = transmute::<Ptr<Pet>@Valid, *mut Pet>(&pet)
            match pet {
                Pet::Cat(cat) => {
                    *hidden = Pet::Dog(2)
                    assert(cat.id == 1) // here
                }
                Pet::Dog(_) => {}
            }
        """, "enum Pet { Cat(Noisy), Dog(i32) }")

    def test_null(self) -> None:
        self.undefined("write through a null pointer", """
            let pointer: *mut i32 = null
            *pointer = 1 // here
        """)

    def test_invented_address(self) -> None:
        self.undefined("pointer to no allocation", """
            *transmute::<usize, *mut u8>(0x7000_0000_0000) = 1 // here
        """)


class BoundsTest(InterpreterTest):
    def test_past_a_local(self) -> None:
        self.undefined("out of bounds: size 4 at offset 8", """
            var pair = [1, 2]
            *moved_by(raw(&pair[0]), 4) = 3
            *moved_by(raw(&pair[0]), 8) = 3 // here
        """)

    def test_before_a_local(self) -> None:
        self.undefined("out of bounds: size 4 at offset -4", """
            var only = 1
            *moved_by(raw(&only), 0usize -% 4) = 3 // here
        """)

    def test_into_a_neighbour_in_a_region(self) -> None:
        self.undefined("out of bounds", """
            region {
                let first = raw(&^1)
                let _second = &^2
                *moved_by(first, 4) = 3 // here
            }
        """)

    def test_misaligned(self) -> None:
        self.undefined("not aligned to 4", """
            var pair = [1, 2]
            *moved_by(raw(&pair[0]), 1) = 3 // here
        """)

    def test_write_to_a_literal(self) -> None:
        self.undefined("write to a literal", '*first_byte("text") = 0 // here')

    def test_write_to_a_constant(self) -> None:
        self.undefined("write to a constant `MOST`", "*raw(&MOST) = 0 // here", "let MOST: i32 = 3")

    def test_access_inside_the_library(self) -> None:
        report = self.undefined("out of bounds", """
            let long = transmute::<(*mut u8, usize), string@View>((first_byte("ab"), 3))
            show(ctx, long)
        """, """
            procedure show(ctx: Context, text: string@View) {
                ctx.fs~>write_stdout(text)~>unwrap() // here
            }
        """)
        self.assertRegex(report, r"in `\S*write_stdout`.*\n.*from `\S*show`.*\n.*from `\S*main`")


class ValueTest(InterpreterTest):
    def test_uninitialised_byte(self) -> None:
        self.undefined("read of uninitialised memory", """
            let block = ctx.heap~>alloc_raw(2)
            *block = 1
            let _both = *transmute::<*mut u8, *mut u16>(block) // here
        """)

    def test_moved_value(self) -> None:
        self.undefined("uninitialised memory, whose value was moved", """
            var noisy = Noisy { id: 1 }
            let id = raw(&noisy.id)
            let _other = move noisy
            assert(*id == 1) // here
        """)

    def test_bool(self) -> None:
        self.undefined("2 is not a `bool`", "let _b = transmute::<u8, bool>(2) // here")

    def test_char(self) -> None:
        self.undefined("is not a `char`", "let _c = transmute::<u32, char>(0xD800) // here")

    def test_tag(self) -> None:
        self.undefined("9 is not a tag of `Shape`", """
            var shape = Shape::Flag(true)
            *transmute::<Ptr<Shape>@Valid, *mut u8>(&shape) = 9
            let _copy = shape // here
        """)

    def test_null_valid_pointer(self) -> None:
        self.undefined("is null", "let _p = transmute::<usize, Ptr<i32>@Valid>(0) // here")

    def test_function_value_that_is_data(self) -> None:
        self.undefined("a procedure was needed", """
            let call = transmute::<*mut u8, () -> i32>(first_byte("code"))
            call() // here
        """)

    def test_wrong_function_type(self) -> None:
        self.undefined("wrong function type", """
            let call = transmute::<() -> *mut i32, (i32) -> i32>(escape)
            call(1) // here
        """)

    def test_unreachable(self) -> None:
        self.undefined("unreachable", """
            let _never = *transmute::<usize, *mut !>(8) // here
        """)


class OwnershipTest(InterpreterTest):
    def test_double_free(self) -> None:
        self.undefined("double free of a heap block", """
            let block = ctx.heap~>alloc_raw(8)
            ctx.heap~>dealloc_raw(block, 8)
            ctx.heap~>dealloc_raw(block, 8) // here
        """)

    def test_free_with_the_wrong_size(self) -> None:
        self.undefined("of size 8 is freed with size 4", """
            ctx.heap~>dealloc_raw(ctx.heap~>alloc_raw(8), 4) // here
        """)

    def test_free_by_the_wrong_heap(self) -> None:
        self.undefined("a heap that did not make it", """
            ctx.heap~>with_quota(64)~>dealloc_raw(ctx.heap~>alloc_raw(8), 8) // here
        """)

    def test_free_of_a_literal(self) -> None:
        self.undefined("a heap block was needed", """
            ctx.heap~>dealloc_raw(first_byte("ab"), 2) // here
        """)

    def test_duplicated_string(self) -> None:
        self.undefined("double free of the buffer", """
            let text = string::from("ab", ctx.heap)~>unwrap()
            let words = transmute::<string@Managed, [usize; 3]>(move text)
            { let _first = transmute::<[usize; 3], string@Managed>(words) }
            { let _second = transmute::<[usize; 3], string@Managed>(words) } // here
        """)

    def test_double_drop(self) -> None:
        self.undefined("double drop", """
            var pair = Pair { first: Meddler { other: null }, second: Noisy { id: 1 } }
            pair.first.other = transmute::<Ptr<Noisy>@Valid, *mut Noisy>(&pair.second)
        """, """
            record Pair { first: Meddler, second: Noisy }

            record Meddler <: Drop {
                other: *mut Noisy

                public procedure drop(~!) {
                    unsafe { *self.other = Noisy { id: 2 } } // here
                }
            }
        """)

    def test_leaked_block(self) -> None:
        self.stops(LEAK, "leak", "a heap block, of size 24", "ctx.heap~>alloc_raw(24) // here\n()")

    def test_leaked_string(self) -> None:
        self.stops(LEAK, "leak", "the buffer", """
            let text = string::from("ab", ctx.heap)~>unwrap() // here
            let _words = transmute::<string@Managed, [usize; 3]>(move text)
        """)

    def test_leaked_file(self) -> None:
        self.stops(LEAK, "leak", "an open file", """
            let file = ctx.fs~>open_read("Cursive.toml")~>unwrap() // here
            let _handle = transmute::<File@Read, usize>(move file)
        """)

    def test_no_leak_after_exit_or_a_panic(self) -> None:
        self.clean("ctx.heap~>alloc_raw(8); ctx.sys~>exit(9)", status=9)
        self.clean('ctx.heap~>alloc_raw(8); panic("no")', status=255)


class SoundProgramTest(InterpreterTest):
    def test_address_through_arithmetic(self) -> None:
        self.clean("""
            var value = 1
            let hidden = transmute::<*mut i32, usize>(raw(&value)) ^ 0xFFFF_0000_0000_0003
            *transmute::<usize, *mut i32>(hidden ^ 0xFFFF_0000_0000_0003) = 2
            assert(value == 2)
        """)

    def test_long_array_over_a_short_block(self) -> None:
        self.clean("""
            let block = ctx.heap~>alloc_raw(8)
            let items = transmute::<*mut u8, *mut [i32; 1000]>(block)
            (*items)[1] = 7
            assert((*items)[1] == 7)
            ctx.heap~>dealloc_raw(block, 8)
        """)

    def test_address_of_a_payload(self) -> None:
        self.clean("""
            let pet = Pet::Cat(Noisy { id: 1 })
            let whole = transmute::<Ptr<Pet>@Valid, usize>(&pet)
            match pet {
                Pet::Cat(cat) => assert(transmute::<Ptr<Noisy>@Valid, usize>(&cat) == whole + 4)
                Pet::Dog(_) => {}
            }
        """, "enum Pet { Cat(Noisy), Dog(i32) }")

    def test_deep_recursion(self) -> None:
        self.clean("assert(depth(200000) == 200000)", """
            procedure depth(n: i32) -> i32 { if n == 0 { 0 } else { depth(n - 1) + 1 } }
        """)

    def test_endless_recursion(self) -> None:
        for local in ("0", "[0u8; 1000000]"):
            endless = f"procedure endless() {{ let _local = {local}; endless() }}"
            report = self.clean("endless()", endless, -signal.SIGABRT)
            self.assertIn("fatal: stack overflow", report)

    def test_writes_no_file(self) -> None:
        self.clean("")
        self.assertEqual(self.files(), ["Cursive.toml", "src/main.cursive"])

    def test_options_that_need_code(self) -> None:
        for words in ("run --release", "run --emit=mir", "build"):
            self.assertEqual(self.cursive(*words.split(), "--interpret").returncode, 2)


INTEGERS = [f"{sign}{bits}" for sign in "iu" for bits in (8, 16, 32, 64, 128)]
FLOATS = ["f16", "f32", "f64"]
COMPARISONS = ["==", "!=", "<", "<=", ">", ">="]
SHOW = """
procedure show(ctx: Context, bits: u128) {
    var line = [10u8; 33]
    loop at in 0usize..32 { line[at] = 65 + ((bits >> (4 * at as u32)) & 15) as u8 }
    ctx.fs~>write_stdout(unsafe { transmute::<[u8], string@View>(line[..]) })~>unwrap()
}
procedure show_f64(ctx: Context, value: f64) {
    show(ctx, if value != value { 1 } else { unsafe { transmute::<f64, u64>(value) } as u128 })
}
"""


def edges(name: str) -> list[str]:
    if name in FLOATS:
        return "0.0 -0.0 0.1 -0.9 3.0 -7.5 0.00001 2049.0 65504.0 1.0/0.0 0.0/0.0".split()
    bits, signed = int(name[1:]), name[0] == "i"
    most = 2 ** (bits - signed) - 1
    # The fourth is rounded wrongly by a conversion to `f32` that goes through `f64`.
    values = [0, 1, 7, min(most - 1, 2**60 + 2**36 + 1), most]
    return [str(value) for value in values + ([-1, -7, -most - 1] if signed else [])]


def operations(name: str) -> list[str]:
    """Statements that show what `a` and `b` give, for each operation that cannot panic."""
    lines = [f"show(ctx, (a {operator} b) as u8 as u128)" for operator in COMPARISONS]
    lines += [f"show_f64(ctx, a as {to} as f64)" for to in FLOATS]
    if name in FLOATS:
        lines += [f"show_f64(ctx, (a {operator} b) as f64)" for operator in "+ - * / % **".split()]
        lines += ["show_f64(ctx, (-a) as f64)"]
        return lines + [f"if a > -1.0 && a < 99.0 {{ show(ctx, a as {to} as u128) }}"
                        for to in INTEGERS]
    results = [f"a {operator} b" for operator in "+% -% *% & | ^".split()]
    results += ["!a", "a << 7", "a >> 7", "(a % 5) ** (b & 3)", "a / 2 + b / 2"]
    results += [f"a as {to}" for to in INTEGERS]
    lines += [f"show(ctx, ({result}) as u128)" for result in results]
    return lines + ["if b != 0 { show(ctx, (a % b) as u128); show(ctx, ((a | 1) / b) as u128) }"]


def overflows(name: str) -> list[str]:
    """Statements at the edge of panicking, on one side of it or the other."""
    bits, signed = int(name[1:]), name[0] == "i"
    most, least = 2 ** (bits - signed) - 1, -signed * 2 ** (bits - 1)
    triples = [(most, "+", 1), (least, "-", 1), (most // 2 + 1, "*", 2), (most, "*", most)]
    triples += [(1, "/", 0), (1, "<<", bits), (2, "**", bits - signed), (2, "**", bits - 1)]
    triples += [(least, "/", -1), (-2, "**", bits - 1), (1, "**", -1)] if signed else []
    lines = [f"var a: {name} = {a}; show(ctx, (a {sign} {b}) as u128)" for a, sign, b in triples]
    reals = [f"{most + 1}.0", f"{most}.5", f"{least - 1}.0", f"{least}.5"]
    return lines + [f"var a = {real}; show(ctx, a as {name} as u128)" for real in reals]


class ArithmeticTest(ProjectTest):
    """The interpreter and compiled code must agree to the bit."""

    def build(self, body: str) -> None:
        main = f"public procedure main(ctx: Context) {{\n{body}\n}}\n{SHOW}"
        self.project(CURSIVE_1 + assembly(), main)
        self.succeed("build", "-o", "native")

    def compare(self, **variables: str) -> int:
        environment = self.environment | variables
        native = subprocess.run(
            [self.folder / "native"], env=environment, capture_output=True, text=True
        )
        ours = self.cursive("run", "--interpret", "--diagnostics=short", env=environment)
        self.assertTrue(ours.stdout == native.stdout, f"the output differs {variables}")
        self.assertTrue(ours.stderr.endswith(native.stderr), ours.stderr[-300:])
        self.assertEqual(ours.returncode, native.returncode, variables)
        return native.returncode

    def test_results(self) -> None:
        body = ""
        for name in INTEGERS + FLOATS:
            values = edges(name)
            body += f"{{\nlet values: [{name}; {len(values)}] = [{', '.join(values)}]\n"
            body += "loop a in values { loop b in values {\n"
            body += "\n".join(operations(name)) + "\n} }\n}\n"
        self.build(body)
        self.assertEqual(self.compare(), 0)

    def test_panics(self) -> None:
        lines = [line for name in ("i8", "u64", "i128", "u128") for line in overflows(name)]
        arms = "".join(f'"{number}" => {{ {line} }}\n' for number, line in enumerate(lines))
        self.build(
            'match ctx.sys~>get_env("CASE") {\n'
            f"chosen: string => match chosen {{\n{arms}_ => {{}}\n}}\n_ => {{}}\n}}"
        )
        statuses = {self.compare(CASE=str(number)) for number in range(len(lines))}
        self.assertEqual(statuses, {0, 3, 4, 5, 7})
