"""`prove cycles` where averaging does not apply: each orbit that `find cycles` finds, in the user's own variables."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, repeat

import sympy as sp

from zhdsl.averaging.switching import SWITCHES
from zhdsl.finite.checking import FoundCycle
from zhdsl.orbits import plain_check
from zhdsl.problem.plain_values import plain_question
from zhdsl.problem.proved import NOT_ANALYTIC, NOT_REACHED, OVERLAP, Outcome, as_result, as_they_come, check_kind
from zhdsl.problem.query import Query
from zhdsl.proofs.closed_orbit import Guess, prove_closed_orbit
from zhdsl.proofs.fixed_point import Certificate
from zhdsl.proofs.jets import NotProved, working
from zhdsl.proofs.shooting import BITS
from zhdsl.queries.find_cycles import search_cycles
from zhdsl.results import Proof, ProvedCycle, facts
from zhdsl.runtime import progress

# Past this multiplier, an error in the last digit of the search's point would grow beyond Newton's reach.
_STRONGLY_REPELLING = 1e4
# A point that is a fraction with at most this denominator is tried as an exact equilibrium.
_PLAIN_DENOMINATOR = 1000


def prove_found_cycles(query: Query, eps: sp.Expr | None) -> Proof:
    model, found = query.problem.model, search_cycles(query, eps)
    values = {sp.Symbol(name): value for name, value in found.values.items()}
    variables, sides = list(map(sp.Symbol, model.variables)), [side.xreplace(values) for side in model.field()]

    def prove(cycle: FoundCycle) -> Outcome:
        if any(side.has(*SWITCHES) for side in sides):
            return NOT_ANALYTIC
        guess = _guess(cycle)
        try:
            with working(BITS):
                orbit = prove_closed_orbit(variables, sides, guess)
            check_kind(orbit, query.kind)
        except NotProved as failure:
            return str(failure)
        size = max(float(cycle.loop.scale.max()), *(high - low for low, high in guess.ranges))
        if not plain_check.PlainSystem(model, values).is_periodic_orbit(orbit.sketch, size):
            return f"the enclosures hold an orbit, but {plain_check.FAILS}"
        return orbit

    constants = (_constant(variables, sides, cycle) for cycle in found.cycles)
    remarks = (*filter(None, constants), facts.ProvedFromSearch(len(found.cycles)))
    proof = Proof(cycles=(), order=0, question=plain_question(query, eps, found.phase.period), facts=remarks)
    for outcomes in as_they_come(prove, found.cycles):
        proof = replace(proof, cycles=tuple(_stated(model.variables, found.cycles, outcomes, eps)))
        # What is proved by now is kept if the time runs out.
        progress.offer(proof)
    return proof


def _guess(cycle: FoundCycle) -> Guess:
    ranges = list(zip(cycle.loop.path.min(axis=0).tolist(), cycle.loop.path.max(axis=0).tolist(), strict=True))
    moduli = [abs(multiplier) for multiplier in cycle.multipliers]
    is_backwards = bool(max(moduli) > _STRONGLY_REPELLING and min(moduli) * max(moduli) > 1)
    return Guess(cycle.point, cycle.period, ranges, cycle.phase, cycle.loop.repeats, is_backwards)


def _constant(
    variables: Sequence[sp.Symbol], sides: Sequence[sp.Expr], cycle: FoundCycle
) -> facts.ConstantSolution | None:
    point = [sp.Rational(x).limit_denominator(_PLAIN_DENOMINATOR) for x in cycle.point]
    is_near = all(abs(x - y) < 1 / _PLAIN_DENOMINATOR**3 for x, y in zip(point, cycle.point, strict=True))
    if is_near and all(sp.expand(side.xreplace(dict(zip(variables, point, strict=True)))) == 0 for side in sides):
        return facts.ConstantSolution(dict(zip(map(str, variables), cycle.point, strict=True)), None)
    return None


def _stated(
    names: Sequence[str], cycles: Sequence[FoundCycle], outcomes: Sequence[Outcome], eps: sp.Expr | None
) -> Iterator[ProvedCycle]:
    proved: list[Certificate] = []
    for cycle, outcome in zip(cycles, chain(outcomes, repeat(NOT_REACHED)), strict=False):
        near = dict(zip(names, cycle.point, strict=True))
        if isinstance(outcome, str) or not all(map(outcome.is_apart_from, proved)):
            yield ProvedCycle(status="not proved", zero=near, reason=outcome if isinstance(outcome, str) else OVERLAP)
            continue
        proved.append(outcome)
        result = as_result(outcome, names, dict(zip(names, outcome.enclosure, strict=True)))
        yield replace(result, zero=near, eps=None if eps is None else (eps, eps))
