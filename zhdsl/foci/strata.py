"""The weak foci of each order in a family, and its centres.

Start where a pair of eigenvalues is imaginary. Wherever a quantity does not vanish identically, its real zeros are cut
out and examined in turn. Each cut lowers the dimension, so this ends, at the pieces on which the quantities vanish.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import prod

import sympy as sp

from zhdsl.algebra.arithmetic.auxiliary import plain_names
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import ONE, Poly, name_order, variables_of
from zhdsl.algebra.arithmetic.signs import Sign
from zhdsl.algebra.classification.domain import Domain
from zhdsl.algebra.solving.closure import saturation
from zhdsl.algebra.solving.groebner import Ideal
from zhdsl.foci.focus import WeakFocus
from zhdsl.foci.setting import Linearisation, check_solvable, for_all_eps, is_algebraic
from zhdsl.foci.verdict import Verdict, decide
from zhdsl.runtime import progress

# On top of an algebraic equation, a bounded search solves one more up to this degree, by the number of names.
_DEGREES = {2: 60, 3: 16}
# Otherwise it solves an equation of this many terms if it is linear in a parameter, or else of this many.
_LINEAR_TERMS, _OTHER_TERMS = 150, 30
# A bounded search examines this many strata at most, and none on which a coefficient has more terms than this.
_MOST_STRATA, _FIELD_TERMS = 60, 40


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


def _size(focus: WeakFocus) -> int:
    """Return the number of terms in the longest coefficient of the field, with the stratum's formulas put in."""
    return max((len(part) for parts in focus.terms(3).values() for part in parts), default=0)


def _is_tame(factor: Poly, domain: Domain) -> bool:
    """Return whether all the zeros of this factor are likely to be found quickly."""
    if not is_algebraic(factor.variables):
        return False
    relations = [relation for name, relation in domain.triangular.levels if plain_names([name])]
    if relations:
        degree = prod(poly.total_degree for poly in (factor, *relations))
        return len(factor) <= _OTHER_TERMS and degree <= _DEGREES.get(len(variables_of([factor, *relations])), 0)
    pivots = _pivots(factor)
    return len(factor) <= (_LINEAR_TERMS if pivots and pivots[0].is_constant else _OTHER_TERMS)


def _pivots(factor: Poly) -> list[Poly]:
    """Return the coefficients of the parameters in which the factor is linear, the simplest first."""
    linear = (name for name in plain_names(factor.variables) if factor.degree(name) == 1)
    return sorted(map(factor.initial, linear), key=_simplicity)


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
            if any(stratum.holds(domain) for stratum in self.strata if stratum.verdict.proof):
                continue
            focus = WeakFocus(linear.model, domain)
            if is_bounded and ancestor and _size(focus) > _FIELD_TERMS:
                self.is_complete = False
            else:
                self._examine(Stratum(domain, cuts, is_graph, ancestor, decide(focus)))

    def _examine(self, stratum: Stratum) -> None:
        domain, order, quantity = stratum.domain, stratum.verdict.order, stratum.verdict.quantity
        # A formula that fails at special points may bring in some at which an earlier quantity does not vanish.
        if order and order <= max(stratum.cuts, default=0):
            return
        self.strata.append(stratum)
        if order is None or quantity is None:
            return
        progress.report(f"solving for the zeros of Lyapunov quantity {order}")
        factors = [f for f in quantity.num.factors() if domain.free(f.variables) and not _is_exponential(f)]
        kept = [factor for factor in factors if not self._is_bounded or _is_tame(factor, domain)]
        check_solvable(variables_of(kept))
        cuts = [for_all_eps(Frac(prod(kept, start=ONE)))]
        for factor in (factor for factor in factors if factor not in kept):
            self.is_complete = False
            # Its general zeros are still cheap if it can be solved for a parameter.
            is_simple = is_algebraic(factor.variables) and not plain_names(domain.triangular.generators)
            if is_simple and len(factor) <= _LINEAR_TERMS and (pivots := _pivots(factor)):
                cuts.append([Sign(Frac(factor), "="), Sign(Frac(pivots[0]), "!=")])
        is_graph = stratum.is_graph and _is_graph(quantity, domain)
        parts = (part for relations in cuts for part in domain.parts(relations, self._preference))
        self._pending += [(part, (*stratum.cuts, order), is_graph, stratum.ancestor or stratum) for part in parts]


def _is_exponential(factor: Poly) -> bool:
    return len(factor) == 1 and all(isinstance(getattr(name, "expression", None), sp.exp) for name in factor.variables)
