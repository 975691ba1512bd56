"""The validated integrator against known solutions, and that these tests notice a missing remainder."""

import pytest
import sympy as sp
from flint import acb, arb, ctx, fmpq

from zhdsl.algebra.arithmetic.constants import enclose
from zhdsl.averaging.phase import PolarAngle
from zhdsl.averaging.return_map import ExactField
from zhdsl.proofs import integrator
from zhdsl.proofs.cauchy import ROUGH, CauchyBound, cauchy_bound
from zhdsl.proofs.jets import COMPLEX, REAL, NotProved, working
from zhdsl.proofs.standard_form import StandardForm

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


def misses(name, order, steps):
    """The exact values and derivatives that the enclosures leave out."""
    radial, slow, *solution = SOLVED[name]
    form, half = StandardForm(field(radial, slow), {}, REAL, arb(1) / 16), sp.Rational(1, 2**30)
    turn = integrator.integrate(form, [arb(0.75, 2**-30), arb(0.25, 2**-30)], order, steps)
    corner = {**START, r: START[r] + half, w: START[w] - half}
    checks = [(turn.of_centre[2], 2 * arb.pi())]
    for i, exact in enumerate(solution):
        checks += [(turn.of_centre[i], ball(exact, START)), (turn.of_box[i], ball(exact, corner))]
        checks += [(turn.jacobian[i, j], ball(exact.diff(v), corner)) for j, v in enumerate((r, w))]
    assert all(found.rad() < 0.1 for found, _ in checks)
    return [exact for found, exact in checks if not found.overlaps(exact)]


@pytest.mark.parametrize("name", SOLVED)
@pytest.mark.parametrize(("order", "steps"), [(2, 48), (8, 16)])
def test_the_enclosures_hold_the_solution_and_its_derivative(name, order, steps):
    assert not misses(name, order, steps)


@pytest.mark.parametrize("name", ["linear", "logistic", "sin"])
def test_that_fails_without_the_remainder(name, monkeypatch):
    monkeypatch.setattr(integrator, "remainder", lambda *_: arb(0))
    assert misses(name, 2, 48)


def test_a_solution_that_blows_up_is_not_enclosed():
    form = StandardForm(field(0, z**2), {}, REAL, arb(1))
    with pytest.raises(NotProved):
        integrator.integrate(form, [arb(1), arb(1) / 5], 8, 64)


def tail_holds():
    """Whether the bound covers what the first term leaves out of the logistic map."""
    radial, _, exact, _ = SOLVED["logistic"]
    form = StandardForm(field(radial, 0), {}, COMPLEX)
    bound = cauchy_bound(form, [arb(0.75), arb(0)], [arb(1) / 50] * 2, fmpq(1, 32), ROUGH)
    at = {**START, eps: sp.Rational(str(bound.radius)) / 2}
    rest = (exact - r) / eps - exact.diff(eps).subs(eps, 0)
    return abs(ball(rest, at)) < bound.displacement[0] * bound.tail(enclose(at[eps], 128), 1, 1)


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
        integrator.integrate(form, [arb(0.75), arb(0.25)], 8, 16)
