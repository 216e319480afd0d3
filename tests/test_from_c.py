"""`cursive bindings --from-c` on small headers, whose bindings are compiled and called."""

import re
from pathlib import Path

from from_c_support import BindingsTest, left_out

RESERVED = Path(__file__).resolve().parent.parent / "src/base/reserved.h"

SHAPES = r"""
#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef unsigned short Small;
typedef Small Count;
typedef char Letter;
typedef struct Handle Handle;
typedef int Step(int);
typedef Step *StepPointer;
typedef int Triple[3];
typedef struct { double x; float y; } Point, *PointPointer;
typedef enum { RED, GREEN = 5, BLUE } Colour;
enum Wide { WIDE_TOP = 0xFFFFFFFFu };
enum { BELOW = -3 };

struct Token {
    enum Kind { WORD = 1, NUMBER } kind;
    union { long whole; double real; };
    struct { Count line, column; } place;
    struct Token *next;
    int (*weigh)(struct Token);
    int (*log)(const char *, ...);
};
struct Packet { Count length; Letter text[]; };

extern int counter;
extern const Letter motto[];
extern const Point origin;
extern StepPointer hook;

/** Adds up `count` numbers.
 *  Each is an int.
 *
 *  This is the second paragraph. */
long sum(int count, ...);
long sum_list(int count, va_list list);
Handle *handle_new(Count start);
Count handle_next(Handle *);
int apply(Step step, const Triple values);
Step *chosen(bool negates);
Point halve(Point point);
int widen_letter(Letter letter);
size_t measure(const Letter *text);
int64_t corner(uint8_t grid[2][3]);
Colour after(Colour colour);
double token_value(struct Token token);
const struct Packet *packet(void);
int old_style();
int labelled(void);
int labelled(void) __asm__("labelled_v2");
#define next_colour after
"""

SHAPES_C = r"""
#include "shapes.h"
#include <string.h>
struct Handle { Count value; };
int counter = 40;
const Letter motto[] = "onward";
const Point origin = {1.5, 2.5};
StepPointer hook;
long sum_list(int count, va_list list) {
    long total = 0;
    while (count--) total += va_arg(list, int);
    return total;
}
long sum(int count, ...) { va_list list; va_start(list, count); return sum_list(count, list); }
Handle *handle_new(Count start) { static Handle handle; handle.value = start; return &handle; }
Count handle_next(Handle *handle) { return handle->value += counter; }
int apply(Step step, const Triple v) { return (step ? step : hook)(v[0] + v[1] + v[2]); }
static int negate(int n) { return -n; }
Step *chosen(bool negates) { return negates ? negate : 0; }
Point halve(Point point) { return (Point){point.x / 2, point.y / 2}; }
int widen_letter(Letter letter) { return letter; }
size_t measure(const Letter *text) { return strlen(text); }
int64_t corner(uint8_t grid[2][3]) { return grid[1][2]; }
Colour after(Colour colour) { return colour + 1; }
double token_value(struct Token t) { return (t.kind == NUMBER ? t.real : 0) + t.place.column; }
const struct Packet *packet(void) { static struct Packet p = {2, "hi"}; return &p; }
int old_style() { return 8; }
int labelled(void) { return 2; }
"""

SHAPES_MAIN = """
import bound as c

[[export("C")]]
public procedure doubled(n: i32) -> i32 { n * 2 }

public procedure main(ctx: Context) {
    unsafe {
        assert(c::sum(3, 1i32, 20i32, 300i32) == 321)
        c::counter += 2
        assert(c::handle_next(c::handle_new(100)) == 142)
        assert(c::measure(c::motto~>as_ptr()) == 6 && c::measure(c"four") == 4)
        assert(c::widen_letter(-2) == -2)

        let values: c::Triple = [1, 2, 3]
        assert(c::apply(Option::Some(doubled), values~>as_ptr()) == 12)
        assert(c::chosen(false)~>is_none())
        c::hook = c::chosen(true)
        assert(c::apply(Option::None, values~>as_ptr()) == -6)

        let half: c::Point = c::halve(c::origin)
        assert(half.x == 0.75 && half.y == 1.25)
        var grid: [[u8; 3]; 2] = [[1, 2, 3], [4, 5, 6]]
        assert(c::corner(grid~>as_mut_ptr()) == 6)
        assert(c::after(c::GREEN) == c::BLUE && c::next_colour(99) == 100)
        assert(c::WIDE_TOP == 4294967295 && c::BELOW == -3)

        var token = zeroed::<c::Token>()
        token.kind = c::NUMBER
        token.anonymous1.real = 0.5
        token.place = c::Token_place { line: 1, column: 7 }
        assert(c::token_value(token) == 7.5)
        let packet = c::packet()
        assert((*packet).length == 2 && *(*packet).text~>as_ptr()~>offset(1) == b'i')
        assert(c::old_style() == 8 && c::labelled() == 2)
    }
    ctx.io~>println("done")
}
"""

MACROS = r"""
#include <stdint.h>
typedef void (*Release)(void *);
enum { SAME = 4, LAST };
#define SAME SAME
#define LAST (LAST - 1)
#define GUARD_H
#define OPEN (
#define PLAIN 42
#define HIDDEN_OPEN OPEN
#define BEGIN {
#define HIDDEN_BEGIN BEGIN
#define TWICE(n) ((n) * 2)
#define CALL_OPEN TWICE(
#define DERIVED TWICE(PLAIN + 1)
#define MASK (0xF0u | 1)
#define MODE 0644
#define LEAST (-9223372036854775807L - 1)
#define MOST UINT64_MAX
#define NARROW ((uint8_t)300)
#define SIZE sizeof(long)
#define LETTER 'a'
#define TRUTH ((_Bool)2)
#define TENTH 0.1
#define THIRD (1.0f / 3)
#define HUNDRED 1e2
#define TINY 4.9e-324
#define ENDLESS (-__builtin_inf())
#define GREETING ("h\xc3\xa9" "\t\"\\\n")
#define MAGIC "\x89P\0G"
#define NOWHERE ((char *)0)
#define FAILED ((void *)-1)
#define KEEP ((Release)0)
#define COPY ((Release)-1)
#define CHANGED 1
#undef CHANGED
#define CHANGED 2
#define GONE 1
#undef GONE
static const short STORED = -7;
static int scratch;
extern int level;
#define LEVEL level
#define PAIR 1, 2
#define TYPE unsigned long
#define WHERE __FILE__
#define WHEN __TIME__
#define WIDE L"wide"
#define LONG 1.5L
#define VAST ((__int128)1 << 100)
"""

MACROS_MAIN = r"""
import bound as c

procedure holds(text: *imm u8, expected: [u8]) -> bool {
    range(0, expected~>length())~>all(|i| unsafe { *text~>offset(i as isize) } == expected[i])
}

public procedure main(ctx: Context) {
    assert(c::SAME == 4 && c::LAST == 5 && c::LAST_ == 4 && c::CHANGED == 2)
    assert(c::PLAIN == 42i32 && c::DERIVED == 86i32 && c::MASK == 241u32 && c::MODE == 420i32)
    assert(c::LEAST == -9223372036854775807i64 - 1 && c::MOST == 18446744073709551615u64)
    assert(c::NARROW == 44u8 && c::SIZE == 8usize && c::LETTER == 97i32 && c::STORED == -7i16)
    assert(c::TRUTH && c::TENTH == 0.1f64 && c::THIRD == 1.0f32 / 3.0 && c::HUNDRED == 100.0)
    assert(c::TINY > 0.0 && c::TINY / 2.0 == 0.0 && c::ENDLESS < -1.7e308)
    assert(holds(c::GREETING, b"h\xC3\xA9\t\"\\\n\0") && holds(c::MAGIC, b"\x89P\0G\0"))
    assert(c::NOWHERE~>is_null() && unsafe { transmute::<*mut (), isize>(c::FAILED) } == -1)
    assert(c::KEEP~>is_none() && unsafe { transmute::<c::Release, isize>(c::COPY) } == -1)
    let lengths: [u8; c::SIZE] = [0; 8]
    ctx.io~>println(lengths~>length())
}
"""

INEXPRESSIBLE = """
struct Flags { int ready : 1; float weight; };
struct Outer { struct Flags flags[1]; };
struct __attribute__((packed)) Tight { char tag; int value; };
struct Line { _Alignas(64) char data[64]; };
struct Tail { int length; int items[]; };
typedef long Raised __attribute__((aligned(16)));
typedef float Lanes __attribute__((vector_size(16)));
typedef long double Extended;
typedef int Printer(const char *, ...);
extern _Thread_local int mine;
extern struct Unknown unknown;
extern Extended extended;
static inline int quick(int n) { return n; }
int vfork(void);
int versioned(void) __asm__("versioned@V1");
Extended precise(void);
double _Complex rotate(void);
void spread(Lanes lanes);
void by_flags(struct Flags flags);
struct Outer by_outer(void);
void by_tight(struct Tight tight);
void by_line(struct Line line);
void by_tail(struct Tail tail);
void by_raised(Raised raised);
__attribute__((ms_abi)) void foreign(int n);
void by_pointer(struct Line *a, Raised *b, Extended *c, Printer *d, void (*e)(struct Flags));
"""


class FromC(BindingsTest):
    def check_bindings(self):
        self.assertEqual(self.run_cursive("public procedure main(_ctx: Context) {}"), "")

    def test_declarations_reach_the_c_behind_them(self):
        self.write("shapes.h", SHAPES)
        self.build_c_library(SHAPES_C)
        text = self.bind("shapes.h")
        self.assertEqual(self.run_cursive(SHAPES_MAIN, "peer"), "done\n")
        self.assertIn("    /// Adds up `count` numbers. Each is an int.\n    public proc", text)
        self.assertEqual(left_out(text), {})
        self.assertEqual(self.bind(str(self.folder / "shapes.h")), text)

    def test_macros(self):
        self.write("macros.h", MACROS)
        text = self.bind("macros.h")
        for options in ((), ("--interpret",)):
            self.assertEqual(self.run_cursive(MACROS_MAIN, options=options), "8\n")
        omitted = "OPEN HIDDEN_OPEN BEGIN HIDDEN_BEGIN TWICE CALL_OPEN scratch LEVEL PAIR TYPE"
        self.assertCountEqual(left_out(text), f"{omitted} WHERE WHEN WIDE LONG VAST".split())
        self.assertIn("MASK: u32 = 0xF1\npublic let MODE: i32 = 0o644\n", text)
        self.assertNotRegex(text, "GONE|GUARD_H|SAME_")

    def test_what_cannot_be_expressed_is_listed_with_its_reason(self):
        self.write("odd.h", INEXPRESSIBLE)
        text = self.bind("odd.h")
        self.check_bindings()
        expected = {
            "mine": "thread", "quick": "static", "precise": "long double", "rotate": "complex",
            "Extended": "long double", "Lanes": "vector", "spread": "vector", "Printer": "...",
            "by_flags": "bit-fields", "by_outer": "bit-fields", "by_tight": "packed",
            "by_line": "more than 16", "by_tail": "flexible", "by_raised": "alignment",
            "foreign": "calling convention", "vfork": "twice", "versioned": "symbol",
        }
        reasons = left_out(text)
        self.assertCountEqual(reasons, expected)
        for name, words in expected.items():
            self.assertIn(words, reasons[name])
        self.assertIn("(a: *mut Line, b: *mut Raised, c: *mut (), d: *imm (), e: *imm ())", text)
        self.assertIn("    public type Line\n", text)

    def test_every_name_that_cursive_keeps(self):
        words = set(re.findall(r'"(\w+)"', RESERVED.read_text()))
        words -= set("break const continue else enum if return".split())
        words |= set("self Self _ cursive gen_key gen a$b u8 f64 string bytes Context Drop".split())
        words |= set("Bitcopy Clone System Region RegionOptions Modal Option Ptr main std".split())
        words |= set("in extend Vec Map Error Some None min range replace assert".split())
        names = sorted(words | {"type_", "gen$"})
        forms = {
            "functions": "int {0}(int {0}, char **);",
            "records": "struct {0} {{ int {0}; void (*f)(struct {0} *); }};",
            "aliases": "typedef int (*{0})(void); {0} get_{0}(void);",
            "constants": "enum {{ {0} }};",
            "globals": "extern int {0};",
            "macros": "#define {0} 1",
        }
        for module, form in forms.items():
            self.write("names.h", "".join(form.format(name) + "\n" for name in names))
            omitted = left_out(self.bind("names.h", module=module))
            self.assertEqual([name for name in omitted if "$" not in name], [])
        self.check_bindings()

    def test_hiding_the_prelude_leaves_the_language_working(self):
        names = "Display Format Formatter Iterator Error Eq Console IoError range min Some None"
        self.write("prelude.h", "".join(f"struct {name} {{ int n; }};" for name in names.split()))
        self.bind("prelude.h", module=".")
        main = """
            public procedure main(ctx: Context) {
                loop n in [1, 2] { ctx.io~>print(f"{Format { n }.n == 2} ") }
            }
        """
        self.assertEqual(self.run_cursive(main), "false true ")

    def test_changed_names_still_reach_their_symbols(self):
        self.write("clash.h", """
            struct rank { int type, type_; };
            int rank(struct rank *self);
            int move(void), move_(void), gen_key(void);
            extern int string;
        """)
        self.build_c_library("""
            #include "clash.h"
            int rank(struct rank *self) { return self->type * 10 + self->type_; }
            int move(void) { return 1; }
            int move_(void) { return 2; }
            int gen_key(void) { return 3; }
            int string = 4;
        """)
        self.bind("clash.h")
        main = """
            using bound::{c_gen_key, move_, move__, rank, string_, struct_rank}

            public procedure main(ctx: Context) {
                var pair = struct_rank { type__: 5, type_: 6 }
                let address = &pair as *mut struct_rank
                unsafe {
                    ctx.io~>println(f"{move__()} {move_()} {c_gen_key()} {string_} {rank(address)}")
                }
            }
        """
        self.assertEqual(self.run_cursive(main, "peer"), "1 2 3 4 56\n")

    def test_only_companions_are_brought_in(self):
        self.write("lib/codec/codec.h", """
            #include <other.h>
            #include <stdio.h>
            #include <codec/part.h>
            #include "quoted.h"
            void load(FILE *file, Needed *needed);
        """)
        self.write("lib/codec/part.h", "#pragma once\nvoid from_part(void);\n")
        self.write("lib/codec/quoted.h", "#define FROM_QUOTED 1\n")
        self.write("lib/other.h", """
            #include <codec/part.h>
            #define FROM_OTHER 1
            typedef struct { struct Deeper { int n; } deeper; } Needed;
            struct Unneeded { int n; };
            void from_other(void);
        """)
        text = self.bind("codec/codec.h", "-Ilib")
        self.check_bindings()
        for name in ("from_part", "FROM_QUOTED", "record Needed", "record Deeper", "type FILE"):
            self.assertIn(name, text)
        self.assertNotRegex(text, "printf|EOF|Unneeded|from_other|FROM_OTHER")

    def test_long_lines_and_odd_comments(self):
        numbers = ", ".join(["const unsigned long *"] * 12)
        self.write("long.h", b"/** caf\xe9 \x01 \xe2\x80\xae \xef\xbb\xbf " + b"word " * 60 + f"""*/
            typedef void (*Visit)({numbers});
            struct Table {{ int (*visit)({numbers}, void (*)({numbers})); }};
            void (*install(int (*)({numbers})))({numbers});
            #define {"LONG_" * 10} "{"(, ) " * 15}"
        """.encode())
        text = self.bind("long.h")
        self.check_bindings()
        self.assertEqual(text.count("word"), 60)
        self.assertLessEqual(max(map(len, text.splitlines())), 100)
