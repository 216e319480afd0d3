"""What the back end promises of secrets, seen in the machine code."""

import unittest

from harness.compiler import run_short, scratch_project


class Division(unittest.TestCase):
    def test_dividing_a_secret_is_refused(self):
        source = """
            public procedure main(ctx: Context) -> i32 {
                let count = ctx.sys~>args()~>count() as i32
                let key = count as Secret<i32> *% 77
                unsafe { *(&key as *imm i32) / (count + 3) }
            }"""
        with scratch_project({"main.cursive": source}) as folder:
            outcome = run_short(folder, "build", "--release")
        self.assertEqual([error.code for error in outcome.errors()], ["E-SEC-9005"])
