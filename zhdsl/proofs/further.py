"""A range of eps that goes on past the reach of Cauchy's estimate.

Away from eps = 0 the return map needs no series. Eps is one more entry of the state, and Krawczyk's test is made on one
box for a whole piece of the range at a time. The box is the same for every piece, and for the argument at eps = 0, so
the cycle is alone in it throughout. The range therefore ends where the cycle has moved too far for one box.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import reduce
from itertools import islice

from flint import arb, arb_mat, fmpq

from zhdsl.algebra.arithmetic.balls import endpoints
from zhdsl.algebra.arithmetic.krawczyk import approximate_inverse, krawczyk
from zhdsl.cycles.stability import UNDECIDED
from zhdsl.proofs.fixed_point import Certificate, displacement
from zhdsl.proofs.integrator import Effort, integrate
from zhdsl.proofs.jets import REAL, NotProved
from zhdsl.proofs.multipliers import moduli, stability
from zhdsl.proofs.shooting import Gap, Interval
from zhdsl.proofs.small_eps import RangeProof, in_decimals, round_values
from zhdsl.proofs.standard_form import StandardForm
from zhdsl.runtime import progress

# A range is of interest up to eps = 1, and ends at a round number if it can.
_GOALS = sorted(fmpq(digit, 10**power) for power in range(1, 9) for digit in (2, 5, 10))
# With this many steps of integration, the work on one cycle takes about half a minute.
MOST_STEPS = 12_000
# The boxes are wide, so a higher order would gain nothing.
_ORDER = 7
# Krawczyk's test needs room between the cycle and the edge of the box.
_ROOM = 2
# The remainders of a few hundred steps must together move the fixed point by far less than the box's radius.
_TOLERANCE = 1e-3
# A goal is given up if it would take more pieces than about this many.
_MOST_PIECES = 100
_NEWTON_STEPS = 2


@dataclass(frozen=True)
class _Piece:
    end: fmpq
    period: arb
    multipliers: list[arb]


class LongerRange:
    """This carries a proof near eps = 0 on, up to `end`, which is 0 if nothing was gained."""

    def __init__(self, form: StandardForm, near_zero: RangeProof, farthest: fmpq) -> None:
        self._form, self._near_zero = form, near_zero
        self._steps, self._conditioning = 0, 1.0
        self._first: Certificate | None = None
        self._pieces: list[_Piece] = []
        with suppress(NotProved, ZeroDivisionError):
            self._choose_box([goal for goal in _GOALS if near_zero.end * 3 / 2 < goal <= farthest])
        if self._first:
            self._cover()
        self.end = next(round_values(self._pieces[-1].end)) if self._pieces else fmpq(0)

    def _gap(self, box: Sequence[arb], eps: arb, accuracy: float) -> Gap:
        """Return the displacement on a box and for a ball of eps, with the fixed point placed to this accuracy."""
        effort = Effort(_ORDER, _TOLERANCE * accuracy / self._conditioning, widest=1, shortest=1e-3, most_steps=1000)
        flow = integrate(self._form, [*box, eps, arb(0)], self._form.period, effort)
        gap, size = displacement(flow, self._form.size), self._form.size
        self._steps += len(flow.steps)
        self._conditioning = max(1.0, *(abs(float(x)) for x in approximate_inverse(gap.slope).entries()))
        # By the mean value theorem in eps, this holds the displacement at the middle of the box for the whole ball.
        offset = eps - flow.start.middle[size]
        return replace(gap, values=[x + flow.end.jacobian[i, size] * offset for i, x in enumerate(gap.values)])

    def _choose_box(self, goals: list[fmpq]) -> None:
        """Take the box of the farthest goal at which the test passes at both ends. Nothing here is a claim."""
        known = self._near_zero.certificate(self._near_zero.end)
        assert known
        hull = [arb(low).union(arb(high)) for low, high in known.box]
        point = [x.mid() for x in hull]
        for goal in goals:
            if self._steps >= MOST_STEPS:
                return
            progress.report(f"trying to reach eps = {float(goal):.2g}")
            for _ in range(_NEWTON_STEPS):
                gap = self._gap(point, arb(goal), max(float(x.rad()) for x in hull))
                steps = (approximate_inverse(gap.slope) * arb_mat([[value] for value in gap.values])).entries()
                point = [(x - step).mid() for x, step in zip(point, steps, strict=True)]
            hull = [ball.union(x) for ball, x in zip(hull, point, strict=True)]
            least = max(x.rad() for x in hull) / 4
            box = [in_decimals(x.mid() + _ROOM * max(x.rad(), least) * REAL.unit) for x in hull]
            ends = islice(round_values(self._near_zero.end), 8)
            start, first = next(((e, c) for e in ends if (c := self._near_zero.certificate(e, box))), (goal, None))
            if not first or not self._piece(first, goal - goal / _MOST_PIECES, goal):
                return
            self._first, self._start, self._goal = first, start, goal

    def _piece(self, first: Certificate, start: fmpq, end: fmpq) -> _Piece | None:
        """Return what is proved from `start` to `end`, if the box holds just one fixed point of the same stability."""
        box = [arb(low).union(arb(high)) for low, high in first.box]
        try:
            gap = self._gap(box, arb(start).union(arb(end)), min(float(x.rad()) for x in box))
        except (NotProved, ZeroDivisionError):
            return None
        middle = gap.flow.start.middle
        offsets = krawczyk([ball - x for ball, x in zip(box, middle, strict=False)], gap.values, gap.slope)
        # The ball is rounded outward, so the fixed point is seen to lie in the box that is stated.
        places = zip(offsets or (), middle, first.box, strict=False)
        if not offsets or not all(arb(low) < x + offset < arb(high) for offset, x, (low, high) in places):
            return None
        if first.stability not in (UNDECIDED, stability(gap.slope, arb(1), 1)):
            return None
        return _Piece(end, abs(gap.flow.end.box[-1]), moduli(gap.slope, arb(1)))

    def _cover(self) -> None:
        assert self._first
        start, width = self._start, self._start / 8
        while start < self._goal and width > start / (2 * _MOST_PIECES) and self._steps < MOST_STEPS:
            progress.report(f"proved up to eps = {float(start):.2g}")
            if piece := self._piece(self._first, start, min(start + width, self._goal)):
                self._pieces.append(piece)
                start, width = piece.end, width * 5 / 4
            else:
                width = width * 3 / 5

    def certificate(self, end: fmpq) -> Certificate:
        """Return the certificate for all eps in (0, end], where `end` is no more than this proof's own."""
        assert self._first and end <= self.end
        pieces = self._pieces[: next(i + 1 for i, piece in enumerate(self._pieces) if piece.end >= end)]
        period = _hull(self._first.period, [piece.period for piece in pieces])
        columns = zip(self._first.multipliers, *(piece.multipliers for piece in pieces), strict=True)
        multipliers = [endpoints(_hull(first, balls)) for first, *balls in columns]
        return replace(self._first, period=in_decimals(period), multipliers=multipliers)


def _hull(interval: Interval, balls: Sequence[arb]) -> arb:
    return reduce(arb.union, [*map(arb, interval), *balls])
