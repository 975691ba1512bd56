"""The validated integrator against known solutions, and that these tests notice a missing remainder."""

import pytest
import sympy as sp
from flint import acb, arb, arb_mat, ctx, fmpq

from zhdsl.algebra.arithmetic.constants import enclose
from zhdsl.averaging.model import TIME
from zhdsl.averaging.phase import PolarAngle
from zhdsl.averaging.return_map import ExactField
from zhdsl.proofs import integrator
from zhdsl.proofs.cauchy import ROUGH, CauchyBound, cauchy_bound
from zhdsl.proofs.formulas import OriginalField
from zhdsl.proofs.integrator import Effort
from zhdsl.proofs.jets import COMPLEX, REAL, NotProved, working
from zhdsl.proofs.standard_form import StandardForm
from zhdsl.proofs.taylor import Solution

x, y, z, eps, r, w = sp.symbols("x y z eps r w")
TURN = 2 * sp.pi * eps
# The radial factor and z', each with its exact value after one turn from R = r, z = w.
SOLVED = {
    "linear": (-1, 2 * z, r * sp.exp(-TURN), w * sp.exp(2 * TURN)),
    "logistic": (1 - x**2 - y**2, z**2, r / sp.sqrt(r**2 + (1 - r**2) * sp.exp(-2 * TURN)), w / (1 - TURN * w)),
    "forced": (0, x**2, r, w + TURN * r**2 / 2),
    "exp": (0, sp.exp(-z), r, sp.log(sp.exp(w) + TURN)),
    "root": (0, sp.sqrt(1 + z), r, (sp.sqrt(1 + w) + TURN / 2) ** 2 - 1),
    "reciprocal": (0, 1 / (1 + z), r, sp.sqrt((1 + w) ** 2 + 2 * TURN) - 1),
    "log": (0, (2 + z) * sp.log(2 + z), r, (2 + w) ** sp.exp(TURN) - 2),
    "sin": (0, sp.sin(z), r, 2 * sp.atan(sp.tan(w / 2) * sp.exp(TURN))),
    "tan": (0, sp.tan(z), r, sp.asin(sp.sin(w) * sp.exp(TURN))),
    "tanh": (0, sp.tanh(z), r, sp.asinh(sp.sinh(w) * sp.exp(TURN))),
    "atan": (0, (1 + z**2) * sp.atan(z), r, sp.tan(sp.atan(w) * sp.exp(TURN))),
}
START = {r: sp.Rational(3, 4), w: sp.Rational(1, 4), eps: sp.Rational(1, 16)}


@pytest.fixture(autouse=True)
def precision():
    with working(128):
        yield


def field(radial, slow):
    return ExactField(
        ("x", "y", "z"), (-y + eps * x * radial, x + eps * y * radial, eps * slow), (0, 0, 0), sp.S.One, PolarAngle()
    )


def ball(expression, point):
    return arb(str(sp.N(sp.S(expression).subs(point), 45)))


def misses(name, order, tolerance):
    """The exact values and derivatives that the enclosures leave out."""
    radial, slow, *solution = SOLVED[name]
    form, half = StandardForm(field(radial, slow), {}, REAL, arb(1) / 16), sp.Rational(1, 2**30)
    start = [arb(0.75, 2**-30), arb(0.25, 2**-30), arb(0)]
    end = integrator.integrate(form, start, form.period, Effort(order, tolerance)).end
    corner = {**START, r: START[r] + half, w: START[w] - half}
    checks = [(end.centre[2], 2 * arb.pi())]
    for i, exact in enumerate(solution):
        checks += [(end.centre[i], ball(exact, START)), (end.box[i], ball(exact, corner))]
        checks += [(end.jacobian[i, j], ball(exact.diff(v), corner)) for j, v in enumerate((r, w))]
    assert all(found.rad() < 0.1 for found, _ in checks)
    return [exact for found, exact in checks if not found.overlaps(exact)]


@pytest.mark.parametrize("name", SOLVED)
@pytest.mark.parametrize(("order", "tolerance"), [(2, 1e-4), (8, 1e-9)])
def test_the_enclosures_hold_the_solution_and_its_derivative(name, order, tolerance):
    assert not misses(name, order, tolerance)


@pytest.mark.parametrize(
    ("name", "dropped"), [("linear", arb), ("logistic", arb), ("sin", arb), ("linear", arb_mat), ("sin", arb_mat)]
)
def test_that_fails_without_a_remainder(name, dropped, monkeypatch):
    remainder = integrator.remainder
    monkeypatch.setattr(integrator, "remainder", lambda c, *rest: remainder(c, *rest) * int(not isinstance(c, dropped)))
    assert misses(name, 2, 1e-4)


def test_a_solution_that_blows_up_is_not_enclosed():
    with pytest.raises(NotProved):
        integrator.integrate(OriginalField([z], [z**2], REAL), [arb(1)], arb(1.001), Effort.of(6))


def test_every_step_holds_the_solution_throughout_it():
    flow = integrator.integrate(OriginalField([z], [z * sp.cos(TIME)], REAL), [arb(1, 1e-3)], arb(-7), Effort.of(4, 9))
    for since, step in zip([arb(0), *(step.time for step in flow.steps)], flow.steps, strict=False):
        times = (since + (step.time - since) * k / 5 for k in range(6))
        assert all(step.sweep[0].contains(time.sin().exp() * start) for time in times for start in (0.9991, 1.0009))


@pytest.mark.parametrize("turning", [True, False])
def test_a_rotation_does_not_wrap_unless_the_axes_stand_still(turning):
    rotation = OriginalField([x, y], [-y, x], REAL)
    flow = integrator.integrate(rotation, [arb(1, 1e-12), arb(0)], 20 * arb.pi(), Effort(12, 1e-12, turning=turning))
    assert flow.end.box[0].contains(1) and (flow.end.box[0].rad() < 1e-8) == turning


def tail_holds():
    """Whether the bound covers what the first term leaves out of the logistic map."""
    radial, _, exact, _ = SOLVED["logistic"]
    form = StandardForm(field(radial, 0), {}, COMPLEX)
    bound = cauchy_bound(form, [arb(0.75), arb(0)], [arb(1) / 50] * 2, fmpq(1, 32), ROUGH)
    at = {**START, eps: sp.Rational(str(bound.radius)) / 2}
    rest = (exact - r) / eps - exact.diff(eps).subs(eps, 0)
    return abs(ball(rest, at)) < bound.displacement[0] * bound.tail(enclose(at[eps], 128), 1, 1)


@pytest.mark.long
def test_cauchys_estimate_bounds_the_tail(monkeypatch):
    assert tail_holds()
    monkeypatch.setattr(CauchyBound, "tail", lambda *_: arb(0))
    assert not tail_holds()


@pytest.mark.parametrize("function", [sp.sin, sp.exp, sp.atan, lambda s: sp.log(1 + s), lambda s: 1 / (1 - s) - 1])
def test_a_function_divided_by_eps_is_enclosed_at_a_complex_eps(function):
    slow = eps * (function(eps * z) - function(sp.S.Zero))
    form = StandardForm(
        ExactField(("x", "y", "z"), (-eps * y, eps * x, slow), (1, 1, 1), sp.S.One, PolarAngle()), {}, COMPLEX
    )
    found = form.at(arb(0), [acb(1), acb(2), acb(0.125, 0.0625), acb(0)])[1]
    real, imaginary = sp.N((slow / eps).subs({z: 2, eps: sp.Rational(1, 8) + sp.I / 16}), 40).as_real_imag()
    assert found.overlaps(acb(arb(str(real)), arb(str(imaginary)))) and found.rad() < 0.5


def test_reading_past_the_end_of_a_series_is_an_error(monkeypatch):
    form = StandardForm(field(-1, 2 * z), {}, REAL, arb(1) / 16)
    monkeypatch.setattr(ctx, "cap", 5)
    with pytest.raises(IndexError):
        Solution(form, arb(0), [arb(0.75), arb(0.25), arb(0)], 8)
