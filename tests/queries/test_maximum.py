"""`maximize cycles`, against published tables, classifications and direct counts."""

import json
from contextlib import suppress
from random import Random

import pytest
import sympy as sp
from support import JERK_SYSTEM, cli, error_of, last, session, with_values

import zhdsl
from zhdsl.cycles import greatest


def planar(radial, parameters, order):
    rates = " + ".join(f"eps^{j}*({rate})" for j, rate in enumerate(radial, 1)).replace("r", "(x^2 + y^2)")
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


@pytest.mark.exhaustive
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
    assert "at least 0 and at most 1" in str(answer) and "too large" in answer.remarks[0]


def test_the_settled_orders_are_shown_when_time_runs_out():
    done = cli("run", "-", "--json", "--timeout", "4", stdin=perturbed(3, 12) + "maximize cycles")
    partial, error = map(json.loads, done.stdout.splitlines())
    assert partial["orders"][0]["reached"] == 1 and "time limit" in error["message"]


def test_perturbation_declares_its_coefficients():
    ours = session("n = 1; system s { x' = -y + perturbation(p, order=2, degree=n) + p_1_00*x^2; y' = x }")
    assert len(last("vector_field()[1]", ours).value.free_symbols) == 9
    assert "unknown name" in error_of("p_1_20", ours).message
    assert "system" in error_of("perturbation(p, degree=1, order=1)", ours).message
