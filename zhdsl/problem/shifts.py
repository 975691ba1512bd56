"""Among the solutions of a forced system: those that are constant, and those that are shifts of one another in time."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from math import dist

import sympy as sp

from zhdsl.algebra.arithmetic.balls import BITS
from zhdsl.algebra.arithmetic.conversion import to_sympy
from zhdsl.algebra.arithmetic.trigonometry import THETA, turned
from zhdsl.cycles.zeros import Zero
from zhdsl.errors import ZhError
from zhdsl.orbits.orbit_series import orbit_series
from zhdsl.problem.at_values import ZerosAtValues
from zhdsl.problem.query import Query
from zhdsl.results import facts

# A derivative this small is the rounding of the zero.
_ROUNDING = 1e-25


def general_facts_about_time(query: Query) -> Iterator[facts.Fact]:
    """Yield what can be said in an answer that does not have the solutions one by one."""
    phase = query.return_map.phase
    if phase.centre_is_solution:
        yield facts.CountsEquilibrium()
    if phase.shift:
        yield facts.TimeShifts(phase.shift.time)


def facts_about_time(zeros: ZerosAtValues) -> Iterator[facts.Fact]:
    phase = zeros.query.return_map.phase
    for zero in zeros.cycles if phase.admits_constants else ():
        if (phase.centre_is_solution and not any(zero.floats.values())) or _is_equilibrium(zeros.query, zero):
            yield facts.ConstantSolution(zero.floats, None)
        elif through := _constant_through(zeros.query, zero):
            yield facts.ConstantSolution(zero.floats, zeros.query.problem.model.eps_power(through))
    if phase.shift and (groups := _groups(zeros, phase.shift.image)):
        yield facts.TimeShifts(phase.shift.time, groups)


def _is_equilibrium(query: Query, zero: Zero) -> bool:
    """Return whether the zero itself is an equilibrium, for every eps."""
    model = query.problem.model
    if any(model.scale) or query.return_map.removed or not zero.closed_form:
        return False
    values = {name: to_sympy(value) for name, value in query.domain.solved.items()} | zero.closed_form
    at = {sp.Symbol(name): value for name, value in values.items()}
    return all(sp.expand(side.xreplace(at)) == 0 for side in model.field())


def _constant_through(query: Query, zero: Zero) -> int:
    """Return the order to which the solution's series is known if it is constant so far, and otherwise 0."""
    first, seen = min(query.return_map.weights), 0
    with suppress(ZhError):
        for order in range(first, first + query.problem.highest + 1):
            orbit = orbit_series(query.return_map, zero.bifurcation, zero.approximately(), order)
            rates = (turned(entry) + entry.derivative(THETA) for arc in orbit.arcs for entry in arc.position)
            if any(abs(float(c)) > _ROUNDING for rate in rates for _, c in rate.num.terms()):
                return 0
            seen = order if order > first else 0
    return seen


def _groups(zeros: ZerosAtValues, shift: Sequence[sp.Expr]) -> tuple[tuple[int, ...], ...]:
    """The shift of a zero is a zero, so floats suffice to tell which."""

    # The shifts among the zeros do not depend on a parameter that the zeros do not depend on.
    named = {*zeros.at.names, *zeros.analysis.unknowns}
    others = {symbol: 1.0 for entry in shift for symbol in entry.free_symbols if symbol.name not in named}

    def following(zero: Zero) -> Zero:
        at = {sp.Symbol(name): float(ball) for name, ball in zero.close_values(BITS).items()}
        image = [float(entry.xreplace(at | others)) for entry in shift]
        return min(zeros.isolated, key=lambda other: dist(other.floats.values(), image))

    numbers = {zero: i for i, zero in enumerate(zeros.cycles, 1)}
    groups = set()
    for zero in zeros.cycles:
        orbit = [zero]
        while (image := following(orbit[-1])) not in orbit:
            orbit.append(image)
        groups.add(tuple(sorted(numbers[other] for other in orbit if other in numbers)))
    return tuple(sorted(group for group in groups if len(group) > 1))
