"""How many small limit cycles a family can shed from a weak focus or a centre.

Near the equilibrium one turn moves R by L_0 R + L_1 R^3 + L_2 R^5 + ..., up to factors near a constant. If r of these
coefficients can be changed independently, they can be made to alternate in sign with rapidly growing sizes. That gives
r cycles at a weak focus, whose own quantity is one more coefficient, and r - 1 at a centre (Chicone and Jacobs, 1991;
Christopher, 2005). Independence is read from the linear parts, and terms of higher order may give more cycles.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice, takewhile
from random import Random

import sympy as sp

from zhdsl.algebra.arithmetic import matrices, series
from zhdsl.algebra.arithmetic.auxiliary import auxiliaries, plain_names
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.series import EPS
from zhdsl.algebra.arithmetic.signs import Sign
from zhdsl.algebra.classification.domain import Domain
from zhdsl.averaging.model import Model
from zhdsl.averaging.setup.expansion import Expander
from zhdsl.averaging.setup.polar import HEIGHT, RADIUS
from zhdsl.errors import ZhError
from zhdsl.foci.bautin import generating_quantities
from zhdsl.foci.focus import Terms, WeakFocus, complex_terms, field_degree
from zhdsl.foci.in_space import gradients_in_space
from zhdsl.foci.linear_parts import Residues, Span, gradients
from zhdsl.foci.modular import check_algebraic
from zhdsl.foci.setting import Linearisation, has_eps, with_eps
from zhdsl.foci.strata import Stratification, Stratum
from zhdsl.foci.unfolding import Direction, Unfolding
from zhdsl.results.facts import Fact
from zhdsl.results.foci import CompleteFamily, GeneratedIdeal, HighestOrder

# At a centre the search ends when this many quantities in a row add nothing, or as many as the field's degree.
_PATIENCE = 4
# The Taylor series of a field that is no polynomial is taken as far as this quantity needs.
_SERIES_ORDER = 10
# A family that is too large for a full search is cut down to this many parameters, in this many seeded ways each.
_SLICE_SIZES, _SLICES = (3, 4, 5, 6), 3


@dataclass(frozen=True, eq=False)
class Birth:
    """The general member of a stratum sheds this many cycles."""

    stratum: Stratum
    cycles: int
    orders: tuple[int, ...]
    """The quantities of these orders are independent."""
    directions: tuple[Direction, ...]
    """Their linear parts are independent in these directions."""


class CyclicitySearch:
    def __init__(self, model: Model, assumed: Domain, preference: Sequence[str]) -> None:
        self.unfolding = Unfolding(model, assumed)
        self._has_eps = has_eps(model)
        self._preference = preference
        self.linear = Linearisation(with_eps(model, sp.S.Zero), assumed)
        self._whole = Stratification(self.linear, preference, is_bounded=True)
        if not self._whole.strata:
            raise self.linear.no_weak_focus()
        self.is_complete = self._whole.is_complete
        strata = [*self._whole.strata, *(() if self.is_complete else self._in_slices())]
        births = [self._birth(stratum) for stratum in strata if self._is_interior(stratum)]
        # Of equal counts, one from a weak focus and in few equations is the easiest to use.
        self.births = sorted(births, key=lambda birth: (-birth.cycles, birth.stratum.verdict.order is None))

    def _is_interior(self, stratum: Stratum) -> bool:
        """Return whether the parameters may move both ways from the stratum without breaking an assumption."""
        return not any(stratum.domain.vanishes(condition.value) for condition in self.linear.domain.conditions)

    def _in_slices(self) -> Iterator[Stratum]:
        """Yield the strata of small subfamilies. The directions are still those of the whole family."""
        model, domain, random = self.linear.model, self.linear.domain, Random(0)
        free = sorted(model.parameters() - domain.bound - self.linear.pair_sum.variables)
        for size in [size for size in _SLICE_SIZES if size < len(free)] * _SLICES:
            fixed = random.sample(free, len(free) - size)
            values = [Sign(Frac.variable(name) - random.choice([-1, 0, 0, 1, 2]), "=") for name in fixed]
            for part in domain.parts(values, self._preference):
                with suppress(ZhError):
                    found = Stratification(Linearisation(model, part), self._preference, is_bounded=True).strata
                    yield from found

    def _birth(self, stratum: Stratum) -> Birth:
        verdict = stratum.verdict
        usable = [d for d in self.unfolding.directions if not d.is_one_sided or verdict.order is None]
        if verdict.focus.is_planar:
            rows, prime, usable = planar_gradients(verdict.focus, usable, verdict.order)
        else:
            ancestor = (stratum.ancestor or stratum).verdict.focus
            rows, prime, usable = gradients_in_space(verdict.focus, usable, ancestor, verdict.vanishing)
        span = Span(prime)
        if verdict.proof and verdict.focus.is_planar:
            orders = _independent(rows, span, len(usable), max(_PATIENCE, verdict.focus.degree or 0))
        else:
            known = list(islice(rows, min(verdict.vanishing, len(usable) + max(stratum.cuts, default=0)) + 1))
            orders = list(takewhile(lambda k: span.extends(known[k]), range(len(known))))
            # Where each cut took away one dimension, the quantities between the cuts vanish when those before do.
            lost = len(plain_names(stratum.domain.bound - self.linear.domain.bound))
            if not self._has_eps and len(orders) < len(stratum.cuts) == lost:
                other = Span(prime)
                if all(k < len(known) and other.extends(known[k]) for k in stratum.cuts):
                    orders, span = list(stratum.cuts), other
        cycles = len(orders) if verdict.order else max(len(orders) - 1, 0)
        if not cycles and (direction := self._opposing_eps(stratum)):
            return Birth(stratum, 1, (0,), (direction,))
        return Birth(stratum, cycles, tuple(orders), tuple(usable[column] for column in span.pivots))

    def _opposing_eps(self, stratum: Stratum) -> Direction | None:
        """Return an even power of eps, if somewhere it gives the trace the sign opposite to that of the quantity."""
        focus, quantity = stratum.verdict.focus, stratum.verdict.quantity
        for direction in self.unfolding.directions:
            if direction.is_one_sided and quantity and focus.is_planar:
                terms = _in_frame(focus, direction, 1)
                if (0, 0) not in terms and (1, 0) in terms:
                    trace = -terms[1, 0][1]
                    return direction if focus.domain.restricted([Sign(trace * quantity, "<")]) else None
        return None

    def bound(self, reached: int) -> tuple[int, Fact] | None:
        """Return a number of cycles that no member exceeds, with the reason, if one is proved."""
        own = self._bound_from_strata()
        if (own and own[0] == reached) or not (degrees := self.unfolding.nonlinear_degrees()):
            return own
        count = generating_quantities(degrees)
        return (count, CompleteFamily(degrees, count)) if count and not (own and own[0] <= count) else own

    def _bound_from_strata(self) -> tuple[int, Fact] | None:
        strata = self._whole.strata
        if not self.is_complete or not all(map(_is_regular, strata)):
            return None
        last = strata[-1]
        if last.is_graph and not self._has_eps and (last.verdict.proof or last.verdict.order):
            # The quantities that were cut are coordinates, so every other lies in their ideal (Bautin, 1952).
            orders = (*last.cuts, *([last.verdict.order] if last.verdict.order else []))
            if not last.verdict.order or last.verdict.order >= len(orders):
                return max(len(orders) - 1, 0), GeneratedIdeal(orders)
        if all(stratum.verdict.order for stratum in strata):
            highest = max(stratum.verdict.order or 0 for stratum in strata)
            return highest, HighestOrder(highest)
        return None


def _is_regular(stratum: Stratum) -> bool:
    """Return whether the quantity is known at every point of the stratum, and not only at a general one."""
    focus, quantity = stratum.verdict.focus, stratum.verdict.quantity
    if not focus.is_planar and focus.frame.stated_provisos:
        return False
    return not quantity or auxiliaries(quantity.variables) <= focus.domain.triangular.numbers


def _independent(rows: Iterator[Residues], span: Span, most: int, patience: int) -> list[int]:
    """Return the orders of the rows that are independent of those before them."""
    orders: list[int] = []
    for order, row in enumerate(rows):
        orders += [order] if span.extends(row) else []
        if len(orders) == most or order >= max(orders, default=0) + patience:
            break
    return orders


def _in_frame(focus: WeakFocus, direction: Direction, degree: int) -> Terms:
    """Return the terms of a direction through this degree, in z and w."""
    frame, expander = focus.frame, Expander(focus.domain)
    offsets = matrices.apply(frame.basis, [Frac.variable(RADIUS), Frac.variable(HEIGHT)])
    nearby = [c + series.shift(d, 1) for c, d in zip(expander.expand(frame.centre, {}, 1), offsets, strict=True)]
    speeds = expander.expand(direction.field, dict(zip(focus.model.variables, nearby, strict=True)), degree + 1)
    if expander.provisos or expander.domain.bound != focus.domain.bound:
        raise ZhError("this direction needs more than the system does", "")
    rates = matrices.apply(frame.inverse, [speed.substitute({EPS: Frac.of(1)}) for speed in speeds])
    return complex_terms(*map(focus.domain.reduce, rates))


def _through(terms: Terms, degree: int) -> Terms:
    return {powers: parts for powers, parts in terms.items() if sum(powers) <= degree}


def planar_gradients(
    focus: WeakFocus, directions: Sequence[Direction], order: int | None
) -> tuple[Iterator[Residues], int, list[Direction]]:
    """Return the rows of linear parts, their prime, and the directions of their columns."""
    degrees = [field_degree(direction.field, focus.model.variables) for direction in directions]
    last = min(order - 1, _SERIES_ORDER) if order else _SERIES_ORDER
    changes = {}
    for direction, degree in zip(directions, degrees, strict=True):
        # A direction that is singular at this member is not used.
        with suppress(ZhError):
            changes[direction] = _in_frame(focus, direction, 2 * last + 1 if degree is None else degree)
    base = focus.terms(2 * last + 2)
    if order:
        # Higher terms do not enter the rows that are used, and so may hold any constants.
        highest = 2 * order - 1
        changes = {direction: _through(terms, highest) for direction, terms in changes.items()}
        base = _through(base, highest + any((0, 0) in terms for terms in changes.values()))
    check_algebraic(focus.domain, [part for terms in (base, *changes.values()) for c in terms.values() for part in c])
    # The directions that keep the equilibrium in its place come first, and so are preferred as pivots.
    kept = sorted(changes, key=lambda direction: ((0, 0) in changes[direction], direction.parameter == EPS))
    rows, prime = gradients(base, [changes[direction] for direction in kept], focus.domain)
    return rows if focus.degree and None not in degrees else islice(rows, last + 1), prime, kept
