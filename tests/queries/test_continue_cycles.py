"""`continue cycles`: special points that are known exactly or from AUTO, the ends of branches, and their picture."""

import json
from math import pi, sqrt

import pytest
from support import error_of, last, session

from zhdsl.render.json_lines import render_json
from zhdsl.render.output import FileOutput
from zhdsl.results import Note, finite

long = pytest.mark.long
RINGS = "system rings(m) { g = m + (x^2 + y^2) - (x^2 + y^2)^2; x' = -y + x*g; y' = x + y*g }\n"
CIRCLE = "x' = -y + x*(1 - x^2 - y^2); y' = x + y*(1 - x^2 - y^2)"


def assert_events(answer, expected, accuracy=1e-6):
    assert [event.type for event in answer.events] == [kind for kind, _ in expected]
    assert [event.value for event in answer.events] == pytest.approx([value for _, value in expected], abs=accuracy)


def stabilities(branch):
    return [stretch.stability for stretch in branch.stretches]


def following(equations, limits):
    return last(f"system s(p) {{ {equations} }}\ncontinue cycles (p in {limits})")


@long
def test_a_subcritical_hopf_point_and_its_fold():
    answer = last(RINGS + "continue cycles (m in -1..1)")
    assert_events(answer, [("fold", -0.25), ("hopf", 0)], 1e-9)
    (branch,) = answer.branches
    assert (branch.start, branch.end, stabilities(branch)) == ("hopf", "range", ["repelling", "stable"])
    for orbit in branch.orbits[1:]:
        square = orbit.point[0] ** 2 + orbit.point[1] ** 2
        assert orbit.value + square - square**2 == pytest.approx(0, abs=1e-7)
    shown = json.loads(render_json(answer))
    assert shown["kind"] == "continuation" and shown["events"][0]["type"] == "fold"
    assert "fold at" in answer._repr_latex_()


@long
def test_an_isola_is_followed_once():
    answer = following("g = 1/4 - p^2 - (x^2 + y^2 - 1)^2; x' = -y + x*g; y' = x + y*g", "-1..1")
    assert_events(answer, [("fold", -0.5), ("fold", 0.5)])
    assert [branch.end for branch in answer.branches] == ["closed"]


@long
def test_a_period_doubling_and_the_doubled_branch():
    answer = following("x' = -y - z; y' = x + y/5; z' = 1/5 + z*(x - p)", "2..3")
    assert_events(answer, [("period doubling", 2.832445)])
    assert list(map(stabilities, answer.branches)) == [["stable", "saddle"], ["stable"]]
    assert answer.branches[1].orbits[0].period == pytest.approx(2 * answer.events[0].period)


@long
def test_a_torus_point():
    answer = following(f"{CIRCLE}; u' = p*u - 3/10*v; v' = 3/10*u + p*v", "-1/3..1/2")
    assert [(event.type, round(event.value, 7)) for event in answer.events if event.type != "hopf"] == [("torus", 0)]


@long
def test_a_pitchfork_has_both_its_arms():
    answer = following(f"{CIRCLE}; z' = (p - 1/3)*z - z^3", "0..1")
    assert_events(answer, [("branch point", 1 / 3)])
    heights = sorted(orbit.point[2] for branch in answer.branches for orbit in branch.orbits if orbit.value == 1)
    assert heights == pytest.approx([-sqrt(2 / 3), 0, sqrt(2 / 3)], abs=1e-6)


@long
def test_a_homoclinic_end():
    # The cycle is the oval of y^2/2 - x^2/2 + x^3/3 = p, which reaches the saddle at p = 0.
    answer = following("x' = y; y' = x - x^2 - y*(y^2/2 - x^2/2 + x^3/3 - p)", "-1/3..1/7")
    assert_events(answer, [("hopf", -1 / 6), ("homoclinic", 0)])


@long
def test_two_canard_explosions_between_two_hopf_points():
    answer = following("v' = v - v^3/3 - w + p; w' = 8/100*(v + 7/10 - 8/10*w)", "0..2")
    assert [event.type for event in answer.events] == ["fold", "hopf", "hopf", "fold"]
    first, second, third, fourth = (event.value for event in answer.events)
    # The system is symmetric about p = 7/8.
    assert [first + fourth, second + third] == pytest.approx([7 / 4] * 2, abs=1e-7)
    assert list(map(stabilities, answer.branches)) == [["repelling", "stable", "repelling"]]


@long
def test_a_branch_that_runs_off_is_lost_with_its_reason():
    answer = following("g = 1 - p*(x^2 + y^2)/(1 + x^2 + y^2); x' = -y + x*g; y' = x + y*g", "1/2..2")
    assert_events(answer, [("lost", 1)])
    assert "without bound" in answer.events[0].reason


@long
def test_a_centre_gives_no_branch():
    answer = following("x' = y; y' = -x - x^3 + p*y", "-1..1")
    assert not answer.branches and any(isinstance(fact, finite.NeutralOrbits) for fact in answer.facts)


@long
def test_the_frequency_of_a_forcing_may_vary():
    (branch,) = following("x'' + x'/10 + x = cos(p*t)", "1/2..2").branches
    for orbit in branch.orbits:
        assert orbit.period == pytest.approx(2 * pi / orbit.value)
        assert orbit.greatest[0] == pytest.approx(1 / abs(1 - orbit.value**2 + 0.1j * orbit.value), rel=1e-4)


@long
def test_eps_may_vary_from_0():
    (branch,) = last("system s { x' = y; y' = -x + eps*(1 - x^2)*y }\ncontinue cycles (eps in 0..1)").branches
    assert [branch.orbits[0].period, branch.orbits[-1].period] == pytest.approx([2 * pi, 6.6632868593], abs=1e-4)
    assert stabilities(branch) == ["stable"]


@pytest.mark.exhaustive
def test_a_fold_of_a_field_that_switches():
    # A cycle of x'' + x = e*(p*y - sign(y) - y^3) has nearly p = 4/(pi*R) + 3*R^2/4, which is least at R^3 = 8/(3*pi).
    answer = following("x' = y; y' = -x + (p*y - sign(y) - y^3)/100", "1..3")
    assert_events(answer, [("fold", 9 / 4 * (8 / 3 / pi) ** (2 / 3))], 1e-3)


@long
def test_the_response_has_the_true_branch_beside_the_predicted_one(monkeypatch):
    plots = []
    monkeypatch.setattr(FileOutput, "deliver", lambda _, plot, path: plots.append(plot) or Note(message=""))
    system = "system s(a) { x' = y; y' = -x + eps*(a - x^2)*y }\nscale 1\n"
    session(system + "plot response (a in -1..2) with eps = 1/20\nplot response (a in -1..2)")
    both, alone = plots
    for stroke in (*both.strokes, *both.predicted):
        assert [height**2 / 4 for _, height in stroke.points] == pytest.approx([a for a, _ in stroke.points], abs=2e-3)
    assert both.strokes and both.predicted and [mark[0] for mark in both.marks] == ["hopf"]
    assert alone.amplitude_of == "R"


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("continue cycles (m)", "the range is missing"),
        ("plot response (m)", "the range is missing"),
        ("continue cycles (m in 1..0)", "this range is empty"),
        ("continue cycles (m in 1..1 + 1/10^12)", "too narrow"),
        ("continue cycles (eps in 0..1) with m = 1", "does not depend on eps"),
        ("assume m = 1\ncontinue cycles (m in 0..1)", "m is not free"),
        ("assume m > 0\ncontinue cycles (m in -1..1)", "outside the assumptions"),
    ],
)
def test_errors(script, message):
    assert message in error_of(RINGS + script).message


def test_continue_is_still_a_name():
    assert last("continue = 2\ncontinue + 1").value == 3
