import re
from pathlib import Path

import pytest
import sympy as sp
from lark import Lark
from pygments.lexers import get_lexer_by_name, get_lexer_for_filename
from pygments.token import Error, Keyword, Name, Operator, Text
from support import EXAMPLES, JERK, error_of, last, session

import zhdsl
from zhdsl.algebra.notation import text
from zhdsl.errors import Source
from zhdsl.interpreter import functions, method
from zhdsl.render.text import unicode_math
from zhdsl.runtime import limits
from zhdsl.syntax import vocabulary
from zhdsl.syntax.faults import check_script
from zhdsl.syntax.parser import grammar, lark_parser


def test_the_grammar_has_no_conflict():
    assert Lark(grammar(), parser="lalr", strict=True).parse("count cycles\n").children


@pytest.mark.parametrize(
    ("typed", "plain"),
    [
        ("β·a₂ − x²×y⁻¹", "beta*a2 - x^2*y^(-1)"),
        ("ε + ϵ + epsilon + varepsilon", "4*eps"),
        ("λ + Ω + µ + 𝑥", "lambda + Omega + mu + x"),
        ("0.1 + 5e-1 + .25 + 2.", "57/20"),
        ("x**2 +\n  y", "x^2 + y"),
        ("(x # a comment\n + y)", "x + y"),
        ("x\xa0+\u2009y\u200b", "x + y"),
        ("√2 + √(x + 1) + ½", "sqrt(2) + sqrt(x + 1) + 1/2"),
        ("-2^2 + 2^-1 + 2^3^2", "1017/2"),
        ("n := 3; n", "3"),
        ("\x1b[34m2\x1b[39;49;00m + x", "2 + x"),
        ("count = 2; scale = 3; index = 4; count*scale + index", "10"),
        ("[x ≤ 1, x ≥ y, x ≠ 2]", "[x <= 1, x >= y, x != 2]"),
    ],
)
def test_spellings(typed, plain):
    assert last(typed).value == last(plain).value


@pytest.mark.parametrize(
    "equations", ["dx/dt = y; dy/dt = -x", "x′ = y\ny’ = −x", "ẋ = y, ẏ = -x", "x' == y; y' := -x"]
)
def test_spellings_of_a_derivative(equations):
    assert text(last(f"system s\n{{ {equations} }}\nvector_field()").value) == "[y, -x]"


def test_declared_names_hide_built_ins_but_not_the_sequences():
    ours = session("system s(det, gamma, f) { x' = -y + eps*det*x; y' = x + eps*gamma*f*y }")
    assert text(last("y[1].R with theta = 2*pi, det = 1, f = 0", ours).value) == "pi*R"
    assert text(last("det(x + 1)", ours).value) == "det*(x + 1)"


@pytest.mark.parametrize(
    "encode",
    [
        lambda s: s.encode("utf-8-sig"),
        lambda s: s.encode("utf-16"),
        lambda s: s.encode("utf-16-be"),
        lambda s: s.encode("utf-32"),
        lambda s: s.encode("cp1252"),
        lambda s: s.replace("\n", "\r\n").encode(),
        lambda s: s.replace("\n", "\r").encode(),
        lambda s: s.replace(" ", "\t").rstrip().encode(),
    ],
)
def test_files_however_they_are_saved(encode):
    Path("a.zh").write_bytes(
        encode("# Liénard\nsystem Liénard {\n x’ = y – eps·(x³ – x)\n y' = -x\n}\nscale 1\ncount cycles\n")
    )
    (result,) = zhdsl.run("a.zh")
    assert (result.count, result.line) == (1, 7)


def test_places_are_those_of_the_original_text():
    error = error_of("β = (1 + # ²\n ε² + oops)")
    assert (error.line, error.column, error.span.text) == (2, 7, "oops")


@pytest.mark.parametrize(
    "script",
    [
        "9^9^9^9",
        "(" * 100_000,
        "-" * 100_000 + "1",
        "2" + "^2" * 100_000,
        "v = [1]; v" + "[1]" * 1000,
        "1e999999999",
        "x^100001",
        "((2*x)^9000)^9000",
        "exp(exp(exp(100)))",
        "pi^pi^pi^pi^pi",
        "x^9999 with x = 10^9999",
        "n = 2; for i in 1..100 { n = n*n }",
        "e = x; for i in 1..100 { e = sin(e)*cos(e) }",
        "for i in 1..1000 { for j in 1..1000 { i } }",
        "system s { x' = -y; y' = x + x^101 }",
        JERK + "average to order 31",
        "system s { " + "; ".join(f"x{i}' = 0" for i in range(21)) + " }",
        " " * (limits.FILE_BYTES + 1),
    ],
    ids=lambda script: script[-30:],
)
def test_past_a_limit(script):
    assert "limit" in error_of(script).message


@pytest.mark.long
def test_below_the_limits():
    assert text(last(" + ".join(f"{i}*x" for i in range(50_000))).value) == f"{sum(range(50_000))}*x"
    assert last("(1 + 2*" * 99 + "1" + ")" * 99).value == 2**100 - 1
    assert len(text(last("10^5000").value)) == 5001


@pytest.mark.parametrize("name", [*vocabulary.STATEMENTS, *vocabulary.FUNCTIONS, *vocabulary.SEQUENCES])
def test_every_entry_has_help_and_an_example_that_runs(name):
    ours = session(JERK)
    entry = vocabulary.STATEMENTS.get(name) or vocabulary.FUNCTIONS.get(name) or vocabulary.SEQUENCES[name]
    assert entry.summary in last(f"{name}?", ours).message == last(f"help {name}", ours).message
    for table in (vocabulary.STATEMENTS, vocabulary.FUNCTIONS, vocabulary.SEQUENCES):
        if name in table:
            ours.run(table[name].example)


def test_the_vocabulary_lists_the_functions_that_exist():
    assert {*functions.FUNCTIONS, *method.METHOD_FUNCTIONS, "series", "latex", "perturbation", "sum"} == set(
        vocabulary.FUNCTIONS
    )


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("expand((x + 1)^2)", "x^2 + 2*x + 1"),
        ("expand((1 + sqrt(2))^2)", "2*sqrt(2) + 3"),
        ("factor(2*x^2 - 2)", "2*(x - 1)*(x + 1)"),
        ("simplify((x^2 - 1)/(x - 1))", "x + 1"),
        ("collect(a*x + b*x + x^2, x)", "x^2 + x*(a + b)"),
        ("diff(x^3*y, x, 2, y)", "6*x"),
        ("solve(x^2 = 4, x)", "[x = -2, x = 2]"),
        ("solve([x + y = 3, x - y = 1], [x, y])", "[[x = 2, y = 1]]"),
        ("det(jacobian([x*y, x + y], [x, y]))", "-x + y"),
        ("eigenvalues([[2, 1], [1, 2]])", "[1, 3]"),
        ("[numerator(1/x + 1/2), denominator(1/x + 1/2)]", "[x + 2, 2*x]"),
        ("numeric(sqrt(2), 5)", "1.4142"),
        ("[bell(5), bell(3, 2, [a, b])]", "[52, 3*a*b]"),
        ("mixed_volume([x*y - 1, x^2 + y - 3], [x, y])", "3"),
        ("mixed_volume([[[0, 0], [2, 0], [0, 2]], [[0, 0], [3, 0], [0, 3]]])", "6"),
        ("latex(beta1^2/eps)", r"\frac{\beta_{1}^{2}}{\varepsilon}"),
        ("x - y with x = y, y = x", "-x + y"),
        ("[4, 5][2] + 1; _^2", "36"),
        ("sqrt(2) < 3/2 and pi > 3", "true"),
    ],
)
def test_built_ins(expression, expected):
    assert text(last(expression).value) == expected


def test_what_is_shown_can_be_pasted_back():
    ours = session(JERK + "average to order 3")
    for expression in ("f[3].R", "y[2].X3", "sqrt(beta)/a2^2 - 1/3", "root(t^5 - t - 1, 1)"):
        value = last(expression, ours)
        for shown in (text(value.content), unicode_math(text(value.content))):
            assert sp.expand(last(shown, ours).value - value.value) == 0


def test_the_lexer_is_registered_and_knows_every_keyword_of_the_grammar():
    lexer = get_lexer_for_filename("x.zh")
    assert lexer.name == get_lexer_by_name("zh").name == "zhdsl"
    patterns = {t.name: t.pattern.value for t in lark_parser().terminals if re.match(r"\(?[a-z]{2}", t.pattern.value)}
    patterns["ELSE"] = lark_parser().get_terminal("ELSE").pattern.value
    for name, pattern in patterns.items():
        words = [w for w in vocabulary.KEYWORDS if (re.match(pattern, f"{w} if {{") or [""])[0] == w]
        assert words, f"{name} is missing from the vocabulary"
    for word in vocabulary.KEYWORDS:
        assert any(re.match(pattern, f"{word} if {{") for pattern in patterns.values()), f"{word} is not in the grammar"
        kind, value = next(iter(lexer.get_tokens(f"{word} x")))
        assert value == word and (kind in Keyword or kind in Operator.Word)
    assert all(next(iter(lexer.get_tokens(f"{name}(x)")))[0] is Name.Builtin for name in vocabulary.FUNCTIONS)


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_examples_check_and_highlight(path):
    script = path.read_text(encoding="utf-8")
    check_script(Source(str(path), script))
    assert not [value for kind, value in get_lexer_by_name("zh").get_tokens(script) if kind in (Error, Text)]
