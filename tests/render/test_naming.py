"""A reader can tell which statement gave which answer, and a program still gets the bare value."""

import json

import pytest
from support import JERK_SYSTEM, last, session

from zhdsl.render.json_lines import render_json
from zhdsl.render.text import TextStyle, render_text

SYSTEM = "system s(a) { x' = y; y' = -x + eps*a*y }; scale 1; average to order 2\n"


@pytest.mark.parametrize(
    ("statement", "piped", "on_a_terminal"),
    [
        ("f[1]", "f[1].R = pi*R*a", "f[1].R = pi*R*a"),
        ("2*f[1]  # twice", "(2*f[1]).R = 2*pi*R*a", "(2*f[1]).R = 2*pi*R*a"),
        ("for k in 1..1 { f[k] }", "f[1].R = pi*R*a", "f[1].R = pi*R*a"),
        ("f[1].R", "pi*R*a", "f[1].R = pi*R*a"),
        ("(1 +  # one\n 2)*3", "9", "(1 + 2)*3 = 9"),
        ("a", "a", "a"),
        ("2*a with a = 3", "6", "2*a with a = 3:\n6"),
        ("b = a; b", "a", "b = a"),
        ("2 > 1", "true", "2 > 1:\ntrue"),
        (f"f[1].R{' + 0' * 10}", "pi*R*a", f"f[1].R{' + 0' * 10}:\npi*R*a"),
    ],
)
def test_a_value_is_named(statement, piped, on_a_terminal):
    result = last(SYSTEM + statement)
    assert (str(result), render_text(result, TextStyle(names_expressions=True))) == (piped, on_a_terminal)
    assert json.loads(render_json(result)).keys() == {"kind", "line", "value", "remarks"}


def test_a_named_component_is_a_true_statement_of_the_language():
    ours = session(JERK_SYSTEM)
    lines = str(last("f[1]", ours)).splitlines()
    assert [line.partition(" = ")[0] for line in lines] == ["f[1].R", "f[1].X3"]
    assert [ours.run(f"assert {line}") for line in lines] == [[], []]


@pytest.mark.parametrize("topic", ["piecewise", "forced"])
def test_the_help_on_a_class_of_systems_has_an_example_of_that_class(topic):
    ours = session()
    example = last(f"help {topic}").message.partition("Example: ")[2]
    ours.run(example.partition("; count")[0])
    assert getattr(ours._interpreter.context.problem.model, f"is_{topic}")
