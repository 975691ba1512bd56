"""A system of equations whose simple zeros in the region are limit cycles."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from zhdsl.algebra.arithmetic import matrices
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.matrices import Matrix
from zhdsl.algebra.arithmetic.polynomial import Poly, variables_of
from zhdsl.averaging.section import Section


@dataclass(frozen=True, eq=False)
class BifurcationEquations:
    """The deciding function gives one system, and each reduction of a curve or surface of its zeros gives more."""

    order: int
    section: Section
    functions: Sequence[Frac]
    """There are as many functions as unknowns. A zero is simple when their Jacobian is regular."""
    continuation: Callable[[int], tuple[Sequence[Frac], Sequence[Frac]]]
    """Given a depth, this returns `functions` with that many more orders, and the cycle's offset from their zero."""
    blocks: Sequence[Matrix] | None = None
    """The eigenvalues of these matrices have the signs of the cycle's exponents, with theta as time.

    They are None if they are not known.
    """
    also_zero: Sequence[Poly] = ()
    also_nonzero: Sequence[Poly] = ()

    @property
    def unknowns(self) -> list[str]:
        return self.section.invariants

    @cached_property
    def equations(self) -> list[Poly]:
        return [*(self.section.off_the_edges(function.num) for function in self.functions), *self.also_zero]

    @property
    def nonzero(self) -> list[Poly]:
        return [*self.section.edges, *self.also_nonzero]

    @cached_property
    def slope(self) -> Matrix:
        return matrices.jacobian(self.functions, self.unknowns)

    @cached_property
    def determinant(self) -> Frac:
        return matrices.determinant(self.slope)

    @cached_property
    def variables(self) -> frozenset[str]:
        """Return the parameters that bear on the zeros."""
        return variables_of([*self.functions, *self.also_zero, *self.also_nonzero]).difference(self.unknowns)
