"""Texts drawn from the grammar alone. They mean nothing, but put each form next to every other.

A rule is a list of choices. In one, `<name>` is a rule and `<name,>` is one or more, parted by the
last character. A choice that starts with `1 ` is not Cursive 0. The first of each ends soonest.
"""

import re
from random import Random

RULES = {
    "name": ["a", "b", "item", "a_name_of_middling_length",
             "a_name_that_takes_up_a_third_of_a_line"],
    "type": ["<name>", "<name>::<name>", "[<type>; <value>]", "(<type>, <type,>)", "(<type>;)",
             "()", "(<type,>) -> <type>", "* mut <type>", "<name> | <name> | <type>", "$<name>",
             "!", "Ptr<<type>>@Valid", "<name>@Open", "(unique <name>)", "(<type>)",
             "1 <name><<type,>>", "1 <name><Item = <type>>", "1 (|<name>, (<type>)| -> <type>)"],
    "pattern": ["<name>", "1", "1..=9", "(<pattern>, <pattern,>)", "<name>::<name>(<pattern,>)",
                "<name> { <name>, <name>: <pattern> }", "@Open { <name> }", "@Shut",
                "<name>: <type>", "1 -1", "1 1 | 2 | <pattern>", "1 (<pattern>)"],
    "operand": ["<name>", "1", "2.", "'c'", '"text"', "(<value>)", "(<value>, <value,>)",
                "[<value,>]", "<operand>(<value,>)", "<operand>()", "<name>.<name>.0",
                "<operand> .<name>", "<operand>[<value>]", "<operand>?", "Ptr::null()",
                "<operand>~><name>(<value,>)", "<operand>~><name>()~><name>(<value>)",
                "(<name> { <name>: <value>, <name> })", "<name>(<name> { <name>: <value> })",
                "<name>(move <value>)", "transmute::<<type>, <type>>(<value>)", "(<control>)",
                "1 <name>::<<type,>>::<name>(<value,>)", '1 f"{a + 1:>4}"', "1 [<value>; <value>]",
                "1 <name>(<closure>)", "1 (<value>,)"],
    "value": ["<operand>", "<operand>", "<operand> <operator> <value>", "<prefix> <operand>",
              "<operand> <operator> <operand> <operator> <value>", "(<operand> as <type>)",
              "<operand> as u8 <operator> <operand>", "<operand> .. <operand>", "<control>",
              "(<operand> ..)", "1 <operand> |> <operand> |> <operand>", "1 <closure>"],
    "operator": ["+", "-", "*", "**", "&&", "||", "==", "<", ">", ">>", "|", "&", "1 +%"],
    "prefix": ["-", "- -", "!", "*", "* *", "&", "& &", "^", "widen"],
    "closure": ["|| <operand>", "|<name,>| <value>", "move |<name>: (<type>)| <block>",
                "|<name>| -> (<type>) <block>", "|| return <operand>"],
    "control": ["<block>", "unsafe <block>", "if <value> <block>", "loop <block>",
                "if <value> <block> else if <value> <block> else <block>", "loop (<value>) <block>",
                "loop <name> in <value> <block>", "match <value> { <arm,> }",
                "1 if let (<pattern>) = <value> <block>", "1 'a: loop let 1 = <value> <block>"],
    "arm": ["<pattern> => <value>", "(<pattern>;) if <value> => <value>",
            "1 <pattern> => <statement>",
            "<pattern> => <operand> ..", "<pattern> => <operand> as <type>"],
    "block": ["{}", "{ <value> }", "{ <statement;>; }", "{ <statement;>; <value> }"],
    "statement": ["<value>", "let <name> = <value>", "var <name>: <type> := <value>", "return",
                  "return <value>", "break", "<name>[<value>] += <value>", "defer <block>",
                  "region (<value>) as r <block>", "let <name> = <operand> ..",
                  "1 let <pattern> = <operand> else <block>", "1 reveal <name,> <block>"],
    "field": ["<name>: <type>", "public <name>: <type> = <value>", "1 [[a]] <name>: <type>"],
    "parameter": ["<name>: <type>", "move <name>: <type>"],
    "method": ["procedure <name>(~) <block>",
               "procedure <name>(~!, <parameter,>) -> <type> <block>"],
    "variant": ["<name>", "<name>(<type,>)", "<name> { <name>: <type> }", "<name> = <value>"],
    "generic": ["<name>", "<name> <: <name,>", "const <name>: <type> = 1", "linear <name>"],
    "item": ["type <name> = <type>", "let <name>: <type> = <value>", "using <name> { <name,> }",
             "procedure <name>(<parameter,>) -> <type> <block>", "procedure <name>() <block>",
             "record <name> <: <name,> { <field,>, <method> }", "enum <name> { <variant,> }",
             "record <name> { <field,> }", "modal <name> { @Open { <name>: <type> } @Shut {} }",
             "class <name> { procedure <name>(~) -> <type>; <method> }",
             "1 [[a(<value,>), b]] procedure <name><<generic;> >() where <name> <: <name,> <block>",
             "1 extend<<generic;> > <type> <: <name,> where <name> <: <name> { <method> }",
             '1 extern "C" { procedure <name>(<parameter,>, ...) -> <type>; var <name>: <type> }'],
}
REFERENCE = re.compile(rf"<({'|'.join(RULES)})([,;]?)>")


def expand(random: Random, rule: str, depth: int, version: int) -> str:
    choices = [choice for choice in RULES[rule] if version or not choice.startswith("1 ")]
    is_leaf = depth <= 0 and rule != "name"
    choice = choices[0] if is_leaf else random.choice(choices)

    def fill(match: re.Match[str]) -> str:
        count = random.randint(1, 3) if match[2] else 1
        parts = (expand(random, match[1], depth - random.randint(1, 2), version)
                 for _ in range(count))
        return f"{match[2]} ".join(parts)

    return REFERENCE.sub(fill, choice.removeprefix("1 "))


def generate(seed: int, version: int) -> str:
    random = Random(seed)
    return expand(random, "item", random.randint(3, 9), version) + "\n"
