"""Boolean combinations of sign conditions."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import product

from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import Poly

SIGNS = {
    ">": frozenset({1}),
    "<": frozenset({-1}),
    ">=": frozenset({0, 1}),
    "<=": frozenset({-1, 0}),
    "=": frozenset({0}),
    "!=": frozenset({-1, 1}),
}
_OPERATORS = {signs: operator for operator, signs in SIGNS.items()}


@dataclass(frozen=True)
class Sign:
    """This is the condition that `value` compares with 0 as `operator` says."""

    value: Frac
    operator: str

    @property
    def variables(self) -> frozenset[str]:
        return self.value.variables

    @property
    def allowed(self) -> frozenset[int]:
        return SIGNS[self.operator]

    def flipped(self) -> Sign:
        """Return the same condition, stated of the negated value."""
        return Sign(-self.value, _OPERATORS[frozenset(-sign for sign in self.allowed)])


@dataclass(frozen=True)
class All:
    parts: tuple[Formula, ...] = ()


@dataclass(frozen=True)
class AnyOf:
    parts: tuple[Formula, ...] = ()


Formula = Sign | All | AnyOf
TRUE, FALSE = All(), AnyOf()


def negate(formula: Formula) -> Formula:
    if isinstance(formula, Sign):
        return Sign(formula.value, _OPERATORS[frozenset({-1, 0, 1}) - formula.allowed])
    return (AnyOf if isinstance(formula, All) else All)(tuple(map(negate, formula.parts)))


def holds(formula: Formula, sign: Callable[[Poly], int]) -> bool:
    """Return the truth of `formula`, given the sign of each polynomial. No condition holds at a pole of its value."""
    if isinstance(formula, Sign):
        below = sign(formula.value.den)
        return bool(below) and below * sign(formula.value.num) in formula.allowed
    return (all if isinstance(formula, All) else any)(holds(part, sign) for part in formula.parts)


def atoms(formula: Formula) -> Iterator[Sign]:
    if isinstance(formula, Sign):
        yield formula
    else:
        for part in formula.parts:
            yield from atoms(part)


def rewrite(formula: Formula, rule: Callable[[Sign], Formula]) -> Formula:
    if isinstance(formula, Sign):
        return rule(formula)
    return type(formula)(tuple(rewrite(part, rule) for part in formula.parts))


def reduced(formula: Formula, reduce: Callable[[Frac], Frac]) -> Formula:
    return rewrite(formula, lambda atom: Sign(reduce(atom.value), atom.operator))


def without_poles(condition: Sign) -> Formula:
    """Return the same condition stated on polynomials, which can be reduced anywhere. It is false at a pole."""
    num, den = condition.value.num, condition.value.den
    if den.is_constant:
        return condition
    return All((Sign(Frac(den), "!="), Sign(Frac(num * den), condition.operator)))


def clauses(formula: Formula) -> Iterator[tuple[Sign, ...]]:
    """Yield the clauses of the formula's disjunctive normal form."""
    if isinstance(formula, Sign):
        yield (formula,)
    elif isinstance(formula, AnyOf):
        for part in formula.parts:
            yield from clauses(part)
    else:
        for choice in product(*(list(clauses(part)) for part in formula.parts)):
            yield tuple(atom for clause in choice for atom in clause)


def polynomials_of(conditions: Iterable[Sign]) -> list[Poly]:
    return [poly for condition in conditions for poly in (condition.value.num, condition.value.den)]


def evident_sign(poly: Poly, known: Mapping[str, int]) -> int | None:
    """Return the sign of `poly` where no variable is zero, when all its terms agree given the `known` signs."""
    seen = set()
    for monomial, coefficient in poly.terms():
        sign = 1 if coefficient > 0 else -1
        for name, power in monomial:
            if power % 2:
                if name not in known:
                    return None
                sign *= known[name]
        seen.add(sign)
        if len(seen) > 1:
            return None
    return seen.pop() if seen else 0


def variable_signs(conditions: Iterable[Sign]) -> dict[str, int]:
    """Return the signs that conditions such as `a >= 0` or `b + 1 < 0` force on single non-zero variables."""
    known = {}
    for condition in conditions:
        poly = condition.value.num
        sides = condition.allowed - {0}
        if len(sides) == 1 and condition.value.den.is_constant and len(poly.variables) == poly.total_degree == 1:
            (name,) = poly.variables
            direction = min(sides) * (1 if poly.value > 0 else -1)
            if direction * poly.coefficient(name, 0).value / poly.value <= 0:
                known[name] = direction
    return known
