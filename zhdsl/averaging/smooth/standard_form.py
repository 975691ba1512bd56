"""The system with theta as time, and its solutions within one turn.

Divide the rates of R, X3, ... by that of theta. The solution is then found by Picard's iteration, which gains one order
of eps at each step. This is the textbook route (arXiv:2305.11109); the engine reaches the same f_k much faster.

>>> import sympy as sp
>>> from zhdsl.algebra.classification.domain import Domain
>>> from zhdsl.averaging.model import Model
>>> from zhdsl.averaging.setup.frame import find_frame
>>> x, y, eps = sp.symbols("x y eps")
>>> model = Model("s", ("x", "y"), (-y + eps * x, x + eps * y))
>>> scaled = ScaledSystem(model, find_frame(model, Domain()), 1)
>>> solution(scaled, [Frac.variable("R")], 1, lambda value: value)
[R*eps*theta + R, theta]
"""

from __future__ import annotations

from collections.abc import Sequence

from zhdsl.algebra.arithmetic import series
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.matrices import Reduce
from zhdsl.algebra.arithmetic.trigonometry import CIRCLE, COS, SIN, integrate
from zhdsl.averaging.setup.scaling import ScaledSystem
from zhdsl.runtime import progress


def cartesian(scaled: ScaledSystem, state: Sequence[Frac]) -> dict[str, Frac]:
    """Return the scaled coordinates of the polar state (R, X3, ...)."""
    values = [state[0] * Frac.variable(COS), state[0] * Frac.variable(SIN), *state[1:]]
    return dict(zip(scaled.names, values, strict=True))


def rates(scaled: ScaledSystem, state: Sequence[Frac], length: int, reduce: Reduce) -> list[Frac]:
    """Return the derivatives by theta of R, X3, ..., and last that of the time multiplied by the frequency.

    The state is given by series.
    """
    cos = Frac.variable(COS)
    sin = Frac.variable(SIN)
    at = cartesian(scaled, state)
    terms = list(enumerate(scaled.terms[: length - 1], 1))
    first, second, *slow = (
        reduce(Frac.sum(series.shift(series.compose(term[i], at, length - j), j) for j, term in terms))
        for i in range(len(at))
    )
    spin = series.product(cos * second - sin * first, series.power(state[0], -1, length), length)
    slowness = series.power(CIRCLE.reduce(reduce(spin)) + 1, -1, length)
    speeds = [cos * first + sin * second, *slow, Frac.of(1)]
    return [CIRCLE.reduce(reduce(series.product(speed, slowness, length))) for speed in speeds]


def solution(scaled: ScaledSystem, start: Sequence[Frac], order: int, reduce: Reduce) -> list[Frac]:
    """Return the solution from `start` at theta = 0 through eps^order, followed by the time times the frequency."""
    state = [*start, integrate(Frac.of(1))]
    for power in range(1, order + 1):
        progress.report(f"integrating, order {power} of {order}")
        steps = (integrate(series.coefficient(rate, power)) for rate in rates(scaled, state[:-1], power + 1, reduce))
        state = [entry + series.shift(step, power) for entry, step in zip(state, steps, strict=True)]
    return state
