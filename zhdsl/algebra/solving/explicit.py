"""The solutions of rational equations written out: in radicals, as numbered real roots, or as simpler equations."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from math import prod

import sympy as sp

from zhdsl.algebra.arithmetic.auxiliary import auxiliaries, is_transcendental_number, plain_names
from zhdsl.algebra.arithmetic.conversion import poly_to_sympy, to_sympy
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import Poly
from zhdsl.algebra.arithmetic.signs import holds
from zhdsl.algebra.arithmetic.triangular import TriangularSet
from zhdsl.algebra.solving.decomposition import Branch, decompose
from zhdsl.algebra.solving.points import coordinate_to_sympy
from zhdsl.algebra.solving.real_solutions import exact_solutions

Values = dict[str, sp.Expr]
# SymPy factors the coefficients as integers before it looks for radicals, which past this size may not end.
_FACTORED_BITS = 100


@dataclass(frozen=True)
class Solution:
    """This is one family of solutions. An unknown that has no value and no equation is free."""

    values: Values
    equations: tuple[sp.Expr, ...] = ()
    """These polynomials vanish too, and could not be solved further."""


@dataclass
class ExplicitSolutions:
    solutions: list[Solution] = field(default_factory=list)
    complex_left_out: int = 0
    """This many isolated solutions are neither real nor expressible in radicals."""
    assumed: list[Poly] = field(default_factory=list)
    """These polynomials in the other symbols were taken to be non-zero."""


def solve_explicitly(sides: Sequence[Frac], unknowns: Sequence[str], radicals: TriangularSet) -> ExplicitSolutions:
    """Return every irreducible component of the solutions over the complex numbers, by a triangular decomposition.

    `radicals` defines those among the coefficients.

    >>> x, y = Frac.variable("x"), Frac.variable("y")
    >>> [solution.values for solution in solve_explicitly([x * y, x * x - x], ["x", "y"], TriangularSet()).solutions]
    [{'x': 0}, {'x': 1, 'y': 0}]
    """
    found = decompose([side.num for side in sides], unknowns, radicals, [side.den for side in sides])
    outcome = ExplicitSolutions(assumed=found.assumed)
    for branch in found.branches:
        levels = [(name, relation) for name, relation in branch.triangular.levels if name in unknowns]
        if (choices := _in_radicals(levels)) is not None:
            outcome.solutions += [Solution(_completed(branch, values)) for values in choices]
        elif _has_only_numbers(branch, levels):
            real = _real_points(branch, levels)
            outcome.solutions += [Solution(values) for values in real]
            outcome.complex_left_out += prod(relation.degree(name) for name, relation in levels) - len(real)
        else:
            equations = tuple(poly_to_sympy(relation) for _, relation in levels)
            outcome.solutions.append(Solution(_completed(branch, {}), equations))
    return outcome


def _completed(branch: Branch, values: Values) -> Values:
    solved = {name: to_sympy(value, values) for name, value in branch.solved.items()}
    tidied = {name: sp.expand(value) if value.is_number else value for name, value in solved.items()}
    return dict(sorted((values | tidied).items()))


def _in_radicals(levels: Sequence[tuple[str, Poly]]) -> list[Values] | None:
    choices: list[Values] = [{}]
    for name, relation in levels:
        unknown = sp.Symbol(name)
        extended = []
        if relation.degree(name) > 2 and max(c.height_bits() for _, c in relation.terms()) > _FACTORED_BITS:
            return None
        for values in choices:
            roots = sp.roots(sp.Poly(poly_to_sympy(relation, values), unknown), multiple=True)
            # The quartic formula may come with cases, which the language cannot write.
            if len(roots) < relation.degree(name) or any(root.has(sp.Piecewise, sp.atan) for root in roots):
                return None
            extended += [values | {name: root} for root in roots]
        choices = extended
    return choices


def _has_only_numbers(branch: Branch, levels: Sequence[tuple[str, Poly]]) -> bool:
    names = branch.triangular.closure(name for name, _ in levels)
    return names <= branch.triangular.numbers and not any(map(is_transcendental_number, names))


def _real_points(branch: Branch, levels: Sequence[tuple[str, Poly]]) -> list[Values]:
    names = branch.triangular.closure(name for name, _ in levels)
    found = []
    for point in exact_solutions(branch.triangular.restricted(names).relations, sorted(names)):
        # A radical among the coefficients stands for one of its conjugates.
        if all(holds(condition, point.sign) for name in auxiliaries(names) for condition in name.conditions):
            known = {name: value for name, value in branch.solved.items() if value.variables <= names}
            whole = point.with_values(known)
            values = {name: coordinate_to_sympy(whole, name) for name in plain_names(whole.names)}
            found.append(dict(sorted((_completed(branch, values) | values).items())))
    return found
