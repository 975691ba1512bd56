"""Validated Taylor integration over one turn, with the derivative of the flow (Moore; Lohner; Zgliczynski).

Each step first finds a box that holds the solutions throughout it, by Picard and Lindelöf. The solution is then its
Taylor polynomial, plus the next Taylor coefficient on that box. One point is followed so, and the others by the mean
value theorem.

>>> import sympy as sp
>>> from zhdsl.averaging.phase import PolarAngle
>>> from zhdsl.averaging.return_map import ExactField
>>> from zhdsl.proofs.jets import REAL, working
>>> x, y = sp.symbols("x y")
>>> spiral = ExactField(("x", "y"), (-y - x / 10, x - y / 10), (0, 0), sp.S.One, PolarAngle())
>>> with working(96):
...     turn = integrate(StandardForm(spiral, {}, REAL, eps=arb(1)), [arb(1)], order=12, steps=16)
...     turn.of_centre[0].contains((-arb.pi() / 5).exp()), turn.of_centre[0].rad() < 1e-6
(True, True)
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from flint import arb

from zhdsl.proofs.jets import REAL, Ball, BallSeries, Jet, NotProved, Numbers, coefficient
from zhdsl.proofs.standard_form import SINGULAR, StandardForm

# A box that is not found after so many widenings calls for a shorter step.
_WIDENINGS = 8


@dataclass(frozen=True)
class Turn:
    """These are the states after one return. Each ends with the time."""

    of_centre: list[Ball]
    of_box: list[Ball]
    jacobian: Any
    """This holds the derivative of the end by the start, anywhere in the box."""


def taylor_series(form: StandardForm, angle: arb, start: Sequence[Ball], order: int, with_slopes: bool) -> list[Jet]:
    """Return the Taylor series of the solution through (angle, start), by Picard's iteration."""
    kind, places = form.numbers.series, range(len(start) - 1 if with_slopes else 0)
    sin, cos = map(Jet, kind([angle, 1], prec=order + 1).sin_cos())
    state = [Jet(kind([x], prec=1), [kind([int(i == j)], prec=1) for j in places]) for i, x in enumerate(start)]
    for power in range(1, order + 1):
        rates = form.rates(cos, sin, state)
        zero = kind([], prec=power)
        state = [
            Jet(
                (rate.value + zero).integral() + x,
                [((rate.slopes[j] if rate.slopes else zero) + zero).integral() + int(i == j) for j in places],
            )
            for i, (x, rate) in enumerate(zip(start, rates, strict=True))
        ]
    return state


def _summed(series: BallSeries, step: arb, terms: int) -> Ball:
    total = coefficient(series, terms - 1)
    for power in reversed(range(terms - 1)):
        total = total * step + series[power]
    return total


def approximate_turn(form: StandardForm, start: Sequence[Ball], order: int, steps: int, with_slopes: bool) -> Turn:
    """Follow one return with no bound on the error. It only guides Newton's method."""
    step, state = form.period / steps, [*start, arb(0)]
    jacobian = _identity(form.numbers, len(state))
    for i in range(steps):
        jets = taylor_series(form, step * i, state, order, with_slopes)
        state = [_summed(jet.value, step, order + 1).mid() for jet in jets]
        if with_slopes:
            jacobian = (_matrix(form.numbers, jets, lambda s: _summed(s, step, order + 1), 1) * jacobian).mid()
    return Turn(state, state, jacobian)


def approximate_path(form: StandardForm, start: Sequence[Ball], order: int, steps: int) -> list[list[Ball]]:
    """Return the states at equal steps of theta through one return, with no bound on the error."""
    step, states = form.period / steps, [[*start, arb(0)]]
    for i in range(steps):
        jets = taylor_series(form, step * i, states[-1], order, with_slopes=False)
        states.append([_summed(jet.value, step, order + 1).mid() for jet in jets])
    return states


def _identity(numbers: Numbers, size: int) -> Any:
    return numbers.matrix([[int(i == j) for j in range(size)] for i in range(size)])


def _matrix(numbers: Numbers, jets: Sequence[Jet], read: Callable[[BallSeries], Ball], corner: int) -> Any:
    """Return a matrix that is read from the slopes. Nothing depends on the time but the time itself."""
    rows = [[*map(read, jet.slopes), 0] for jet in jets]
    rows[-1][-1] = corner
    return numbers.matrix(rows)


def _throughout(form: StandardForm, angles: arb, box: Sequence[Ball], step: arb) -> list[Ball]:
    """Return a box that Picard's operator maps into itself, and so holds the solutions for the whole step."""
    span, wide = step.union(arb(0)), list(box)
    for _ in range(_WIDENINGS):
        moves = [span * rate for rate in form.at(angles, wide)]
        reached = [x + move for x, move in zip(box, moves, strict=True)]
        if all(x.is_finite() for x in reached) and all(map(type(box[0]).contains, wide, reached)):
            return reached
        wide = [x + move + abs(move).upper() / 5 * form.numbers.unit for x, move in zip(box, moves, strict=True)]
        wide = [x + x.rad() / 1000 * form.numbers.unit for x in wide]
    raise NotProved("no box was found that holds the solution")


def remainder(next_coefficient: Ball, step: arb, order: int) -> Ball:
    """Return Lagrange's remainder, given the next Taylor coefficient on a box that holds the whole step."""
    return next_coefficient * step ** (order + 1)


def _step(
    form: StandardForm, angle: arb, step: arb, centre: list[Ball], box: list[Ball], order: int
) -> tuple[list[Ball], Any]:
    """Return the image of the centre, and the Jacobian on the box."""
    numbers, angles = form.numbers, angle.union(angle + step)
    wide = taylor_series(form, angles, _throughout(form, angles, box, step), order + 1, with_slopes=True)
    at_centre = taylor_series(form, angle, centre, order, with_slopes=False)
    image = [
        _summed(jet.value, step, order + 1) + remainder(coefficient(rest.value, order + 1), step, order)
        for jet, rest in zip(at_centre, wide, strict=True)
    ]
    # By Peano and Baker's series, the Jacobian stays within exp(step * |A|) - I of the identity during the step.
    sizes = _matrix(REAL, wide, lambda s: abs(coefficient(s, 1) * step).upper(), 0)
    spread = (sizes.exp() - _identity(REAL, len(box))).tolist()
    meanwhile = _identity(numbers, len(box)) + numbers.matrix([[x * numbers.unit for x in row] for row in spread])
    polynomial = _matrix(
        numbers, taylor_series(form, angle, box, order, True), lambda s: _summed(s, step, order + 1), 1
    )
    rest = _matrix(numbers, wide, lambda s: remainder(coefficient(s, order + 1), step, order), 0)
    return image, polynomial + rest * meanwhile


def integrate(form: StandardForm, start: Sequence[Ball], order: int, steps: int) -> Turn:
    """Enclose one return from the box `start` at theta = 0. Raise NotProved where a step cannot be validated."""
    numbers, step = form.numbers, form.period / steps
    box = [*start, numbers.ball(0)]
    centre = [x.mid() for x in box]
    offsets = numbers.matrix([[x - c] for x, c in zip(box, centre, strict=True)])
    # Every solution lies in centre + linear * offsets + errors, and that of the start's middle in centre + own.
    linear = jacobian = _identity(numbers, len(box))
    errors = own = offsets * 0
    for i in range(steps):
        try:
            image, slope = _step(form, step * i, step, centre, box, order)
        except (ZeroDivisionError, ValueError):
            raise NotProved(SINGULAR) from None
        centre = [x.mid() for x in image]
        lost = numbers.matrix([[x - c] for x, c in zip(image, centre, strict=True)])
        moved = slope * linear
        linear = moved.mid()
        errors = slope * errors + (moved - linear) * offsets + lost
        own = slope * own + lost
        jacobian = slope * jacobian
        box = [c.union(c + x) for c, x in zip(centre, (linear * offsets + errors).entries(), strict=True)]
        if not all(x.is_finite() for x in box):
            raise NotProved("the enclosure of the solution grows without bound")
    return Turn([c + x for c, x in zip(centre, own.entries(), strict=True)], box, jacobian)
