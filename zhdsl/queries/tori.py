"""`find tori`: the values of one parameter at which a cycle sheds an invariant torus."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace

import sympy as sp

from zhdsl.algebra.arithmetic.auxiliary import symbols_inside
from zhdsl.algebra.arithmetic.conversion import relation_to_sympy, to_sympy
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.hurwitz import together
from zhdsl.algebra.arithmetic.polynomial import Poly, distinct_factors
from zhdsl.algebra.arithmetic.signs import Sign, clauses
from zhdsl.algebra.classification.domain import Domain
from zhdsl.algebra.classification.real_forms import NoClosedForm
from zhdsl.cycles.analysis import Analysis
from zhdsl.cycles.neimark_sacker import CriticalPoint, CriticalPoints, Unfolding, critical_points, unfold
from zhdsl.cycles.stability import REPELLING, SADDLE, STABLE, UNDECIDED, locate_eigenvalues, removed_blocks
from zhdsl.cycles.unexamined import unexamined_places
from zhdsl.errors import ZhError
from zhdsl.problem.closed_forms import needed_relations
from zhdsl.problem.query import Query
from zhdsl.results import Tori, Torus, facts
from zhdsl.results import tori as tori_facts
from zhdsl.runtime import limits, progress
from zhdsl.words.sentences import in_words

ABOVE, BELOW = "above", "below"


def find_tori(query: Query, parameter: str) -> Tori:
    query = query.keeping_free([parameter])
    analysis = query.analysis
    _check_parameter(query, parameter)
    critical = _critical_points(analysis, parameter)
    # Each of `gaps` names a place at which a torus may be born that the answer does not list.
    gaps: list[facts.Fact] = [tori_facts.NeutralPair(analysis.highest)] if critical.is_neutral else []
    found: list[facts.Fact] = []
    tori: list[Torus] = []
    border = [*critical.assumed, *query.domain.singular_locus]
    for point in critical.points:
        progress.report("the Lyapunov coefficient")
        unfolding, order = _unfolded(analysis, point)
        imaginary = [Sign(unfolding.square.coefficient, ">")] if unfolding.square else []
        border += map(point.domain.triangular.norm_of_radicals, _critical_polynomials(analysis, point, unfolding))
        if not (domain := point.domain.restricted(imaginary)):
            continue
        if not unfolding.is_transversal:
            gaps.append(tori_facts.NotTransversal(parameter, to_sympy(unfolding.critical[0])))
        elif not unfolding.square:
            gaps.append(tori_facts.PairUndecided(parameter, to_sympy(unfolding.critical[0]), analysis.highest))
        else:
            tori.append(
                _torus(query, replace(point, domain=domain, conditions=(*point.conditions, *imaginary)), unfolding)
            )
            if order > analysis.highest:
                found.append(tori_facts.LyapunovDecidedLater(analysis.highest, order))
            if not unfolding.lyapunov or not unfolding.others:
                found.append(tori_facts.TorusUndecided(analysis.highest, has_lyapunov=bool(unfolding.lyapunov)))
    gaps += [*_unexamined(analysis, parameter), *_at_the_edge(query, parameter)]
    if not tori and not gaps:
        found.append(tori_facts.NoTorus(_why_none(analysis, critical), parameter))
    tori.sort(key=_position)
    return Tori(
        parameter=parameter,
        tori=tuple(tori),
        root=query.problem.model.root,
        is_complete=not gaps,
        border=query.border(poly for poly in distinct_factors(border) if parameter not in poly.variables),
        **query.common(*gaps, *found, uses_higher_orders=True),
    )


def _critical_points(analysis: Analysis, parameter: str) -> CriticalPoints:
    if len(analysis.unknowns) == 1:
        return CriticalPoints()
    progress.report("seeking two exponents that sum to zero")
    try:
        return critical_points(analysis, parameter)
    except NoClosedForm as failure:
        hint = f"give values to {in_words(failure.free)}, using `with`" if failure.free else "use algebraic constants"
        raise ZhError(f"undecided, because the critical values of {parameter} have no closed form", hint) from None


def _unexamined(analysis: Analysis, parameter: str) -> Iterator[tori_facts.Unexamined]:
    progress.report("seeking the places that the method does not reach")
    symbol = sp.Symbol(parameter)
    for place in unexamined_places(analysis, parameter):
        where = []
        for poly in place.equations:
            if poly.degree(parameter) == 1:
                where.append(sp.Eq(symbol, to_sympy(Frac(-poly.coefficient(parameter, 0), poly.initial(parameter)))))
            else:
                where.append(sp.Eq(to_sympy(Frac(poly)), 0))
        yield tori_facts.Unexamined(place.cause, parameter, tuple(where), analysis.highest)


def _at_the_edge(query: Query, parameter: str) -> Iterator[tori_facts.Unexamined]:
    """A critical value that is excluded at eps = 0 by an assumed inequality may satisfy it for eps > 0."""
    assumptions = query.problem.assumptions
    edges = [c for a in assumptions for c in a.relations if c.operator in ("<", ">", "!=") and parameter in c.variables]
    if not edges:
        return
    kept = tuple(replace(a, relations=tuple(c for c in a.relations if c not in edges)) for a in assumptions)
    # Where the method does not apply without the inequality, it does not apply at its edge either.
    with suppress(ZhError):
        points = _critical_points(replace(query, problem=replace(query.problem, assumptions=kept)).analysis, parameter)
        for edge in edges:
            if any(point.domain.vanishes(edge.value) for point in points.points):
                where = (sp.Eq(to_sympy(edge.value), 0),)
                yield tori_facts.Unexamined(tori_facts.UnexaminedCause.EDGE, parameter, where, query.problem.highest)


def _why_none(analysis: Analysis, critical: CriticalPoints) -> tori_facts.NoTorusCause:
    if len(analysis.unknowns) == 1 and not analysis.return_map.removed:
        return tori_facts.NoTorusCause.ONE_UNKNOWN
    if critical.has_cycles or len(analysis.unknowns) == 1:
        return tori_facts.NoTorusCause.NO_CROSSING
    return tori_facts.NoTorusCause.NO_CYCLE


def _position(torus: Torus) -> tuple[bool, float]:
    """Critical values that are numbers come first, in increasing order."""
    value = torus.critical[0]
    return (False, float(value)) if value.is_number else (True, 0.0)


def _unfolded(analysis: Analysis, point: CriticalPoint) -> tuple[Unfolding, int]:
    """Returns what is known of the point, and the highest order that was used for it.

    Under eps -> -eps, every other term of the Lyapunov coefficient often vanishes. So if the declared order corrects
    the critical value and still leaves the coefficient 0, the next order is tried for it.
    """
    declared = unfold(analysis, point, analysis.highest)
    if declared.speed and not declared.lyapunov and len(declared.critical) > 1 and analysis.highest < limits.ORDER:
        further = unfold(analysis, point, analysis.highest + 1)
        if further.lyapunov:
            return replace(further, critical=declared.critical), analysis.highest + 1
    return declared, analysis.highest


def _check_parameter(query: Query, parameter: str) -> None:
    domain = query.domain
    if parameter in dict(query.values) or parameter in domain.bound:
        raise ZhError(
            f"{parameter} is not free: the values or the assumptions determine it", "leave it without a value"
        )
    inside = symbols_inside(query.variables(stability=True))
    if parameter in inside or parameter in domain.triangular.closure(domain.triangular.generators):
        raise ZhError(
            f"undecided, because {parameter} enters through a root, a function or a nonlinear assumption",
            f"use a parameter in which the system is rational, as in `perturb {parameter} = {parameter} + eps*m`",
        )


def _critical_polynomials(analysis: Analysis, point: CriticalPoint, unfolding: Unfolding) -> list[Poly]:
    """Returns the polynomials at whose zeros the point or its type may change."""
    terms = (unfolding.square, unfolding.speed, unfolding.lyapunov)
    signed = [*(term.coefficient for term in terms if term), *(unfolding.others.critical if unfolding.others else ())]
    signed += [point.domain.reduce(point.bifurcation.determinant), *(condition.value for condition in point.conditions)]
    signed += map(point.domain.reduce, analysis.return_map.neutral_rates)
    finite = [*unfolding.critical, *(point.domain.solved[name] for name in point.bifurcation.unknowns)]
    return [*(value.num for value in signed if value), *(value.den for value in (*signed, *finite))]


def _torus(query: Query, point: CriticalPoint, unfolding: Unfolding) -> Torus:
    analysis, domain = query.analysis, point.domain
    assert unfolding.square
    torus = Torus(
        zero=analysis.section.formulas(domain),
        critical=tuple(map(to_sympy, unfolding.critical)),
        exists_if=needed_relations([c for c in point.conditions if c.variables], query.domain),
    )
    if not unfolding.lyapunov or not unfolding.speed:
        return torus
    lyapunov, speed = unfolding.lyapunov.coefficient, unfolding.speed.coefficient
    # If the frequency's sign is free, the rates were multiplied by the frequency itself, and not by its sign alone.
    factor = domain.reduce(analysis.time_direction)
    sign = domain.plain_sign(factor.num * factor.den)

    def by_angle(rate: Frac) -> sp.Expr:
        return to_sympy(domain.reduce(rate * sign / factor)) if sign else to_sympy(rate) / sp.Abs(to_sympy(factor))

    torus = replace(
        torus,
        lyapunov=by_angle(lyapunov),
        lyapunov_order=analysis.order + unfolding.lyapunov.power,
        speed=by_angle(speed),
        speed_order=analysis.order + unfolding.speed.power,
        amplitude_of=to_sympy(analysis.section.unfold(Frac.variable(analysis.unknowns[unfolding.coordinate]))),
    )
    # The theorem of Neimark and Sacker needs every other multiplier off the unit circle.
    if not unfolding.others or not all(map(domain.reduce, analysis.return_map.neutral_rates)):
        return torus
    # The torus has alpha + l r^2 = 0, where alpha grows with the parameter at this speed.
    sides = {ABOVE: [Sign(lyapunov * speed, "<")], BELOW: [Sign(lyapunov * speed, ">")]}
    side, side_if = _decided(sides, domain)
    torus = replace(torus, side=side, side_if=side_if)
    across = [locate_eigenvalues(block, domain.reduce) for block in removed_blocks(analysis)]
    others = together([unfolding.others, *across])
    kinds = {
        STABLE: [[Sign(lyapunov, "<"), *clause] for clause in clauses(others.all_left)],
        REPELLING: [[Sign(lyapunov, ">"), *clause] for clause in clauses(others.all_right)],
    }
    stability, stability_if = _decided({name: options[0] for name, options in kinds.items() if options}, domain)
    return replace(torus, stability=stability or (UNDECIDED if stability_if else SADDLE), stability_if=stability_if)


def _decided(options: Mapping[str, list[Sign]], domain: Domain) -> tuple[str | None, dict[str, tuple[sp.Basic, ...]]]:
    """Returns the option that holds all over the domain, or else the conditions for each option that can hold."""
    needs = {}
    for name, conditions in options.items():
        reduced = [Sign(domain.reduce(condition.value), condition.operator) for condition in conditions]
        signs = [domain.plain_sign(c.value.num * c.value.den) for c in reduced]
        if any(sign is not None and sign not in c.allowed for sign, c in zip(signs, reduced, strict=True)):
            continue
        if None not in signs:
            return name, {}
        open_ = [c for sign, c in zip(signs, reduced, strict=True) if sign is None]
        if len(open_) > 1 and domain.restricted(open_) is None:
            continue
        needs[name] = tuple(relation_to_sympy(s) for c in open_ for s in domain.simplified(c) if s.operator != "!=")
    return None, needs
