"""`find cycles`: known orbits, orbits that are integrated here once more, and the traps of a search."""

import json
from math import exp, pi, sqrt

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp
from support import error_of, last, session

from zhdsl.averaging.model import Model
from zhdsl.finite import collocation
from zhdsl.finite.checking import check, checked
from zhdsl.finite.newton import orbit_near
from zhdsl.finite.search import Search
from zhdsl.finite.system import System
from zhdsl.finite.trajectories import Trajectory
from zhdsl.orbits.field import NoOrbit, VectorField
from zhdsl.orbits.shooting import shoot
from zhdsl.render.json_lines import render_json
from zhdsl.results import finite

long = pytest.mark.long
x, y = sp.symbols("x y")
RINGS = "system rings(m) { g = m + (x^2 + y^2) - (x^2 + y^2)^2; x' = -y + x*g; y' = x + y*g }\n"
VAN_DER_POL = "system van_der_pol(mu) { x' = y; y' = -x + mu*(1 - x^2)*y }\n"
LORENZ = "system lorenz(r) { x' = 10*(y - x); y' = r*x - y - x*z; z' = x*y - 8/3*z }\n"


def stabilities(found):
    return [cycle.stability for cycle in found.cycles]


def says(found, kind):
    return any(isinstance(fact, kind) for fact in found.facts)


def assert_closes(cycle, rates):
    run = solve_ivp(rates, (0, cycle.period), cycle.point, "DOP853", rtol=1e-12, atol=1e-12)
    assert run.y[:, -1] == pytest.approx(cycle.point, abs=1e-6)


def circle(turns=1, radius=1.0):
    system = System(Model("s", ("x", "y"), (-y + x * (1 - x**2 - y**2), x + y * (1 - x**2 - y**2))), {})
    times = np.linspace(0, 2 * pi * turns, 100 * turns)
    return Trajectory(times, radius * np.column_stack([np.cos(times), np.sin(times)])).loop(system, 0.0, 0.0, times[-1])


def test_one_variable_has_no_cycle_once_its_forcing_is_0():
    assert says(last("system s(a) { x' = 1 - x^2 + a*cos(t) }\nfind cycles with a = 0"), finite.NoRoomForCycles)


def test_an_orbit_run_twice_is_reduced_to_one_turn():
    cycle = checked(orbit_near(circle(turns=2, radius=1.1)))
    assert cycle.period == pytest.approx(2 * pi, abs=1e-11) and cycle.point == pytest.approx((1, 0), abs=1e-9)
    assert cycle.multipliers == pytest.approx([exp(-4 * pi)], rel=1e-9)


def test_the_plain_check_refuses_a_curve_that_is_no_orbit():
    check(orbit_near(circle()))
    with pytest.raises(NoOrbit, match="plain integration"):
        check(circle(radius=1.0001))


def test_shooting_from_the_hyperplane_gives_the_same_orbit():
    cycle = checked(orbit_near(circle()))
    field = cycle.loop.system.field(0.0)
    centred = VectorField(lambda _: lambda time, point: field(point + cycle.point, time), cycle.phase)
    assert shoot(centred, np.array([[0.1, 0.0]]), 6.0).multipliers == pytest.approx(cycle.multipliers, rel=1e-6)


@long
@pytest.mark.parametrize("m", ["-3/16", "-2499/10000"])
def test_two_circles_even_when_they_nearly_meet(m):
    found, root = last(f"{RINGS}find cycles with m = {m}"), sqrt(1 + 4 * sp.Rational(m))
    assert stabilities(found) == ["repelling", "stable"]
    for cycle, square in zip(found.cycles, [(1 - root) / 2, (1 + root) / 2], strict=True):
        assert cycle.point == pytest.approx((sqrt(square), 0), abs=1e-8)
        assert cycle.multipliers == pytest.approx([exp(4 * pi * square * (1 - 2 * square))], rel=1e-7)


@long
def test_a_kind_selects_and_every_format_shows_it():
    within = session(RINGS)
    found = last("find stable cycles with m = -3/16", within)
    assert stabilities(found) == ["stable"] and says(found, finite.OtherKindsFound)
    assert "This is a search" in str(found) and r"\begin{enumerate}" in found._repr_latex_()
    shown = json.loads(render_json(found))
    assert shown["kind"] == "verification" and shown["order"] is None
    assert [shown["cycles"][0][name] for name in ("zero", "predicted_stability", "distance")] == [None] * 3
    assert last("_", within).value == 1


@long
@pytest.mark.parametrize(
    "script",
    [
        RINGS + "find cycles with m = -1/4",
        "system pendulum { x' = y; y' = -sin(x) }\nfind cycles",
        "system volterra { x' = x*(1 - y); y' = y*(x - 1) }\nfind cycles",
        "system tube { x' = y; y' = -x - x^3; z' = x^2 - z }\nfind cycles",
    ],
)
def test_orbits_with_a_multiplier_1_are_not_listed(script):
    found = last(script)
    assert not found.cycles and says(found, finite.NeutralOrbits)


@long
@pytest.mark.parametrize(
    ("equations", "fact"),
    [
        ("x' = y; y' = -x - y/1000", finite.SearchedFrom),
        ("x' = x^2 + 1; y' = x*y", finite.SolutionsEscape),
        ("x' = -sqrt(x); y' = log(y)", finite.SolutionsEscape),
        ("x' = y; y' = -x - sign(y)", finite.SolutionsSlide),
    ],
)
def test_nothing_is_found_where_there_is_nothing(equations, fact):
    found = last(f"system s {{ {equations} }}\nfind cycles")
    assert not found.cycles and says(found, fact) and not says(found, finite.NeutralOrbits)


@pytest.mark.parametrize("mu", [pytest.param(100, marks=long), pytest.param(-1000, marks=pytest.mark.exhaustive)])
def test_a_relaxation_cycle_has_the_period_of_dorodnitsyn(mu):
    (cycle,) = last(f"{VAN_DER_POL}find cycles with mu = {mu}").cycles
    size = abs(mu)
    expected = (3 - 2 * np.log(2)) * size + 7.01432 / size ** (1 / 3) - (2 / 3 * np.log(size) + 1.3233) / size
    assert cycle.period == pytest.approx(expected, rel=1e-4)
    assert cycle.stability == ("stable" if mu > 0 else "repelling")


@pytest.mark.exhaustive
def test_the_oregonator_is_stiff_in_three_dimensions():
    fast = "x' = 7727/100*(y - x*y + x - 8375/10^9*x^2); y' = (z - y - x*y)*100/7727"
    (cycle,) = last(f"system oregonator {{ {fast}; z' = 161/1000*(x - z) }}\nfind cycles").cycles
    assert cycle.stability == "stable" and cycle.period == pytest.approx(302.858, abs=1e-3)


@long
def test_a_multiplier_from_the_product_is_the_one_that_is_resolved(monkeypatch):
    script = "system s { x' = y; y' = -x + (1 - x^2)*y + z/10; z' = 300*(x*y - z) }\nfind stable cycles"
    (resolved,) = last(script).cycles
    monkeypatch.setattr(collocation, "_MOST_PIECES", 600)
    (completed,) = last(script).cycles
    ratios = [complex(a / b) for a, b in zip(resolved.multipliers, completed.multipliers, strict=True)]
    assert ratios == pytest.approx([1, 1], abs=1e-4)


@long
def test_the_saddle_cycles_around_the_stable_foci_of_lorenz():
    found = last(f"{LORENZ}find cycles with r = 20")
    assert stabilities(found)[:2] == ["saddle"] * 2 and found.cycles[0].period == pytest.approx(found.cycles[1].period)
    for cycle in found.cycles:
        assert_closes(cycle, lambda _, u: [10 * (u[1] - u[0]), u[0] * (20 - u[2]) - u[1], u[0] * u[1] - 8 / 3 * u[2]])
        assert np.prod(cycle.multipliers) == pytest.approx(exp(-41 / 3 * cycle.period), rel=1e-6)


@long
def test_a_chaotic_attractor_gives_its_shortest_orbit_and_a_warning():
    found = last(f"{LORENZ}find cycles with r = 28")
    # Viswanath, Nonlinearity 16 (2003), table 1.
    assert min(cycle.period for cycle in found.cycles) == pytest.approx(1.5586522107, abs=1e-9)
    assert set(stabilities(found)) == {"saddle"} and says(found, finite.SolutionsWander)


@long
def test_the_three_solutions_of_a_weakly_damped_resonance():
    found = last("system duffing { x' = y; y' = -x - x^3 - y/200 + cos(103*t/100)/500 }\nfind cycles")
    assert sorted(stabilities(found)) == ["saddle", "stable", "stable"]
    assert found.question.period == 200 * sp.pi / 103
    for cycle in found.cycles:
        assert_closes(cycle, lambda t, u: [u[1], -u[0] - u[0] ** 3 - u[1] / 200 + np.cos(1.03 * t) / 500])


@long
def test_a_subharmonic_is_listed_once_beside_the_solution_at_rest():
    found = last("system mathieu { x'' + x'/10 + (1 + cos(2t)/2)*x + x^3 = 0 }\nfind cycles")
    assert [(cycle.forcing_periods, cycle.stability) for cycle in found.cycles] == [(1, "saddle"), (2, "stable")]
    assert found.cycles[0].point == (0, 0)


@long
def test_a_square_wave():
    (cycle,) = last("system s { x' = -x + sign(sin(t)) }\nfind cycles").cycles
    assert cycle.point == pytest.approx([-np.tanh(pi / 2)], abs=1e-9)
    assert cycle.multipliers == pytest.approx([exp(-2 * pi)])


@long
def test_the_three_cycles_of_huan_and_yang():
    zones = "if x < 1 { x' = 4/3*x - 20/3*y; y' = 377/750*x - 26/15*y } else { x' = 19/50*x - y; y' = x + 19/50*y }"
    assert stabilities(last(f"system zones {{ {zones} }}\nfind cycles")) == ["repelling", "stable", "repelling"]


@long
def test_each_source_of_guesses_in_the_plane_finds_the_cycle_alone():
    system = System(Model("s", ("x", "y"), (y, -x - (1 - x**2) * y)), {})
    for source in (Search._follow_solutions, Search._scan_rays):
        source(search := Search(system))
        assert [orbit.period for orbit in search.orbits] == pytest.approx([6.6632868593])


@long
def test_values_come_from_defaults_and_assumptions():
    (cycle,) = last(f"{RINGS}assume m^2 = 2, m > 0\nfind cycles").cycles
    assert cycle.point[0] ** 2 == pytest.approx((1 + sqrt(1 + 4 * sqrt(2))) / 2)
    assert last(f"{RINGS}defaults m = 2\nfind cycles").cycles[0].point[0] == pytest.approx(sqrt(2))


@long
def test_the_portrait_and_the_report(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    session(f'{RINGS}find cycles with m = -3/16\nplot cycles with m = -3/16\nreport to "rings.tex"')
    report = (tmp_path / "rings.tex").read_text()
    assert (tmp_path / "rings-cycles.png").exists()
    assert "A numerical search found 2" in report and "that a numerical search finds" in report


@pytest.mark.parametrize(
    ("script", "message"),
    [
        (RINGS + "find cycles", "m has no value"),
        (RINGS + "find cycles where R > 1", "does not take where"),
        (RINGS + "assume m > 0\nfind cycles with m = -1", "m > 0"),
        (RINGS + "assume m^2 = 2\nfind cycles", "more than one value of m"),
        ("system s { x' = y; y' = -x + eps*y }\nfind cycles", "eps has no value"),
        ("system s(a) { x' = y/a; y' = -x }\nfind cycles with a = 0", "not defined at these values"),
        ("system s { x' = -x + cos(t) + cos(sqrt(2)*t) }\nfind cycles", "incommensurate"),
    ],
)
def test_errors(script, message):
    assert message in error_of(script).message
