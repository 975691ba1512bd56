"""The weak foci of each order in a family, and its centres.

Start where a pair of eigenvalues is imaginary. Wherever a quantity does not vanish identically, its real zeros are cut
out and examined in turn. Each cut lowers the dimension, so this ends, at the pieces on which the quantities vanish.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import prod

from zhdsl.algebra.arithmetic.auxiliary import plain_names
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import ONE, Poly, name_order, variables_of
from zhdsl.algebra.classification.domain import Domain
from zhdsl.algebra.solving.closure import saturation
from zhdsl.algebra.solving.groebner import Ideal
from zhdsl.foci.focus import WeakFocus
from zhdsl.foci.setting import Linearisation, for_all_eps
from zhdsl.foci.verdict import Verdict, decide
from zhdsl.runtime import progress

# A bounded search solves an equation of this many terms if it is linear in a parameter, or else of this many.
_LINEAR_TERMS, _OTHER_TERMS = 150, 30
# A bounded search examines this many strata at most.
_MOST_STRATA = 60


@dataclass(frozen=True, eq=False)
class Stratum:
    domain: Domain
    cuts: tuple[int, ...]
    """These are the orders of the quantities that were set to 0 on the way here. The trace has the order 0."""
    is_graph: bool
    """This is true if each cut only gave one parameter as a regular function of the others."""
    ancestor: Stratum | None
    """This is the largest stratum from which this one was cut."""
    verdict: Verdict

    @cached_property
    def equations(self) -> list[Poly]:
        """Return polynomials whose common zeros are the stratum and its limit points, and nothing else."""
        branch = self.domain.branch
        equations = [equation.primitive() for equation in branch.equations]
        if not (poles := branch.denominators):
            return equations
        names = sorted(variables_of(equations), key=name_order)
        kept: list[Poly] = []
        for poly in sorted(saturation(equations, prod(poles, start=ONE), names), key=_simplicity):
            if poly and not Ideal(kept, names).contains(poly):
                kept.append(poly.primitive())
        return kept

    def holds(self, other: Domain) -> bool:
        return all(other.vanishes(Frac(equation)) for equation in self.equations)


def _simplicity(poly: Poly) -> tuple[int, int, str]:
    return poly.total_degree, len(poly), repr(poly)


def _is_graph(value: Frac, domain: Domain) -> bool:
    """Return whether the value is a unit times p - g, for a parameter p and a regular function g of the others."""
    factors = [(f, power) for f, power in value.num.factor()[1] if not domain.evidently_nonzero(f)]
    if len(factors) != 1 or factors[0][1] > 1 or not domain.evidently_nonzero(value.den):
        return False
    factor = factors[0][0]
    if domain.triangular.generators != domain.triangular.numbers or factor.variables != plain_names(factor.variables):
        return False
    return any(factor.degree(n) == 1 and domain.evidently_nonzero(factor.initial(n)) for n in factor.variables)


def _is_tame(factor: Poly, domain: Domain) -> bool:
    """Return whether cutting by this factor is likely to be quick."""
    is_rational = not plain_names(domain.triangular.generators)
    if is_rational and any(factor.degree(name) == 1 for name in factor.variables):
        return len(factor) <= _LINEAR_TERMS
    return len(factor) <= _OTHER_TERMS


class Stratification:
    """The strata are listed with the larger first. One that lies within a set of proved centres is left out."""

    def __init__(self, linear: Linearisation, preference: Sequence[str], is_bounded: bool = False) -> None:
        """The parameters early in `preference` are solved for first. A bounded search omits the costly cuts."""
        self.strata: list[Stratum] = []
        self.is_complete = True
        self._preference, self._is_bounded = preference, is_bounded
        trace = linear.pair_sum
        is_graph = not trace or _is_graph(trace, linear.domain)
        self._pending: list[tuple[Domain, tuple[int, ...], bool, Stratum | None]] = [
            (part, (0,) if trace else (), is_graph, None) for part in linear.weak_parts(preference)
        ]
        while self._pending:
            if is_bounded and len(self.strata) == _MOST_STRATA:
                self.is_complete = False
                break
            self._pending.sort(key=lambda item: len(item[0].bound))
            domain, cuts, is_graph, ancestor = self._pending.pop(0)
            if not any(stratum.holds(domain) for stratum in self.strata if stratum.verdict.proof):
                self._examine(Stratum(domain, cuts, is_graph, ancestor, decide(WeakFocus(linear.model, domain))))

    def _examine(self, stratum: Stratum) -> None:
        domain, order, quantity = stratum.domain, stratum.verdict.order, stratum.verdict.quantity
        # A formula that fails at special points may bring in some at which an earlier quantity does not vanish.
        if order and order <= max(stratum.cuts, default=0):
            return
        self.strata.append(stratum)
        if order is None or quantity is None:
            return
        progress.report(f"solving for the zeros of Lyapunov quantity {order}")
        factors = quantity.num.factors()
        kept = [factor for factor in factors if not self._is_bounded or _is_tame(factor, domain)]
        self.is_complete &= len(kept) == len(factors)
        is_graph = stratum.is_graph and _is_graph(quantity, domain)
        parts = domain.parts(for_all_eps(Frac(prod(kept, start=ONE))), self._preference)
        self._pending += [(part, (*stratum.cuts, order), is_graph, stratum.ancestor or stratum) for part in parts]
