"""Texts that could silently be read as another system. Each gets its right reading, or is refused."""

from pathlib import Path

import pytest
import sympy as sp
from support import error_of, last

import zhdsl

x, y, a, b, mu, eps = sp.symbols("x y a b mu eps")
ZONES = "if y > 0 {{ n = 1; x' = {0} }} else {{ n = 2; x' = {0} }}"


def system(row, header="", before=""):
    return f"{before}\nsystem s{header} {{ y' = x\n{row}\n}}"


@pytest.mark.parametrize(
    ("script", "rate"),
    [
        (system("x' = x(a) + y(a) + x(a)^2", "(a)"), a * x + a * y + a**2 * x),
        (system("n = 1; g(n) = sum(y^i, i in 0..n); x' = g(2)", "(a)"), 1 + y + y**2),
        (system("x' = g(2)", "(a)", "n = 1; g(n) = sum(y^i, i in 0..n)"), 1 + y + y**2),
        (system(r"x' = \alpha(\mu) x; \alpha = \mu^2", "(mu)"), mu**2 * x),
        (system("x' = c(eps)*x; c = 1 + eps"), (1 + eps) * x),
        (system(r"x' = b^\sin ½ (y)", "(b)"), b ** sp.sin(sp.S.Half) * y),
        (system("x'[t] == Sin[y[t]] + Max[x[t], y[t]]"), sp.sin(y) + sp.Max(x, y)),
        (system(r"x' = \sum_{j=1}^2 y^j (1 + x)"), (y + y**2) * (1 + x)),
        (
            system(r"x' = \sum_{j=1}^2 j (1 + x)^2 + \sum_{j=1}^2 y^j (1 + x)^j"),
            (3 + y**2) * (1 + x) ** 2 + y * (1 + x),
        ),
        (system(r"x' = -x^2(t) + y^{3}(t) x(t) + x^2(y + 1)"), y**3 * x + x**2 * y),
        (system("x' = x^2(cos t + 1)"), x**2 * (sp.cos(sp.Symbol("t")) + 1)),
        (system("g(x) = x + 1; x' = g^2(y) + g^2(x - 1)"), (y + 1) ** 2 + x**2),
        (system("x' = my__own*y", "(my__own)"), sp.Symbol("my__own") * y),
    ],
)
def test_the_reading(script, rate):
    assert sp.expand(last(script + "\nvector_field()").value[1] - rate) == 0


@pytest.mark.parametrize(
    ("script", "message"),
    [
        (system(ZONES.format("sum(y^i, i in 0..n)")), "must be a whole number"),
        (system("g(k) = a_k*x; x' = g(1) + g(2)"), "`a_k` has two readings"),
        (system("h = x^k; x' = sum(h, k in 1..2)", before="k = 5"), "`h` holds k"),
        (system("x' = sum(h, k in 1..2)", before="h = x^k"), "`h` holds k"),
        (system(r"x' = \sum_{i=1}^2 a^{(i)} x^i"), "may be a power, an index"),
        (system(r"x' = \alpha(\mu) x"), "`alpha` is used as a function"),
        (system(r"x' = e^{-x} + e y"), "may be Euler's number"),
        (system(r"x' = \dot{g}(x); g(u) = u^2"), "a dot over `g`"),
        (system(r"x' = \begin{cases} 1 & x > 1, x < -1 \\ 0 & \text{otherwise} \end{cases}"), "`and` or `or`"),
        (system("x' = a y\nwhere $a$ is real; e.g. if $a = 0$ we get a line"), "depends on the words"),
        (system("x' = y^2(t - 1)"), "a delay"),
        (system("x' = f^2(x)"), "`f` is used as a function"),
        (system("g(x) = x + 1; x' = g^{-1}(y)"), "the inverse function"),
        (system(r"x' = \frac{d}{dt} y^2"), "how far this derivative reaches"),
        (system(r"x' = \frac{d}{dt} y x"), "how far this derivative reaches"),
        (system("x' = H_y; H = y^2"), "a partial derivative"),
        (system("x' = a y\nwhere $a = 3$ times $c$"), "depends on the words"),
        (r"system s { (x', y') = A \begin{pmatrix} x \\ y \end{pmatrix} }", "a matrix that is not given"),
    ],
)
def test_the_refusal(script, message):
    assert message in error_of(script).message


def test_a_listed_parameter_before_another_is_a_product_with_a_note():
    note, field = zhdsl.run(system("x' = a(mu)*x", "(a, mu)") + "\nvector_field()")
    assert "is a product" in note.message and field.value[1] == a * mu * x


def test_the_case_true_is_the_last_of_a_piecewise():
    script = system("x'[t] == Piecewise[{{a, y[t] > 0}, {b, True}}]", "(a, b)")
    assert str(last(script + "; vector_field()")) == str(
        last(system("x' = piecewise(y > 0, a, b)") + "; vector_field()")
    )


def test_a_relation_between_declared_names_defines_no_function():
    assert str(last(system("x' = y", "(a)") + "\na(R) = 3")) == "R*a = 3"


@pytest.mark.parametrize(
    ("model", "line"),
    [
        ("par a=1\n\nx'=y\ny'=a*y/(a-a)\n", 4),
        ("x'=y\ny'=a*b*x\npar a=1\npar b=1e999999\n", 4),
        ("\nx'=y^100000\ny'=x", 2),
    ],
)
def test_a_late_error_in_a_model_points_at_its_own_line(model, line):
    Path("m.ode").write_text(model)
    error = error_of('load "m.ode"')
    assert (error.span.source.name, error.line) == ("m.ode", line)


ROOT = "root(t^3 - t - 1, 1)"
PLASTIC = 1.324717957244746


@pytest.mark.long
@pytest.mark.parametrize(
    ("script", "values", "zero"),
    [
        (f"system s {{ x' = eps*({ROOT}*cos(t)^2 - x) }}", "", PLASTIC / 2),
        (f"system s {{ x' = eps*(cos({ROOT}*t)^2 - x) }}", "", 1 / 2),
        (f"system s(t) {{ x'' + x = eps*(t*{ROOT} - x^2)*x' }}; scale 1", ", t = 2", (8 * PLASTIC) ** 0.5),
    ],
)
def test_the_t_of_a_root_is_neither_the_time_nor_a_parameter(script, values, zero):
    (cycle,) = last(f"{script}; verify cycles with eps = 1/100{values}").cycles
    assert cycle.status == "confirmed" and list(cycle.zero.values()) == pytest.approx([zero])
