"""Series put into polynomials, one order of eps at a time. Here a series is the list of its coefficients.

In `algebra/arithmetic/series.py` a series is one polynomial in eps, which suits a product of series that are known.
Here the series are still being found, each term from those before it. With a list, no product is made that truncation
would throw away, and each is made once.

>>> x, one = Frac.variable("x"), Frac.of(1)
>>> Composition({"x": [one, one]}, lambda value: value).series([split(one / x**2, ["x"])], 3)
[1, -2, 3, -4]
"""

from collections.abc import Callable, Mapping, Sequence
from operator import sub

from zhdsl.algebra.arithmetic import series
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.matrices import Reduce

Coefficients = list[Frac]
Powers = tuple[int, ...]
Split = Mapping[Powers, Frac]
"""A function of some names, as the coefficient of each monomial. Powers may be negative."""

_ZERO = Frac.of(0)


def split(value: Frac, names: Sequence[str]) -> Split:
    ((poles, den),) = value.den.split(names).items()
    return {tuple(map(sub, powers, poles)): Frac(part, den) for powers, part in value.num.split(names).items()}


def terms_of(value: Frac, order: int) -> Coefficients:
    return [series.coefficient(value, k) for k in range(order + 1)]


class Composition:
    def __init__(self, arguments: Mapping[str, Coefficients], reduce: Reduce) -> None:
        """The series may grow while this is in use. A term that is not there yet counts as 0."""
        self.names = list(arguments)
        self._arguments = list(arguments.values())
        self._reduce = reduce
        self._known: dict[tuple[Powers, int], Frac] = {}

    def _monomial(self, powers: Powers, k: int) -> Frac:
        i = next((i for i, power in enumerate(powers) if power), None)
        if i is None:
            return _ZERO if k else Frac.of(1)
        step = tuple((1 if powers[i] > 0 else -1) * (j == i) for j in range(len(powers)))
        argument = self._arguments[i]
        if powers == step and powers[i] > 0:
            return argument[k] if k < len(argument) else _ZERO
        if (powers, k) not in self._known:
            if powers == step:
                # The reciprocal, by long division.
                taken = Frac.sum(term * self._monomial(step, k - j) for j, term in enumerate(argument[1 : k + 1], 1))
                value = (-taken if k else Frac.of(1)) / argument[0]
            else:
                rest = tuple(map(sub, powers, step))
                factors = ((j, self._monomial(step, j)) for j in range(k + 1))
                value = Frac.sum(factor * self._monomial(rest, k - j) for j, factor in factors if factor)
            self._known[powers, k] = self._reduce(value)
        return self._known[powers, k]

    def coefficient(self, function: Sequence[Split], k: int) -> Frac:
        """Return the coefficient of eps^k in the composition with a function that is itself a series."""
        terms = enumerate(function[: k + 1])
        return self._reduce(Frac.sum(c * self._monomial(m, k - j) for j, term in terms for m, c in term.items()))

    def series(self, function: Sequence[Split], order: int) -> Coefficients:
        return [self.coefficient(function, k) for k in range(order + 1)]

    def of(self, function: Coefficients) -> Coefficients:
        return self.series([split(term, self.names) for term in function], len(function) - 1)


def root_series(residual: Callable[[Coefficients], Frac], slope: Frac, order: int, reduce: Reduce) -> Coefficients:
    """Return the series that starts with 0 and solves an equation, by the implicit function theorem.

    `residual` gives the next term of the equation from the terms so far, and `slope` is its derivative at eps = 0.
    """
    root = [_ZERO]
    for _ in range(order):
        root.append(reduce(-residual(root) / slope))
    return root
