"""`find hopf points`: known models, every kind of degenerate point, and the cycles that integration finds."""

import json
from random import Random

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp
from scipy.optimize import fsolve
from support import cases, error_of, holds, last, monomials, session, system_text, with_values

from zhdsl.equilibria import exact
from zhdsl.render.json_lines import render_json
from zhdsl.results import hopf

a, b, c, p, r, s, x, y, z = sp.symbols("a b c p r s x y z")
BRUSSELATOR = "system brusselator(a, b) { x' = a - (b + 1)*x + x^2*y; y' = b*x - x^2*y }\n"
LORENZ = "system lorenz(s, r, b) { x' = s*(y - x); y' = r*x - y - x*z; z' = x*y - b*z }\n"
NEURON = "system neuron(J) { v' = v - v^3/3 - w + J; w' = 0.08*(v + 0.7 - 0.8*w) }\n"
SELKOV = "system selkov(a, b) { x' = -x + a*y + x^2*y; y' = b - a*y - x^2*y }\nassume a > 0, b > 0\n"
MORRIS_LECAR = """system ml(I) {
    V' = (I - 2*(V + 60) - 4.4*(1 + tanh((V + 1.2)/18))/2*(V - 120) - 8*n*(V + 84))/20
    n' = 0.04*cosh((V - 2)/60)*((1 + tanh((V - 2)/30))/2 - n)
}
"""
HODGKIN_HUXLEY = """system hh(I) {
    V' = I - 120*m^3*h*(V - 115) - 36*n^4*(V + 12) - 0.3*(V - 10.599)
    m' = 0.1*(25 - V)/(exp((25 - V)/10) - 1)*(1 - m) - 4*exp(-V/18)*m
    h' = 0.07*exp(-V/20)*(1 - h) - h/(exp((30 - V)/10) + 1)
    n' = 0.01*(10 - V)/(exp((10 - V)/10) - 1)*(1 - n) - 0.125*exp(-V/80)*n
}
"""
GOODWIN = "system goodwin(k) { x' = 1/(1 + z^10) - k*x; y' = x - k*y; z' = y - k*z }\n"


def summary(answer, digits=6):
    return [(round(q.decimal.critical, digits), q.type, q.side, q.stability) for q in answer.points]


def facts_of(answer, kind):
    return [fact for fact in answer.facts if isinstance(fact, kind)]


def test_the_brusselator_with_its_parameter_free():
    answer = last(BRUSSELATOR + "assume a > 0\nfind hopf points in b")
    (point,) = answer.points
    assert (point.critical, point.frequency_squared, point.period) == (1 + a**2, a**2, 2 * sp.pi / a)
    assert (point.type, point.side, point.stability) == ("supercritical", "above", "stable")
    assert answer.is_complete and not answer.border and not point.provided and point.decimal is None


def test_lorenz_at_the_classical_values():
    answer = last(LORENZ + "find hopf points with s = 10, b = 8/3")
    assert summary(answer) == [(24.736842, "subcritical", "below", "saddle")] * 2
    assert facts_of(answer, hopf.NoPairThere) == [hopf.NoPairThere("r", (sp.Rational(209, 45),), are_zero=False)]
    shown = json.loads(render_json(answer))
    assert (shown["kind"], shown["points"][0]["critical"], shown["is_complete"]) == ("hopf", "470/19", True)
    low, high = shown["points"][0]["enclosure"]
    assert low <= 470 / 19 <= high < low + 1e-13


@pytest.mark.long
def test_lorenz_is_always_subcritical():
    answer = last(LORENZ + "assume b > 0, s > b + 1\nfind hopf points in r where x > 0")
    (point,) = answer.points
    assert sp.cancel(point.critical - s * (s + b + 3) / (s - b - 1)) == 0
    assert (point.type, point.exists_if, point.provided) == ("subcritical", (), ())


@pytest.mark.long
@pytest.mark.parametrize(
    "script, expected",
    [
        (HODGKIN_HUXLEY, [(9.78, "subcritical", "below", "saddle"), (154.53, "supercritical", "below", "stable")]),
        (MORRIS_LECAR, [(93.86, "subcritical", "below", "repelling"), (212.02, "subcritical", "above", "repelling")]),
    ],
    ids=["Hodgkin-Huxley", "Morris-Lecar"],
)
def test_published_values_of_transcendental_models(script, expected):
    answer = last(script + "find hopf points")
    assert (summary(answer, 2), answer.is_complete) == (expected, False)
    assert all(point.critical is None for point in answer.points) and "may be incomplete" in str(answer)


def test_a_chain_of_high_degree_gives_a_complete_list():
    # By the secant condition, 10 z^10/(1 + z^10) = 8. So z^10 = 4, and k^3 = 1/(5 z).
    answer = last(GOODWIN + "find hopf points where x > 0")
    assert answer.is_complete
    assert [point.decimal.critical for point in answer.points] == [pytest.approx((5 * 4**0.1) ** (-1 / 3), 1e-14)]


# Points at which Hopf's theorem does not apply.

CIRCLE = "x' = {0}*x - y - x*(x^2 + y^2)^{1}; y' = x + {0}*y - y*(x^2 + y^2)^{1}"


@pytest.mark.parametrize(
    "equations, degeneracies",
    [
        (CIRCLE.format("p^2", 1), ["tangential"]),
        (CIRCLE.format("p", 1) + "; z' = z^2 + p + x^2", ["zero eigenvalue"]),
        (CIRCLE.format("p", 1) + "; u' = p*u - 3*v; v' = 3*u", ["double hopf"] * 2),
        (CIRCLE.format("p", 1) + "; u' = p*u - 2*v; v' = 2*u + x^2", ["double hopf"] * 2),
        (CIRCLE.format("p", 1) + "; u' = p*u - v; v' = u", ["double hopf"]),
    ],
)
def test_a_degenerate_point_is_named_and_has_no_side(equations, degeneracies):
    answer = last(f"system s(p) {{ {equations} }}\nfind hopf points where x = 0 and y = 0")
    assert [point.degeneracy for point in answer.points] == degeneracies
    assert all(point.side is None and point.amplitude is None for point in answer.points)
    assert "is born there" not in str(answer)


def test_where_the_lyapunov_coefficient_vanishes_the_square_root_law_is_not_claimed():
    answer = last(f"system s(p) {{ {CIRCLE.format('p', 2)} }}\nfind hopf points")
    (point,) = answer.points
    assert (point.type, point.degeneracy, point.lyapunov) == ("degenerate", "lyapunov coefficient zero", 0)
    assert point.decimal.amplitudes is None and "sqrt(p)" not in str(answer)


def test_a_real_pair_beside_the_imaginary_one_is_no_obstacle():
    answer = last(f"system s(p) {{ {CIRCLE.format('p', 1)}; u' = 2*v; v' = u + x^2 }}\nfind hopf points")
    assert summary(answer) == [(0, "supercritical", "above", "saddle")]
    assert "neutral saddle" not in str(answer)


@pytest.mark.parametrize("side, are_zero", [("x + p*y", False), ("x^2 + p + x*y", True)])
def test_real_eigenvalues_that_sum_to_zero_are_no_hopf_point(side, are_zero):
    answer = last(f"system s(p) {{ x' = y; y' = {side} }}\nfind hopf points")
    assert (answer.points, answer.is_complete) == ((), True)
    assert answer.facts == (hopf.NoPairThere("p", (0,), are_zero),)


@pytest.mark.parametrize(
    "equations, has_zero",
    [("x' = y; y' = p - x^2", False), ("x' = (p + z)*x - y - x^3; y' = x; z' = 0", True)],
)
def test_a_pair_that_stays_imaginary_leaves_the_list_incomplete(equations, has_zero):
    answer = last(f"system s(p) {{ {equations} }}\nfind hopf points")
    assert (answer.points, answer.is_complete, answer.facts) == ((), False, (hopf.LastingPair("p", has_zero),))


@pytest.mark.long
def test_balls_claim_nothing_at_degenerate_points():
    def answer(equations):
        return last(f"system s(p) {{ {equations} }}\nassume p > -1, p < 2\nfind hopf points")

    assert summary(answer(CIRCLE.format("sin(p)", 2))) == [(0, "undecided", None, "undecided")]
    touching = answer(CIRCLE.format("(1 - cos(p))", 1))
    assert not touching.points and abs(facts_of(touching, hopf.Unproved)[0].values["p"]) < 1e-2
    assert facts_of(answer("x' = y; y' = p + 2 - exp(x)"), hopf.LastingPair)
    close = answer(CIRCLE.format("(exp(p) - 2)*(exp(p) - 2.01)", 1))
    assert [point.decimal.critical for point in close.points] == pytest.approx(np.log([2, 2.01]))


def test_the_border_holds_a_value_at_which_there_is_another_point():
    answer = last("system s(a, p) { x' = a*x - y - x^3 + p*y^3; y' = x }\nfind hopf points in p where y = 0")
    assert (answer.points, answer.border) == ((), (a,))


def test_the_border_leaves_out_what_hides_nothing():
    system = "system s(K, m, d) { x' = x*(1 - x/K) - m*x*y/(1 + x); y' = -d*y + m*x*y/(1 + x) }\n"
    assert last(system + "assume K > 0, m > d, d > 0\nfind hopf points in K").border == ()


# The clauses.


def test_the_parameter_is_chosen_and_named():
    answer = last(BRUSSELATOR + "find hopf points")
    assert (answer.parameter, answer.facts) == ("b", (hopf.ChosenParameter("b", ("a",)),))


def test_an_assumed_equation_moves_the_other_parameter_along():
    started = session(BRUSSELATOR + "assume b = 3*a")
    roots = [(3 - sp.sqrt(5)) / 2, (3 + sp.sqrt(5)) / 2]
    for name, factor in (("a", 1), ("b", 3)):
        answer = last(f"find hopf points in {name}", started)
        assert [sp.expand(point.critical / factor) for point in answer.points] == roots
        assert [point.side for point in answer.points] == ["above", "below"]


def test_defaults_apply_to_all_but_the_parameter():
    started = session(BRUSSELATOR + "defaults a = 2, b = 1")
    assert [point.critical for point in last("find hopf points in b", started).points] == [5]
    assert [point.critical for point in last("find hopf points in b with a = 3", started).points] == [10]
    assert "which one varies" in error_of("find hopf points", started).message


def test_a_perturbation_is_ignored_unless_it_is_named():
    started = session(BRUSSELATOR + "perturb b = 5 + eps*m\nequilibrium (2, 5/2)\nassume m < 0")
    assert [point.critical for point in last("find hopf points in b with a = 3", started).points] == [10]
    started = session(BRUSSELATOR + "perturb b = 5 + eps*m")
    assert [point.critical for point in last("find hopf points in m with a = 3, eps = 1/2", started).points] == [10]


def test_a_transcendental_field_with_a_free_parameter():
    started = session("system s(p, c) { x' = y; y' = -sin(x) + p*y - c*y^3 }")
    answer = last("find hopf points in p", started)
    assert answer.facts == (hopf.OnlyTheOrigin(("c",)),) and not answer.is_complete
    assert answer.points[0].type_if == {"supercritical": (c > 0,), "subcritical": (c < 0,)}
    assert last("equilibrium (2*pi, 0)\nfind hopf points in p", started).is_complete


@pytest.mark.parametrize(
    "script, words",
    [
        ("system s(p) { x' = y; y' = -x + p*y + cos(t) }", "forced"),
        ("system s(p) { x' = y; y' = -x + p*abs(y) }", "smooth"),
        ("system s(p) { x' = y; y' = -x + (abs(p) - 1)*y }", "not smooth in p"),
        ("system s { x' = y; y' = -x }", "no parameter"),
        ("system s(p, c) { x' = y; y' = c - exp(x) + p*y }", "cannot be solved with"),
    ],
)
def test_a_system_that_is_refused(script, words):
    assert words in error_of(script + "\nfind hopf points").message


def test_hopf_stays_a_name():
    assert last("system s(hopf) { x' = hopf*x - y - x^3; y' = x }\nfind hopf points in hopf").parameter == "hopf"


def test_a_search_for_zero_hopf_points_gives_the_plain_ones():
    answer = last(LORENZ + "find zero-hopf points with s = 10, b = 8/3")
    assert not answer.families and len(answer.hopf.points) == 2 and "470/19" in str(answer)


# Points that are typed in decimals.

CRITICAL = sp.Rational(7, 8) - 843 * sp.sqrt(65) / 12500


@pytest.mark.parametrize(
    "script",
    [
        "find hopf points with J = 0.331281",
        "assume J = 0.3313\nfind hopf points in J",
        "equilibrium (-0.967471, -0.334339)\nfind hopf points",
    ],
)
def test_a_typed_point_is_refined(script):
    answer = last(NEURON + script)
    assert [sp.expand(point.critical) for point in answer.points] == [CRITICAL] and "refined" in str(answer)


def test_a_value_far_from_any_point_is_not_called_an_approximation():
    assert last(NEURON + "find hopf points with J = 10^400").points
    answer = last(NEURON + "find hopf points with J = 1")
    assert "No Hopf point was found close to J = 1" in str(answer) and "refined" not in str(answer)


@pytest.mark.parametrize("order", [1, -1])
def test_averaging_starts_from_a_typed_point(order):
    lines = ["perturb J = 0.331281 + eps^2*m", "equilibrium (-0.967471, -0.334339)"][::order]
    started = session(NEURON)
    (note,) = started.run("\n".join(lines))
    assert sp.expand(note.facts[0].values["J"]) == CRITICAL
    assert last("average to order 2\ncount repelling cycles with m = -1", started).count == 1


@pytest.mark.parametrize("side, typed, true", [("2 - x^2", "1.41421", sp.sqrt(2)), ("sin(x)", "3.14159", sp.pi)])
def test_a_typed_equilibrium_is_refined(side, typed, true):
    started = session(f"system s {{ x' = y; y' = {side} + eps^2*y - y^3 }}")
    assert last(f"equilibrium ({typed}, 0)", started).facts == (hopf.Refined({"x": true}, has_parameters=False),)
    assert last("average to order 2\ncount stable cycles", started).count == 1


def test_a_point_that_is_exact_or_wrong_is_left_alone():
    started = session("system s { x' = y; y' = 1.125^2 - x^2 + eps*y }")
    assert not started.run("equilibrium (1.125, 0)")
    assert "not an equilibrium" in error_of("equilibrium (1.135, 0)\ncount cycles", started).message


# Second routes.


def random_system(seed):
    """Return a field with an imaginary pair at the origin for p = 0, and whatever other Hopf points chance gives it."""
    random = Random(seed)
    names = (x, y, z)[: 2 + seed % 2]
    sides = [-2 * y + p * x, x + random.choice([0, 1]) * p * y, random.choice([-2, 1]) * z + x][: len(names)]
    for i in range(len(names)):
        terms = random.sample([*monomials(names, 2), *monomials(names[:2], 3)], 3)
        sides[i] += sum(random.choice([-2, -1, 1, 2]) * term for term in terms)
    return names, sides


def cycle_by_shooting(names, sides, point, distance):
    """Return the amplitudes, the period and the moduli of the multipliers of the orbit near the predicted one."""
    field = sp.Matrix(sides).subs(p, point.decimal.critical + distance)
    rates, slopes = (sp.lambdify([names], matrix) for matrix in (list(field), field.jacobian(names)))
    centre, size = fsolve(rates, point.decimal.equilibrium, fprime=slopes), len(names)
    values, vectors = np.linalg.eig(slopes(centre))
    vector = vectors[:, np.abs(values - 1j * point.decimal.frequency).argmin()]
    index = np.abs(vector).argmax()
    start = centre + (vector / vector[index]).real * point.decimal.amplitudes[index] * abs(distance) ** 0.5
    period = point.decimal.period

    def variational(_, state):
        return [*rates(state[:size]), *(slopes(state[:size]) @ state[size:].reshape(size, size)).flat]

    for _ in range(6):
        state = [*start, *np.eye(size).flat]
        run = solve_ivp(variational, (0, period), state, "DOP853", rtol=1e-12, atol=1e-14, dense_output=True)
        end, monodromy = run.y[:size, -1], run.y[size:, -1].reshape(size, size)
        matrix = np.block([[monodromy - np.eye(size), np.c_[rates(end)]], [np.c_[rates(start)].T, np.zeros((1, 1))]])
        step = np.linalg.solve(matrix, [*(start - end), 0])
        start, period = start + step[:-1], period + step[-1]
    assert np.abs(step).max() < 1e-6
    multipliers = sorted(np.linalg.eigvals(monodromy), key=lambda value: abs(value - 1))[1:]
    return np.ptp(run.sol(np.linspace(0, period, 400))[:size], axis=1) / 2, period, np.abs(multipliers)


def check_by_integration(names, sides, point):
    numbers = point.decimal
    distance = 2e-6 * numbers.frequency / abs(numbers.speed) * (1 if point.side == "above" else -1)
    amplitudes, period, moduli = cycle_by_shooting(names, sides, point, distance)
    predicted = np.array(numbers.amplitudes) * abs(distance) ** 0.5
    assert amplitudes == pytest.approx(predicted, abs=0.03 * predicted.max())
    assert period == pytest.approx(numbers.period, rel=5e-3)
    assert point.type == ("supercritical" if moduli[0] < 1 else "subcritical")
    assert point.stability == ("stable" if all(moduli < 1) else "repelling" if all(moduli > 1) else "saddle")


@pytest.mark.parametrize("seed", cases(long=range(1, 9), exhaustive=range(9, 40)))
def test_integration_finds_the_cycle_that_is_claimed(seed):
    names, sides = random_system(seed)
    answer = last(system_text(names, sides, [p]) + "assume p > -20, p < 20\nfind hopf points")
    points = [point for point in answer.points if point.side]
    # Shooting over a whole period cannot follow an orbit beside a direction that grows by many powers of ten.
    jacobian = sp.lambdify([names, p], sp.Matrix(sides).jacobian(names))
    growth = [np.linalg.eigvals(jacobian(q.decimal.equilibrium, q.decimal.critical)).real.max() for q in points]
    tame = [point for point, rate in zip(points, growth, strict=True) if rate * point.decimal.period < 6]
    assert tame
    for point in tame:
        check_by_integration(names, sides, point)


@pytest.mark.long
def test_integration_confirms_a_point_that_is_only_enclosed():
    sides = [-x + p * (1 - x) * sp.exp(y), -3 * y + 14 * p * (1 - x) * sp.exp(y)]
    (point,) = last(system_text((x, y), sides, [p]) + "assume p > 0.12, p < 0.2\nfind hopf points").points
    check_by_integration((x, y), sides, point)


@pytest.mark.parametrize("seed", cases(long=range(5), exhaustive=range(5, 30)))
def test_every_route_gives_the_same_points(seed, monkeypatch):
    script = system_text(*random_system(seed), [p]) + "assume p > -20, p < 20\nfind hopf points"

    def simple(answer):
        return [row for row in summary(answer) if row[1].endswith("critical")]

    plain = last(script)
    monkeypatch.setattr(exact, "MOST_DEGREE", 1)
    assert simple(last(script)) == simple(plain)
    monkeypatch.setattr(exact, "MOST_BITS", 0)
    numerical = last(script)
    assert plain.is_complete and not numerical.is_complete
    assert simple(numerical) == simple(plain)


FAMILIES = {
    "Selkov": (SELKOV, "b", [a]),
    "FitzHugh-Nagumo": ("system s(b, c, p) { x' = x - x^3/3 - y + p; y' = c*(x - b*y) }\n", "p", [b, c]),
    "Chen": ("system s(a, b, c) { x' = a*(y - x); y' = (c - a)*x - x*z + c*y; z' = x*y - b*z }\n", "b", [a, c]),
    "Rossler": ("system s(a, b, c) { x' = -y - z; y' = x + a*y; z' = b + z*(x - c) }\n", "b", [a, c]),
    "Chua": ("system s(a, b, c) { x' = a*(y - x^3 - c*x); y' = x - y + z; z' = -b*y }\nassume a > 0\n", "b", [a, c]),
}


@pytest.mark.long
@pytest.mark.parametrize("name", FAMILIES)
def test_a_theorem_agrees_with_the_answers_at_values(name):
    script, parameter, free = FAMILIES[name]
    started, random, seen = session(script), Random(name), 0
    theorem = last(f"find hopf points in {parameter}", started)
    for _ in range(10):
        at = {symbol: sp.Rational(random.randint(1, 150), random.choice([41, 1009])) for symbol in free}
        at |= {c: random.choice([-1, 1]) * at[c]} if c in at else {}

        if not all(holds(relation, at) for point in theorem.points for relation in point.provided):
            continue

        def outcome(certain, options, otherwise=None, at=at):
            return next((key for key in options if all(holds(x, at) for x in options[key])), certain or otherwise)

        claimed = [
            (
                round(float(point.critical.xreplace(at)), 6),
                outcome(point.type, point.type_if),
                outcome(point.side, point.side_if),
                outcome(None, point.stability_if, "saddle") if point.stability_if else point.stability,
            )
            for point in theorem.points
            if all(holds(condition, at) for condition in point.exists_if)
        ]
        assert sorted(claimed) == sorted(summary(last(f"find hopf points in {parameter} {with_values(at)}", started)))
        seen += len(claimed)
    assert seen


def test_the_amplitude_is_that_of_a_known_cycle():
    (point,) = last(
        "system s(c, p) { x' = p*x - y - c*x*(x^2 + y^2); y' = x + p*y - c*y*(x^2 + y^2) }\nfind hopf points in p"
    ).points
    assert sp.simplify(point.amplitude**2 - p / c) == 0 and point.provided == (sp.Ne(c, 0),)
