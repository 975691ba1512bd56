"""From the conditions of a search to its limits, each written in as few new names as can be."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product

import sympy as sp

from zhdsl.algebra.arithmetic.auxiliary import auxiliaries, plain_names
from zhdsl.algebra.arithmetic.conversion import from_sympy, relation_to_sympy, to_sympy
from zhdsl.algebra.arithmetic.effort import TooLarge
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import variables_of
from zhdsl.algebra.arithmetic.signs import Sign
from zhdsl.algebra.classification.domain import EVERYTHING, Domain
from zhdsl.algebra.solving.closure import in_description
from zhdsl.results.analysis import Birth
from zhdsl.unfolding.bare import BareSystem
from zhdsl.unfolding.limits import Limit

# The squared frequency is an unknown of the equations. No parameter has this name, which belongs to the method.
SQUARE = "R"
# A decomposition takes under a few seconds while the nonlinear equations have no more terms than this, and their number
# of unknowns times their greatest degree is within the second number.
_MOST_TERMS, _MOST_WEIGHT = 90, 130


def check_size(relations: Sequence[Sign]) -> None:
    """Raise TooLarge if the equations would take too long to decompose."""
    equations = [relation.value.num for relation in relations if relation.operator == "="]
    nonlinear = [poly for poly in equations if poly.total_degree > 1 and len(poly) > 1]
    weight = len(plain_names(variables_of(nonlinear))) * max((poly.total_degree for poly in nonlinear), default=0)
    # A constant such as sqrt(2) makes a coefficient longer, and adds no term.
    terms = sum(len(poly.split(sorted(plain_names(poly.variables)))) for poly in nonlinear)
    if terms > _MOST_TERMS or weight > _MOST_WEIGHT:
        raise TooLarge


def limits_where(
    system: BareSystem, blank: Limit, relations: Sequence[Sign], point: Mapping[sp.Symbol, sp.Expr]
) -> Iterator[Limit]:
    """Yield the limit that each real component of `relations` describes."""
    relations = [r for r in dict.fromkeys(relations) if r.value or r.operator != "="]
    if any(r.operator == "=" and r.value.is_constant for r in relations):
        return
    check_size(relations)
    squares = sorted(name for name in variables_of(relations) if name.split("__")[0] == SQUARE and "own" not in name)
    # The forcing's frequency is the first parameter to be solved for, and then those that were declared last.
    frequency = sp.S(system.frequency or 0)
    order = system.parameters[::-1]
    order.sort(key=lambda name: (name in system.frozen, not frequency.has(name)))
    preference = [*squares, *(symbol.name for symbol in (*reversed(system.variables), *order))]
    for part in EVERYTHING.components(relations, preference, inside=in_description):
        if system.frozen.isdisjoint(map(sp.Symbol, part.bound)):
            yield _in_own_parameters(system, _described(system, blank, part, point, squares))


def _described(
    system: BareSystem, blank: Limit, part: Domain, point: Mapping[sp.Symbol, sp.Expr], squares: Sequence[str]
) -> Limit:
    """Return the limit of one component. What it neither solves for nor leaves as a parameter gets a new name."""
    moved = [name for name in system.parameters if name.name in part.bound]
    unsolved = [
        symbol for symbol in (*system.variables, *moved) if symbol.name not in part.solved and symbol not in point
    ]
    names: dict[sp.Symbol, sp.Expr] = {}
    for symbol in unsolved:
        # The equilibria of a linear centre may fill a line, on which any one will do.
        is_arbitrary = blank.birth is Birth.LINEAR_CENTRE and symbol.name not in part.bound
        names[symbol] = sp.S.Zero if is_arbitrary else system.new_name(symbol.name, 0, names.values())
    names |= {sp.Symbol(s): system.new_name("square", i) for i, s in enumerate(squares) if s not in part.solved}

    def value(expression: sp.Expr) -> sp.Expr:
        exact = from_sympy(expression)
        return to_sympy(part.adjoin(exact.variables).reduce(exact)).xreplace(names)

    signs = [Sign(Frac(relation), "=") for name, relation in part.triangular.levels if not auxiliaries([name])]
    signs += _shortened([*part.conditions, *(Sign(Frac(v.den), "!=") for v in part.solved.values())])
    conditions = (relation_to_sympy(sign, {symbol.name: new for symbol, new in names.items()}) for sign in signs)
    return replace(
        blank,
        point=tuple(value(point.get(x, x)) for x in system.variables),
        values={name: value(name) for name in moved},
        conditions=tuple(dict.fromkeys(conditions)),
    )


def _in_own_parameters(system: BareSystem, limit: Limit) -> Limit:
    """Return the limit with each free coordinate traded for a parameter that determines it, where there is one."""
    tied = set().union(*(c.free_symbols for c in limit.conditions if isinstance(c, sp.Eq)))
    free = sorted(limit.symbols - set(system.parameters) - tied, key=str)
    for coordinate, (name, value) in product(free, list(limit.values.items())[::-1]):
        equation = (from_sympy(value) - Frac.variable(name.name)).num
        if equation.degree(coordinate.name) == 1 and not auxiliaries(equation.variables):
            slope = equation.initial(coordinate.name)
            rest = replace(limit, values={other: v for other, v in limit.values.items() if other != name})
            if traded := rest.at({coordinate: to_sympy(-Frac(equation.coefficient(coordinate.name, 0), slope))}):
                signs = [Sign(from_sympy(c.lhs - c.rhs), c.rel_op.replace("==", "=")) for c in traded.conditions]
                conditions = tuple(map(relation_to_sympy, _shortened([*signs, Sign(Frac(slope), "!=")])))
                return _in_own_parameters(system, replace(traded, conditions=conditions))
    if limit.birth is Birth.HOPF and limit.ratio is None:
        # One parameter is enough to take a pair across the imaginary axis.
        return replace(limit, placing=tuple(limit.values), spare=max(len(limit.values) - 1, 0))
    placing = tuple(name for name, value in limit.values.items() if value.has(*free))
    return replace(limit, placing=placing, spare=min(len(free), len(limit.values) - 1) if free and limit.values else 0)


def _shortened(conditions: Sequence[Sign]) -> list[Sign]:
    """Return the conditions without what the earlier ones imply."""
    known = EVERYTHING
    for condition in (c for c in conditions if c.operator != "=" and plain_names(c.variables)):
        known = known.adjoin(condition.variables)
        known = Domain(known.branch, (*known.conditions, *known.simplified(condition)))
    return [*(c for c in conditions if c.operator == "="), *(c for c in known.conditions if plain_names(c.variables))]
