"""A cycle in the original variables, and its period, as series in eps."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise

import sympy as sp
from flint import fmpq

from zhdsl.algebra.arithmetic import series
from zhdsl.algebra.arithmetic.balls import BITS
from zhdsl.algebra.arithmetic.conversion import from_sympy, poly_to_sympy, to_sympy
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.matrices import Reduce
from zhdsl.algebra.arithmetic.polynomial import variables_of
from zhdsl.algebra.arithmetic.trigonometry import ANGLE, Harmonic, fourier, harmonic_to_sympy
from zhdsl.algebra.classification.domain import Domain
from zhdsl.averaging.return_map import Arc, SeriesOrbit
from zhdsl.cycles.stability import UNDECIDED
from zhdsl.cycles.zeros import Zero
from zhdsl.orbits.orbit_series import orbit_series
from zhdsl.problem.at_values import zeros_for_listing
from zhdsl.problem.closed_forms import ClosedForm, border_of_forms, closed_forms
from zhdsl.problem.query import Query
from zhdsl.results import Expansion, OrbitPiece, OrbitSeries

Amplitudes = list[list[dict[Harmonic, Frac]]]
"""For each variable on each arc and then the period, for each power of eps, the Fourier coefficients."""

# A float holds this many digits.
_DIGITS = 15


def expand_cycles(query: Query, order: int) -> Expansion:
    zeros = zeros_for_listing(query)
    root = query.problem.model.root
    if zeros is not None:
        cycles = tuple(_at_values(query, zero, order) for zero in zeros.cycles)
        return Expansion(cycles=cycles, root=root, undecided=zeros.left_out, **query.common(*zeros.degeneracies))
    return Expansion(
        cycles=tuple(_in_closed_form(query, form, order) for form in closed_forms(query, query.kind)),
        root=root,
        undecided=len(closed_forms(query, UNDECIDED)) if query.kind else 0,
        border=border_of_forms(query, with_stability=False),
        **query.common(),
    )


def _in_closed_form(query: Query, form: ClosedForm, order: int) -> OrbitSeries:
    orbit = orbit_series(
        query.return_map, form.bifurcation, query.return_map.section.unfold_domain(form.domain).reduce, order
    )
    return replace(_stated(query, form.zero, orbit.arcs, _amplitudes(orbit, order), to_sympy), exists_if=form.exists_if)


def _at_values(query: Query, zero: Zero, order: int) -> OrbitSeries:
    def orbit_at(reduce: Reduce) -> SeriesOrbit:
        return orbit_series(query.return_map, zero.bifurcation, reduce, order)

    if exact := zero.closed_form:
        shown = {name: exact[name] for name in zero.enclosure}
        orbit = orbit_at(_at_surds(query.domain, exact))
        return _stated(query, shown, orbit.arcs, _amplitudes(orbit, order), to_sympy)
    # Long coefficients can cancel by as many digits as they have.
    height = max(c.height_bits() for poly in zero.bifurcation.equations for _, c in poly.terms())
    bits = BITS + 2 * height * (order + 1)
    coarse = _amplitudes(orbit_at(zero.approximately(bits)), order)
    orbit = orbit_at(zero.approximately(2 * bits))
    fine = _amplitudes(orbit, order)
    for rough_terms, terms in zip(coarse, fine, strict=True):
        for rough, term in zip(rough_terms, terms, strict=True):
            term |= {h: _without_rounding(rough.get(h, Frac.of(0)), amplitude) for h, amplitude in term.items()}
    shown = {name: sp.Float(value, _DIGITS) for name, value in zero.floats.items()}
    return _stated(query, shown, orbit.arcs, fine, _in_decimals)


def _at_surds(domain: Domain, exact: dict[str, sp.Expr]) -> Reduce:
    values = {name: from_sympy(value) for name, value in exact.items()}
    field = domain.adjoin(variables_of(values.values()))
    return lambda value: field.reduce(value.substitute(values))


def _amplitudes(orbit: SeriesOrbit, order: int) -> Amplitudes:
    entries = [*(entry for arc in orbit.arcs for entry in arc.position), orbit.period]
    return [[fourier(series.coefficient(entry, power)) for power in range(order + 1)] for entry in entries]


def _without_rounding(coarse: Frac, fine: Frac) -> Frac:
    """Return the terms on which two precisions agree. The others are only the rounding of the zero."""
    rough = dict(coarse.num.terms())
    kept = [(m, c) for m, c in fine.num.terms() if abs(rough.get(m, fmpq(0)) - c) * 10**_DIGITS < abs(c)]
    return Frac(fine.num.ring.build(kept), fine.den)


def _in_decimals(value: Frac) -> sp.Expr:
    return (poly_to_sympy(value.num) / poly_to_sympy(value.den)).evalf(_DIGITS)


def _stated(
    query: Query,
    zero: dict[str, sp.Expr],
    arcs: Sequence[Arc],
    amplitudes: Amplitudes,
    spell: Callable[[Frac], sp.Expr],
) -> OrbitSeries:
    phase, frequency = query.return_map.phase, query.return_map.frequency
    clock, rate = phase.clock, phase.rate

    def in_harmonics(term: dict[Harmonic, Frac]) -> sp.Expr:
        total = sp.Add(*(spell(amplitude) * harmonic_to_sympy(h) for h, amplitude in term.items()))
        return total.xreplace({ANGLE: rate * clock})

    sign = query.domain.sign(frequency) or sp.sign(to_sympy(frequency))
    *positions, period = (tuple(map(in_harmonics, terms)) for terms in amplitudes)
    remaining = iter(positions)
    pieces = tuple(
        OrbitPiece(
            start=to_sympy(arc.start) / rate,
            end=to_sympy(arc.end) / rate,
            orbit={name: next(remaining) for name in query.problem.model.variables},
        )
        for arc in arcs
    )
    period = tuple(sign * term for term in period)
    if len(pieces) == 1:
        return OrbitSeries(zero=zero, orbit=pieces[0].orbit, period=period)
    return OrbitSeries(zero=zero, orbit=_joined(pieces, clock), period=period, pieces=pieces)


def _joined(pieces: Sequence[OrbitPiece], clock: sp.Symbol) -> dict[str, tuple[sp.Expr, ...]]:
    after = [sp.S.One, *(sp.Heaviside(clock - piece.start) for piece in pieces[1:]), sp.S.Zero]
    windows = [entered - left for entered, left in pairwise(after)]
    columns = {name: zip(*(piece.orbit[name] for piece in pieces), strict=True) for name in pieces[0].orbit}
    return {name: tuple(sp.Add(*map(sp.Mul, windows, terms)) for terms in column) for name, column in columns.items()}
