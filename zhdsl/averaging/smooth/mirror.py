"""The symmetry of a smooth field around one rotating pair: R and -R are the same orbit, half a turn apart.

So the deciding function is odd in R in its first component and even in the others, and its zeros are sought in
rho = R^2, which halves every degree. Later orders depend on the section, and keep the form p + q R.

>>> MirrorSection(["R"]).fold_field([R - R**3])
[-2*_rho^2 + 2*_rho]
"""

from collections.abc import Mapping, Sequence

import sympy as sp
from flint import arb, fmpq

from zhdsl.algebra.arithmetic import matrices, series
from zhdsl.algebra.arithmetic.conversion import from_sympy, to_sympy
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.matrices import Matrix, Reduce
from zhdsl.algebra.arithmetic.polynomial import ZERO, Poly, balanced_sum
from zhdsl.algebra.arithmetic.signs import All, AnyOf, Formula, Sign, negate
from zhdsl.algebra.classification.domain import Domain
from zhdsl.averaging.section import Section
from zhdsl.averaging.setup.polar import RADIUS, SQUARE

R, RHO = Frac.variable(RADIUS), Frac.variable(SQUARE)


def _by_parity(poly: Poly) -> tuple[Poly, Poly]:
    halves: tuple[list[Poly], list[Poly]] = [ZERO], [ZERO]
    for power, coefficient in poly.coefficients(RADIUS).items():
        halves[power % 2].append(coefficient * RHO.num ** (power // 2))
    return balanced_sum(halves[0]), balanced_sum(halves[1])


def _even_and_odd(value: Frac) -> tuple[Frac, Frac]:
    """Return p and q, free of R, for which the value is p + q R."""
    num = value.num
    den, odd_den = _by_parity(value.den)
    if odd_den and not den:
        num = num * R.num
        den = odd_den * RHO.num
    elif odd_den:
        num = num * (den - odd_den * R.num)
        den = den**2 - odd_den**2 * RHO.num
    even, odd = _by_parity(num)
    return Frac(even, den), Frac(odd, den)


class MirrorSection(Section):
    def __init__(self, unknowns: Sequence[str]) -> None:
        super().__init__(unknowns, positive=[RADIUS])
        self.invariants = [SQUARE, *unknowns[1:]]

    def fold(self, value: Frac) -> Frac:
        if RADIUS not in value.variables:
            return value
        even, odd = _even_and_odd(value)
        return even + odd * R if odd else even

    def fold_field(self, field: Sequence[Frac]) -> list[Frac]:
        radial, *slow = field
        return [self.fold(rate) for rate in (radial * R * 2, *slow)]

    def leading_term(self, component: int, powers: tuple[int, ...]) -> tuple[int, ...] | None:
        """Return the first term that does not vanish is that of the normal form: a polynomial with the mirror's
        symmetry.
        """
        radial = powers[0] - 1 if component == 0 else powers[0]
        return (radial // 2, *powers[1:]) if radial >= 0 and radial % 2 == 0 else None

    def fold_condition(self, condition: Sign) -> Formula:
        p, q = _even_and_odd(condition.value)
        if not p or not q:
            return Sign(p or q, condition.operator)
        # p + q R has the sign of the term that is larger in size.
        excess = p**2 - q**2 * RHO

        def positive(a: Frac, b: Frac) -> Formula:
            both = All((Sign(a, ">"), Sign(b, ">")))
            return AnyOf((both, All((Sign(a, ">"), Sign(excess, ">"))), All((Sign(b, ">"), Sign(excess, "<")))))

        cases = {1: positive(p, q), -1: positive(-p, -q)}
        cases[0] = negate(AnyOf(tuple(cases.values())))
        return AnyOf(tuple(cases[sign] for sign in sorted(condition.allowed)))

    def sign_changes(self, condition: Sign, reduce: Reduce) -> list[Frac]:
        p, q = map(reduce, _even_and_odd(condition.value))
        if p and q:
            return [reduce(p**2 - q**2 * RHO) or p]
        return [p or q]

    def jacobian(self, functions: Sequence[Frac], invariants: Sequence[str]) -> Matrix:
        matrix = matrices.jacobian(functions, invariants)
        for row, function in zip(matrix, functions, strict=True):
            if SQUARE in invariants and RADIUS in function.variables:
                row[invariants.index(SQUARE)] += self.fold(function.derivative(RADIUS) / (R * 2))
        return matrix

    def unfold(self, value: Frac) -> Frac:
        return value.substitute({SQUARE: R**2})

    def unfold_series(self, state: Mapping[str, Frac], reduce: Reduce, length: int) -> dict[str, Frac]:
        growth = state[SQUARE] / series.coefficient(state[SQUARE], 0) - 1
        return {**state, RADIUS: reduce(R * series.binomial(growth, fmpq(1, 2), length))}

    def unfold_balls(self, balls: Mapping[str, arb]) -> dict[str, arb]:
        return {**balls, RADIUS: balls[SQUARE].sqrt()}

    def unfold_numbers(self, values: Mapping[str, sp.Expr]) -> dict[str, sp.Expr]:
        return {**values, RADIUS: sp.sqrtdenest(sp.sqrt(values[SQUARE]))}

    def unfold_domain(self, domain: Domain) -> Domain:
        radius = from_sympy(sp.sqrt(to_sympy(domain.solved[SQUARE])))
        domain = domain.adjoin(radius.variables)
        return domain.with_values({RADIUS: domain.reduce(radius)})

    def formulas(self, domain: Domain) -> dict[str, sp.Expr]:
        slow = {name: to_sympy(domain.solved[name]) for name in self.unknowns[1:]}
        return {RADIUS: _positive_root(domain.solved[SQUARE], domain), **slow}


def _positive_root(square: Frac, domain: Domain) -> sp.Expr:
    """Return the positive square root, with no radical if the value is a perfect square whose root has one sign."""
    domain, root = domain.square_root(square)
    _, factors = (square.num * square.den).factor()
    if all(power % 2 == 0 for _, power in factors) and (sign := domain.sign(root)):
        return to_sympy(root * sign)
    return sp.sqrt(to_sympy(square))
