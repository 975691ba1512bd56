from random import Random

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp
from support import JERK, THREE_CYCLES, eps, error_of, last, random_field, session, system_text

VAN_DER_POL = "system s { x' = y; y' = eps*y*(1 - x^2) - x }; scale 1\n"
GENESIO = "system s { x' = y; y' = z; z' = -3*eps*x - eps*z + x^2 - 2*y }\n"


def test_the_jerk_cycles():
    cycles = last(JERK + f"verify cycles {THREE_CYCLES}, eps = 1/100").cycles
    assert [(c.status, c.stability, c.agrees) for c in cycles] == [
        ("confirmed", s, True) for s in ("stable", "saddle", "saddle")
    ]
    assert cycles[0].period == pytest.approx(3.141592653, abs=1e-8)
    assert np.abs(cycles[0].multipliers) == pytest.approx([0.999764408, 0.999921463], abs=1e-8)


def test_a_confirmed_point_returns_under_an_independent_integrator():
    (cycle,) = last(GENESIO + "verify cycles with eps = 1/20").cycles

    def field(_, p):
        return [p[1], p[2], -0.15 * p[0] - 0.05 * p[2] + p[0] ** 2 - 2 * p[1]]

    path = solve_ivp(field, (0, cycle.period), cycle.point, "Radau", rtol=1e-10, atol=1e-12).y
    assert path[:, -1] == pytest.approx(cycle.point, abs=1e-8)
    assert np.ptp(path[0]) > 0.01
    assert np.prod(cycle.multipliers).real == pytest.approx(np.exp(-0.05 * cycle.period))


@pytest.mark.long
def test_continuation_reaches_a_relaxation_oscillation():
    (cycle,) = last(VAN_DER_POL + "verify cycles with eps = 3").cycles
    assert cycle.period == pytest.approx(8.8590955, abs=1e-6)


@pytest.mark.long
def test_a_cycle_that_is_gone_is_not_found():
    system = "system s { x' = -y + eps*x*(1 - 4*eps - x^2 - y^2); y' = x + eps*y*(1 - 4*eps - x^2 - y^2) }; scale 1\n"
    (cycle,) = last(system + "verify cycles with eps = 1/2").cycles
    assert (cycle.status, cycle.period) == ("not found", None)
    assert "lost near eps = 0.2" in cycle.reason


@pytest.mark.long
def test_a_merged_pair_is_not_confirmed_twice():
    radial = "(1 - x^2 - y^2)*(4 - x^2 - y^2) + 10*eps"
    system = f"system s {{ x' = -y + eps*x*({radial}); y' = x + eps*y*({radial}) }}; scale 1\n"
    for value, status in (("1/5", "confirmed"), ("1/4", "not found")):
        assert [c.status for c in last(system + f"verify cycles with eps = {value}").cycles] == [status] * 2


def test_an_eps_too_small_for_floats_confirms_nothing():
    assert {c.status for c in last(JERK + f"verify cycles {THREE_CYCLES}, eps = 1e-8").cycles} == {"not found"}


def test_disagreement_with_the_prediction_is_reported():
    system = "system s { x' = -y + eps*x*(1 - x^2 - y^2); y' = x; z' = eps*z*(10*eps - 1) }; scale 1\n"
    result = last(system + "verify cycles with eps = 1/5")
    assert [(c.predicted_stability, c.stability, c.agrees) for c in result.cycles] == [("stable", "saddle", False)]
    assert "disagree" in result.remarks[0]


def test_missing_values_are_named():
    assert "c1 and c2" in error_of(JERK + "verify cycles with beta = 2, a2 = 1, b2 = 5, eps = 1/10").message
    assert "eps has no value" in error_of(JERK + f"verify cycles {THREE_CYCLES}").message


def test_names_that_python_or_sympy_reserve():
    system = "system s(e, lambda, E, I, S) { math' = N; N' = eps*N*(e - lambda*math^2) - E*I*S*math }; scale 1\n"
    (cycle,) = last(system + "verify cycles with e = 1, lambda = 1, E = 1, I = 1, S = 1, eps = 1/100").cycles
    assert cycle.period == pytest.approx(6.283224577)


def test_van_der_pol_has_the_classical_period():
    (cycle,) = last(VAN_DER_POL + "expand cycles to order 6").cycles
    assert [term / (2 * sp.pi) for term in cycle.period] == [
        1,
        0,
        sp.Rational(1, 16),
        0,
        sp.Rational(-5, 3072),
        0,
        sp.Rational(-431, 884736),
    ]


@pytest.mark.long
@pytest.mark.parametrize("order", [1, 2, 3])
@pytest.mark.parametrize(
    ("system", "values", "small"),
    [
        ("system s { x' = y + eps*x^2; y' = eps*y*(1 - x^2) - x + eps*x*y }; scale 1", "", 0.02),
        (GENESIO, "", 0.01),
        (JERK, "beta = -2, a2 = 1, b2 = 5, c1 = 1, c2 = 2,", 0.02),
        ("system s { x' = -y + eps*x*(1 + x + x^2 - x^6); y' = x + eps*x^3 }; scale 1", "", 0.005),
        ("system s { x' = -y + eps^2*x + x*z + x^2; y' = x; z' = -z - x^2 + x*y }; average to order 2", "", 0.02),
    ],
)
def test_the_error_of_the_series_falls_as_the_next_power(system, values, small, order):
    ours = session(system)
    series = last(f"expand cycles to order {order} with {values} eps = 1", ours).cycles[-1]

    def error(value):
        orbit = last(f"verify cycles with {values} eps = {value}", ours).cycles[-1]
        field = [side.subs(eps, value) for side in last(f"vector_field() with {values} eps = eps", ours).value]
        velocity = sp.lambdify([sp.symbols(list(series.orbit))], field)
        path = solve_ivp(
            lambda _, p: velocity(p),
            (0, 2 * orbit.period),
            orbit.point,
            "DOP853",
            rtol=1e-12,
            atol=1e-14,
            dense_output=True,
        ).sol
        worst = abs(sum(float(term) * value**i for i, term in enumerate(series.period)) - orbit.period)
        for angle in (0, 1, 2.5, 4):
            point = np.array(
                [
                    sum(float(t.subs("theta", angle)) * value**i for i, t in enumerate(terms))
                    for terms in series.orbit.values()
                ]
            )
            times = np.linspace(0.5, 1.5, 400) * orbit.period
            time = times[np.linalg.norm(path(times).T - point, axis=1).argmin()]
            for _ in range(4):
                tangent = np.array(velocity(path(time)))
                time += (point - path(time)) @ tangent / (tangent @ tangent)
            worst = max(worst, np.linalg.norm(path(time) - point))
        return worst

    assert np.log2(error(small) / error(small / 2)) > order + 0.7


@pytest.mark.long
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("dimension", "order"), [(2, 2), (3, 1), (3, 2), (4, 1), (4, 2)])
def test_count_stability_and_verification_agree(dimension, order, seed):
    random, count = Random(f"{dimension}{order}{seed}"), 0
    while not count:
        xs, field = random_field(random, dimension, 3, order, density=0.9, frequency=random.choice([1, -2]))
        ours = session(system_text(xs, field) + f"average to order {order}")
        count = last("count cycles", ours).count
    listed = last("list cycles", ours).cycles
    size = max(1, *(abs(x) for cycle in listed for x in cycle.zero.values()))
    orbits = last(f"verify cycles with eps = {0.002 / size:.1e}", ours).cycles
    assert [orbit.status for orbit in orbits] == ["confirmed"] * count
    for cycle, orbit in zip(listed, orbits, strict=True):
        assert cycle.stability in (orbit.stability, "undecided")
    for kind in ("stable", "saddle", "repelling"):
        assert last(f"count {kind} cycles", ours).count == sum(cycle.stability == kind for cycle in listed)
