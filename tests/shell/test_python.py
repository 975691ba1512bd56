"""Values from Python, and results as Python objects."""

import pickle
import sys
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp
from support import JERK, error_of

import zhdsl
from zhdsl.runtime.transfer import packed

x, y = sp.symbols("x y", real=True)
a = sp.Symbol("a", positive=True)
LIENARD = "system s(a) { x' = y; y' = -x + eps*g }; scale 1\n"


def test_an_expression_in_a_system_and_the_own_symbols_in_its_results():
    function, theorem = zhdsl.run(LIENARD + "f[1].R; count cycles", g=(a - x**2) * y)
    radius = sp.Symbol("R")
    assert sp.expand(function.value - sp.pi * radius * (a - radius**2 / 4)) == 0
    assert theorem.border == (a,)
    assert [case.condition[0][0].args for case in theorem.cases] == [(a, 0), (a, 0)]


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (3, "3"),
        (0.1, "1/10"),
        (np.float64(2.5e-3), "1/400"),
        (np.int32(4), "4"),
        (Fraction(2, 3), "2/3"),
        (Decimal("1.25"), "5/4"),
        (sp.Float("0.2") * x, "x/5"),
        (sp.Matrix([[1, x], [2, 3]]), "[[1, x], [2, 3]]"),
        ([x > 1, sp.sqrt(2) * sp.pi], "[x > 1, sqrt(2)*pi]"),
        (sp.Symbol("lambda") + sp.Symbol("β_{1}") + sp.Symbol(r"\epsilon"), "beta_1 + eps + lambda"),
        (sp.Function("u")(x).diff(x, 2), "u''"),
        (sp.sinh(x) + sp.atan(y), "exp(x)/2 + atan(y) - exp(-x)/2"),
    ],
)
def test_what_can_be_given(given, expected):
    assert str(zhdsl.run("g", g=given)[0]).replace("\n", ", ") == expected


@pytest.mark.parametrize(
    "given",
    ["1 + 1", None, True, 1j, float("nan"), sp.I, sp.oo, sp.gamma(x), sp.Symbol("a + b"), x + sp.Symbol("x"), x**10**9],
    ids=repr,
)
def test_what_cannot(given):
    ours = zhdsl.Session()
    with pytest.raises(zhdsl.ZhError, match="the value of `long` cannot be used"):
        ours.run("1", fine=1, long=given)
    assert "unknown name" in error_of("fine", ours).message


def test_a_name_that_the_system_declares_is_not_lost_silently():
    (note,) = zhdsl.run("system s(a) { x'' = -a*x }", a=2)
    assert "not used" in note.message


def test_a_result_shows_itself():
    function, count = zhdsl.run(LIENARD + "f[1].R; count cycles with a = 1", g=(a - x**2) * y)
    assert str(function) == "-pi*R*(R^2 - 4*a)/4" and "pi*R*(R**2 - 4*a)/4" in repr(function)
    assert "1 limit cycle" in str(count) and "count=1" in repr(count)
    assert r"\pi" in function._repr_latex_() and r"\varepsilon" in count._repr_markdown_()


def test_results_pass_between_processes_as_they_are():
    script = JERK + "f[2]; solve(0*x = 0, x); factor(2*x + 2); count cycles; sqrt(2)*f[2].R; root(t^5 - t - 1, 1)"
    for result in zhdsl.run(script):
        assert str(pickle.loads(packed(result))) == str(result)


@pytest.mark.long
def test_threads_do_not_change_each_others_precision():
    def enclosure(eps):
        script = f"system s {{ x'' + x = eps*(1 - x^2)*x' }}\nscale 1\nprove cycles with eps = {eps}"
        return zhdsl.run(script)[-1].cycles[0].enclosure

    def disturb(_):
        return zhdsl.run("system s { x'' + x = eps*(pi - x^2)*x' }\nscale 1\nlist cycles")[-1].kind

    values, interval = ["1/10", "1/20"], sys.getswitchinterval()
    alone = list(map(enclosure, values))
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(4) as pool:
            other = pool.submit(disturb, None)
            assert list(pool.map(enclosure, values)) == alone and other.result() == "cycles"
    finally:
        sys.setswitchinterval(interval)


def test_an_unfinished_stream_blocks_no_other_thread():
    answers = zhdsl.Session().stream("1; 2")
    next(answers)
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(lambda: str(zhdsl.run("3")[-1])).result(timeout=60) == "3"
