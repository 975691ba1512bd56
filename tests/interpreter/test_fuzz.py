"""Whatever is typed, the answer is a result or a placed error, in every output format."""

import re
from collections import defaultdict
from random import Random

import pytest
from support import JERK, ROOT, cases, session

import zhdsl
from zhdsl.render.errors import error_text
from zhdsl.render.json_lines import render_json
from zhdsl.render.latex.answers import render_latex
from zhdsl.render.markdown import render_markdown
from zhdsl.render.text import TextStyle, render_text
from zhdsl.syntax.parser import lark_parser
from zhdsl.syntax.vocabulary import FUNCTIONS, KINDS

NAMES = ["x", "y", "z", "a2", "b2", "beta", "eps", "R", "X3", "f", "pi", "q", "sum", "tau"]
WORDS = {
    "NAME": NAMES,
    "CALLED": NAMES,
    "AT_LEAST": ["at least"],
    "LISTING": ["["],
    "STOP": [" ."],
    "NUMBER": ["0", "1", "2", "3", "0.5"],
    "STRING": ['"a.zh"', '"a.tex"', '""'],
    "SEPARATOR": ["\n"],
    "RELATION": ["<", ">=", "!="],
    "EQUALS": ["="],
    "CARET": ["^"],
    "DOT": ["."],
    "LAST": ["_"],
    "KIND": sorted(KINDS),
    "FOR_COUNT": ["for"],
    "ZERO_HOPF": ["zero-hopf"],
}


def survives(script, ours):
    """Whether the script ran to its end."""
    try:
        for result in ours.stream(script):
            assert render_json(result) and render_latex(result) and render_markdown(result)
            assert render_text(result, TextStyle(unicode=True, width=60))
    except zhdsl.ZhError as error:
        assert "internal fault" not in error.message, script
        assert error.line and error.hint and error_text(error), script
        return False
    return True


def derive(random, symbol, rules, literals, depth):
    if symbol not in rules:
        return literals.get(symbol) or random.choice(WORDS.get(symbol, [symbol.lower()]))
    options = sorted(rules[symbol], key=lambda parts: sum(part in rules for part in parts) + len(parts) / 10)
    stop = depth > 22 or (
        len(options[0]) == 1 and options[0][0] in rules and symbol != "_statement" and random.random() < 0.8
    )
    parts = random.choice([o for o in options if len(o) == 1][:2] or options[:1]) if stop else random.choice(options)
    pieces = [derive(random, part, rules, literals, depth + 1) for part in parts]
    if symbol == "atom" and parts[:2] == ["CALLED", "LPAR"]:
        return random.choice(sorted(FUNCTIONS)) + " ".join(pieces[1:])
    return " ".join(pieces).replace(" . ", ".")


@pytest.mark.long
@pytest.mark.parametrize("seed", range(4))
def test_sentences_of_the_grammar(seed):
    random, rules = Random(seed), defaultdict(list)
    for rule in lark_parser().rules:
        rules[str(rule.origin.name)].append([str(symbol.name) for symbol in rule.expansion])
    literals = {t.name: t.pattern.value for t in lark_parser().terminals if t.pattern.type == "str"}
    outcomes = set()
    for _ in range(15):
        ours = session(JERK)
        outcomes |= {survives(derive(random, "_statement", rules, literals, 0), ours) for _ in range(25)}
    assert outcomes == {True, False}


@pytest.mark.long
@pytest.mark.parametrize("seed", range(2))
def test_functions_on_any_arguments(seed):
    values = ["0", "2", "-1/2", "x", "x^2 - y", "1/x", "sqrt(-2)", "sin(x)", "abs(x)", "f[2]", "f[2].R", "[]", "[x, y]"]
    values += ["[[1, x], [2, 3]]", "x > 1", "x = 1", "latex(x)", "numeric(pi)", "pi", "root(t^3 - t - 1, 1)"]
    random, ours = Random(seed), session(JERK)
    calls = [
        f"{name}({', '.join(random.choices(values, k=random.randint(least, min(most, 3))))})"
        for name, entry in FUNCTIONS.items()
        for least, most in [entry.arguments] * 12
    ]
    assert {survives(call, ours) for call in calls} == {True, False}


@pytest.mark.parametrize(
    "name",
    cases(long=["jerk", "hyperchaotic", "maxwell_bloch", "pendulum", "scales"], exhaustive=["friction", "mathieu"]),
)
def test_mutated_examples(name):
    text = re.sub("#.*", "", (ROOT / "examples" / f"{name}.zh").read_text(encoding="utf-8"))
    pieces, random = re.findall(r"\w+|\s+|.", text), Random(name)
    for _ in range(40):
        mutated, place = list(pieces), random.randrange(len(pieces))
        alike = [
            piece
            for piece in pieces
            if (piece.isalnum(), piece.isdigit()) == (pieces[place].isalnum(), pieces[place].isdigit())
        ]
        mutated[place] = random.choice(["", random.choice(alike), random.choice(alike), random.choice("²\\\"\0é{)'$")])
        survives("".join(mutated), zhdsl.Session())
    assert survives(text, zhdsl.Session())


@pytest.mark.parametrize("seed", cases(long=[2, 3], exhaustive=[0, 1]))
def test_random_switches_and_forcings(seed):
    random = Random(seed)
    inner = [
        "x",
        "y",
        "x - a*y",
        "x*y",
        "y - eps",
        "x^2 - 2y^2",
        "x + z",
        "a",
        "0",
        "abs(x) - y",
        "y^3",
        "sin(y)",
        "eps",
    ]
    times = ["cos(t)", "sin(t) - 1/2", "sin(t + a)", "cos(t/2)^2", "cos(a*t)", "sin(t)*cos(t)", "sin(t) + 1"]
    queries = ["f[2]", "count cycles", "list stable cycles with a = 1", "verify cycles with a = 1, eps = 1/50"]
    queries += ["expand cycles to order 1 with a = 1", "vector_field()", 'report to "a.tex"', "maximize cycles"]
    outcomes = set()
    for _ in range(25):
        parts = random.choice([inner, times])

        def term():
            shape = random.choice(["sign({})", "abs({})", "max({}, 0)", "({})", "({})"])
            return f"{random.choice(['eps', 'eps*x', 'eps*a*y', 'eps^2'])}*{shape.format(random.choice(parts))}"  # noqa: B023

        zones = f"if {random.choice(parts)} > 0 {{ y' = x + {term()} }} else {{ y' = x - eps*y }}"
        third = random.choice(["eps*(x^2 - z)", "-z", "eps*z"])
        ours = session(f"system s(a) {{ x' = -y + {term()}; {zones}; z' = {third} }}; scale 1")
        outcomes |= {survives(query, ours) for query in ("average to order 2", *random.sample(queries, 3))}
    assert outcomes == {True, False}
