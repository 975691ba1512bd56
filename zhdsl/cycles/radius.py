"""Zeros are sought in rho = R^2: the deciding function is even in R, and R and -R are the same orbit."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from flint import fmpq

from ..algebra import matrices, series
from ..algebra.fraction import Frac
from ..algebra.matrices import Matrix, Reduce
from ..algebra.polynomial import ZERO, Poly, balanced_sum
from ..algebra.signs import All, AnyOf, Formula, Sign, negate
from ..averaging.model import RADIUS, SQUARE

R, RHO = Frac.variable(RADIUS), Frac.variable(SQUARE)
POSITIVE_RADIUS = Sign(RHO, ">")


def _halves(poly: Poly) -> tuple[Poly, Poly]:
    parts = poly.coefficients(RADIUS)
    even, odd = (
        balanced_sum([ZERO, *(c * RHO.num ** (k // 2) for k, c in parts.items() if k % 2 == p)]) for p in (0, 1)
    )
    return even, odd


def even_and_odd(value: Frac) -> tuple[Frac, Frac]:
    """p and q, free of R, with value = p + q R."""
    num, (den, odd) = value.num, _halves(value.den)
    if odd:
        num, den = (num * R.num, odd * RHO.num) if not den else (num * (den - odd * R.num), den**2 - odd**2 * RHO.num)
    even, odd = _halves(num)
    return Frac(even, den), Frac(odd, den)


def fold(value: Frac) -> Frac:
    """The form p + q R."""
    if RADIUS not in value.variables:
        return value
    even, odd = even_and_odd(value)
    return even + odd * R if odd else even


def without_radius(condition: Sign) -> Formula:
    """The condition in rho, for R > 0."""
    p, q = even_and_odd(condition.value)
    if not p or not q:
        return Sign(p or q, condition.operator)
    excess = p**2 - q**2 * RHO

    def positive(a: Frac, b: Frac) -> Formula:
        both = All((Sign(a, ">"), Sign(b, ">")))
        return AnyOf((both, All((Sign(a, ">"), Sign(excess, ">"))), All((Sign(b, ">"), Sign(excess, "<")))))

    cases = {1: positive(p, q), -1: positive(-p, -q)}
    cases[0] = negate(AnyOf(tuple(cases.values())))
    return AnyOf(tuple(cases[sign] for sign in sorted(condition.allowed)))


def sign_changes(condition: Sign, reduce: Reduce) -> list[Frac]:
    """Functions of rho that vanish wherever the condition changes its truth."""
    p, q = map(reduce, even_and_odd(condition.value))
    return [reduce(p**2 - q**2 * RHO) or p] if p and q else [p or q]


def slopes(functions: Sequence[Frac], unknowns: Sequence[str]) -> Matrix:
    """The Jacobian in rho, X3, ..., of functions that may hold R as well."""
    matrix = matrices.jacobian(functions, unknowns)
    for row, function in zip(matrix, functions, strict=True):
        if SQUARE in unknowns and RADIUS in function.variables:
            row[unknowns.index(SQUARE)] += fold(function.derivative(RADIUS) / (R * 2))
    return matrix


def radius_series(square: Frac, reduce: Reduce, length: int) -> Frac:
    """R, given rho as a series around the base point."""
    return reduce(R * series.binomial(square / series.coefficient(square, 0) - 1, fmpq(1, 2), length))


def evaluate(functions: Sequence[Frac], state: Mapping[str, Frac], reduce: Reduce, length: int) -> list[Frac]:
    """Functions at a point given by series. `reduce` takes the unknowns and R to their values at eps = 0."""
    arguments = {**state, RADIUS: radius_series(state[SQUARE], reduce, length)}
    return [reduce(series.compose(function, arguments, length)) for function in functions]


def continue_zero(
    functions: Sequence[Frac], unknowns: Sequence[str], moving: Sequence[str], reduce: Reduce, depth: int
) -> dict[str, Frac]:
    """The zero of series `functions` through eps^depth, from a simple zero at eps = 0, moving only `moving`."""
    state = {name: reduce(Frac.variable(name)) for name in unknowns}
    if depth:
        inverse = matrices.inverse(slopes([series.coefficient(f, 0) for f in functions], moving), reduce)
    for power in range(1, depth + 1):
        residual = [series.coefficient(value, power) for value in evaluate(functions, state, reduce, power + 1)]
        for name, step in zip(moving, matrices.apply(inverse, residual), strict=True):
            state[name] -= series.shift(reduce(step), power)
    return state
