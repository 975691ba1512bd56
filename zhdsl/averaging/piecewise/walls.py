"""The walls between the zones: surfaces that are half-planes through the axis at eps = 0, and may bend with eps.

In the scaled coordinates a switching function starts with a form in the rotating pair, and each simple real root of
that form gives two half-planes. Near one, the implicit function theorem makes the surface a graph over it.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, cmp_to_key
from itertools import groupby

import sympy as sp
from flint import arb, ctx, fmpq

from zhdsl.algebra.arithmetic import series
from zhdsl.algebra.arithmetic.balls import BITS, to_rational
from zhdsl.algebra.arithmetic.constants import enclose
from zhdsl.algebra.arithmetic.conversion import from_sympy, real_root_to_sympy, to_sympy
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.number_fields import real_roots
from zhdsl.algebra.arithmetic.polynomial import Poly, variables_of
from zhdsl.algebra.arithmetic.series import EPS
from zhdsl.algebra.notation import text
from zhdsl.averaging.flows.chart import Chart
from zhdsl.averaging.flows.composition import Coefficients, Composition, root_series, split, terms_of
from zhdsl.averaging.model import scale_statement
from zhdsl.averaging.setup.polar import HEIGHT, RADIUS
from zhdsl.errors import ZhError

Ray = tuple[Frac, Frac]
"""A direction in the rotating plane. The first entry that is not 0 is 1 or -1."""

_R, _ZERO, _ONE = Frac.variable(RADIUS), Frac.of(0), Frac.of(1)
# A switching function is expanded to these lengths in turn, since its first term that is not 0 mostly comes early.
_LENGTHS = (4, 16, 64)


@dataclass(frozen=True)
class Wall:
    ray: Ray
    level: Coefficients
    """This is a function of the scaled coordinates that vanishes on it."""
    offset: Coefficients
    """This is how far it is ahead of its half-plane, at R times the ray."""
    functions: tuple[sp.Expr, ...] = ()
    """These are the switching functions that change their sign at it."""

    @cached_property
    def place(self) -> fmpq:
        """The wall's angle, closely enough to sort by. The half-plane theta = 0 comes last."""
        with ctx.workprec(4 * BITS):
            u, v = (enclose(to_sympy(entry), 4 * BITS) for entry in self.ray)
            angle = arb.atan2(v, u)
            return to_rational((angle if angle > 0 else angle + 2 * arb.pi()).mid())

    def point(self, slow: Sequence[str]) -> list[Coefficients]:
        """Return the scaled coordinates of its point over R times the ray."""
        a, b = self.ray
        rest = [[Frac.variable(name)] for name in slow]
        return [[_R * a, *(-s * b for s in self.offset[1:])], [_R * b, *(s * a for s in self.offset[1:])], *rest]


def section(order: int) -> Wall:
    """Return the half-plane theta = 0, which does not move. It comes before every wall."""
    return Wall((_ONE, _ZERO), [Frac.variable(HEIGHT)], [_ZERO] * (order + 1))


def known_sign(value: Frac, chart: Chart, subject: str) -> int:
    """Return the sign of an expression in the parameters. That it does not vanish becomes a proviso."""
    sign = chart.expander.domain.sign(value)
    if sign is None:
        shown = text(to_sympy(Frac((value.num * value.den).primitive())))
        raise ZhError(f"{subject} depends on the sign of {shown}", f"write `assume {shown} > 0`, or give values")
    if sign:
        chart.expander.require(value, "!=")
    return sign


def _level(function: sp.Expr, chart: Chart, size: int, order: int) -> Coefficients:
    """Divided by its first power of eps, on the first `size` coordinates."""
    removed = dict.fromkeys(chart.names[size:], _ZERO)
    for length in _LENGTHS:
        if value := chart.expand([function], length)[0].substitute(removed):
            first = value.num.valuation(EPS)
            return terms_of(
                series.shift(chart.expand([function], first + order + 1)[0].substitute(removed), -first), order
            )
    if chart.expander.domain.vanishes(from_sympy(function)):
        return [_ZERO]
    raise _off_the_axis(function, chart)


def _off_the_axis(function: sp.Expr, chart: Chart) -> ZhError:
    return ZhError(
        f"with `{scale_statement(chart.model)}`, the switching surface {text(function)} = 0 misses the axis of the "
        "rotation, or is not made of half-planes through it",
        "it may differ from those only by terms of higher order in eps; if no cycle reaches it, state the one piece",
    )


def _lines(factor: Poly, function: sp.Expr, chart: Chart) -> Iterator[Ray]:
    """Yield a direction of each line on which an irreducible form vanishes."""
    expander, parts = chart.expander, factor.split([RADIUS, HEIGHT])
    if free := expander.domain.free(variables_of(parts.values())):
        raise ZhError(
            f"the angle of the switching surface {text(function)} = 0 depends on {free[0]}", f"give {free[0]} a value"
        )
    if max(map(sum, parts)) == 1:
        along = Frac(factor.coefficient(HEIGHT, 1))
        yield (_ONE, expander.domain.reduce(-Frac(factor.coefficient(RADIUS, 1)) / along)) if along else (_ZERO, _ONE)
    elif factor.variables <= {RADIUS, HEIGHT}:
        slopes = factor.at({RADIUS: fmpq(1)}).univariate()
        yield from (
            (_ONE, expander.constant(real_root_to_sympy(slopes, i))) for i in range(len(real_roots(slopes, BITS)))
        )
    else:
        raise ZhError(f"the planes in {text(function)} = 0 cannot be told apart", "give each its own condition")


def _walls_of(function: sp.Expr, level: Coefficients, chart: Chart, slow: Sequence[str]) -> Iterator[Wall]:
    head = level[0].num
    if len(set(map(sum, head.split([RADIUS, HEIGHT])))) > 1 or not head.variables.isdisjoint(slow):
        raise _off_the_axis(function, chart)
    splits = [split(term, [RADIUS, HEIGHT, *slow]) for term in level]
    for factor in (factor for factor in head.factors() if factor.variables & {RADIUS, HEIGHT}):
        for ray in (ray for a, b in _lines(factor, function, chart) for ray in ((a, b), (-a, -b))):
            slope = chart.reduce(_along(_across(level[0], ray), ray))
            if not slope:
                raise ZhError(
                    f"the switching surface {text(function)} = 0 is singular where it meets the axis",
                    "give each of its sheets its own condition",
                )
            wall = Wall(ray, level, [], (function,))

            def residual(offset: Coefficients, wall: Wall = wall) -> Frac:
                point = dict(zip([RADIUS, HEIGHT, *slow], replace(wall, offset=offset).point(slow), strict=True))
                return Composition(point, chart.reduce).coefficient(splits, len(offset))

            yield replace(wall, offset=root_series(residual, slope, len(level) - 1, chart.reduce))


def _across(form: Frac, ray: Ray) -> Frac:
    return form.derivative(HEIGHT) * ray[0] - form.derivative(RADIUS) * ray[1]


def _along(form: Frac, ray: Ray) -> Frac:
    return Frac.sum(c * (_R * ray[0]) ** i * (_R * ray[1]) ** j for (i, j), c in split(form, [RADIUS, HEIGHT]).items())


def find_walls(
    functions: Sequence[sp.Expr], chart: Chart, size: int, order: int
) -> tuple[dict[sp.Expr, int], list[Wall]]:
    """Return the sign of each function just after theta = 0, and the walls in the order in which theta meets them."""
    slow, first = chart.names[2:size], section(order).ray
    signs, walls = {}, []
    for function in functions:
        level = _level(function, chart, size, order)
        own = list(_walls_of(function, level, chart, slow))
        # A surface that only eps brings in, such as 1 - eps*x = 0, is far from every orbit.
        is_near = function.subs(sp.Symbol(EPS), 0).has(*map(sp.Symbol, chart.model.variables))
        if level[0] and not own and is_near and not _is_positive(function):
            raise _off_the_axis(function, chart)
        walls += own
        after = chart.reduce(_along(level[0], first)) or chart.reduce(_along(_across(level[0], first), first))
        signs[function] = known_sign(after.substitute({RADIUS: _ONE}), chart, f"the side {text(function)} > 0")
    walls.sort(key=lambda wall: wall.place)
    groups = groupby(walls, key=lambda wall: tuple(map(chart.reduce, wall.ray)))
    return signs, [wall for _, group in groups for wall in _in_order(list(group), chart)]


def _is_positive(function: sp.Expr) -> bool:
    """Return whether it plainly switches nowhere, as a factor such as 1 + x^2."""
    return bool(function.xreplace({s: sp.Dummy(real=True) for s in function.free_symbols}).is_nonnegative)


def _in_order(walls: list[Wall], chart: Chart) -> list[Wall]:
    """Walls on one half-plane have thin zones between them. Those that do not part are one wall."""

    def compare(first: Wall, second: Wall) -> int:
        gap = next(filter(None, (chart.reduce(a - b) for a, b in zip(first.offset, second.offset, strict=True))), _ZERO)
        subject = f"the order in which orbits cross {text(first.functions[0])} = 0 and {text(second.functions[0])} = 0"
        if len(gap.num.split([RADIUS])) > 1 or not gap.variables.isdisjoint(chart.names[2:]):
            raise ZhError(f"{subject} is not the same for all orbits", "the surfaces must not meet off the axis")
        return known_sign(gap.substitute({RADIUS: _ONE}), chart, subject)

    merged: list[Wall] = []
    for wall in sorted(walls, key=cmp_to_key(compare)):
        if merged and not compare(merged[-1], wall):
            merged[-1] = replace(merged[-1], functions=(*merged[-1].functions, *wall.functions))
        else:
            merged.append(wall)
    return merged
