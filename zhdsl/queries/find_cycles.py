"""`find cycles`: the periodic orbits that a numerical search finds, in the user's own variables."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import sympy as sp

from zhdsl.algebra.arithmetic.series import EPS
from zhdsl.averaging.phase import Phase
from zhdsl.cycles.stability import KINDS
from zhdsl.errors import ZhError
from zhdsl.finite.checking import FoundCycle, checked
from zhdsl.finite.loop import Loop
from zhdsl.finite.search import MOST_ORBITS, Search
from zhdsl.finite.system import System
from zhdsl.finite.trajectories import Fate, Trajectory, quietly
from zhdsl.orbits.field import NoOrbit
from zhdsl.problem.plain_values import plain_question, plain_values
from zhdsl.problem.query import Query
from zhdsl.queries.verify import stability_by_multipliers, verifier_of
from zhdsl.results import finite
from zhdsl.results.facts import Fact
from zhdsl.runtime import progress


@dataclass(frozen=True)
class Found:
    cycles: tuple[FoundCycle, ...]
    """They are of the kind that was asked for, and each has passed the plain check."""
    values: Mapping[str, sp.Expr]
    """These are the exact values of all the parameters in `model.field()`, eps included."""
    phase: Phase
    """Its `period` is the exact period of the forcing, or None. A subharmonic has a longer one in its own phase."""
    search: Search
    doubts: tuple[tuple[float, str], ...] = ()
    """Each orbit that was met and is not shown has its period here, and the reason."""
    others: int = 0
    """This many orbits of other kinds were found."""


def search_cycles(query: Query, eps: sp.Expr | None = None) -> Found:
    """Return the orbits that the search finds at the query's values and at this exact value of eps."""
    every = replace(query, kind=None)
    found = query.workspace.remember(("search", every, eps), lambda: _search(every, eps))
    if not query.kind:
        return found
    cycles = tuple(c for c in found.cycles if stability_by_multipliers(c.multipliers) in KINDS[query.kind])
    return replace(found, cycles=cycles, others=len(found.cycles) - len(cycles))


def _search(query: Query, eps: sp.Expr | None) -> Found:
    values = plain_values(query, eps)
    system = System(query.problem.model, values)
    cycles, doubts = [], []
    with quietly():
        search = Search(system).run(averaged_guesses(query, values.get(EPS), system))
        # If there are too many, those that attract and then the shortest are kept.
        orbits = sorted(search.orbits, key=lambda loop: (abs(loop.multipliers(is_rough=True)[-1]) > 1, loop.period))
        for number, loop in enumerate(orbits[:MOST_ORBITS], 1):
            progress.report(f"checking orbit {number} of {len(orbits)}")
            try:
                cycles.append(checked(loop))
            except NoOrbit as failure:
                doubts.append((loop.period, str(failure)))
    for period in () if search.met_neutral else search.unconfirmed:
        if all(abs(orbit.period / period - 1) > 1e-3 for orbit in orbits):
            doubts.append((period, "a solution seems to close up, but Newton's method does not confirm it"))
    cycles.sort(key=lambda c: (c.loop.repeats, float(f"{np.ptp(c.loop.path, axis=0).max():.3g}"), c.point))
    if search.wanders:
        cycles.sort(key=lambda cycle: round(cycle.period, 6))
    return Found(tuple(cycles), values, system.phase, search, tuple(doubts))


def averaged_guesses(query: Query, eps: sp.Expr | None, system: System, value: float = 0.0) -> Iterator[Loop]:
    """Yield the orbits that averaging leads to, if the system has an eps and the method applies."""
    if not eps:
        return
    with suppress(ZhError):
        verifier = verifier_of(query, float(eps))
        for orbit in (search.orbit for search in verifier.searches if search.orbit):
            path = verifier.system.to_original(orbit.trace(120), verifier.eps)
            forcing = system.period(value)
            repeats = round(orbit.period / forcing) if forcing else 0
            trajectory = Trajectory(np.linspace(0, orbit.period, len(path)), path)
            yield trajectory.loop(system, value, 0.0, orbit.period, repeats)


def find_cycles(query: Query, eps: sp.Expr | None) -> finite.FoundCycles:
    found, variables = search_cycles(query, eps), query.problem.model.variables
    with quietly():
        return finite.FoundCycles(
            question=plain_question(query, eps, found.phase.period),
            variables=variables,
            cycles=tuple(_shown(cycle, variables) for cycle in found.cycles),
            facts=tuple(_facts(found)),
        )


def _shown(cycle: FoundCycle, variables: tuple[str, ...]) -> finite.FoundOrbit:
    path = np.vstack([cycle.loop.path, cycle.point])
    ends = cycle.loop.cleared(np.array([path.min(axis=0), path.max(axis=0)]))
    return finite.FoundOrbit(
        point=cycle.point,
        period=cycle.period,
        multipliers=cycle.multipliers,
        residual=cycle.residual,
        stability=stability_by_multipliers(cycle.multipliers),
        ranges=dict(zip(variables, map(tuple, ends.T.tolist()), strict=True)),
        forcing_periods=cycle.loop.repeats or None,
    )


def facts_about_angles(system: System) -> list[Fact]:
    return [finite.AnglesIdentified(tuple(system.model.variables[i] for i in system.angles))] if system.angles else []


def _facts(found: Found) -> Iterator[Fact]:
    search = found.search
    if not search.starts:
        yield finite.NoRoomForCycles()
        return
    if found.others:
        yield finite.OtherKindsFound(found.others)
    yield from (finite.OrbitNotShown(*doubt) for doubt in found.doubts)
    if len(search.orbits) > MOST_ORBITS:
        yield finite.TooManyOrbits(MOST_ORBITS)
    if search.met_neutral:
        yield finite.NeutralOrbits()
    if search.wanders:
        yield finite.SolutionsWander()
    if search.met_sliding:
        yield finite.SolutionsSlide()
    if search.fates[Fate.ESCAPES] and not search.orbits:
        yield finite.SolutionsEscape(search.fates[Fate.ESCAPES])
    if search.may_have_missed_one:
        yield finite.IndicesDisagree(search.index_sum)
    yield from facts_about_angles(search.system)
    reach = float(np.abs(search.starts).max())
    yield finite.SearchedFrom(len(search.starts), reach, len(search.equilibria), search.rays, search.ray_length)
