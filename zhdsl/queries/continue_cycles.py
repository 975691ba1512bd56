"""`continue cycles`: the branches of periodic orbits in one parameter, and what happens along them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

import numpy as np
import sympy as sp

from zhdsl.algebra.arithmetic.series import EPS
from zhdsl.cycles.stability import UNDECIDED
from zhdsl.errors import ZhError
from zhdsl.finite.branch import Branch, Range
from zhdsl.finite.diagram import Diagram
from zhdsl.finite.events import HOPF, Event
from zhdsl.finite.loop import Loop
from zhdsl.finite.stepping import Station
from zhdsl.finite.system import System
from zhdsl.finite.trajectories import quietly
from zhdsl.orbits.field import NoOrbit
from zhdsl.problem.plain_values import plain_question, plain_values
from zhdsl.problem.query import Query
from zhdsl.queries.find_cycles import averaged_guesses, facts_about_angles
from zhdsl.queries.verify import stability_by_multipliers
from zhdsl.results import finite
from zhdsl.results.facts import Fact

# A value that is a smaller share of the range than this is 0 for all that is known.
_ACCURACY = 1e-9


def diagram_of(query: Query, eps: sp.Expr | None, parameter: str, limits: Range) -> Diagram:
    query = replace(query, kind=None)

    def compute() -> Diagram:
        values = plain_values(query, eps, parameter)
        _check_range(query, parameter, limits)
        system = System(query.problem.model, values, parameter)

        def guesses(value: float) -> Iterator[Loop]:
            exact = sp.Rational(repr(value))
            if parameter == EPS:
                return averaged_guesses(query, exact, system, value)
            return averaged_guesses(query.at({**dict(query.values), parameter: exact}), values.get(EPS), system, value)

        with quietly():
            return Diagram(system, limits, guesses)

    return query.workspace.remember(("diagram", query, eps, parameter, limits), compute)


def _check_range(query: Query, parameter: str, limits: Range) -> None:
    low, high = limits
    if high - low < 1e-8 * max(abs(low), abs(high)):
        raise ZhError("this range is too narrow for floating point", "its ends must differ within eight digits")
    for share in (1e-3, 0.501, 1 - 1e-3) if parameter != EPS and query.problem.assumptions else ():
        inside = query.at({**dict(query.values), parameter: sp.Rational(f"{low + share * (high - low):.12g}")})
        if not query.workspace.domains(query.problem, inside.values):
            raise ZhError(f"a part of this range of {parameter} is outside the assumptions", "narrow it, or `forget`")


def stretches_of(branch: Branch) -> Iterator[tuple[str, list[Station]]]:
    """Yield the parts of the branch between its events, each with its stability."""
    special = {id(station) for _, station in branch.events}
    last = len(branch.stations) - 1
    cuts = sorted({0, last, *(i for i, station in enumerate(branch.stations) if id(station) in special)})
    for start, end in pairwise(cuts):
        part = branch.stations[start : end + 1]
        # At an event a multiplier is on the unit circle, so the stability is read between the events.
        seen = Counter(_stability(station) for station in part if id(station) not in special)
        del seen[UNDECIDED]
        yield (seen.most_common(1)[0][0] if seen else UNDECIDED), part


def _stability(station: Station) -> str:
    with suppress(NoOrbit):
        return stability_by_multipliers(station.multipliers)
    return UNDECIDED


def _value(value: float, diagram: Diagram) -> float:
    return float(value) if abs(value) > _ACCURACY * diagram.width else 0.0


def _orbit(station: Station, is_special: bool, diagram: Diagram) -> finite.BranchOrbit:
    loop, multipliers = station.loop, []
    with suppress(NoOrbit):
        # At a Hopf point there is no direction of the flow, across which multipliers could be taken.
        multipliers = station.multipliers if loop.repeats or loop.extent.any() else []
    return finite.BranchOrbit(
        value=_value(loop.value, diagram),
        period=loop.period,
        point=tuple(loop.nodes[0].tolist()),
        least=tuple(loop.bounds[0].tolist()),
        greatest=tuple(loop.bounds[1].tolist()),
        multipliers=tuple(multipliers),
        stability=UNDECIDED if is_special else _stability(station),
    )


def _branch(branch: Branch, diagram: Diagram) -> finite.CycleBranch:
    special = {id(station) for _, station in branch.events}
    stretches = (
        finite.BranchStretch(
            start=_value(part[0].loop.value, diagram), end=_value(part[-1].loop.value, diagram), stability=stability
        )
        for stability, part in stretches_of(branch)
    )
    orbits = (_orbit(station, id(station) in special, diagram) for station in branch.stations)
    return finite.CycleBranch(start=branch.start, end=branch.end, stretches=tuple(stretches), orbits=tuple(orbits))


def _events(diagram: Diagram) -> Iterator[finite.BranchEvent]:
    """Yield each event once, though it may happen on several branches, or to an orbit and its mirror image."""
    distinct: list[Event] = []
    for event in diagram.events:
        if not any(event.is_same(other, diagram.width) for other in distinct):
            distinct.append(event)
    for event in distinct:
        numbered = enumerate(diagram.branches, 1)
        point = event.loop.nodes[0]
        yield finite.BranchEvent(
            type=event.type,
            value=_value(event.value, diagram),
            period=event.loop.period,
            point=tuple((np.round(point, 13) + 0.0 if event.type == HOPF else point).tolist()),
            branches=tuple(i for i, b in numbered if any(event.is_same(e, diagram.width) for e, _ in b.events)),
            reason=event.reason,
        )


def _facts(diagram: Diagram, parameter: str) -> Iterator[Fact]:
    if diagram.neutral_values:
        yield finite.NeutralOrbits(parameter, tuple(sorted({_value(v, diagram) for v in diagram.neutral_values})))
    if diagram.is_cut_short:
        yield finite.BranchesLeftOut()
    yield from facts_about_angles(diagram.system)
    yield finite.FollowedFrom(parameter, tuple(sorted(diagram.values)), bool(diagram.hopf_points))


def continue_cycles(query: Query, eps: sp.Expr | None, parameter: str, limits: Range) -> finite.Continuation:
    diagram = diagram_of(query, eps, parameter, limits)
    with quietly():
        return finite.Continuation(
            question=plain_question(query, eps, diagram.system.phase.period),
            variables=query.problem.model.variables,
            parameter=parameter,
            range=limits,
            branches=tuple(_branch(branch, diagram) for branch in diagram.branches),
            events=tuple(_events(diagram)),
            facts=tuple(_facts(diagram, parameter)),
        )
