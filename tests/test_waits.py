"""What a task may wait for without keeping its thread, and what happens when none can go on."""

import os
import subprocess

from support import CURSIVE_1, SECONDS, ProjectTest, assembly

STUCK = """using std::sync::channel

public procedure main(ctx: Context) {
    let (sender, receiver) = channel::<i32>(ctx.heap, 1)
    parallel ctx.cpu { spawn { receiver~>receive() } }
    sender~>close()
}
"""
READS = """public procedure main(ctx: Context) {
    parallel ctx.cpu {
        spawn {
            ctx.clock~>sleep(20_000_000)
            ctx.io~>println("prompt")
            ctx.io~>flush()
        }
        let _line = ctx.io~>read_line(ctx.heap)
        ctx.io~>println("read")
    }
}
"""
# The child ends only once the other task has run.
RUNS_A_CHILD = """public procedure main(ctx: Context) -> i32 | ProcessError {
    parallel ctx.cpu {
        spawn {
            ctx.clock~>sleep(20_000_000)
            let _written = ctx.fs~>write_file("ready", "")
        }
        let ended = ctx.process~>shell(f"until test -e ready; do sleep 0.01; done", ctx.heap)?
        if ended~>succeeded() { 0 } else { 1 }
    }
}
"""


def on_one_core():
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})


class WaitTest(ProjectTest):
    def built(self, source):
        self.project(CURSIVE_1 + assembly(), source)
        self.succeed("build", "-o", str(self.folder / "program"))
        return self.folder / "program"

    def test_a_deadlock_is_reported(self):
        self.project(CURSIVE_1 + assembly(), STUCK)
        for options in ([], ["--interpret"]):
            result = self.cursive("run", *options)
            self.assertIn("fatal: deadlock", result.stderr)
            self.assertNotEqual(result.returncode, 0)

    def test_others_run_while_one_reads_its_input(self):
        with subprocess.Popen(["timeout", str(SECONDS), self.built(READS)], text=True,
                              stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                              preexec_fn=on_one_core) as program:
            self.assertEqual(program.stdout.readline(), "prompt\n")
            self.assertEqual(program.communicate("answer\n")[0], "read\n")

    def test_others_run_while_one_waits_for_a_child(self):
        result = subprocess.run([self.built(RUNS_A_CHILD)], cwd=self.folder, timeout=SECONDS,
                                preexec_fn=on_one_core)
        self.assertEqual(result.returncode, 0)
