"""The stability of one zero at given values: by ball arithmetic where that suffices, and otherwise exactly."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass

from flint import arb, ctx

from zhdsl.algebra.arithmetic import matrices
from zhdsl.algebra.arithmetic.auxiliary import auxiliaries, plain_names
from zhdsl.algebra.arithmetic.balls import BITS, ball_at, ball_sign
from zhdsl.algebra.arithmetic.constants import enclose
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.hurwitz import hurwitz_minors, mirrored
from zhdsl.algebra.arithmetic.matrices import Matrix
from zhdsl.algebra.arithmetic.polynomial import Poly
from zhdsl.algebra.arithmetic.signs import holds
from zhdsl.algebra.classification.domain import Domain
from zhdsl.algebra.solving.points import AlgebraicPoint
from zhdsl.cycles.analysis import Analysis
from zhdsl.cycles.stability import REPELLING, SADDLE, STABLE, UNDECIDED, central_blocks, criteria, removed_blocks
from zhdsl.cycles.zeros import Zero

# A sign that four times the usual precision leaves open is almost surely that of a hidden zero.
_CONSTANT_BITS = 4 * BITS


@dataclass(frozen=True)
class Verdict:
    name: str
    order: int
    """This order decided the stability."""
    depends_on: tuple[str, ...] = ()
    """Values of these free parameters of the higher orders would decide the stability."""
    is_uncertified: bool = False
    """This is true if the stability hangs on a constant that ball arithmetic cannot tell from 0."""


class _UnknownSign(Exception):
    def __init__(self, free: list[str]) -> None:
        self.free = tuple(free)


def judge(analysis: Analysis, zero: Zero) -> Verdict:
    """Return the stability of the cycle that a simple zero gives."""
    if name := _by_balls(analysis, zero):
        return Verdict(name, zero.bifurcation.order)
    reduce, point = zero.exactly

    def sign(poly: Poly) -> int:
        return point.sign(poly) if poly.variables <= point.names else _sign_beyond(poly, point, analysis.domain)

    # A pole of the rates along a manifold leaves nothing to judge by.
    with suppress(ZeroDivisionError):
        for criterion in criteria(analysis, zero.bifurcation, reduce):
            try:
                name = next(name for name, formula in criterion.formulas.items() if holds(formula, sign))
            except _UnknownSign as unknown:
                return Verdict(UNDECIDED, criterion.order, unknown.free, is_uncertified=not unknown.free)
            if name != UNDECIDED:
                return Verdict(name, criterion.order)
    return Verdict(UNDECIDED, analysis.highest)


def _sign_beyond(poly: Poly, point: AlgebraicPoint, domain: Domain) -> int:
    """Return the sign of a polynomial that also holds constants or parameters which only a higher order brings in."""
    constant, factors = poly.factor()
    total = 1 if constant > 0 else -1
    for factor, power in factors:
        others = factor.variables - point.names
        sign = None
        if not others:
            sign = point.sign(factor)
        elif not plain_names(others) and not domain.free(others):
            balls: dict[str, arb] = {name: enclose(name.expression, _CONSTANT_BITS) for name in auxiliaries(others)}
            with ctx.workprec(_CONSTANT_BITS):
                sign = ball_sign(ball_at(Frac(factor), {**point.balls(_CONSTANT_BITS), **balls}))
        elif others == factor.variables and domain.never_zero(factor):
            sign = domain.sign(Frac(factor))
        if sign is None:
            raise _UnknownSign(domain.free(poly.variables - point.names))
        total *= sign**power
    return total


def _by_balls(analysis: Analysis, zero: Zero) -> str | None:
    central = central_blocks(analysis, zero.bifurcation)
    if central is None:
        return None
    verdicts = {_of_block(block, zero) for block in (*central, *removed_blocks(analysis))}
    if SADDLE in verdicts or {STABLE, REPELLING} <= verdicts:
        return SADDLE
    return verdicts.pop() if len(verdicts) == 1 else None


def _of_block(block: Matrix, zero: Zero) -> str | None:
    balls = zero.balls(block)
    with ctx.workprec(BITS):
        return stability_of_balls(balls)


def stability_of_balls(matrix: list[list[arb]]) -> str | None:
    """Return the stability that every matrix within the balls has, or None if that cannot be shown."""
    coefficients = matrices.characteristic(matrix)
    left, right = ([ball_sign(m) for m in hurwitz_minors(c)] for c in (coefficients, mirrored(coefficients)))
    if all(sign == 1 for sign in left):
        return STABLE
    if all(sign == 1 for sign in right):
        return REPELLING
    return SADDLE if -1 in left and -1 in right else None
