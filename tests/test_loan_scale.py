"""Types for which the loan checker could name a great many places, as a syntax tree's are."""

import unittest

from harness.compiler import compile_source

CASES = range(40)


def each(template):
    return "".join(template.replace("#", str(n)) for n in CASES)


EVALUATOR = f"""
[[derive(Clone)]]
enum Value {{
    Nil
    Table(Map<string@View, Value>)
    {each("V# { name: string@View, items: Vec<Value>, code: Box<Expr> }, ")}
}}
[[derive(Clone)]]
enum Expr {{
    Literal(Value)
    {each("E# { name: string@View, left: Box<Expr>, rest: Vec<(string@View, Expr)> }, ")}
}}
record Machine {{
    heap: $HeapAllocator,
    globals: Map<string@View, Value>,

    procedure run(~!, expr: Expr) -> Value {{
        match expr {{
            Expr::Literal(value) => value~>clone()
            {each('''Expr::E# { name, left, rest } => {
                var items = Vec::<Value>::new(self.heap)
                loop one in rest {
                    items~>push(self~>run(one.1))
                    let value = self~>run(*left)
                    self.globals~>insert(one.0, move value)
                }
                Value::V# { name, items: move items, code: left~>clone() }
            }
            ''')}
        }}
    }}
}}
"""

VISITOR = f"""
enum Expr {{
    Leaf
    {each("E# { count: i64, left: Box<Expr>, rest: Vec<Expr> }, ")}
}}
procedure visit(expr: unique Expr) {{
    match unique expr {{
        Expr::Leaf => ()
        {each('''Expr::E# { count, left, rest } => {
            count += 1
            visit(*left)
            loop one in rest~>iter() { visit(*one) }
        }
        ''')}
    }}
}}
"""

LINKED = f"""
enum Expr <: Bitcopy {{
    Leaf
    {each("E# { name: string@View, left: Ptr<Expr>@Valid, right: Ptr<Expr>@Valid }, ")}
}}
procedure mirror(expr: unique Ptr<Expr>@Valid) -> Ptr<Expr>@Valid {{
    match *expr {{
        Expr::Leaf => ()
        {each('''Expr::E# { name, left, right } => {
            var (a, b) = (left, right)
            var made = Expr::E# { name, left: a, right: b }
            *expr = made
            made = Expr::E# { name: "", left: mirror(b), right: mirror(a) }
            *expr = made
        }
        ''')}
    }}
    expr
}}
"""


class LoanScale(unittest.TestCase):
    def test_wide_trees_are_accepted(self):
        for name, items in {"evaluator": EVALUATOR, "visitor": VISITOR, "linked": LINKED}.items():
            with self.subTest(name):
                outcome = compile_source(f"{items}\npublic procedure main(_ctx: Context) {{ }}\n")
                self.assertEqual(outcome.status, 0, outcome.summary())
