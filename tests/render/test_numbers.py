"""Exact numbers as a reader sees them: short ones alone, longer ones with a decimal, and long ones rounded."""

import json

import pytest
import sympy as sp
from support import last

from zhdsl.render.json_lines import render_json
from zhdsl.render.latex.answers import render_latex
from zhdsl.render.markdown import render_markdown
from zhdsl.render.text import TextStyle, render_text
from zhdsl.render.wording.numbers import ROUNDED, with_decimals
from zhdsl.render.wording.parts import Equation, Line, Math
from zhdsl.results import Tori, Torus

VAN_DER_POL = "system s { x' = y; y' = -x + eps*y*(1 - x^2) }; scale 1\n"
T = sp.Symbol("t")
ROOT = sp.CRootOf(T**5 - 123456789 * T - 987654321, 0)
# All but the last ten of the sixty digits of its terms cancel.
LONG = 10**50 * ROOT - sp.Integer(int(10**50 * ROOT.evalf(80)))


def test_a_small_residual_comes_with_its_decimal():
    result = last(VAN_DER_POL + "f[1] with R = 1.9999999")
    assert str(result).endswith("*pi/4000000000000000000000 (about 6.28318e-07)")
    assert r"\approx 6.28318\times 10^{-7}" in render_latex(result) and r"\approx" in render_markdown(result)
    assert "about" not in render_json(result)


def test_a_plain_expression_has_its_decimal_only_for_a_person():
    result = last("1234567/7654321 + 1")
    assert str(result) == "8888888/7654321"
    assert render_text(result, TextStyle(names_expressions=True)).endswith("= 8888888/7654321 (about 1.16129)")


@pytest.mark.parametrize("script", ["3*sqrt(2)/16", "10^100", "1234567*x/7654321"])
def test_what_needs_no_decimal_has_none(script):
    result = last(script)
    assert render_text(result, TextStyle(names_expressions=True)).endswith(str(result))


def test_a_long_number_is_rounded_and_left_to_json():
    torus = Torus(zero={"R": LONG}, critical=(ROOT, sp.S.One))
    answer = Tori(order=1, parameter="mu", tori=(torus,))
    with_many_digits = (10**50 * ROOT.evalf(100)) % 1 - 1
    for shown in (str(answer), render_latex(answer)):
        assert f"{float(with_many_digits):.9f}"[:-1] in shown and "were rounded" in shown and len(shown) < 800
    assert f"mu = {float(ROOT):.6g} + eps + O(eps^2)" in str(answer)
    assert "root(" in json.loads(render_json(answer))["tori"][0]["zero"]["R"]


def test_a_long_coefficient_is_rounded_unless_it_is_a_condition_s_rational():
    x = sp.Symbol("x")
    spread = sp.expand(LONG * sp.cos(x)) + sp.sin(x) / 2
    line, remark = with_decimals([Line([Math(spread)])])
    assert remark is ROUNDED and line.parts[0].value.coeff(sp.sin(x)) == sp.S.Half
    assert float(line.parts[0].value.coeff(sp.cos(x))) == pytest.approx(float(LONG.evalf(20, maxn=200)))
    condition = Line([Math(sp.Rational(2**200, 3**126) * x - 10**100 > 0)])
    assert [each.parts for each in with_decimals([condition])] == [condition.parts]


def test_a_sample_stays_fit_to_paste():
    answer = last(
        "system s(a, b) { x' = y; y' = -x + eps*y*(a - x^2) }; scale 1\n"
        "assume a = 123456789/1000000007*b; samples for 1 cycles"
    )
    sample, decimals = str(answer).split("1. ")[1].splitlines()[:2]
    assert (
        last(f"system s(a, b) {{ x' = y; y' = -x + eps*y*(a - x^2) }}; scale 1; count cycles with {sample}").count == 1
    )
    assert decimals.strip() == f"that is, about a = {float(answer.samples[0]['a']):.6g}"


def test_a_rational_sample_or_border_is_never_rounded():
    near = 1 + sp.Rational(1, 10**90)
    lines = list(with_decimals([Line([Equation("a", near), Math(sp.Lt(T, near))])]))
    assert [part.value for line in lines for part in line.parts] == [near, sp.Lt(T, near)]


def test_rounded_ends_of_an_interval_stay_apart():
    line, _ = with_decimals([Line([Math(T > LONG), Math(sp.Lt(T, LONG + sp.Rational(1, 10**25)))])])
    low, high = (part.value.rhs for part in line.parts)
    assert float(high - low) == pytest.approx(1e-25, rel=1e-3, abs=0)


def test_a_system_is_printed_exactly():
    shown = str(last("system s { x' = pi*2^200/3^126; y' = x }; vector_field()"))
    assert str(2**200) in shown and "rounded" not in shown
