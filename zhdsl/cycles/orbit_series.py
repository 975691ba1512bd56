"""A cycle in the original variables, and its period, as series in eps."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp
from flint import fmpq

from ..algebra import series
from ..algebra.domain import Domain
from ..algebra.fraction import Frac
from ..algebra.kernels import from_sympy, poly_to_sympy, to_sympy
from ..algebra.matrices import Reduce
from ..algebra.polynomial import variables_of
from ..averaging.model import SQUARE, THETA
from ..averaging.standard_form import cartesian, solution
from ..averaging.trigonometry import CIRCLE, after_turns, fourier, harmonic_to_sympy
from ..results import Expansion, OrbitSeries
from .analysis import Analysis
from .census import Census
from .closed_forms import closed_forms, with_radius
from .layer import Layer
from .query import Inquiry, Query
from .radius import radius_series
from .zeros import moving_zero

_DIGITS = 15
_NOISE = fmpq(1, 10**20)


@dataclass(frozen=True)
class SeriesOrbit:
    position: list[Frac]
    """Series whose coefficients are polynomials in cos(theta) and sin(theta)."""
    period: Frac


def orbit_series(analysis: Analysis, layer: Layer, reduce: Reduce, order: int) -> SeriesOrbit:
    """The cycle through eps^order. `reduce` takes the unknowns and R to a simple zero of the layer."""
    preparation, length = analysis.averaging.preparation(max(order, 1)), order + 1
    depth = max(order - min(1, *preparation.weights), 0)
    start = moving_zero(layer, reduce, depth)
    radius = radius_series(start.pop(SQUARE), reduce, depth + 1)
    *state, time = solution(preparation, [radius, *start.values()], order, reduce)
    # The terms in theta itself cancel on a cycle, up to the rounding of a numerical zero.
    at = cartesian(preparation, [Frac(entry.num.truncate(THETA, 1), entry.den) for entry in state])
    position = [CIRCLE.reduce(reduce(series.compose(entry, at, length))) for entry in preparation.position]
    return SeriesOrbit(position, reduce(after_turns(time, 1) / analysis.averaging.frame.frequency))


def expand_cycles(query: Query, order: int) -> Expansion:
    inquiry = query.inquiry
    remarks = [] if inquiry.free(stability=True) else Census(inquiry, inquiry.sheet()).silences
    return Expansion(cycles=tuple(_expansions(inquiry, order)), **inquiry.common(*remarks))


def _expansions(inquiry: Inquiry, order: int) -> Iterator[OrbitSeries]:
    if inquiry.free(stability=True):
        for form in closed_forms(inquiry):
            yield _stated(
                inquiry, form.layer, with_radius(form.domain).reduce, order, form.zero, exists_if=form.exists_if
            )
        return
    for zero in Census(inquiry, inquiry.sheet()).cycles:
        if exact := zero.closed_form:
            shown = {name: exact[name] for name in zero.enclosure}
            yield _stated(inquiry, zero.layer, _at_surds(inquiry.domain, exact), order, shown)
        else:
            shown = {name: sp.Float(value, _DIGITS) for name, value in zero.floats.items()}
            yield _stated(inquiry, zero.layer, zero.approximately, order, shown, numeric=True)


def _at_surds(domain: Domain, exact: dict[str, sp.Expr]) -> Reduce:
    values = {name: from_sympy(value) for name, value in exact.items()}
    field = domain.adjoin(variables_of(values.values()))
    return lambda value: field.reduce(value.substitute(values))


def _rounded(value: Frac) -> sp.Expr:
    """In decimals, without the terms that are only the rounding of the zero."""
    kept = value.num.ring.build(term for term in value.num.terms() if abs(term[1]) > _NOISE)
    return (poly_to_sympy(kept) / poly_to_sympy(value.den)).evalf(_DIGITS)


def _stated(
    inquiry: Inquiry,
    layer: Layer,
    reduce: Reduce,
    order: int,
    zero: dict[str, sp.Expr],
    numeric: bool = False,
    exists_if: tuple[sp.Basic, ...] = (),
) -> OrbitSeries:
    analysis = inquiry.analysis
    orbit = orbit_series(analysis, layer, reduce, order)

    def shown(value: Frac) -> sp.Expr:
        return _rounded(value) if numeric else to_sympy(value)

    def in_harmonics(value: Frac) -> sp.Expr:
        return sp.Add(*(shown(amplitude) * harmonic_to_sympy(h) for h, amplitude in fourier(value).items()))

    sign = inquiry.domain.sign(analysis.averaging.frame.frequency) or sp.sign(
        to_sympy(analysis.averaging.frame.frequency)
    )
    return OrbitSeries(
        zero=zero,
        orbit={
            name: tuple(in_harmonics(series.coefficient(entry, power)) for power in range(order + 1))
            for name, entry in zip(analysis.averaging.model.variables, orbit.position, strict=True)
        },
        period=tuple(sign * shown(series.coefficient(orbit.period, power)) for power in range(order + 1)),
        exists_if=exists_if,
    )
