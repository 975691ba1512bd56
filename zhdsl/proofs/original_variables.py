"""A proved orbit in the user's own variables: an enclosure of one point, and a sketch of the whole for a last check."""

from collections.abc import Mapping, Sequence
from functools import reduce
from itertools import pairwise

import sympy as sp
from flint import arb, ctx

from zhdsl.algebra.arithmetic.balls import endpoints
from zhdsl.algebra.arithmetic.constants import enclose
from zhdsl.algebra.arithmetic.series import EPS
from zhdsl.algebra.arithmetic.trigonometry import COS, SIN, WAVE_SYMBOLS
from zhdsl.averaging.return_map import ExactField
from zhdsl.proofs.fixed_point import Sketch
from zhdsl.proofs.jets import NotProved
from zhdsl.proofs.shooting import Interval

# A function of eps is enclosed more tightly on parts of a range than on the whole.
_PARTS_OF_A_RANGE = 16


class OriginalVariables:
    def __init__(self, field: ExactField, values: Mapping[sp.Symbol, sp.Expr]) -> None:
        self._field = field
        self._position = [entry.xreplace(values) for entry in field.position]

    def at(self, state: Sequence[arb], angle: arb, eps: arb) -> list[arb]:
        """Enclose the user's variables at this state and this theta."""
        cos, sin = angle.cos(), angle.sin()
        balls = dict(zip(map(sp.Symbol, self._field.names), self._field.phase.point(state, cos, sin), strict=True))
        balls |= {sp.Symbol(EPS): eps, WAVE_SYMBOLS[COS]: cos, WAVE_SYMBOLS[SIN]: sin}
        return [enclose(entry, ctx.prec, balls) for entry in self._position]

    def on_section(self, enclosure: Sequence[Interval], least: arb, greatest: arb) -> list[Interval]:
        """Enclose the user's variables at every state of the section in `enclosure`, for eps between two values."""
        state = [arb(low).union(arb(high)) for low, high in enclosure]
        cuts = [least + (greatest - least) * i / _PARTS_OF_A_RANGE for i in range(_PARTS_OF_A_RANGE + 1)]
        points = [self.at(state, arb(0), start.union(end)) for start, end in pairwise(cuts)]
        hulls = [reduce(arb.union, column) for column in zip(*points, strict=True)]
        if not all(hull.is_finite() for hull in hulls):
            raise NotProved("the change of variables may be singular")
        return list(map(endpoints, hulls))

    def path(self, sketch: Sequence[tuple[float, list[float]]], eps: arb) -> Sketch:
        """Return the times and the user's variables along a sketch of the standard form's solution."""
        return [
            (time, list(map(float, self.at(list(map(arb, state)), arb(angle), eps))))
            for angle, (*state, time) in sketch
        ]
