"""A branch stated by short relations, where its solved form would fill the screen.

The equations that it came from are short. With the solved values that are short too, and a few inequations that exclude
the other branches, they single it out.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

import sympy as sp

from zhdsl.algebra.arithmetic.auxiliary import Auxiliary
from zhdsl.algebra.arithmetic.conversion import poly_to_sympy, relation_to_sympy, to_sympy
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import Poly, distinct_factors
from zhdsl.algebra.arithmetic.signs import Sign
from zhdsl.algebra.classification.domain import Domain
from zhdsl.algebra.classification.strata import Stratum
from zhdsl.algebra.notation import text

# A relation of this many characters still fits on a line after its name and a few words.
LONG = 70
# Each round excludes the branches that the last one uncovered, and costs a decomposition. One or two mostly suffice.
_ROUNDS = 4


def is_lengthy(value: Any) -> bool:
    """Return whether a solved value or a relation is too long to be read at a glance."""
    return (isinstance(value, Frac | Poly) and len(value) > LONG // 2) or len(text(value)) > LONG


def short_values(domain: Domain, names: Iterable[str]) -> dict[str, Frac]:
    return {name: domain.solved[name] for name in names if not is_lengthy(domain.solved[name])}


def short_equations(domain: Domain, equations: Iterable[Poly], values: Mapping[str, Frac]) -> list[Sign]:
    """Return, for each equation with `values` put in, the factor that vanishes on the domain."""
    found: dict[Poly, None] = {}
    for equation in equations:
        factors = Frac(equation).substitute(values).num.factors()
        found |= dict.fromkeys(islice(filter(domain.branch.vanishes, factors), 1))
    return [Sign(Frac(poly), "=") for poly in found]


def excluding_others(
    domain: Domain, relations: list[Sign], branches_of: Callable[[list[Sign]], list[Domain]]
) -> list[Sign] | None:
    """Return short inequations that leave the domain as the one branch of `relations`, or None if none are found."""
    added: list[Sign] = []
    for _ in range(_ROUNDS):
        found = branches_of([*relations, *added])
        if len(found) == 1:
            return added
        if not (more := inequations_against(domain, found)):
            return None
        added += more
    return None


def inequations_against(domain: Domain, branches: Iterable[Domain]) -> list[Sign]:
    """Return, for each other branch, a short inequation that fails on it and holds on the domain, if there is one."""
    found: list[Poly] = []
    for other in branches:
        if not any(map(other.branch.vanishes, found)) and not _is_same(other, domain):
            factors = (factor for factor in distinct_factors(other.branch.equations) if not is_lengthy(factor))
            found += islice((f for f in factors if other.branch.vanishes(f) and not domain.branch.vanishes(f)), 1)
    return [Sign(Frac(poly), "!=") for poly in found]


@dataclass(frozen=True)
class ImplicitForm:
    values: dict[str, Frac]
    equations: list[Sign]
    inequations: list[Sign]

    @staticmethod
    def of(domain: Domain, equations: Iterable[Poly], others: Iterable[Domain]) -> "ImplicitForm":
        values = short_values(domain, domain.solved)
        return ImplicitForm(values, short_equations(domain, equations, values), inequations_against(domain, others))

    def holds_on(self, other: Domain) -> bool:
        zeros = [Frac.variable(name) - value for name, value in self.values.items()] + [c.value for c in self.equations]
        poles = [Frac(value.den) for value in self.values.values()] + [c.value for c in self.inequations]
        return all(map(other.vanishes, zeros)) and not any(map(other.vanishes, poles))


def _is_same(first: Domain, second: Domain) -> bool:
    return len(first.bound) == len(second.bound) and all(map(first.branch.vanishes, second.branch.equations))


def describe_stratum(stratum: Stratum, above: Stratum) -> tuple[list[sp.Basic], list[str]]:
    """Return the relations that cut a stratum out of the one above it, and what was solved for by longer ones."""
    relations: list[sp.Basic] = []
    solved: list[str] = []
    values: dict[sp.Symbol, sp.Expr] = {}
    for name, pivot in _with_radicals_put_in(stratum.chain):
        value = Frac(-pivot.coefficient(name, 0), pivot.initial(name))
        shown = name.expression if isinstance(name, Auxiliary) else sp.Symbol(name)
        if is_lengthy(pivot):
            solved.append(text(shown))
        elif not value.den.is_constant:
            relations.append(relation_to_sympy(Sign(Frac(pivot), "=")))
        else:
            relations.append(sp.Eq(shown, to_sympy(value), evaluate=False))
            values[shown] = to_sympy(value)
    left = [poly for poly in stratum.relations if poly not in above.relations]
    relations += [relation_to_sympy(Sign(Frac(poly), "=")) for poly in left if poly_to_sympy(poly).expand() != 0]
    # A radical's own equation reads w = w once the radical is written out, and sqrt(w) = 2 adds nothing to w = 4.
    plain = {symbol: value for symbol, value in values.items() if symbol.is_Symbol and value.is_number}
    relations = [r for r in relations if r.lhs in plain or (r.lhs - r.rhs).xreplace(plain).expand() != 0]
    pivots = [factor for factor in distinct_factors(stratum.nonzero - above.nonzero) if not is_lengthy(factor)]
    inequations = [relation_to_sympy(Sign(Frac(factor), "!=")) for factor in pivots]
    return [*relations, *(r for r in inequations if r.free_symbols)], solved


def _with_radicals_put_in(chain: Sequence[tuple[str, Poly]]) -> list[tuple[str, Poly]]:
    """Put the value of each auxiliary variable into the equations before it: w = sqrt(w)^2 then becomes w = 4."""
    found: list[tuple[str, Poly]] = []
    for name, pivot in chain:
        if isinstance(name, Auxiliary):
            value: dict[str, Frac] = {name: Frac(-pivot.coefficient(name, 0), pivot.initial(name))}
            found = [(other, Frac(poly).substitute(value).num) for other, poly in found]
        found.append((name, pivot))
    return found
