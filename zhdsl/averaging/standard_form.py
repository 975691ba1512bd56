"""The system with theta as time, and its solutions within one turn."""

from __future__ import annotations

from collections.abc import Sequence

from .. import progress
from ..algebra import series
from ..algebra.fraction import Frac
from ..algebra.matrices import Reduce
from .preparation import Preparation
from .trigonometry import CIRCLE, COS, SIN, integrate


def cartesian(preparation: Preparation, state: Sequence[Frac]) -> dict[str, Frac]:
    """The scaled coordinates of the polar state (R, X3, ...)."""
    values = [state[0] * Frac.variable(COS), state[0] * Frac.variable(SIN), *state[1:]]
    return dict(zip(preparation.names, values, strict=True))


def rates(preparation: Preparation, state: Sequence[Frac], length: int, reduce: Reduce) -> list[Frac]:
    """d/dtheta of (R, X3, ...) at a state given by series; and last, of time multiplied by the frequency."""
    cos, sin, at = Frac.variable(COS), Frac.variable(SIN), cartesian(preparation, state)
    terms = list(enumerate(preparation.terms[: length - 1], 1))
    first, second, *slow = (
        reduce(Frac.sum(series.shift(series.compose(term[i], at, length - j), j) for j, term in terms))
        for i in range(len(at))
    )
    spin = series.product(cos * second - sin * first, series.power(state[0], -1, length), length)
    slowness = series.power(CIRCLE.reduce(reduce(spin)) + 1, -1, length)
    speeds = [cos * first + sin * second, *slow, Frac.of(1)]
    return [CIRCLE.reduce(reduce(series.product(speed, slowness, length))) for speed in speeds]


def solution(preparation: Preparation, start: Sequence[Frac], order: int, reduce: Reduce) -> list[Frac]:
    """The solution from `start` at theta = 0 through eps^order, followed by the time times the frequency."""
    state = [*start, integrate(Frac.of(1))]
    for power in range(1, order + 1):
        progress.report(f"integrating, order {power} of {order}")
        steps = (
            integrate(series.coefficient(rate, power)) for rate in rates(preparation, state[:-1], power + 1, reduce)
        )
        state = [entry + series.shift(step, power) for entry, step in zip(state, steps, strict=True)]
    return state
