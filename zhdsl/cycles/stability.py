"""The stability of a cycle in real time, for small eps > 0."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from flint import ctx

from ..algebra import matrices, series
from ..algebra.fraction import Frac
from ..algebra.hurwitz import RootLocation, hurwitz_minors, locate_roots, mirrored
from ..algebra.matrices import Matrix, Reduce
from ..algebra.points import BITS, ball_sign
from ..algebra.polynomial import variables_of
from ..algebra.series import EPS
from ..algebra.signs import All, AnyOf, Formula, Sign, holds, rewrite
from ..averaging.model import RADIUS
from .analysis import Analysis
from .layer import Layer
from .radius import evaluate, slopes, without_radius
from .zeros import Zero, moving_zero

STABLE, SADDLE, REPELLING, UNDECIDED = "stable", "saddle", "repelling", "undecided"
KINDS = {STABLE: {STABLE}, SADDLE: {SADDLE}, REPELLING: {REPELLING}, "unstable": {SADDLE, REPELLING}}


def real_time_blocks(analysis: Analysis, layer: Layer) -> list[Matrix] | None:
    """Matrices whose eigenvalues have the signs of all the cycle's exponents."""
    blocks, hyperbolic = analysis.blocks(layer), analysis.averaging.frame.hyperbolic
    if blocks is None:
        return None
    timed = [matrices.mapped(lambda entry: entry * analysis.clock, block) for block in blocks]
    return [*timed, hyperbolic] if hyperbolic else timed


def stability_variables(analysis: Analysis) -> frozenset[str]:
    """The parameters that bear on stability besides those of the layers."""
    blocks = [
        *(block for layer in analysis.layers for block in layer.blocks or ()),
        analysis.averaging.frame.hyperbolic,
    ]
    names = variables_of([analysis.clock, *(entry for block in blocks for row in block for entry in row)])
    return names.difference(analysis.unknowns)


def locate(blocks: Sequence[Matrix], reduce: Reduce) -> list[RootLocation]:
    polynomials = (matrices.characteristic(matrices.mapped(reduce, block)) for block in blocks)
    return [locate_roots([reduce(c) for c in coefficients], reduce) for coefficients in polynomials]


def verdict_formulas(locations: Sequence[RootLocation]) -> dict[str, Formula]:
    some_left, some_right = AnyOf(tuple(r.some_left for r in locations)), AnyOf(tuple(r.some_right for r in locations))
    return {
        STABLE: All(tuple(r.all_left for r in locations)),
        REPELLING: All(tuple(r.all_right for r in locations)),
        SADDLE: All((some_left, some_right)),
    }


def _from_signs(left: Sequence[int | None], right: Sequence[int | None]) -> str | None:
    """The verdict from the signs of the Hurwitz minors of a polynomial and its mirror; None for a sign not known."""
    if not all(left[-2:]):
        return None
    if all(sign == 1 for sign in left):
        return STABLE
    if all(sign == 1 for sign in right):
        return REPELLING
    return SADDLE if -1 in left and -1 in right else None


def _combined(verdicts: Sequence[str | None]) -> str | None:
    if SADDLE in verdicts or {STABLE, REPELLING} <= set(verdicts):
        return SADDLE
    return verdicts[0] if len(set(verdicts)) == 1 else None


def _by_balls(block: Matrix, zero: Zero) -> str | None:
    balls = zero.balls(block)
    with ctx.workprec(BITS):
        coefficients = matrices.characteristic(balls)
        left, right = ([ball_sign(m) for m in hurwitz_minors(c)] for c in (coefficients, mirrored(coefficients)))
    return _from_signs(left, right)


@dataclass(frozen=True)
class Verdict:
    name: str
    order: int
    """The order that decided."""


def judge(analysis: Analysis, zero: Zero) -> Verdict:
    blocks = real_time_blocks(analysis, zero.layer)
    name = None if blocks is None else _combined([_by_balls(b, zero) for b in blocks]) or _exactly(blocks, zero)
    order = zero.layer.order
    while name is None and order < analysis.highest and zero.is_exact:
        order += 1
        name = _by_series(analysis, zero, order - zero.layer.order)
    return Verdict(name or UNDECIDED, order)


def _exactly(blocks: list[Matrix], zero: Zero) -> str | None:
    reduce, point = zero.exactly
    try:
        formulas = verdict_formulas(locate(blocks, reduce))
    except ZeroDivisionError:
        return None
    return next((name for name, formula in formulas.items() if holds(formula, point.sign)), None)


def _by_series(analysis: Analysis, zero: Zero, depth: int) -> str | None:
    """Routh-Hurwitz on the drift's Jacobian at the moving zero. A minor has the sign of its first term in eps."""
    reduce, point = zero.exactly
    state = moving_zero(zero.layer, reduce, depth)
    rows = [evaluate(row, state, reduce, depth + 1) for row in slopes(analysis.field(depth), analysis.unknowns)]
    timed = matrices.mapped(lambda entry: entry * analysis.clock, rows)
    coefficients = [reduce(series.truncate(c, depth + 1)) for c in matrices.characteristic(timed)]

    def sign(minor: Frac) -> int | None:
        minor = reduce(series.truncate(minor, depth + 1))
        first = series.coefficient(minor, minor.num.valuation(EPS))
        if not first.variables <= point.names | {RADIUS}:
            return analysis.domain.sign(first) if first.variables.isdisjoint(point.names | {RADIUS}) else None
        return next(
            (s for s, op in ((1, ">"), (-1, "<")) if holds(rewrite(Sign(first, op), without_radius), point.sign)), None
        )

    left, right = ([sign(m) for m in hurwitz_minors(c)] for c in (coefficients, mirrored(coefficients)))
    verdicts = [_from_signs(left, right)]
    if hyperbolic := analysis.averaging.frame.hyperbolic:
        verdicts.append(_exactly([hyperbolic], zero))
    return _combined(verdicts)
