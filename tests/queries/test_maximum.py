"""`maximize cycles`, against published tables, classifications and direct counts."""

import json
import re
from contextlib import suppress
from random import Random

import pytest
import sympy as sp
from support import JERK_SYSTEM, cli, error_of, last, session, with_values

import zhdsl
from zhdsl.algebra.classification import strata
from zhdsl.cycles import greatest
from zhdsl.problem import special_points
from zhdsl.render.json_lines import render_json
from zhdsl.render.latex.answers import render_latex


def planar(radial, parameters, order):
    rates = " + ".join(f"eps^{j}*({rate})" for j, rate in enumerate(radial, 1))
    rates = re.sub(r"\br\b", "(x^2 + y^2)", rates)
    return (
        f"system s({parameters}) {{ x' = -y + x*({rates}); y' = x + y*({rates}) }}; scale 1; average to order {order}\n"
    )


def perturbed(degree, order):
    return (
        f"system s {{ x' = -y + perturbation(p, degree={degree}, order={order})\n"
        f"y' = x + perturbation(q, degree={degree}, order={order}) }}; scale 1; average to order {order}\n"
    )


def maxima(script):
    """The bounds, once each is reached by a sample that counts so."""
    ours = session(script)
    rows = last("maximize cycles", ours).orders
    for row in rows:
        assert row.reached == row.bound
        if row.reached:
            assert last(f"count cycles {with_values(row.sample)}", ours).count == row.reached
    return [row.bound for row in rows]


@pytest.mark.parametrize(
    ("script", "published"),
    [
        (perturbed(2, 4), [0, 1, 1, 2]),
        (perturbed(3, 2), [1, 2]),
        ("system g = generic(dimension=3, degree=2, order=2)\n", [1, 3]),
        ("system g = generic(dimension=4, degree=2, order=1)\n", [2]),
        (JERK_SYSTEM, [0, 3]),
    ],
)
def test_published_tables(script, published):
    assert maxima(script) == published


@pytest.mark.long
def test_the_quadratic_family_through_order_6():
    assert maxima(perturbed(2, 6)) == [0, 1, 1, 2, 2, 3]


@pytest.mark.parametrize(
    ("radial", "parameters", "expected"),
    [
        # Solving a*b = c^2 for a misses b = c = 0, and only there is the constant term free of the sign of b^2.
        (["a*b - c^2", "a*r^2 - r + b^2 + c^2 + 1"], "a, b, c", [0, 2]),
        (["a^2 + b^2", "a*r^3 + b*r^2 + r - 1"], "a, b", [0, 1]),
        (["a^2 + 1", "r - 1"], "a", [0, 0]),
        (["a^2 - 2", "r^2 + a*r + 1/4"], "a", [0, 2]),
        (["r^2 + a*r + a^2"], "a", [0]),
        (["r^3 + a*r^2 + a*r + 1"], "a", [2]),
        # The handle of Whitney's umbrella, a = b = 0 and c < 0, is near no other real point.
        (["a^2 - c*b^2", "r + c"], "a, b, c", [0, 1]),
    ],
)
def test_special_points_and_real_varieties(radial, parameters, expected):
    assert maxima(planar(radial, parameters, len(radial))) == expected


def test_assumptions_and_values_are_kept():
    script = planar(["r^2 + a*r + b"], "a, b", 1)
    assert maxima(script + "assume a > 0") == [1]
    assert maxima(script + "assume b = a^2") == [0]
    assert last(script + "maximize cycles with b = -1").orders[0].bound == 1


CUSP = planar(["c", "r^2 - 3*a^2*r + 1"], "c, b, a", 2) + "assume a^2*b^2 = c^3\n"
QUADRANT = """
system s(b, c) {
    if x > 0 and y > 0 { x' = -y + eps*x; y' = x + eps*b*x + eps^2*(c - y^2) } else { x' = -y; y' = x }
}
scale 1; average to order 2
"""


@pytest.mark.long
@pytest.mark.parametrize(
    ("script", "expected"),
    [
        # The initial b^2 vanishes on the line b = c = 0, and only there can a be large while f[1] vanishes.
        (CUSP, [0, 2]),
        (planar(["r + c"], "a, b, c", 1) + "assume a^2 = c*b^2", [1]),
        (planar(["r^2 + a*r + 1"], "a, b", 1) + "assume a*b^2 >= 0", [2]),
        (planar(["r^2 + a*r + a^2"], "a", 1) + "assume a >= 0", [0]),
        (planar(["r^2 + c*r + 1"], "a, b, c", 1) + "assume a*b = 2", [2]),
        (planar(["r^2 + a*b*r + 1"], "a, b", 1) + "assume a^2 = pi", [2]),
        (planar(["a - pi", "r^2 + 30*(3 - a)*r + 2"], "a", 2), [0, 2]),
        (planar(["a^2 - pi", "r^2 + 3*a*r + 1"], "a", 2), [0, 2]),
        (planar(["exp(a) - 2", "r^2 - b*r + a"], "a, b", 2), [0, 2]),
        (planar(["exp(a) - b", "r^2 - b*r + 1"], "a, b", 2), [0, 2]),
        (planar(["r^2 + b*r + 1", "log(a)"], "a, b", 2), [2, 2]),
        (planar(["sqrt(c) - 1", "r - a"], "a, b, c", 2) + "assume a*c = b^2", [0, 1]),
        ("system s(a, b) { x' = y; y' = -exp(a)*x + eps*y*(b - y^2) }; scale 1", [1]),
        (planar(["pi*b - 1", "r - a"], "b, a", 2) + "assume a = exp(b)", [0, 1]),
        ("system s(b) { x' = eps*(b + b*x^2 + sin(t)) }; assume b >= 0", [0]),
        (QUADRANT, [0, 2]),
    ],
)
def test_quotients_radicals_constants_and_singular_assumptions(script, expected):
    assert maxima(script) == expected


def test_special_points_that_cannot_be_followed_are_named_as_a_border(monkeypatch):
    monkeypatch.setattr(special_points, "_MOST_TERMS", 0)
    answer = last(CUSP + "maximize cycles")
    assert answer.border == (sp.Symbol("b"),) and [row.bound for row in answer.orders] == [0, 0]
    assert all(row.sample["b"] != 0 for row in answer.orders)


@pytest.mark.parametrize(
    ("script", "condition"),
    [
        (
            "system s(w, a) { x' = y; y' = -w*x + eps*y*(w - 4) + eps^2*y*(1 + a*x^2) }; scale 1; average to order 2\n",
            "w = 4",
        ),
        (planar(["sqrt(a) - b", "r - b"], "a, b", 2), "b = sqrt(a)"),
        (planar(["sin(a)", "r - b"], "a, b", 2), "sin(a) = 0"),
    ],
)
def test_a_branch_is_stated_in_the_users_own_terms(script, condition):
    assert f"1: f[1] = 0 when {condition};" in str(last(script + "maximize cycles by branch"))


@pytest.mark.long
@pytest.mark.parametrize(
    ("assumption", "holds"),
    [
        ("sin(a) > 0", lambda a, b: sp.sin(a) > 0),
        ("exp(a) > 5", lambda a, b: sp.exp(a) > 5),
        ("a = exp(b)", lambda a, b: a == sp.exp(b)),
        ("cos(b) < 0", lambda a, b: sp.cos(b) < 0),
    ],
)
def test_an_assumption_on_a_function_binds_samples_and_values(assumption, holds):
    ours = session(planar(["r - b"], "a, b", 1) + f"assume {assumption}")
    (row,) = last("maximize cycles", ours).orders
    samples = [row.sample, *(case.sample for case in last("count cycles", ours).cases)]
    assert row.reached == 1 and all(holds(sample.get("a"), sample["b"]) for sample in samples)
    assert "contradict" in error_of("count cycles with a = 0, b = 1", ours).message


def test_a_sample_meets_the_stated_provisos():
    """At a = 0 the direction z is slow, and there are two cycles. The theorem is about the case in which it is not."""
    field = "x' = -y; y' = x + eps*y*(b - y^2); z' = (exp(a) - 1)*z + eps*z*(z - 1)"
    (row,) = last(f"system s(a, b) {{ {field} }}; scale 1; maximize cycles").orders
    assert (row.reached, row.bound) == (1, 1) and row.sample["a"] != 0


def test_cycles_on_a_curve_of_zeros_are_said_to_be_left_out():
    field = "x' = -y + eps*x*z; y' = x + eps*y*z; z' = eps*a + eps^2*(x^2 + y^2 - 1)"
    ours = session(f"system s(a) {{ {field} }}; scale 1; average to order 2")
    assert last("count cycles with a = 0", ours).count == 1
    assert "vanishes on a whole curve" in last("maximize cycles", ours).remarks[0]
    assert "f[1] vanishes on the curve X3 = 0" in last("maximize cycles with a = 0", ours).remarks[0]
    assert not last("maximize cycles with a = 1", ours).remarks


def test_the_branches_are_printed_and_cited_only_on_request():
    ours = session(CUSP)
    table, whole = last("maximize cycles", ours), last("maximize cycles by branch", ours)
    assert "  by order  1  2\n  number    0  2\n" in str(table) and "S1" not in str(table)
    assert "on branch S1.1" in str(whole) and all(f"  {branch.label}" in str(whole) for branch in whole.tree)
    assert render_json(table) == render_json(whole)
    assert r"\begin{array}{l|rr}" in render_latex(table)


@pytest.mark.parametrize("parameters", ["a, b, c", "c, b, a", "b, c, a"])
@pytest.mark.parametrize("name", "ab")
def test_solve_reports_no_branch_on_which_only_a_numerator_vanishes(parameters, name):
    """Under a*b = c^2 one of a and b is a quotient with the numerator c^2, yet c = 0 does not make it 0."""
    answer = last(planar([name], parameters, 1) + "assume a*b = c^2; solve f[1] = 0")
    assert [[str(relation.lhs) for relation in branch] for branch in answer.branches] == [[name, "c"]]


def test_a_radical_is_not_simplified_by_a_sign_that_fails_at_special_points():
    ours = session(planar(["r^2 + (a - sqrt(a^2))*r + 1"], "a, b", 1) + "assume a*b^2 >= 0")
    assert last("count cycles with a = -5, b = 0", ours).count == 2
    assert "sign that is not known" in error_of("count cycles", ours).message


def test_samples_meet_an_assumed_equation_that_holds_pi():
    ours = session(planar(["r^2 + a*b*r + 1"], "a, b", 1) + "assume a^2 = pi")
    samples = [case.sample for case in last("count cycles", ours).cases] + [*last("samples for 2 cycles", ours).samples]
    assert len(samples) == 5 and all(sample["a"] ** 2 == sp.pi for sample in samples)


@pytest.mark.long
@pytest.mark.parametrize("seed", range(8))
def test_no_count_passes_the_bound(seed):
    """Small whole values often lie on the special branches."""
    random, names = Random(seed), "abcd"
    choices = ["0", "{0}", "{0}*{1}", "{0} + {1}", "{0}*{1} - {2}^2", "{0}^2 + {1}^2"]

    def rate(degree):
        return " + ".join(
            f"({random.choice(choices).format(*random.sample(names, 3))})*r^{k}" for k in range(degree + 1)
        )

    ours = session(planar([rate(1), rate(3)], ", ".join(names), 2))
    rows = last("maximize cycles", ours).orders
    counted = 0
    for _ in range(40):
        values = {name: sp.Rational(random.choice([0, 0, 0, 1, -1, 4, -9]), random.choice([1, 1, 5])) for name in names}
        with suppress(zhdsl.ZhError):
            direct = last(f"count cycles {with_values(values)}", ours)
            counted += 1
            assert direct.count <= rows[direct.order - 1].bound
    assert counted


def test_a_branch_that_is_too_large_leaves_a_gap_and_says_so(monkeypatch):
    monkeypatch.setattr(greatest, "_MOST_NODES", 0)
    answer = last(perturbed(2, 2) + "maximize cycles")
    assert (answer.orders[1].reached, answer.orders[1].bound) == (0, 1)
    assert "at least  0  0\n  at most   0  1" in str(answer) and "too large" in answer.remarks[0]


def test_an_assumed_equation_that_is_too_long_leaves_a_gap(monkeypatch):
    monkeypatch.setattr(strata, "_MOST_RELATION_TERMS", 0)
    answer = last(planar(["r^2 + 3*a*r + b"], "a, b", 1) + "assume a^2 + b^2 = 1; maximize cycles")
    assert (answer.orders[0].reached, answer.orders[0].bound) == (0, 2) and "too large" in answer.remarks[0]


@pytest.mark.long
def test_the_settled_orders_are_shown_when_time_runs_out():
    done = cli("run", "-", "--json", "--timeout", "4", stdin=perturbed(3, 12) + "maximize cycles")
    partial, error = map(json.loads, done.stdout.splitlines())
    assert partial["orders"][0]["reached"] == 1 and "time limit" in error["message"]


def test_perturbation_declares_its_coefficients():
    ours = session("n = 1; system s { x' = -y + perturbation(p, order=2, degree=n) + p_1_00*x^2; y' = x }")
    assert len(last("vector_field()[1]", ours).value.free_symbols) == 9
    assert "unknown name" in error_of("p_1_20", ours).message
    assert "system" in error_of("perturbation(p, degree=1, order=1)", ours).message
