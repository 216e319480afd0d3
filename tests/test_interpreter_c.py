"""The interpreter calling C: it agrees with compiled code, and still finds what it can."""

import signal
import subprocess
import textwrap

from support import CURSIVE_1, ProjectTest, Result, assembly

UNDEFINED = 86
HERE = "// here"

HEADERS = "errno pthread stdbool stdint stdio stdlib string unistd".split()
LIBC = """
extern "C" {
    procedure malloc(size: usize) -> *mut u8
    procedure free(block: *mut u8)
    procedure strlen(text: *imm u8) -> usize
    procedure strchr(text: *imm u8, byte: i32) -> *imm u8
    procedure memset(to: *mut u8, byte: i32, size: usize) -> *mut u8
    procedure puts(text: *imm u8) -> i32
    procedure printf(format: *imm u8, ...) -> i32
}
"""


class CallingC(ProjectTest):
    def tool(self, *words: str) -> None:
        subprocess.run(words, cwd=self.folder, check=True)

    def c_source(self, text: str) -> None:
        includes = "".join(f"#include <{name}.h>\n" for name in HEADERS)
        self.write("lib/peer.c", includes + textwrap.dedent(text))

    def prepare(self, body: str, items: str = "", c: str = "", link: str = "") -> None:
        """A program whose `main` is `body`, all of it `unsafe`, with a shared library of `c`."""
        if c:
            self.c_source(c)
            self.tool("cc", "-w", "-O1", "-fPIC", "-shared", "lib/peer.c", "-o", "lib/libpeer.so")
            link = "peer"
        self.source = (
            "public procedure main(ctx: Context) {\nunsafe {"
            f"{textwrap.dedent(body)}\n}}\n}}{LIBC}{textwrap.dedent(items)}"
        )
        paths = '["lib"]' if (self.folder / "lib").exists() else None
        manifest = assembly(link=link and f'["{link}"]', link_paths=paths)
        self.project(CURSIVE_1 + manifest, self.source)

    def interpret(self) -> Result:
        return self.cursive("run", "--interpret", "--diagnostics=short")

    def agree(self, body: str, items: str = "", status: int = 0, **options: str) -> Result:
        self.prepare(body, items, **options)
        compiled, interpreted = self.cursive("run", "--diagnostics=short"), self.interpret()
        self.assertEqual(compiled.returncode, status, compiled.stderr)
        self.assertEqual(
            (interpreted.returncode, interpreted.stdout, interpreted.stderr),
            (status, compiled.stdout, compiled.stderr),
        )
        return interpreted

    def undefined(self, words: str, body: str, items: str = "", c: str = "") -> None:
        """The report must hold `words`, and point at the line that is marked."""
        self.prepare(body, items, c)
        result = self.interpret()
        self.assertEqual(result.returncode, UNDEFINED, result.stderr)
        line = next(n for n, text in enumerate(self.source.split("\n"), 1) if HERE in text)
        self.assertRegex(
            result.stderr, rf"undefined behaviour: .*{words}.*\n --> src/main.cursive:{line}:"
        )


class Values(CallingC):
    def test_wide_narrow_and_mixed_values_go_there_and_back(self):
        """The integers use up the registers, so what follows them is on the stack."""
        self.agree(
            """
            assert(relay(check).a == 9 && halve(3.0) == 1.5 && extend(-3) == -3)
            let mixed = swap(Mixed { real: 2.5, whole: 7 })
            assert(mixed.real == 7.0 && mixed.whole == 2 && bits(Either { real: 1.0 }) == 127)
            assert(twice(-(1i128 << 100)) == -(1i128 << 101))
            """,
            """
            [[layout(C)]] record Mixed <: Bitcopy { real: f64, whole: i32 }
            [[layout(C)]] record Large <: Bitcopy { a: i64, b: i64, c: i64 }
            union Either <: Bitcopy { real: f32, whole: u32 }
            extern "C" {
                procedure relay(f: (i8, i64, i64, i64, i128, Mixed, i64, Mixed, f16, i128) -> Large)
                    -> Large
                procedure halve(x: f16) -> f16
                [[symbol("same")]] procedure extend(x: i8) -> i32
                procedure swap(mixed: Mixed) -> Mixed
                procedure bits(either: Either) -> u32
                procedure twice(x: i128) -> i128
            }
            procedure check(
                a: i8, b: i64, c: i64, d: i64, e: i128, f: Mixed, g: i64, h: Mixed, i: f16, j: i128
            ) -> Large {
                assert(a == -1 && b + c + d == 9 && e == 5 && g == 8 && i == 0.5 && j == -9)
                assert(f.real == 6.5 && f.whole == 7 && h.real == 1.5 && h.whole == 2)
                Large { a: 1, b: 3, c: 5 }
            }
            """,
            c="""
            typedef struct { double real; int whole; } Mixed;
            typedef struct { long a, b, c; } Large;
            typedef union { float real; unsigned whole; } Either;
            Large relay(Large f(int8_t, long, long, long, __int128, Mixed, long, Mixed, _Float16,
                                __int128)) {
                Large got = f(-1, 2, 3, 4, 5, (Mixed){6.5, 7}, 8, (Mixed){1.5, 2}, 0.5, -9);
                return (Large){got.a + got.b + got.c};
            }
            _Float16 halve(_Float16 x) { return x / 2; }
            int same(int x) { return x; }
            Mixed swap(Mixed m) { return (Mixed){m.whole, m.real}; }
            unsigned bits(Either e) { return e.whole >> 23; }
            __int128 twice(__int128 x) { return 2 * x; }
            """,
        )

    def test_errno_is_the_programs_own(self):
        self.agree(
            """
            assert(errno() == 0 && close(-1) == -1)
            assert(errno() == 9 && *location() == 9)
            *location() = 4
            assert(around(inside) == 6 && errno() == 6)
            """,
            """
            using std::c::{errno, set_errno}
            extern "C" {
                procedure close(handle: i32) -> i32
                [[symbol("__errno_location")]] procedure location() -> *mut i32
                procedure around(f: () -> ()) -> i32
            }
            procedure inside() { unsafe { set_errno(errno() + 1) } }
            """,
            c="int around(void f(void)) { errno++; f(); return errno; }",
        )


class Pointers(CallingC):
    def test_pointers_that_come_back_are_the_same_pointers(self):
        self.agree(
            """
            let text = c"12 apples"
            var rest: *imm u8 = null
            assert(strtol(text, &rest as *mut *imm u8, 10) == 12 && rest == text~>offset(2))
            assert(strchr(text, 112) == text~>offset(4) && length_at(text~>address()) == 9)
            var held = Some(5)
            if let Some(number) = held { printf(c"%.1s", &number as *imm i32) }
            """,
            """
            extern "C" {
                procedure strtol(text: *imm u8, rest: *mut *imm u8, base: i32) -> i64
                [[symbol("strlen")]] procedure length_at(address: usize) -> usize
            }
            """,
        )

    def test_c_follows_and_fills_what_it_was_given_earlier(self):
        self.agree(
            """
            var job = Job { words: null, out: null, finish: None }
            keep(&job as *mut Job)
            let word = "grown"~>to_string(ctx.heap)
            let words = malloc(16) as *mut *imm u8
            *words = c"a literal"
            *words~>offset(1) = word~>as_ptr()
            job.words = words
            job.out = ctx.heap~>alloc_raw(2)
            job.finish = Some(increase)
            assert(perform() == 42 && *job.out == b'a' && *job.out~>offset(1) == b'g')
            assert(job.finish~>unwrap()(-3) == 3)
            ctx.heap~>dealloc_raw(job.out, 2)
            free(words as *mut u8)
            """,
            """
            [[layout(C)]]
            record Job { words: *mut *imm u8, out: *mut u8, finish: Option<(i32) -> i32> }
            extern "C" {
                procedure keep(job: *mut Job)
                procedure perform() -> i32
            }
            procedure increase(n: i32) -> i32 { n + 1 }
            """,
            c="""
            static struct Job { char **words, *out; int (*finish)(int); } *kept;
            void keep(struct Job *job) { kept = job; }
            int perform(void) {
                for (int i = 0; i < 2; i++) kept->out[i] = kept->words[i][0];
                int result = kept->finish(41);
                kept->finish = abs;
                return result;
            }
            """,
        )

    def test_a_block_is_filled_through_a_pointer_in_cs_memory(self):
        self.agree(
            """
            let place = slot()
            *place = ctx.heap~>alloc_raw(1)
            fill()
            assert(**place == 7)
            ctx.heap~>dealloc_raw(*place, 1)
            """,
            'extern "C" {\nprocedure slot() -> *mut *mut u8\nprocedure fill()\n}',
            c="static char *p; char **slot(void) { return &p; } void fill(void) { *p = 7; }",
        )

    def test_text_is_sorted_and_user_data_comes_back(self):
        self.agree(
            """
            var names: Vec<string@Managed> = Vec::new(ctx.heap)
            loop i in 0..300 { names~>push(f"name {i * 7 % 300}"~>to_string(ctx.heap)) }
            var log: Vec<usize> = Vec::new(ctx.heap)
            qsort_r(
                names~>as_mut_ptr() as *mut u8, 300, size_of::<string@Managed>(), order,
                &log as *mut Vec<usize>
            )
            assert(names[0] == "name 0" && names[299] == "name 99" && log~>length() > 299)
            """,
            """
            extern "C" {
                procedure qsort_r(
                    first: *mut u8, count: usize, size: usize,
                    order: (*imm string@Managed, *imm string@Managed, *mut Vec<usize>) -> i32,
                    log: *mut Vec<usize>
                )
            }
            procedure order(
                a: *imm string@Managed, b: *imm string@Managed, log: *mut Vec<usize>
            ) -> i32 {
                unsafe {
                    (*log)~>push((*a)~>length())
                    (*a)~>compare(*b) as i32 - 1
                }
            }
            """,
        )

    def test_zlib_keeps_its_stream_between_calls(self):
        self.agree(
            """
            let input = [b'z'; 5000]
            let packed = ctx.heap~>alloc_raw(200)
            var stream = zeroed::<Stream>()
            let handle = &stream as *mut Stream
            assert(deflateInit_(handle, 6, c"1.2", size_of::<Stream>() as i32) == 0)
            stream.next_in = input~>as_ptr()
            stream.avail_in = 5000
            stream.next_out = packed
            loop {
                stream.avail_out = 3
                if deflate(handle, 4) == 1 { break }
            }
            assert(stream.next_in == input~>as_ptr()~>offset(5000) && *packed == 0x78)
            var output = [0u8; 5000]
            var length: u64 = 5000
            assert(uncompress(output~>as_mut_ptr(), &length as *mut u64, packed, stream.total) == 0)
            ctx.heap~>dealloc_raw(packed, 200)
            assert(output == input && deflateEnd(handle) == 0)
            """,
            """
            [[layout(C)]]
            record Stream {
                next_in: *imm u8, avail_in: u32, total_in: u64
                next_out: *mut u8, avail_out: u32, total: u64, rest: [usize; 8]
            }
            extern "C" {
                procedure deflateInit_(s: *mut Stream, level: i32, v: *imm u8, size: i32) -> i32
                procedure deflate(s: *mut Stream, flush: i32) -> i32
                procedure deflateEnd(s: *mut Stream) -> i32
                procedure uncompress(to: *mut u8, room: *mut u64, from: *mut u8, n: u64) -> i32
            }
            """,
            link="z",
        )


class Findings(CallingC):
    ESCAPE = "procedure escape() -> *imm u8 {\nlet local = 0u8\n&local as *imm u8\n}\n"

    def test_a_dangling_argument(self):
        self.undefined(
            "argument of `strlen` is a dangling pointer, to a local `local`",
            "strlen(escape()) // here",
            self.ESCAPE,
        )

    def test_a_dangling_result(self):
        self.undefined(
            "result of `app::escape` is a dangling pointer",
            "call(escape)",
            'extern "C" { procedure call(f: () -> *imm u8) }\n'
            + self.ESCAPE.replace("}", "} " + HERE),
            c="void call(char *f(void)) { f(); }",
        )

    def test_a_pointer_from_c_dangles_however_much_is_allocated_later(self):
        self.undefined(
            "read through a dangling pointer",
            """
            let block = ctx.heap~>alloc_raw(8)
            let same = memset(block, 0, 8)
            ctx.heap~>dealloc_raw(block, 8)
            loop _ in 0..5000 { ctx.heap~>dealloc_raw(ctx.heap~>alloc_raw(8), 8) }
            let _byte = *same // here
            """,
        )

    def test_c_follows_a_pointer_to_a_large_block_that_was_freed(self):
        self.undefined(
            "`peek` followed a dangling pointer, to a heap block",
            """
            let block = ctx.heap~>alloc_raw(100000)
            keep(block)
            ctx.heap~>dealloc_raw(block, 100000)
            peek() // here
            """,
            'extern "C" {\nprocedure keep(block: *mut u8)\nprocedure peek() -> u8\n}',
            c="static char *p; void keep(char *q) { p = q; } char peek(void) { return *p; }",
        )

    def test_c_writes_past_the_end(self):
        self.undefined(
            "C wrote past the end of a local `bytes`",
            "var bytes = [0u8; 4]\nmemset(bytes~>as_mut_ptr(), 0, 5) // here",
        )

    def test_bad_addresses(self):
        self.undefined("`strlen` crashed on the address 0x0", "strlen(null) // here")
        self.undefined("null pointer", "let _byte = *strchr(c\"\", 1) // here")
        self.undefined(
            "pointer to no allocation: 0x180000",
            "let _byte = *transmute::<usize, *imm u8>(0x180000) // here",
        )
        self.undefined("out of bounds", "let _byte = *strchr(c\"ab\", 0)~>offset(1) // here")

    def test_memory_that_c_never_had_is_still_uninitialised(self):
        self.undefined(
            "read of uninitialised memory",
            """
            let (given, kept) = (ctx.heap~>alloc_raw(1), ctx.heap~>alloc_raw(1))
            memset(given, 1, 1)
            let _first = *given
            let _second = *kept // here
            """,
        )

    def test_an_invalid_result(self):
        self.undefined(
            "2 is not a `bool`",
            "truth(2) // here",
            'extern "C" { [[symbol("abs")]] procedure truth(n: i32) -> bool }',
        )

    def test_a_leak(self):
        self.prepare("memset(ctx.heap~>alloc_raw(3), 0, 3)")
        self.assertEqual(self.interpret().returncode, UNDEFINED + 1)


class Callbacks(CallingC):
    def test_an_invalid_argument_aborts(self):
        result = self.agree(
            "call(|flag| flag)",
            'extern "C" { procedure call(f: (bool) -> bool) }',
            status=-signal.SIGABRT,
            c="void call(int f(int)) { f(2); }",
        )
        self.assertIn("the argument `flag` of", result.stderr)

    def test_a_secret_bool_from_c_is_normalised(self):
        result = self.agree(
            "drive()",
            """
            extern "C" { procedure drive() }
            [[export("C")]]
            public procedure count(one: Secret<bool>, more: Secret<[bool; 2]>) -> Secret<u8> {
                let open = declassify(more, "a test")
                one as Secret<u8> +% more[0] as Secret<u8> +% open[0] as u8 +% open[1] as u8
            }
            """,
            c="""
            uint8_t count(uint8_t, const uint8_t *);
            void drive(void) { printf("%d\\n", count(2, (uint8_t[]){254, 0})); }
            """,
        )
        self.assertEqual(result.stdout, "3\n")

    def test_a_library_calls_exports_through_their_guards(self):
        result = self.agree(
            """
            drive()
            var got = 0usize
            assert(by_name(c"abc", 3, &got as *mut usize) == 0 && got == 3)
            assert(by_name(c"", 0, &got as *mut usize) == 1)
            puts(app_last_error())
            """,
            """
            extern "C" {
                procedure drive()
                [[symbol("measure")]] procedure by_name(a: *imm u8, n: usize, r: *mut usize) -> i32
                procedure app_last_error() -> *imm u8
            }
            [[export("C"), unwind(catch)]]
            public procedure measure(text: string@View, heap: $HeapAllocator) -> usize {
                assert(!text~>is_empty())
                text~>to_string(heap)~>length()
            }
            [[export("C"), unwind(catch)]]
            public procedure flip(ctx: Context, to: unique [bool], from: [bool; 1], n: unique i32) {
                to[0] = !from[0]
                n += 1
                ctx.io~>println("flipped")
            }
            """,
            c="""
            int measure(const char *, size_t, size_t *), flip(char *, size_t, char *, int *);
            const char *app_last_error(void);
            void drive(void) {
                char to = 1, from = 1, bad = 2;
                int n = 0;
                size_t got = 0;
                printf("%d ", flip(&to, 1, &from, &n));
                printf("%d %d %d ", to, n, flip(NULL, 0, &from, &n));
                printf("%d %d ", measure("a", 1, NULL), flip(&to, 1, &from, (int *)1));
                printf("%d %d ", flip(&to, 1, &bad, &n), measure("\\xff", 1, &got));
                printf("%d\\n", flip(&to, 1, &to, &n));
                puts(app_last_error());
            }
            """,
        )
        statuses = "0 0 1 1 2 3 4 5 6"
        self.assertRegex(result.stdout, f"^flipped\n{statuses}\nthe argument `to` .*\npanic: ")

    def test_threads_call_back_at_once(self):
        self.agree(
            """
            var threads = [0usize; 4]
            loop i in 0..4 { pthread_create(&threads[i] as *mut usize, null, work, null) }
            loop thread in threads { pthread_join(thread, null) }
            assert(total == 4 * 500 * 3)
            """,
            """
            extern "C" {
                procedure pthread_create(
                    thread: *mut usize, how: *imm u8, work: (*mut u8) -> *mut u8, data: *mut u8
                ) -> i32
                procedure pthread_join(thread: usize, result: *mut *mut u8) -> i32
                procedure repeat(count: i32)
            }
            var total: usize = 0
            [[export("C")]]
            public procedure add() {
                let before = total
                total = before + unsafe { strlen(c"abc") }
            }
            procedure work(data: *mut u8) -> *mut u8 {
                unsafe { repeat(500) }
                data
            }
            """,
            c="void add(void); void repeat(int count) { while (count--) add(); }",
        )

    def test_a_handler_runs_at_exit_and_for_a_signal_during_c(self):
        items = """
            extern "C" {
                procedure atexit(handler: () -> ()) -> i32
                procedure signal(number: i32, handler: (i32) -> ()) -> usize
                procedure kill(process: i32, number: i32) -> i32
                procedure getpid() -> i32
            }
            procedure last() { unsafe { puts(c"last") } }
            procedure noticed(number: i32) { unsafe { printf(c"signal %d\\n", number) } }
            """
        body = "atexit(last)\nsignal(10, noticed)\nkill(getpid(), 10)\nputs(c\"after\")\n"
        self.assertEqual(self.agree(body, items).stdout, "signal 10\nafter\nlast\n")
        self.assertIn("last", self.agree(body + "ctx.sys~>exit(3)", items, status=3).stdout)

    SIGNALS = """
        extern "C" {
            procedure signal(number: i32, handler: (i32) -> ()) -> usize
            [[symbol("signal")]] procedure detailed(number: i32, handler: (i32, *imm u8) -> ())
            procedure ualarm(first: u32, interval: u32) -> u32
            procedure exit(status: i32)
        }
        """

    def test_a_signal_interrupts_a_loop(self):
        body = "signal(14, |number| unsafe { exit(number) })\nualarm(20000, 0)\nloop { }"
        self.agree(body, self.SIGNALS, status=14)

    def test_a_signal_that_cannot_wait_stops_with_a_message(self):
        self.prepare("detailed(14, |_n, _p| { })\nualarm(20000, 20000)\nloop { }", self.SIGNALS)
        result = self.interpret()
        self.assertEqual(result.returncode, -signal.SIGABRT)
        self.assertIn("only to a handler of type", result.stderr)

    def test_a_thread_runs_while_another_loops_or_sleeps(self):
        for waiting in ("loop { }", "ctx.clock~>sleep(100_000_000_000)"):
            self.agree(
                "later(|status| unsafe { exit(status) })\n" + waiting,
                self.SIGNALS + 'extern "C" { procedure later(f: (i32) -> ()) }',
                status=5,
                c="""
                static void *run(void *f) { usleep(20000); ((void (*)(int))f)(5); }
                void later(void *f) { pthread_create(&(pthread_t){0}, NULL, run, f); }
                """,
            )

    def test_endless_recursion_in_c_and_through_it(self):
        items = """
            extern "C" {
                procedure call(f: () -> ())
                procedure sink(n: i32) -> i32
            }
            procedure again() { unsafe { call(again) } }
            """
        c = """
            int sink(int n) { volatile int room[99] = {n}; return sink(n + 1) + room[0]; }
            void call(void f(void)) { f(); }
            """
        for body in ("sink(0)", "again()"):
            self.prepare(body, items, c)
            for result in (self.cursive("run"), self.interpret()):
                self.assertEqual(result.returncode, -signal.SIGABRT, result.stderr)
                self.assertIn("fatal: stack overflow", result.stderr)

    def test_a_constructor_cannot_call_an_export(self):
        self.prepare(
            "nothing()",
            'extern "C" { procedure nothing() }\n[[export("C")]] public procedure early() { }',
            c="void early(void); __attribute__((constructor)) void nothing(void) { early(); }",
        )
        result = self.interpret()
        self.assertEqual(result.returncode, 1)
        self.assertIn("while C's libraries are being loaded", result.stderr)


class Libraries(CallingC):
    SEVEN = 'extern "C" { procedure seven() -> i32 }'

    def archive(self, text: str, flag: str) -> None:
        self.c_source(text)
        self.tool("cc", flag, "-c", "lib/peer.c", "-o", "lib/peer.o")
        self.tool("ar", "rc", "lib/libpeer.a", "lib/peer.o")

    def test_an_archive_and_a_linker_script(self):
        self.archive("int value = 7; int seven(void) { return value; }", "-fPIE")
        self.agree("assert(seven() == 7)", self.SEVEN, link="peer")
        self.write("lib/libscript.so", "INPUT(-lpeer -lpthread)")
        self.agree("assert(seven() == 7)", self.SEVEN, link="script")

    def test_an_archive_that_cannot_be_shared(self):
        self.archive("int seven(void) { return fileno(stderr) + 5; }", "-fno-pic")
        self.prepare("seven()", self.SEVEN, link="peer")
        self.assertIn("with `-fPIC`", self.refused("E-OUT-0404", "run", "--interpret"))

    def test_a_library_comes_before_the_systems(self):
        self.agree(
            "assert(y1() == 8 && counter == 1)",
            'extern "C" {\nprocedure y1() -> i32\nvar counter: i32\n}',
            c="int counter; int y1(void) { counter++; return 8; }",
        )

    def test_what_is_missing_is_refused_as_by_the_linker(self):
        for code, link in (("E-OUT-9010", "absent"), ("E-OUT-9011", ""), ("E-OUT-9011", "m")):
            self.prepare("seven()", self.SEVEN, link=link)
            self.assertEqual(self.refused(code, "run", "--interpret"), self.refused(code, "run"))

    def test_what_is_never_reached_may_be_missing(self):
        self.prepare("", self.SEVEN + "\nprocedure idle() -> i32 { unsafe { seven() } }")
        self.succeed("run", "--release")
        self.succeed("run", "--interpret")

    def test_the_c_library_alone_needs_no_linker_and_others_leave_no_file(self):
        self.prepare('puts(c"alone")')
        self.succeed("run", "--interpret", env=self.environment | {"PATH": "/absent"})
        self.prepare('puts(c"linked")', link="z")
        temporary = self.scratch / "temporary"
        self.environment["TMPDIR"] = str(temporary)
        self.assertIn("set TMPDIR", self.refused("E-OUT-0402", "run", "--interpret"))
        temporary.mkdir()
        self.succeed("run", "--interpret")
        self.assertEqual(list(temporary.iterdir()), [])

    def test_tests_call_c(self):
        test = "\n[[test]]\nprocedure counts() { assert(unsafe { seven() } == 7) }"
        self.prepare("", self.SEVEN + test, c="int seven(void) { return 7; }")
        self.assertIn("1 passed, 0 failed", self.succeed("test", "--interpret").stdout)
