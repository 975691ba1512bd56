"""One Hopf point as an answer states it: with formulas and conditions, or in certified decimals."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache
from math import prod
from typing import Any

import sympy as sp
from flint import arb, ctx

from zhdsl.algebra.arithmetic.auxiliary import auxiliaries
from zhdsl.algebra.arithmetic.balls import ball_sign, endpoints
from zhdsl.algebra.arithmetic.conversion import relation_to_sympy, to_sympy
from zhdsl.algebra.arithmetic.decimals import real_decimal
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import Poly, distinct_factors, variables_of
from zhdsl.algebra.arithmetic.signs import Sign, evident_sign, polynomials_of, variable_signs
from zhdsl.algebra.classification.domain import Domain
from zhdsl.algebra.classification.sign_table import without_radicals
from zhdsl.cycles.stability import SADDLE, UNDECIDED
from zhdsl.equilibria.enclosed import BITS, EnclosedPoint, accurate_ball
from zhdsl.equilibria.exact import HopfBranch
from zhdsl.equilibria.normal_form import Options, Verdict, verdict
from zhdsl.problem.closed_forms import needed_relations
from zhdsl.problem.degenerate_hopf import with_next_quantity
from zhdsl.results.hopf import DEGENERATE, Degeneracy, HopfDecimals, HopfPoint
from zhdsl.runtime import progress

# In a number field of higher degree the exact normal form is slow to compute, and too long to read.
_SMALL_DEGREE = 4
# Whether a plane curve with this many terms meets a domain is decided in a fraction of a second.
_SMALL_CURVE = 30
# Terms times degree times the degree of the roots: past this, the cells that settle a sign take many seconds.
_MOST_SIGNED = 1000
_UNKNOWN = (Degeneracy.OTHER_PAIRS, Degeneracy.TOO_LARGE)


def _certain(options: Options) -> str | None:
    return next((name for name, open_conditions in options.items() if not open_conditions), None)


def _judged(point: HopfPoint, found: Verdict) -> HopfPoint:
    """Return the point with those properties that depend on nothing."""
    kind = UNDECIDED if found.degeneracy in _UNKNOWN else DEGENERATE if found.degeneracy else _certain(found.type)
    stability = _certain(found.stability) or (SADDLE if found.type and not found.stability else UNDECIDED)
    return replace(point, type=kind, degeneracy=found.degeneracy, side=_certain(found.side), stability=stability)


def enclosed_point(point: EnclosedPoint) -> HopfPoint:
    """Return what balls prove of the point. They cannot prove that a value is 0, so no point is called degenerate."""
    form = point.normal_form
    with ctx.workprec(BITS):
        found = verdict(form, ball_sign)
        stated = _judged(HopfPoint(), found)
        if stated.degeneracy or not stated.side:
            vanishing = Degeneracy.TANGENTIAL if stated.type else Degeneracy.LYAPUNOV_ZERO
            stated = HopfPoint(type=UNDECIDED, degeneracy=stated.degeneracy or vanishing)
        frequency = point.square.sqrt()
        decimals = HopfDecimals(
            critical=_decimal(point.critical),
            frequency=_decimal(frequency),
            equilibrium=tuple(map(_decimal, point.equilibrium)),
            period=_decimal(2 * arb.pi() / frequency),
        )
        if form.lyapunov is not None and form.speed is not None:
            decimals = replace(decimals, lyapunov=_decimal(form.lyapunov), speed=_decimal(form.speed))
            stated = replace(stated, amplitude_of=point.field.variables[form.index])
            if stated.side:
                squares = (abs(share * form.speed / form.lyapunov) for share in form.shares)
                decimals = replace(decimals, amplitudes=tuple(_decimal(square) ** 0.5 for square in squares))
    low, high = (Fraction(int(end.p), int(end.q)) for end in endpoints(point.critical))
    return replace(stated, decimal=decimals, enclosure=(low, high))


def _decimal(ball: arb) -> Any:
    return 0.0 if ball.contains(0) else real_decimal(ball)


def exact_point(branch: HopfBranch, searched: Domain) -> HopfPoint:
    """Return the point with its formulas, and with the conditions that it adds to the domain that was searched."""
    domain = branch.domain
    point = HopfPoint()
    values = [*branch.equilibrium, branch.critical, branch.square]
    *equilibrium, critical, square = (_written(value, domain) for value in values)
    if not branch.field.others and all(entry.is_number for entry in (*equilibrium, critical, square)):
        *balls, critical_ball, square_ball = map(accurate_ball, (*equilibrium, critical, square))
        point = enclosed_point(EnclosedPoint(branch.field, tuple(balls), critical_ball, square_ball))
    base = Domain(domain.branch, searched.conditions) if branch.equations else searched
    point = replace(
        point,
        equilibrium=tuple(equilibrium),
        critical=critical,
        frequency_squared=square,
        period=2 * sp.pi / _square_root(branch.square, domain),
        equations=tuple(relation_to_sympy(Sign(Frac(poly), "=")) for poly in branch.equations),
        exists_if=_existence(branch, base),
    )
    degrees = [name.relation.degree(name) for name in auxiliaries(variables_of(values)) if name.relation]
    if point.side and max(degrees, default=1) > _SMALL_DEGREE:
        return point
    return _with_normal_form(point, branch)


def _existence(branch: HopfBranch, base: Domain) -> tuple[sp.Basic, ...]:
    def needed(conditions: Iterable[Sign], domain: Domain) -> tuple[sp.Basic, ...]:
        return needed_relations([c for c in conditions if branch.domain.free(c.variables)], domain)

    choice = sp.Or(*(sp.And(*needed(clause, branch.domain)) for clause in branch.alternatives))
    return (*needed(branch.conditions, base), *([] if choice in (sp.true, sp.false) else [choice]))


def _with_normal_form(point: HopfPoint, branch: HopfBranch) -> HopfPoint:
    form, domain = branch.normal_form, branch.domain
    degree = prod(relation.degree(name) for name, relation in domain.triangular.levels)
    progress.report("the signs of the normal form")

    @cache
    def factor_sign(factor: Poly) -> int | None:
        if domain.free(factor.variables) and len(factor) * factor.total_degree * degree > _MOST_SIGNED:
            # The sign is then left as a condition.
            return evident_sign(factor, variable_signs(domain.conditions))
        return domain.plain_sign(factor)

    @cache
    def sign(value: Frac) -> int | None:
        # One factor at a time needs far fewer cells than the product does.
        constant, factors = (value.num * value.den).factor() if value else (0, ())
        product, varying = (constant > 0) - (constant < 0), []
        for factor in (factor for factor, power in factors if power % 2):
            product *= factor_sign(factor) or 1
            varying += [] if factor_sign(factor) else [factor]
        if len(varying) > 1 and (joint := factor_sign(_product(varying))):
            return product * joint
        return None if varying else product

    found = verdict(form, sign)
    point = _judged(point, found)

    def conditions(options: Options) -> dict[str, tuple[sp.Basic, ...]]:
        if _certain(options):
            return {}
        needs = {name: [Sign(_varying_part(value, factor_sign), ">") for value in options[name]] for name in options}
        return {name: tuple(dict.fromkeys(map(relation_to_sympy, needs[name]))) for name in needs}

    point = replace(
        point, type_if=conditions(found.type), side_if=conditions(found.side), stability_if=conditions(found.stability)
    )
    if form.lyapunov is None or form.speed is None:
        return point
    point = replace(
        point,
        lyapunov=to_sympy(form.lyapunov),
        speed=to_sympy(form.speed),
        amplitude_of=branch.field.variables[form.index],
    )
    if found.degeneracy == Degeneracy.LYAPUNOV_ZERO:
        return with_next_quantity(point, branch, sign)
    if not found.type:
        return point
    watched = [value.num for value in (form.lyapunov, form.speed, *form.left[-2:])]
    watched += [*branch.poles, *(share.den for share in form.shares)]
    strict = distinct_factors(polynomials_of(c for c in branch.conditions if 0 not in c.allowed))
    open_ = [poly for poly in distinct_factors(watched) if domain.free(poly.variables) and poly not in strict]
    # A radical cannot vanish where its radicand does not.
    doubtful = [p for p in open_ if len(p) > 1 or not set(without_radicals([p], domain)) <= set(strict)]
    provided = (Sign(Frac(poly), "!=") for poly in doubtful if not _never_zero(poly, domain))
    point = replace(point, provided=tuple(map(relation_to_sympy, provided)))
    # A critical value that has no closed form has no name to measure the distance from.
    if not found.side or branch.field.parameter in branch.critical.variables:
        return point
    ratio = domain.reduce(-form.speed / form.lyapunov)
    distance = sp.Symbol(branch.field.parameter) - point.critical
    if direction := sign(ratio):
        return replace(point, amplitude=_square_root(ratio * direction, domain) * sp.sqrt(direction * distance))
    return replace(point, amplitude=sp.sqrt(to_sympy(ratio) * distance))


def _never_zero(poly: Poly, domain: Domain) -> bool:
    if len(domain.parameters(poly.variables)) > 2 or len(poly) > _SMALL_CURVE or auxiliaries(poly.variables):
        return domain.evidently_nonzero(poly)
    # The domain's own radicals would only make the question larger. Without their conditions it asks about more points.
    plain = Domain(conditions=tuple(c for c in domain.conditions if not auxiliaries(c.variables)))
    return domain.evidently_nonzero(poly) or next(plain.parts([Sign(Frac(poly), "=")]), None) is None


def _product(factors: Sequence[Poly]) -> Poly:
    return factors[0] * _product(factors[1:]) if factors else Poly.constant(1)


def _varying_part(value: Frac, factor_sign: Callable[[Poly], int | None]) -> Frac:
    """Return a polynomial with the sign of `value`, without its squares and its factors of known sign."""
    constant, factors = (value.num * value.den).factor()
    odd = [Poly.constant(factor_sign(f)) if factor_sign(f) else f for f, power in factors if power % 2]
    return Frac(_product(odd) * (1 if constant > 0 else -1))


def _square_root(value: Frac, domain: Domain) -> sp.Expr:
    """Return the root of a positive value, with the squares of known sign taken out."""
    if not domain.free(value.variables):
        return sp.sqrt(to_sympy(value))
    outside = Frac.of(1)
    for poly, side in ((value.num, 1), (value.den, -1)):
        for factor, power in poly.factor()[1]:
            if power > 1 and (sign := 1 if power % 4 < 2 else domain.plain_sign(factor)):
                outside *= Frac(factor * sign) ** (side * (power // 2))
    inside = value / outside**2
    if inside.num.is_constant and inside.num.value > 0:
        return to_sympy(outside) * sp.sqrt(to_sympy(Frac(inside.num))) / sp.sqrt(to_sympy(Frac(inside.den)))
    return to_sympy(outside) * sp.sqrt(to_sympy(inside))


def _written(value: Frac, domain: Domain) -> sp.Expr:
    """Return the value as a formula. A multiple of a radical of the parameters is written as one square root."""
    radicals = [name for name in auxiliaries(value.variables) if domain.free([name])]
    is_multiple = radicals and (square := domain.reduce(value * value)).variables.isdisjoint(radicals)
    if is_multiple and (sign := domain.plain_sign(value.num * value.den)):
        return sign * _square_root(square, domain)
    return to_sympy(value)
