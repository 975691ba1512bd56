"""The eigenvalues of the linear part: one rotating pair, zeros, and others off the imaginary axis.

No root is computed. x^2 + w divides the characteristic polynomial exactly when -w is a common root of its even and its
odd part, taken as polynomials in x^2.

>>> rotation = matrices.mapped(Frac.of, [[0, 1, 0], [-3, 0, 0], [0, 0, 0]])
>>> analyse_spectrum(Model("s", (), ()), rotation, Expander(Domain()))
Spectrum(square=3, zeros=1, hyperbolic=[1])
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp

from zhdsl.algebra.arithmetic import decimals, matrices
from zhdsl.algebra.arithmetic.balls import BITS
from zhdsl.algebra.arithmetic.conversion import (
    from_sympy,
    poly_to_sympy,
    real_root_to_sympy,
    relation_to_sympy,
    to_sympy,
)
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.hurwitz import hurwitz_minors
from zhdsl.algebra.arithmetic.matrices import Matrix
from zhdsl.algebra.arithmetic.number_fields import real_roots
from zhdsl.algebra.arithmetic.polynomial import Poly
from zhdsl.algebra.arithmetic.signs import Sign
from zhdsl.algebra.classification.domain import Domain
from zhdsl.algebra.notation import listed, text
from zhdsl.averaging.model import Model, finding_hint
from zhdsl.averaging.setup.expansion import Expander
from zhdsl.errors import ZhError
from zhdsl.words.sentences import in_words

_X = "_x"


@dataclass(frozen=True)
class Spectrum:
    square: Frac
    """This is the square of the frequency."""
    zeros: int
    hyperbolic: list[Frac]
    """This is the monic polynomial of the other eigenvalues, highest coefficient first."""


def _polynomial(coefficients: Sequence[Frac]) -> Poly:
    return Frac.sum(c * Frac.variable(_X) ** i for i, c in enumerate(reversed(coefficients))).num


def analyse_spectrum(model: Model, linear: Matrix, expander: Expander) -> Spectrum:
    """Narrows the expander's domain to where the spectrum has this shape."""
    whole = [expander.domain.reduce(c) for c in matrices.characteristic(linear)]
    rest = whole[: max(i for i, c in enumerate(whole) if c) + 1]
    squares = squared_frequencies(rest, expander)
    if not squares:
        raise ZhError(
            "the equilibrium has no pair of imaginary eigenvalues at eps = 0; "
            f"its eigenvalues are {eigenvalues_in_words(whole)}",
            finding_hint(model, "choose an equilibrium and parameter values that have one"),
        )
    if len(squares) > 1:
        raise _several_pairs(squares, whole, expander.domain)
    square = squares[0]
    expander.require(square, ">")
    quotient = without_pair(rest, square, expander)
    if squared_frequencies(quotient, expander):
        raise _two_pairs(whole)
    require_hyperbolic(quotient, expander)
    return Spectrum(square, len(whole) - len(rest), quotient)


def without_pair(coefficients: list[Frac], square: Frac, expander: Expander) -> list[Frac]:
    """Return the quotient by x^2 + square."""
    quotient: list[Frac] = []
    for i, coefficient in enumerate(coefficients[:-2]):
        quotient.append(expander.domain.reduce(coefficient - square * quotient[i - 2] if i > 1 else coefficient))
    return quotient


def require_hyperbolic(coefficients: list[Frac], expander: Expander) -> None:
    expander.require(coefficients[-1], "!=")
    for factor in _polynomial(coefficients).factors():
        # A pair can reach the imaginary axis only where two roots of one factor sum to zero.
        if (degree := factor.degree(_X)) > 1:
            monic = [Frac(factor.coefficient(_X, i), factor.initial(_X)) for i in range(degree, -1, -1)]
            expander.require(hurwitz_minors(monic)[-2], "!=")


def _two_pairs(characteristic: list[Frac]) -> ZhError:
    return ZhError(
        f"the equilibrium has two rotating pairs; its eigenvalues are {eigenvalues_in_words(characteristic)}",
        "the method follows one angle, so it needs exactly one pair of imaginary eigenvalues",
    )


def _several_pairs(squares: list[Frac], characteristic: list[Frac], domain: Domain) -> ZhError:
    """Each of `squares` is a squared frequency somewhere, but perhaps not where the others are."""
    choices = []
    for square in squares:
        alone = [Sign(other, ">" if other is square else "<") for other in squares]
        if domain.restricted(alone):
            needed = [condition for stated in alone for condition in domain.simplified(stated)]
            choices.append(f"`assume {listed(dict.fromkeys(map(relation_to_sympy, needed)))}`")
    if not choices:
        return _two_pairs(characteristic)
    return ZhError(
        f"which pair rotates depends on the parameters; the eigenvalues are {eigenvalues_in_words(characteristic)}",
        f"choose with {in_words(choices, 'or')}",
    )


def squared_frequencies(coefficients: list[Frac], expander: Expander) -> list[Frac]:
    """Return each w that can be positive and for which x^2 + w divides the polynomial."""
    domain = expander.domain
    lowest_first = coefficients[::-1]
    even, odd = (_polynomial(lowest_first[parity::2][::-1]) for parity in (0, 1))
    found = []
    for factor in domain.triangular.factor(domain.triangular.gcd(even, odd, _X), _X):
        if factor.degree(_X) == 1:
            square = domain.reduce(Frac(factor.coefficient(_X, 0), factor.initial(_X)))
            found += [square] if domain.restricted([Sign(square, ">")]) else []
        elif factor.variables == {_X}:
            negative = sum(root < 0 for root in real_roots(factor.univariate(), BITS))
            found += [-expander.constant(real_root_to_sympy(factor.univariate(), i)) for i in range(negative)]
        elif next(domain.parts([Sign(Frac(factor), "="), Sign(Frac.variable(_X), "<")]), None):
            raise ZhError(
                f"there may be two rotating pairs; the eigenvalues are {eigenvalues_in_words(coefficients)}",
                "give the parameters values, or state them in terms of the one frequency",
            )
    return found


def eigenvalues_in_words(coefficients: list[Frac]) -> str:
    shown = []
    for factor, power in _polynomial(coefficients).factor()[1]:
        if _X not in factor.variables:
            continue
        poly = sp.Poly(poly_to_sympy(factor, {_X: (variable := sp.Dummy("s"))}), variable)
        if poly.degree() <= 2:
            shown += [text(root).replace("sqrt(-1)", "i") for root in sp.roots(poly, multiple=True)] * power
        elif factor.variables == {_X}:
            numbers = map(complex, decimals.roots(factor.univariate()))
            shown += [f"{z.real:.4g}{z.imag:+.4g}*i" if z.imag else f"{z.real:.4g}" for z in numbers] * power
        else:
            shown.append(f"the roots s of {text(to_sympy(from_sympy(poly.as_expr(sp.Symbol('s')))))}")
    return ", ".join(shown)
