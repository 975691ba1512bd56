"""The space on which a return map acts: its unknowns, the region in which a zero counts, and its symmetry.

A symmetry makes several zeros one orbit, so zeros are sought in its invariants. Functions are then `folded`: written
in the invariants as far as they can be. This base class has no symmetry, and so its methods change nothing;
`smooth/mirror.py` has R -> -R.
"""

from collections.abc import Mapping, Sequence

import sympy as sp
from flint import arb

from zhdsl.algebra.arithmetic import matrices
from zhdsl.algebra.arithmetic.conversion import to_sympy
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.matrices import Matrix, Reduce
from zhdsl.algebra.arithmetic.polynomial import Poly
from zhdsl.algebra.arithmetic.signs import Formula, Sign
from zhdsl.algebra.classification.domain import Domain


class Section:
    def __init__(self, unknowns: Sequence[str], positive: Sequence[str] = ()) -> None:
        self.unknowns = list(unknowns)
        """These are the unknowns as the user sees them: R, X3, ..."""
        self.positive = tuple(positive)
        """A zero counts only where these unknowns are positive."""
        self.invariants = list(unknowns)
        """These are the quantities that are solved for, one for each unknown."""

    @property
    def positive_invariants(self) -> list[str]:
        return [self.invariants[self.unknowns.index(name)] for name in self.positive]

    @property
    def edges(self) -> list[Poly]:
        """The region is where all of these are positive."""
        return [Poly.variable(name) for name in self.positive_invariants]

    @property
    def region(self) -> list[Sign]:
        return [Sign(Frac(edge), ">") for edge in self.edges]

    def off_the_edges(self, poly: Poly) -> Poly:
        """Return the polynomial without the factors that vanish only on an edge of the region."""
        for name in poly.variables.intersection(self.positive_invariants):
            poly /= Poly.variable(name) ** poly.valuation(name)
        return poly

    def fold(self, value: Frac) -> Frac:
        return value

    def fold_field(self, field: Sequence[Frac]) -> list[Frac]:
        """Return the rates of the invariants, given those of the unknowns."""
        return list(field)

    def leading_term(self, component: int, powers: tuple[int, ...]) -> tuple[int, ...] | None:
        """Return a monomial of the map in the invariants, or None if it cancels wherever the lower orders vanish."""
        return powers

    def fold_condition(self, condition: Sign) -> Formula:
        """Return the same condition within the region, on the invariants alone."""
        return condition

    def sign_changes(self, condition: Sign, reduce: Reduce) -> list[Frac]:
        """Return functions of the invariants that vanish wherever the condition changes its truth."""
        return [reduce(condition.value)]

    def jacobian(self, functions: Sequence[Frac], invariants: Sequence[str]) -> Matrix:
        """Return the Jacobian of folded functions by some of the invariants."""
        return matrices.jacobian(functions, invariants)

    def unfold(self, value: Frac) -> Frac:
        """Return a folded function in terms of the unknowns alone."""
        return value

    def unfold_series(self, state: Mapping[str, Frac], reduce: Reduce, length: int) -> dict[str, Frac]:
        """Add the series of the unknowns to those of the invariants."""
        return dict(state)

    def unfold_balls(self, balls: Mapping[str, arb]) -> dict[str, arb]:
        """Add balls for the unknowns to those for the invariants."""
        return dict(balls)

    def unfold_numbers(self, values: Mapping[str, sp.Expr]) -> dict[str, sp.Expr]:
        """Add the exact values of the unknowns to those of the invariants."""
        return dict(values)

    def unfold_domain(self, domain: Domain) -> Domain:
        """Solve for the unknowns too, on a domain that has solved for the invariants."""
        return domain

    def formulas(self, domain: Domain) -> dict[str, sp.Expr]:
        """Return the unknowns as they are shown, on a domain that has solved for the invariants."""
        return {name: to_sympy(domain.solved[name]) for name in self.unknowns}
