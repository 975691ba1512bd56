"""`prove cycles`: each predicted cycle in the original system, at one eps or for all small ones.

This file finds where to look and words the outcome. What is claimed is decided in `proofs/`.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain, combinations, islice, repeat

import sympy as sp
from flint import fmpq

from zhdsl.algebra.arithmetic.auxiliary import plain_names, transcendental_numbers
from zhdsl.algebra.arithmetic.constants import enclose
from zhdsl.algebra.arithmetic.conversion import rational_to_sympy, to_sympy
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import variables_of
from zhdsl.algebra.arithmetic.series import EPS
from zhdsl.algebra.solving.points import coordinate_to_sympy
from zhdsl.averaging.return_map import ExactField
from zhdsl.cycles.zeros import Zero
from zhdsl.errors import ZhError
from zhdsl.orbits import plain_check
from zhdsl.problem.advice import scale_with_cycles
from zhdsl.problem.at_values import ZerosAtValues, numerical_values
from zhdsl.problem.proved import NOT_ANALYTIC, NOT_REACHED, OVERLAP, Outcome, as_result, as_they_come, check_kind
from zhdsl.problem.query import Query
from zhdsl.problem.shifts import facts_about_time
from zhdsl.proofs.fixed_point import Certificate, prove_fixed_point
from zhdsl.proofs.further import LongerRange
from zhdsl.proofs.jets import COMPLEX, REAL, NotProved, working
from zhdsl.proofs.original_variables import OriginalVariables
from zhdsl.proofs.shooting import BITS, Interval
from zhdsl.proofs.small_eps import BITS_FOR_A_RANGE, Displacement, RangeProof, prove_range, round_values
from zhdsl.proofs.standard_form import StandardForm
from zhdsl.results import Proof, ProvedCycle
from zhdsl.results.facts import ConstantSolution, MovingCentre, TaylorExpanded
from zhdsl.runtime import progress
from zhdsl.runtime.parallel import parallel_map

# By the number of unknowns: how many orders above the deciding one are computed exactly. They shrink the tail.
_FURTHER_ORDERS = {1: 14, 2: 8, 3: 5, 4: 3}
# Each shrinking takes off a sixth, so these reach down by a factor of about 10^5.
_SHRINKINGS = 60
# A sketch of the orbit agrees with its enclosures to about 1e-11 of their size.
_SKETCH_ERROR = 1e-8

Values = Mapping[sp.Symbol, sp.Expr]


@dataclass(frozen=True)
class _Setting:
    """This is what the proofs of one statement share."""

    query: Query
    field: ExactField
    values: Values
    ends: tuple[sp.Expr, sp.Expr]
    """These are the least and the greatest eps, in the root in which the scale is whole."""


def prove_cycles(query: Query, eps: sp.Expr | None) -> Proof:
    """Prove the cycles that averaging predicts. Where it does not apply, prove those that a search finds."""
    has_eps = any(side.has(sp.Symbol(EPS)) for side in query.problem.model.field(1))
    try:
        zeros = ZerosAtValues(query, numerical_values(query))
        is_predicted = bool(zeros.cycles) or has_eps
    except ZhError:
        # A range of eps and a region of the unknowns have a meaning only for averaging.
        if (has_eps and eps is None) or query.where_stated is not None:
            raise
        if not has_eps:
            return _found(query, eps)
        # If the search is refused too, the reason of averaging is the one that a system with eps needs.
        with suppress(ZhError):
            return _found(query, eps)
        raise
    return _predicted(zeros, eps) if is_predicted else _found(query, eps)


def _found(query: Query, eps: sp.Expr | None) -> Proof:
    # SciPy is slow to import, and a range does not need it.
    from zhdsl.queries.prove_found import prove_found_cycles

    return prove_found_cycles(query, eps)


def _predicted(zeros: ZerosAtValues, eps: sp.Expr | None) -> Proof:
    query = zeros.query
    found = [*zeros.degeneracies, *(fact for fact in facts_about_time(zeros) if isinstance(fact, ConstantSolution))]
    found += [] if zeros.cycles else scale_with_cycles(query)
    common = query.common(*found, uses_higher_orders=True)
    # A proof truncates nothing, and states its own coordinates.
    common["facts"] = tuple(fact for fact in common["facts"] if not isinstance(fact, TaylorExpanded | MovingCentre))
    if eps is not None:
        common["question"] = replace(common["question"], values={**common["question"].values, EPS: eps})
    field = query.return_map.exact_field()
    if field is None:
        return Proof(cycles=tuple(_not_proved(zero, NOT_ANALYTIC) for zero in zeros.cycles), **common)
    values = _exact_values(zeros)
    proof = Proof(cycles=(), section=_section(query, values), **common)
    stages = _for_a_range(query, zeros, field, values) if eps is None else _at_one_eps(query, field, values, eps)
    for setting, outcomes in stages:
        proof = replace(proof, cycles=tuple(_stated(setting, zeros.cycles, outcomes)))
        # What is proved by now is kept if the time runs out.
        progress.offer(proof)
    return proof


def _stated(setting: _Setting, zeros: Sequence[Zero], outcomes: Sequence[Outcome]) -> Iterator[ProvedCycle]:
    proved: list[Certificate] = []
    for zero, outcome in zip(zeros, chain(outcomes, repeat(NOT_REACHED)), strict=False):
        if isinstance(outcome, str) or not all(map(outcome.is_apart_from, proved)):
            yield _not_proved(zero, outcome if isinstance(outcome, str) else OVERLAP)
            continue
        try:
            yield _proved(setting, zero, outcome)
            proved.append(outcome)
        except NotProved as failure:
            yield _not_proved(zero, str(failure))


def _not_proved(zero: Zero, reason: str) -> ProvedCycle:
    return ProvedCycle(status="not proved", reason=reason, zero=zero.floats)


def _names(query: Query) -> list[str]:
    return [*query.return_map.unknowns, *query.return_map.removed]


def _section(query: Query, values: Values) -> dict[str, sp.Expr]:
    """Return the user's variables on the section, in terms of the unknowns and the removed directions."""
    coordinates = query.return_map.coordinates
    position = coordinates.position(query.return_map.phase.point(list(map(sp.Symbol, _names(query))), 1, 0))
    sides = (coordinates.in_users_eps(entry.xreplace(values)) for entry in position)
    return dict(zip(coordinates.variables, sides, strict=True))


def _proved(setting: _Setting, zero: Zero, found: Certificate) -> ProvedCycle:
    """State a certificate. Raise NotProved if it is not of the kind that was asked for, or fails the last check."""
    model, names = setting.query.problem.model, _names(setting.query)
    check_kind(found, setting.query.kind)
    with working(BITS):
        least, greatest = (enclose(end, BITS) for end in setting.ends)
        original = OriginalVariables(setting.field, setting.values)
        point = original.on_section(found.enclosure, least, greatest)
        _check_plainly(setting, original, found, point)
    ends = setting.ends[0] ** model.root, setting.ends[1] ** model.root
    return replace(as_result(found, names, dict(zip(model.variables, point, strict=True))), zero=zero.floats, eps=ends)


def _check_plainly(setting: _Setting, original: OriginalVariables, found: Certificate, point: list[Interval]) -> None:
    """Sketch the orbit at the greatest eps, and hold the sketch against the enclosures and the user's equations."""
    model, greatest = setting.query.problem.model, setting.ends[1]
    eps, start = enclose(greatest, BITS), [float((low + high) / 2) for low, high in found.enclosure]
    sketch = found.sketch or prove_fixed_point(StandardForm(setting.field, setting.values, REAL, eps), start).sketch
    path = original.path(sketch, eps)
    at = {**setting.values, sp.Symbol(EPS): greatest}
    reach = max(abs(float(entry.xreplace(at))) for entry in setting.query.return_map.coordinates.matrix)
    size = reach * max(setting.field.phase.least_size, *map(abs, start))
    (_, first), (period, _) = path[0], path[-1]
    claims = [(period, found.period, period), *((x, ends, size + abs(x)) for x, ends in zip(first, point, strict=True))]
    is_enclosed = all(
        float(low) - _SKETCH_ERROR * scale <= x <= float(high) + _SKETCH_ERROR * scale
        for x, (low, high), scale in claims
    )
    system = plain_check.PlainSystem(model, {**setting.values, sp.Symbol(EPS): greatest**model.root})
    if not is_enclosed or not system.is_periodic_orbit(path, size):
        raise NotProved(f"the enclosures hold an orbit, but {plain_check.FAILS}")


def _exact_values(zeros: ZerosAtValues) -> dict[sp.Symbol, sp.Expr]:
    """Return the value of every parameter, with no rational that stands in for a constant."""
    domain = zeros.query.domain
    algebraic = plain_names(domain.triangular.generators & zeros.at.names)
    if transcendental_numbers(domain.triangular.closure(algebraic)):
        raise ZhError(
            "undecided, because a parameter is known only by an equation in a constant such as pi", "give its value"
        )
    roots = {sp.Symbol(name): coordinate_to_sympy(zeros.at, name) for name in algebraic}
    return_map = zeros.query.return_map
    names = return_map.model.parameters().union(symbol.name for symbol in return_map.coordinates.parameters)
    return roots | {sp.Symbol(name): to_sympy(domain.reduce(Frac.variable(name))).xreplace(roots) for name in names}


def _at_one_eps(
    query: Query, field: ExactField, values: Values, eps: sp.Expr
) -> Iterator[tuple[_Setting, list[Outcome]]]:
    """Yield the outcomes so far, as they come."""
    # SciPy is slow to import, and a range does not need it.
    from zhdsl.queries.verify import verifier_of

    verifier, root = verifier_of(query, float(eps)), eps ** sp.Rational(1, query.problem.model.root)

    def prove(index: int) -> Outcome:
        search = verifier.searches[index]
        try:
            guess = verifier.start_of(search)
            with working(BITS):
                found = prove_fixed_point(StandardForm(field, values, REAL, enclose(root, BITS)), guess)
        except NotProved as failure:
            return str(failure) if search.orbit else search.reason
        moved = max(abs(float(low) - x) for (low, _), x in zip(found.enclosure, guess, strict=True))
        size = max(*map(abs, guess), field.phase.least_size)
        return found if moved < size / 4 else "the orbit that was found is far from the predicted one"

    for outcomes in as_they_come(prove, range(len(verifier.searches))):
        yield _Setting(query, field, values, (root, root)), outcomes


def _for_a_range(
    query: Query, zeros: ZerosAtValues, field: ExactField, values: Values
) -> Iterator[tuple[_Setting, list[Outcome]]]:
    """Yield the outcomes for a range near eps = 0, and then for a longer one if all the cycles reach further."""

    def stage(end: fmpq, certificates: Sequence[Certificate | None]) -> tuple[_Setting, list[Outcome]]:
        remaining = iter(certificates)
        outcomes = [attempt if isinstance(attempt, str) else next(remaining) or OVERLAP for attempt in attempts]
        return _Setting(query, field, values, (sp.S.Zero, rational_to_sympy(end))), outcomes

    found: list[Certificate | None] = []
    with working(BITS_FOR_A_RANGE):
        attempts, end = _near_zero(query, zeros, field, values), fmpq(0)
        proofs = [attempt for attempt in attempts if not isinstance(attempt, str)]
        for end in islice(round_values(min(proof.end for proof in proofs)), _SHRINKINGS) if proofs else ():
            if _are_distinct(found := [proof.certificate(end) for proof in proofs]):
                break
    yield stage(end, found)
    with working(BITS_FOR_A_RANGE):
        longer, farthest = [], fmpq(1)
        for proof in proofs:
            longer.append(LongerRange(StandardForm(field, values, REAL, is_near_zero=False), proof, farthest))
            if (farthest := min(farthest, longer[-1].end)) <= end:
                return
        found = [proof.certificate(farthest) for proof in longer]
    if found and _are_distinct(found):
        yield stage(farthest, found)


def _are_distinct(found: Sequence[Certificate | None]) -> bool:
    return all(found) and all(a.is_apart_from(b) for a, b in combinations(filter(None, found), 2))


def _near_zero(query: Query, zeros: ZerosAtValues, field: ExactField, values: Values) -> list[RangeProof | str]:
    """Return each cycle's proof by the series and Cauchy's estimate, or the reason why there is none."""
    return_map, analysis = query.return_map, query.analysis
    at_one_eps = "a range is not covered {}; give a value, as in `with eps = 1/100`"
    if return_map.removed or not zeros.cycles:
        return [at_one_eps.format(f"with {return_map.removed_kind} directions")] * len(zeros.cycles)
    highest = analysis.order + _FURTHER_ORDERS.get(len(analysis.unknowns), 2)
    terms = [return_map.term(k) for k in range(highest, analysis.order - 1, -1)][::-1]
    names = variables_of(chain(*terms)).difference(return_map.unknowns)
    meanings = {name: to_sympy(Frac.variable(name)).xreplace(values) for name in names}
    constants = {name: enclose(meaning, BITS_FOR_A_RANGE) for name, meaning in meanings.items()}
    series = Displacement(terms, analysis.order, return_map.unknowns, constants)

    def prove(zero: Zero) -> RangeProof | str:
        if zero.bifurcation is not analysis.leading:
            return at_one_eps.format("for a cycle on a curve of zeros")
        try:
            return prove_range(StandardForm(field, values, COMPLEX), series, list(zero.floats.values()))
        except NotProved as failure:
            return str(failure)

    return parallel_map(prove, zeros.cycles, is_slow=True)
