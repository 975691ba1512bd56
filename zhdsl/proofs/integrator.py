"""Validated Taylor integration, with the derivative of the flow (Moore; Lohner; Corliss and Rihm).

In each step, a solution is its Taylor polynomial plus Lagrange's remainder, which is the next coefficient at some point
on the way. The step is shortened until that remainder is small on a box around the polynomial's whole sweep. This also
proves that the solutions stay in that box.

>>> import sympy as sp
>>> from zhdsl.proofs.jets import REAL
>>> from zhdsl.proofs.formulas import OriginalField
>>> x, y = sp.symbols("x y")
>>> with working(96):
...     spiral = OriginalField([x, y], [-y - x / 10, x - y / 10], REAL)
...     end = integrate(spiral, [arb(1), arb(0)], 2 * arb.pi(), Effort.of(digits=12)).end.centre
...     end[0].contains((-arb.pi() / 5).exp()), end[0].rad() < 1e-10
(True, True)
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil, inf, log2

from flint import arb, arb_mat

from zhdsl.algebra.arithmetic.balls import identity
from zhdsl.algebra.arithmetic.krawczyk import BallMatrix
from zhdsl.proofs.jets import SINGULAR, Ball, NotProved, working
from zhdsl.proofs.lohner import Image
from zhdsl.proofs.taylor import AnalyticField, Solution, summed

# A step that fails is tried again at this share of its length, and one that passes easily lets the next grow by this.
_SHRINKING, _GROWTH = 0.7, 1.4
_NEXT_TO_NOTHING = 2.0**-200


class TooWide(NotProved):
    """The enclosure has grown until it is of no use. A smaller box at the start may do better."""


@dataclass(frozen=True)
class Effort:
    order: int
    tolerance: float
    """No step adds a larger remainder than this."""
    widest: float = inf
    """The integration is given up when the enclosure grows past this radius."""
    shortest: float = 1e-6
    """It is given up too when a step would be less than this share of the whole time."""
    most_steps: int = 5000
    """With this many, an integration takes about a minute."""
    turning: bool = True
    """This says whether the axes of the errors turn with the flow. Near the identity they need not."""

    @property
    def bits(self) -> int:
        """Twice the bits of the tolerance, which leaves room for terms that cancel. Fewer than 128 are no quicker."""
        return max(128, ceil(-2 * log2(self.tolerance)))

    @staticmethod
    def of(digits: float, size: float = 1.0) -> Effort:
        """Return the effort for so many digits of numbers of this size. The order is that of Jorba and Zou (2005)."""
        return Effort(max(ceil(1.15 * digits), 6), size * 10.0**-digits, widest=size / 10)


@dataclass(frozen=True)
class Step:
    time: arb
    """The step ends at this time."""
    sweep: list[Ball]
    """This box holds all the solutions throughout the step."""
    image: Image


@dataclass(frozen=True)
class Flow:
    start: Image
    steps: list[Step]

    @property
    def end(self) -> Image:
        return self.steps[-1].image


def remainder(next_coefficient: Ball | BallMatrix, step: arb, order: int) -> Ball | BallMatrix:
    """Return Lagrange's remainder, given the next Taylor coefficient on a box that holds the whole step."""
    return next_coefficient * step ** (order + 1)


def integrate(field: AnalyticField, start: Sequence[Ball], duration: arb, effort: Effort) -> Flow:
    """Enclose the solutions from a box at time 0 until `duration`, which may be negative. Or raise NotProved."""
    with working(effort.bits):
        return _integrated(field, start, duration, effort)


def _integrated(field: AnalyticField, start: Sequence[Ball], duration: arb, effort: Effort) -> Flow:
    flow = Flow(Image.of(field.numbers, start), [])
    image, time, whole = flow.start, arb(0), abs(float(duration))
    length = 0.0
    for _ in range(effort.most_steps):
        try:
            from_box = Solution(field, time, image.box, effort.order)
        except (ZeroDivisionError, ValueError):
            raise NotProved(SINGULAR) from None
        length = length or _first_length(from_box, effort, whole)
        while True:
            is_last = length >= abs(float(duration - time))
            step = duration - time if is_last else arb(length if duration > 0 else -length)
            try:
                sweep, on_sweep, share = _sweep(field, from_box, time, step, effort)
                break
            except NotProved:
                length = _SHRINKING * min(length, abs(float(step)))
                if length < effort.shortest * whole:
                    raise
        from_middle = Solution(field, time, image.middle, effort.order)
        pairs = zip(from_middle.coefficients, on_sweep.coefficients, strict=True)
        reached = [summed(own, step) + remainder(rest[-1], step, effort.order) for own, rest in pairs]
        slope = _jacobian(field, from_box, on_sweep, step, effort.order)
        if not all(x.is_finite() for x in (*reached, *slope.entries())):
            raise NotProved(SINGULAR)
        image, time = image.moved(reached, slope, effort.turning), time + step
        if not all(x.rad() < effort.widest for x in image.box):
            raise TooWide("the enclosure of the solution grows too wide")
        flow.steps.append(Step(time, sweep, image))
        if is_last:
            return flow
        # The next step aims well below the tolerance, since a step that fails is wasted.
        length *= min(_GROWTH, (6 * share + 1e-300) ** (-1 / (effort.order + 1)))
        length = max(length, effort.shortest * whole)
    raise NotProved(f"the orbit is too stiff, or too long, to be followed in {effort.most_steps:,} steps")


def _first_length(solution: Solution, effort: Effort, whole: float) -> float:
    """Return the step at which the last Taylor term is about as large as the tolerance."""
    largest = max(abs(terms[-1]).upper() for terms in solution.coefficients)
    if not largest.is_finite():
        raise NotProved(SINGULAR)
    length = float((effort.tolerance / largest) ** (1 / effort.order)) if largest > 0 else whole
    return min(max(length, effort.shortest * whole), whole)


def _sweep(
    field: AnalyticField, from_box: Solution, time: arb, step: arb, effort: Effort
) -> tuple[list[Ball], Solution, float]:
    """Return a box that holds the solutions throughout a step, their series on it, and the share of the tolerance used.

    A solution stays within its remainder of its polynomial as long as it is in the box. If that remainder is less than
    the margin of the box, it can never reach the box's edge.
    """
    span, tolerance = step.union(arb(0)), arb(effort.tolerance)
    # A constant such as eps may be far smaller than the tolerance, and needs next to no margin.
    is_constant = [all(c.is_zero() for c in terms[1:]) for terms in from_box.coefficients]
    margins = [tolerance * _NEXT_TO_NOTHING if stands else tolerance for stands in is_constant]
    pairs = zip(from_box.coefficients, margins, strict=True)
    sweep = [summed(terms, span) + margin * field.numbers.unit for terms, margin in pairs]
    try:
        on_sweep = Solution(field, time + span, sweep, effort.order + 1)
    except (ZeroDivisionError, ValueError):
        raise NotProved(SINGULAR) from None
    rests = [abs(terms[-1]) * abs(step) ** (effort.order + 1) for terms in on_sweep.coefficients]
    shares = [rest / margin for rest, margin in zip(rests, margins, strict=True)]
    if not all(share < 1 for share in shares):
        raise NotProved("the solution changes too fast to be followed, as it does near a singularity")
    return sweep, on_sweep, max(float(share.upper()) for share in shares)


def _jacobian(field: AnalyticField, from_box: Solution, on_sweep: Solution, step: arb, order: int) -> BallMatrix:
    """Enclose the derivative of one step by its start, anywhere in the box."""
    numbers, variations = field.numbers, on_sweep.variations()
    # By Peano and Baker's series, the derivative stays within exp(step * |A|) - I of the identity during the step.
    sizes = arb_mat([[abs(entry * step).upper() for entry in row] for row in variations[1].tolist()])
    unit = identity(sizes.nrows())
    spread = [[x * numbers.unit for x in row] for row in (sizes.exp() - unit).tolist()]
    meanwhile = numbers.matrix(unit) + numbers.matrix(spread)
    return summed(from_box.variations(), step) + remainder(variations[-1], step, order) * meanwhile
