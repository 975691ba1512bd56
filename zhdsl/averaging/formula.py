"""The abstract formula for the integral function y_k (Llibre, Novaes and Teixeira, 2014).

Put the solution's series into the standard form, and collect the powers of eps by Faà di Bruno's formula.

>>> integrand(2, 1)
[2*F1_1_z1*y1_1 + 2*F2_1]
"""

from __future__ import annotations

from collections import Counter
from itertools import chain, combinations_with_replacement, product
from math import comb, factorial, prod

from flint import fmpq
from sympy.utilities.iterables import partitions

from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import Monomial, Ring
from zhdsl.errors import ZhError
from zhdsl.runtime import limits


def integrand(order: int, dimension: int) -> list[Frac]:
    """Return the components of y_k', by Faà di Bruno's formula.

    F2_1_z1z3 is the derivative by z1 and z3 of component 1 of F_2, and y1_3 is component 3 of y_1.
    """
    shapes = []
    size = 0
    for used in range(order):
        for shape in partitions(used):
            shapes.append((order - used, dict(shape)))
            size += dimension * prod(comb(dimension + times - 1, times) for times in shape.values())
            if size > limits.FORMULA_TERMS:
                raise ZhError(
                    f"the formula has more than {limits.FORMULA_TERMS:,} terms", "lower the order or the dimension"
                )
    terms: list[tuple[int, str, Monomial, fmpq]] = []
    for stage, shape in shapes:
        choices = [
            combinations_with_replacement([(j, i) for i in range(1, dimension + 1)], n) for j, n in shape.items()
        ]
        for choice in product(*choices):
            factors = Counter(chain(*choice))
            weight = prod(factorial(times) * factorial(j) ** times for (j, _), times in factors.items())
            by = "".join(f"z{i}" for i in sorted(i for _, i in factors.elements()))
            monomial = tuple((f"y{j}_{i}", times) for (j, i), times in factors.items())
            terms.append((stage, by and f"_{by}", monomial, fmpq(factorial(order), weight)))
    components = []
    for i in range(1, dimension + 1):
        named = [(((f"F{stage}_{i}{by}", 1), *monomial), weight) for stage, by, monomial, weight in terms]
        components.append(Frac(Ring.of(name for monomial, _ in named for name, _ in monomial).build(named)))
    return components
