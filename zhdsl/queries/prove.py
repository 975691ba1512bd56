"""`prove cycles`: each predicted cycle in the original system, at one eps or for all small ones.

This file finds where to look and words the outcome. What is claimed is decided in `proofs/`.
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import chain, combinations, islice

import sympy as sp
from flint import fmpq

from zhdsl.algebra.arithmetic.auxiliary import plain_names, transcendental_numbers
from zhdsl.algebra.arithmetic.constants import enclose
from zhdsl.algebra.arithmetic.conversion import rational_to_sympy, to_sympy
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import variables_of
from zhdsl.algebra.solving.points import coordinate_to_sympy
from zhdsl.averaging.return_map import ExactField
from zhdsl.cycles.zeros import Zero
from zhdsl.errors import ZhError
from zhdsl.problem.at_values import ZerosAtValues, numerical_values
from zhdsl.problem.query import Query
from zhdsl.proofs.fixed_point import BITS_AT_ONE_EPS, Certificate, Interval, prove_fixed_point
from zhdsl.proofs.jets import COMPLEX, REAL, NotProved, working
from zhdsl.proofs.small_eps import BITS_FOR_A_RANGE, Displacement, RangeProof, prove_range, round_values
from zhdsl.proofs.standard_form import StandardForm
from zhdsl.results import Proof, ProvedCycle
from zhdsl.results.facts import TaylorExpanded
from zhdsl.runtime.parallel import parallel_map

# By the number of unknowns: how many orders above the deciding one are computed exactly. They shrink the tail.
_FURTHER_ORDERS = {1: 14, 2: 8, 3: 5, 4: 3}
_SHRINKINGS = 60
_OVERLAP = "its enclosure meets that of an earlier cycle, so the two may be one"

Outcome = Certificate | str
"""Or the reason why there is none."""


def prove_cycles(query: Query, eps: sp.Expr | None) -> Proof:
    zeros = ZerosAtValues(query, numerical_values(query))
    field = query.return_map.exact_field()
    ends = (sp.S.Zero, sp.S.Zero) if eps is None else (eps, eps)
    outcomes: list[Outcome]
    if field is None:
        outcomes = ["proofs need an analytic field, and this one switches"] * len(zeros.cycles)
    elif eps is None:
        outcomes, end = _for_a_range(query, zeros, field)
        ends = sp.S.Zero, rational_to_sympy(end) ** query.problem.model.root
    else:
        outcomes = _at_one_eps(query, zeros, field, eps)
    proved: list[Certificate] = []
    cycles = []
    names = [*query.return_map.unknowns, *query.return_map.removed]
    for zero, outcome in zip(zeros.cycles, outcomes, strict=True):
        if isinstance(outcome, Certificate) and all(map(outcome.is_apart_from, proved)):
            proved.append(outcome)
            cycles.append(_proved(zero, outcome, names, ends))
        else:
            reason = outcome if isinstance(outcome, str) else _OVERLAP
            cycles.append(ProvedCycle(status="not proved", reason=reason, zero=zero.floats))
    fields = query.common(*zeros.silences, uses_higher_orders=True)
    fields["facts"] = tuple(fact for fact in fields["facts"] if not isinstance(fact, TaylorExpanded))
    return Proof(cycles=tuple(cycles), **fields)


def _proved(zero: Zero, found: Certificate, names: Sequence[str], ends: tuple[sp.Expr, sp.Expr]) -> ProvedCycle:
    def fractions(interval: Interval) -> tuple[Fraction, Fraction]:
        return Fraction(int(interval[0].p), int(interval[0].q)), Fraction(int(interval[1].p), int(interval[1].q))

    return ProvedCycle(
        status="proved",
        zero=zero.floats,
        eps=ends,
        box={name: tuple(map(rational_to_sympy, sides)) for name, sides in zip(names, found.box, strict=True)},
        enclosure=dict(zip(names, map(fractions, found.enclosure), strict=True)),
        period=fractions(found.period),
        stability=found.stability,
    )


def _exact_values(zeros: ZerosAtValues) -> dict[sp.Symbol, sp.Expr]:
    """Of every parameter, with no stand-in."""
    domain = zeros.query.domain
    algebraic = plain_names(domain.triangular.generators & zeros.at.names)
    if transcendental_numbers(domain.triangular.closure(algebraic)):
        raise ZhError(
            "undecided, because a parameter is known only by an equation in a constant such as pi", "give its value"
        )
    roots = {sp.Symbol(name): coordinate_to_sympy(zeros.at, name) for name in algebraic}
    names = zeros.query.problem.model.parameters()
    return roots | {sp.Symbol(name): to_sympy(domain.reduce(Frac.variable(name))).xreplace(roots) for name in names}


def _at_one_eps(query: Query, zeros: ZerosAtValues, field: ExactField, eps: sp.Expr) -> list[Outcome]:
    # SciPy is slow to import, and a range does not need it.
    from zhdsl.orbits.field import NoOrbit
    from zhdsl.queries.verify import verifier_of

    verifier, values = verifier_of(query, float(eps)), _exact_values(zeros)
    root = eps ** sp.Rational(1, query.problem.model.root)

    def prove(index: int) -> Outcome:
        search = verifier.searches[index]
        try:
            guess, stiffness = verifier.start_of(search)
            with working(BITS_AT_ONE_EPS):
                found = prove_fixed_point(
                    StandardForm(field, values, REAL, enclose(root, BITS_AT_ONE_EPS)), guess, stiffness
                )
        except (NotProved, NoOrbit) as failure:
            return str(failure) if search.orbit else search.reason
        moved = max(abs(float(low) - x) for (low, _), x in zip(found.enclosure, guess, strict=True))
        size = max(*map(abs, guess), 0 if field.is_polar else 1)
        return found if moved < size / 4 else "the orbit that was found is far from the predicted one"

    return parallel_map(prove, range(len(verifier.searches)), is_slow=True)


def _for_a_range(query: Query, zeros: ZerosAtValues, field: ExactField) -> tuple[list[Outcome], fmpq]:
    """With one end for all the cycles, in the scale's root of eps."""
    return_map, analysis, values = query.return_map, query.analysis, _exact_values(zeros)
    at_one_eps = "a range is not covered {}; give a value, as in `with eps = 1/100`"
    if return_map.removed or not zeros.cycles:
        kind = "non-resonant" if return_map.time else "hyperbolic"
        return [at_one_eps.format(f"with {kind} directions")] * len(zeros.cycles), fmpq(0)
    highest = analysis.order + _FURTHER_ORDERS.get(len(analysis.unknowns), 2)
    terms = [return_map.term(k) for k in range(highest, analysis.order - 1, -1)][::-1]
    with working(BITS_FOR_A_RANGE):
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

        attempts = parallel_map(prove, zeros.cycles, is_slow=True)
        proofs = [attempt for attempt in attempts if not isinstance(attempt, str)]
        if not proofs:
            return [str(attempt) for attempt in attempts], fmpq(0)
        for end in islice(round_values(min(proof.end for proof in proofs)), _SHRINKINGS):
            found = [proof.certificate(end) for proof in proofs]
            if all(found) and all(a.is_apart_from(b) for a, b in combinations(filter(None, found), 2)):
                break
    certificates = iter(found)
    return [attempt if isinstance(attempt, str) else next(certificates) or _OVERLAP for attempt in attempts], end
