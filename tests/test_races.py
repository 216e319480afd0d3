"""The runtime of tasks: `--sanitize=thread`, and what only many runs or whole outputs can show.

`make test-tasks` sets CURSIVE_TASK_RUNS, for which every case of concurrency is run that often, and
under ThreadSanitizer.
"""

import os
import subprocess

from harness.case_checks import kind_of, lay_out, modes_of
from harness.case_format import file_cases
from support import CURSIVE_1, SECONDS, ProjectTest, assembly

RUNS = int(os.environ.get("CURSIVE_TASK_RUNS", "0"))
FOLDERS = ("tasks/", "sync/", "protocols/", "effects/")
ALWAYS_SANITIZED = ("tasks/cancellation", "tasks/parking_sockets")

PLANTED = """procedure bump(address: usize) {
    unsafe { *transmute::<usize, *mut i32>(address) += 1 }
}

public procedure main(ctx: Context) -> i32 {
    var counts = [0]
    let address = counts[..]~>as_ptr()~>address()
    parallel ctx.cpu {
        let _first = FIRST spawn { bump(address) }
        let _second = spawn { bump(address) }
    }
    counts[0] - 2
}
"""
PRINTS = """public procedure main(ctx: Context) -> i32 {
    parallel ctx.cpu {
        dispatch i in 0..20000 { ctx.io~>println(f"{i} and {i} and {i}") }
    }
    0
}
"""
IDLE = """public procedure main(ctx: Context) -> i32 {
    let token = CancelToken::new()
    let _outcome = parallel ctx.cpu [cancel: token] {
        loop _i in 0..10000 { spawn { ctx.clock~>sleep(100_000_000_000) } }
        ctx.clock~>sleep(1)
        token~>cancel()
    }
    0
}
"""


def concurrent_cases():
    return [case for case in file_cases() if any(folder in case.name for folder in FOLDERS)
            and any("parallel " in line for line in case.lines) and modes_of(case)
            and kind_of(case) == "executable" and not any(mark.stays and mark.codes[0][0] == "E"
                                                          for mark in case.marks())]


class RaceTest(ProjectTest):
    def need_sanitizer(self):
        if not (self.compiler.parents[1] / "lib/cursive/libcursive_rt_thread.a").exists():
            self.skipTest("libclang-rt-22-dev is not installed")

    def check_case(self, case, runs, *options):
        program = self.folder / "program"
        wanted = (int((case.directive("exit") or ["0"])[0]),
                  "".join(line + "\n" for line in case.directive("out")))
        with lay_out(case) as folder:
            self.succeed("build", str(folder), "-o", str(program), *options)
        for _ in range(runs):
            result = subprocess.run([program], capture_output=True, text=True, timeout=SECONDS,
                                    stdin=subprocess.DEVNULL, cwd=self.folder)
            self.assertNotIn("ThreadSanitizer", result.stderr)
            self.assertEqual((result.returncode, result.stdout), wanted, result.stderr)

    def test_a_planted_race_is_caught(self):
        self.need_sanitizer()
        self.project(CURSIVE_1 + assembly(), PLANTED.replace("FIRST ", ""))
        # On one core, since the sanitizer may miss two accesses at the very same moment.
        core = {min(os.sched_getaffinity(0))}
        result = self.cursive("run", "--sanitize=thread",
                              preexec_fn=lambda: os.sched_setaffinity(0, core))
        self.assertIn("ThreadSanitizer: data race", result.stderr)
        self.assertIn("bump", result.stderr)
        self.assertNotEqual(result.returncode, 0)
        self.project(CURSIVE_1 + assembly(), PLANTED.replace("FIRST", "wait"))
        self.assertEqual(self.succeed("run", "--sanitize=thread").stderr, "")

    def test_the_cases_have_no_race(self):
        self.need_sanitizer()
        cases = [case for case in concurrent_cases()
                 if RUNS or any(name in case.name for name in ALWAYS_SANITIZED)]
        self.assertGreaterEqual(len(cases), len(ALWAYS_SANITIZED))
        for case in cases:
            with self.subTest(case.name):
                self.check_case(case, 1, "--sanitize=thread")

    if RUNS:
        def test_the_cases_pass_every_time(self):
            for case in concurrent_cases():
                with self.subTest(case.name):
                    self.check_case(case, RUNS, "--release")

    def test_misuses_of_the_option(self):
        self.project()
        for options, text in ((["--sanitize=memory"], "takes `thread`"),
                              (["--sanitize=thread", "--interpret"], "cannot go with")):
            result = self.cursive("run", *options)
            self.assertEqual(result.returncode, 2)
            self.assertIn(text, result.stderr)

    def test_lines_are_whole(self):
        self.project(CURSIVE_1 + assembly(), PRINTS)
        self.assertEqual(sorted(self.succeed("run").stdout.splitlines()),
                         sorted(f"{i} and {i} and {i}" for i in range(20000)))

    def test_many_idle_tasks_are_cancelled(self):
        self.project(CURSIVE_1 + assembly(), IDLE)
        self.succeed("run")
