"""Integrating factors and first integrals from invariant algebraic curves (Darboux, 1878).

A curve f = 0 is invariant if f' = K f for a polynomial K, its cofactor. A product of powers of such curves is a first
integral if the cofactors, times the exponents, sum to 0, and an integrating factor if they sum to minus the divergence
(Dumortier, Llibre and Artes, Qualitative Theory of Planar Differential Systems, chapter 8). Only curves that miss the
equilibrium are used, so the result is analytic there, and either one then shows that the equilibrium is a centre.

Arithmetic modulo a prime guides the search. What it finds is solved for again exactly.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import prod
from random import Random

import sympy as sp
from flint import fmpq, nmod_mat

from zhdsl.algebra.arithmetic import matrices
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import ONE, ZERO, Poly
from zhdsl.foci.modular import general_point
from zhdsl.foci.plane import PlanarField
from zhdsl.results.foci import CentreProof, FirstIntegral, IntegratingFactor, LiouvillianFactor

# Past this degree of the field or of a curve, the linear systems have hundreds of unknowns.
_HIGHEST_DEGREE, _HIGHEST_CURVE = 9, 12
# The determinant that holds the invariant conics is quick up to this sum of the degree and the number of parameters.
_CONIC_SIZE = 4
# An exponent is recognised from its residue if its numerator and its denominator are below this.
_EXPONENT_HEIGHT = 100
# The coefficients of this variable are a second equation.
_SECOND = "_second"


def darboux_proof(field: PlanarField) -> CentreProof | None:
    if field.degree > _HIGHEST_DEGREE:
        return None
    curves = _invariant_curves(field, 1)
    if proof := _product_of_curves(field, curves):
        return proof
    # A curve of low degree gives the shortest formula. The known families of centres need up to twice the degree.
    for degree in (field.degree, field.degree + 1, 2 * field.degree + 2):
        if proof := _power_of_one_curve(field, degree):
            return proof
    if field.degree + len(field.parameters) <= _CONIC_SIZE:
        curves |= _invariant_curves(field, 2)
    return _product_of_curves(field, curves) or _liouvillian_factor(field, list(curves))


def _monomials(field: PlanarField, degree: int) -> list[Poly]:
    x, y = map(Poly.variable, field.names)
    return [x ** (d - j) * y**j for d in range(degree + 1) for j in range(d + 1)]


def _coefficients(field: PlanarField, polys: Sequence[Poly]) -> list[list[Frac]]:
    """Return the matrix that has a column for each polynomial, and a row for each monomial."""
    columns = [poly.split([*field.names, _SECOND]) for poly in polys]
    rows = sorted({powers for column in columns for powers in column})
    zero = Frac.of(0)
    return [[field.domain.reduce(Frac(c[row])) if row in c else zero for c in columns] for row in rows]


def _residues(field: PlanarField, matrix: list[list[Frac]]) -> tuple[list[list[int]], int]:
    point = general_point(field.domain, [entry for row in matrix for entry in row if entry])
    return [[point(entry) if entry else 0 for entry in row] for row in matrix], point.prime


def _combination(field: PlanarField, polys: Sequence[Poly], target: Poly) -> list[Frac] | None:
    """Return constants with which `polys` sum to `target`, using the earliest that will do, or None."""
    weights = [Frac.of(0)] * len(polys)
    if field.domain.vanishes(Frac(target)):
        return weights
    matrix = _coefficients(field, [*polys, target])
    echelon, rank = nmod_mat(*_residues(field, matrix)).rref()
    rows = echelon.tolist()[:rank]
    needed = [next(j for j, entry in enumerate(row) if entry) for row in rows if row[-1]]
    if len(polys) in needed:
        return None
    for solution in matrices.kernel([[row[j] for j in (*needed, -1)] for row in matrix], field.domain.reduce):
        if solution[-1]:
            for j, entry in zip(needed, solution, strict=False):
                weights[j] = field.domain.reduce(-entry / solution[-1])
            return weights
    return None


def _sum(weights: Sequence[Frac], polys: Sequence[Poly]) -> Frac:
    return Frac.sum(weight * poly for weight, poly in zip(weights, polys, strict=True))


def _invariant_curves(field: PlanarField, degree: int) -> dict[Poly, Frac]:
    """Return invariant curves with their cofactors. All of this degree divide the extactic curve (Pereira, 2001)."""
    rows = [_monomials(field, degree)[1:]]
    for _ in rows[0]:
        rows.append(list(map(field.rate, rows[-1])))
    extactic = matrices.determinant(rows[1:])
    if degree > 1:
        # This keeps every invariant factor, and leaves far less to be factored.
        extactic = extactic.gcd(field.rate(extactic))
    monomials = _monomials(field, field.degree - 1)
    curves = {}
    for curve in extactic.factors():
        if not curve.variables.isdisjoint(field.names) and field.at_equilibrium(curve):
            weights = _combination(field, [curve * monomial for monomial in monomials], field.rate(curve))
            if weights is not None:
                curves[curve] = _sum(weights, monomials)
    return curves


def _product_of_curves(field: PlanarField, curves: dict[Poly, Frac]) -> CentreProof | None:
    denominator = prod({cofactor.den for cofactor in curves.values()}, start=ONE)
    cofactors = [(cofactor * denominator).num for cofactor in curves.values()]

    def product(exponents: Sequence[Frac]) -> sp.Expr:
        return sp.Mul(*(field.power(curve, exponent) for curve, exponent in zip(curves, exponents, strict=False)))

    if (exponents := _combination(field, cofactors, -field.divergence * denominator)) is not None:
        return IntegratingFactor(product(exponents))
    for i, cofactor in enumerate(cofactors):
        if (exponents := _combination(field, cofactors[:i], -cofactor)) is not None:
            return FirstIntegral(product([*exponents, Frac.of(1)]))
    return None


def _power_of_one_curve(field: PlanarField, degree: int) -> CentreProof | None:
    """Look for a curve V whose cofactor is c times the divergence, so that V^(-1/c) is an integrating factor."""
    monomials = _monomials(field, min(degree, _HIGHEST_CURVE))
    rates = list(map(field.rate, monomials))
    sources = [field.divergence * monomial for monomial in monomials]
    for ratio in _ratios(field, rates, sources):
        constant, *others = (rate - source * ratio for rate, source in zip(rates, sources, strict=True))
        if (weights := _combination(field, others, -constant)) is not None:
            return IntegratingFactor(field.power((_sum(weights, monomials[1:]) + 1).num, Frac.of(-1 / ratio)))
    return None


def _ratios(field: PlanarField, rates: Sequence[Poly], sources: Sequence[Poly]) -> Iterator[fmpq]:
    """Yield the simple fractions c for which the polynomials rate - c source may be dependent."""
    yield fmpq(1)
    rows, prime = _residues(field, _coefficients(field, [*rates, *sources]))
    size, random = len(rates), Random(0)
    # Random sums of the equations make the problem square. Its eigenvalues are then 1/(c - shift).
    mixing = nmod_mat([[random.randrange(prime) for _ in rows] for _ in rates], prime)
    left = mixing * nmod_mat([row[:size] for row in rows], prime)
    right = mixing * nmod_mat([row[size:] for row in rows], prime)
    shift = random.randrange(prime)
    if not (shifted := left - right * shift).det():
        return
    for residue in sorted(int(1 / root + shift) for root, _ in (shifted.inv() * right).charpoly().roots() if root):
        for denominator in range(1, _EXPONENT_HEIGHT):
            numerator = (residue * denominator + _EXPONENT_HEIGHT) % prime - _EXPONENT_HEIGHT
            if numerator < _EXPONENT_HEIGHT:
                yield from [fmpq(numerator, denominator)] if numerator else []
                break


def _liouvillian_factor(field: PlanarField, curves: Sequence[Poly]) -> CentreProof | None:
    """Look for an integrating factor whose logarithm has the gradient (A, B)/D, where D is made of invariant curves.

    This takes in exponential factors and complex pairs of curves (Singer, 1992). For a given D the equations are
    linear: the gradient has no curl, and its product with the field is minus the divergence.
    """
    (x, y), second = field.names, Poly.variable(_SECOND)
    for power in (1, 2):
        below = prod(curves, start=ONE) ** power
        if (degree := field.degree_of(below) + field.degree - 1) > _HIGHEST_CURVE:
            break
        monomials = _monomials(field, degree)
        columns = []
        for m in monomials:
            columns.append(m * field.sides[0] + second * (m.derivative(y) * below - m * below.derivative(y)))
            columns.append(m * field.sides[1] - second * (m.derivative(x) * below - m * below.derivative(x)))
        if (weights := _combination(field, columns, ZERO - field.divergence * below)) is not None:
            return LiouvillianFactor(tuple(field.shown(_sum(weights[i::2], monomials) / below) for i in (0, 1)))
    return None
