"""All of a script's errors at once, and text that is another language's program."""

import json
import re
from pathlib import Path

import pytest
import sympy as sp
from support import error_of, last

from zhdsl.errors import Source
from zhdsl.render.errors import error_json, error_text
from zhdsl.syntax.faults import script_errors

SCRIPT = """system s(a) {
    x' = y +* 2
    y' = -x + é
    z' = (z
}
count cycles with a = 1
system u(b) { x'' = -b*x }
perturb b = 1 + eps*b1 +* 3
assume b1 > 0
assume c > 0
count cylces
k = 1/oops
k + 1
for n in 1..2 { sum(x^i, i in 0..n); zz }
"""


def test_each_fault_is_found_and_none_that_follows_from_another():
    source = Source("", SCRIPT)
    errors = script_errors(source)
    places = [(2, "*"), (3, "é"), (4, "("), (8, "*"), (10, "c"), (11, "cylces"), (12, "oops"), (14, "zz")]
    assert [(error.line, error.span.text) for error in errors] == places
    assert all(error.hint and error.span.source is source for error in errors)


def test_the_check_computes_nothing():
    script = "system g = generic(dimension=9, degree=2, order=2); average to order 9; count cycles; 1/0"
    assert script_errors(Source("", script)) == []


def test_a_run_reports_the_later_faults_too():
    error = error_of("system s(a) { x'' = -a*x }\n1/0\nassume b > 0\nlist cycles with q = 1")
    assert [other.line for other in (error, *error.others)] == [2, 3, 4]
    assert error_text(error).count("error:") == 3
    assert [other["line"] for other in json.loads(error_json(error))["others"]] == [3, 4]
    assert len(error_of(SCRIPT).others) == 7


def test_a_file_that_the_script_writes_is_not_missed():
    assert script_errors(Source("", 'n = 1; save "later.zh"; load "later.zh"; n')) == []
    Path("part.zh").write_text("oops\n")
    (error,) = script_errors(Source("main.zh", 'load "part.zh"\n'))
    assert error.span.source.name == "part.zh"


def test_many_faults_are_cut_short():
    assert len(script_errors(Source("", "1 + * 2\n" * 100))) == 20


@pytest.mark.parametrize(
    ("language", "program"),
    [
        ("MATLAB", "function dydt = vdp(t,y)\n% van der Pol\ndydt = [y(2); mu*(1-y(1)^2)*y(2)-sin(y(1))];\nend"),
        ("MATLAB", "f = @(t,x) [x(2); mu.*(1-x(1).^2).*x(2) - sin(x(1))];"),
        ("MATLAB", "system s {\ndx(1) = x(2);\ndx(2) = mu*(1-x(1)^2)*x(2) - sin(x(1));\n}"),
        ("Julia", "function vdp!(du, u, p, t)\n  du[1] = u[2]\n  du[2] = mu*(1 - u[1]^2)*u[2] - sin(u[1])\nend"),
        ("Julia", "eqs = [D(x) ~ y, D(y) ~ mu*(1 - x^2)*y - sin(x)]"),
        ("Python", "def rhs(t, z):\n    x, y = z\n    return [y, mu*(1 - x**2)*y - np.sin(x)]"),
        ("Python", "f = lambda t, y: [y[1], mu*(1 - y[0]**2)*y[1] - math.sin(y[0])]"),
        ("Julia or Python", "system s {\ndxdt = y\ndydt = mu*(1 - x**2)*y - sin(x)\n}"),
    ],
)
def test_a_program_is_named_and_its_rewriting_runs(language, program):
    error = error_of(program)
    assert language in error.message and not error.others
    result = last(re.search(r"`(system .*)`", error.hint)[1] + "; vector_field()")
    x, y = sp.symbols(result.labels)
    assert [sp.expand(side) for side in result.value] == [y, sp.expand(sp.Symbol("mu") * (1 - x**2) * y - sp.sin(x))]


def test_a_helper_is_not_taken_for_a_program():
    assert "unknown name" in error_of("system s() { xdot = y; x' = xdot; y' = k }").message
    assert "write `system s { x' = y; y' = -sin(x) }`" in error_of("system s { x' = y; y' = -np.sin(x) }").hint


@pytest.mark.parametrize(
    "script", ["1 +", "1 + * 2", "x % 2", "2 ~ 3", "x!", "x to", "system s { }", "[1,,2]", "help qq"]
)
def test_no_hint_only_points_to_help(script):
    assert not error_of(script).hint.startswith("`help`")
