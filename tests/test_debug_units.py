"""How a debug build is divided into units, and that their code suits the fast selector."""

from support import CURSIVE_1, ProjectTest, assembly, program

STEPS = "".join(
    f"public procedure step{n}(x: i32) -> i32 {{ apply(x, |y| y + {n}) }}\n\n" for n in range(100)
)
APPLY = "procedure apply<F <: |i32| -> i32>(x: i32, f: F) -> i32 { f(x) }\n"
MAIN = "public procedure main(_ctx: Context) -> i32 { step3(step90(0)) }\n"

NARROW = """
procedure differ(a: bool, b: bool, _small: i8) -> bool { a != b }

procedure shift(items: unique [u16]) { items[0..2] = items[1..3] }

public procedure main(_ctx: Context) -> i32 {
    var items = [7u16; 40]
    shift(items[..])
    let call = differ
    if call(true, (items[0] as f64)~>sin() > 2.0, -1) { 5 } else { 6 }
}
"""

# Each expression is of `a` and `b`, of the type under test, and `n`. Python gives its exact value.
WIDE = {
    "a +% b": lambda a, b, n: a + b,
    "a -% b": lambda a, b, n: a - b,
    "a *% b": lambda a, b, n: a * b,
    "a / (b & !1 | 4) + 1": lambda a, b, n: quotient(a, b & ~1 | 4) + 1,
    "a % (b | 1)": lambda a, b, n: a - quotient(a, b | 1) * (b | 1),
    "a & b ^ !a": lambda a, b, n: a & b ^ ~a,
    "(a << n) ^ (b >> n)": lambda a, b, n: (a << n) ^ (b >> n),
    "(a << 64) ^ (b >> 64) ^ (a >> 3) ^ (b << 65)":
        lambda a, b, n: (a << 64) ^ (b >> 64) ^ (a >> 3) ^ (b << 65),
    "(a < b) as T | (a >= b) as T << 1 | (a == b) as T << 2":
        lambda a, b, n: (a < b) | (a >= b) << 1 | (a == b) << 2,
    "a as i8 as T ^ b as u64 as T": lambda a, b, n: ((a + 128) % 256 - 128) ^ b % 2**64,
    "(a~>count_ones() + b~>leading_zeros()) as T":
        lambda a, b, n: (a % 2**128).bit_count() + 128 - (b % 2**128).bit_length(),
}


def quotient(a, b):
    return abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)


class Units(ProjectTest):
    def objects(self, source, manifest=CURSIVE_1 + assembly()):
        self.project(manifest, source)
        self.succeed("clean")
        self.succeed("build")
        folder = self.folder / "build/obj"
        return {(folder / name).read_bytes() for name in self.files("build/obj")}

    def test_an_edit_changes_only_what_is_near_it(self):
        before = self.objects(APPLY + STEPS + MAIN)
        self.assertGreater(len(before), 6)
        self.assertEqual(self.cursive("run").returncode, 93)
        edited = self.objects(APPLY + STEPS.replace("y + 50", "y - 50") + MAIN)
        self.assertEqual(len(edited - before), 1)
        # It takes the place of an empty line. Its instance of `apply` is in a second unit.
        added = "+ 20) }\npublic procedure added() -> i32 { apply(1, |z| z) }"
        grown = self.objects(APPLY + STEPS.replace("+ 20) }\n", added) + MAIN)
        self.assertEqual(len(before - grown), 2)

    def test_modules_stay_whole_where_their_objects_are_named(self):
        plain = "".join(f"public procedure step{n}() -> i32 {{ return {n} }}\n" for n in range(100))
        plain += program()
        for manifest in [assembly(), CURSIVE_1 + assembly(emit_ir='"ll"')]:
            self.objects(plain, manifest)
            self.assertEqual(self.files("build/obj"), ["app.o"])


class Selector(ProjectTest):
    def test_misses_are_shown_and_common_code_has_none(self):
        self.environment["CURSIVE_SHOW_MISSES"] = "1"
        self.project(CURSIVE_1 + assembly(), NARROW)
        result = self.cursive("run")
        self.assertEqual((result.returncode, result.stderr), (5, ""))
        self.write("src/wide.cursive", "public procedure wide(a: u128) -> u128 { a * a }\n")
        self.assertRegex(self.succeed("build").stderr, r"(?m)^FastISel .*i128")

    def test_wide_integers_are_exact_in_halves_and_miss_nothing(self):
        self.environment["CURSIVE_SHOW_MISSES"] = "1"
        edges = [0, 2**63, 2**64 - 1, 2**64, 2**127, 2**128 - 1, 3**80]
        shifts = [0, 1, 63, 64, 65, 127, 31]
        for name, least in ("u128", 0), ("i128", -2**127):
            values = [(edge - least) % 2**128 + least for edge in edges]
            lines = "".join(f"    results[{i}] = {text}\n" for i, text in enumerate(WIDE))
            self.project(CURSIVE_1 + assembly(), f"""
type T = {name}

procedure fill(a: T, n: u32, b: T, results: unique [T; {len(WIDE)}]) {{
{lines}}}

procedure same(a: T) -> T {{ a }}

public procedure main(ctx: Context) -> i32 {{
    let values: [T; {len(values)}] = {values}
    let shifts: [u32; {len(values)}] = {shifts}
    let indirect = same
    var results: [T; {len(WIDE)}] = [0; {len(WIDE)}]
    loop a in values {{
        loop i in 0..{len(values)}usize {{
            fill(indirect(a), shifts[i], values[i], results)
            loop result in results {{ ctx.io~>println(f"{{result}}") }}
        }}
    }}
    0
}}
""")
            result = self.cursive("run")
            self.assertEqual((result.returncode, result.stderr), (0, ""))
            self.assertEqual(result.stdout.split(), [
                str((exact(a, b, n) - least) % 2**128 + least)
                for a in values for b, n in zip(values, shifts) for exact in WIDE.values()
            ])
