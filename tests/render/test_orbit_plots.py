"""What a picture of orbits marks: the direction of the flow, and the segments that stick."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch

import zhdsl
from zhdsl.render.output import FileOutput
from zhdsl.render.plots.arrows import arrow_ends
from zhdsl.render.plots.figure import draw
from zhdsl.results import Note

pytestmark = pytest.mark.long


def plot_of(script):
    plots = []

    class Catching(FileOutput):
        def show(self, plot):
            plots.append(plot)
            return Note(message="")

    zhdsl.Session(Catching()).run(script)
    return plots[0]


@pytest.mark.parametrize(("turn", "growth"), [(1, 1), (-1, 1), (1, -1), (-1, -1)])
def test_the_arrows_follow_the_field(turn, growth):
    plot = plot_of(
        f"system s {{ x' = {turn}*y; y' = {-turn}*x + {growth}*eps*y*(1 - x^2) }}; scale 1; plot cycles with eps = 1/10"
    )
    arrows = arrow_ends(plot.curves[0].numerical)
    for (x, y), tip in arrows:
        velocity, step = np.array([turn * y, -turn * x + growth * y * (1 - x**2) / 10]), tip - (x, y)
        assert velocity @ step > 0.99 * np.linalg.norm(velocity) * np.linalg.norm(step)
    draw(figure := Figure(), plot)
    assert len(figure.findobj(FancyArrowPatch)) == len(arrows) == 3


def test_a_constant_solution_has_no_direction():
    assert arrow_ends(np.ones((50, 2))) == arrow_ends(np.zeros((50, 2))) == []


@pytest.mark.parametrize(("force", "ends"), [("sign(x')", [-0.2, 0.2]), ("(3*heaviside(x') - 1)", [-0.4, 0.2])])
def test_dry_friction_sticks_wherever_the_spring_is_weaker(force, ends):
    plot = plot_of(f"system s {{ x'' + x = eps*((3 - x^2)*x' - {force}) }}; scale 1; plot cycles with eps = 1/5")
    (segment,) = plot.sticking
    assert sorted(segment[[0, -1], 0]) == pytest.approx(ends) and np.abs(segment[:, 1]).max() < 1e-9
    assert plot.equilibria == ()


@pytest.mark.parametrize("force", ["x'*abs(x')", "x'^3 + sign(x)/3"])
def test_nothing_sticks_where_the_field_is_continuous_or_crosses(force):
    assert plot_of(f"system s {{ x'' + x = eps*(x' - {force}) }}; scale 1; plot cycles with eps = 1/5").sticking == ()


def test_the_cycle_inside_a_torus_has_its_arrows():
    rates = "x' = -y + eps*(z - 1)*x; y' = x + eps*(z - 1)*y; z' = eps*(4/3 + mu*z - z^3/3 - 2*(x^2 + y^2))"
    plot = plot_of(f"system s(mu) {{ {rates} }}; scale 1; average to order 2; plot tori with mu = 21/20, eps = 1/20")
    draw(figure := Figure(), plot)
    assert len(plot.tori) == 1 and len(figure.findobj(FancyArrowPatch)) == 3
