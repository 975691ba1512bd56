"""The names and terms of `generic(...)` and `perturbation(...)`, shared by the name check and the mathematics."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations_with_replacement, product
from math import comb

from zhdsl.errors import ZhError
from zhdsl.runtime import limits


@dataclass(frozen=True)
class Reach:
    """Only the terms of at most this weight matter, once the variables are scaled."""

    weight: int
    of_eps: int = 1
    of_variable: int = 1


@dataclass(frozen=True)
class Family:
    """A family is a rotation of frequency b, perturbed by every polynomial term that fixes the origin."""

    dimension: int
    degree: int
    order: int

    def __post_init__(self) -> None:
        # An exponent is one digit of a coefficient's name.
        for name, low, high in (("dimension", 2, limits.DIMENSION), ("degree", 1, 9), ("order", 1, limits.ORDER)):
            if not low <= getattr(self, name) <= high:
                raise ZhError(f"the {name} of a generic family is past the limit", f"choose it from {low} to {high}")
        self._check_size(Reach(self.order + 1))

    @property
    def variables(self) -> tuple[str, ...]:
        return tuple(f"x{i}" for i in range(1, self.dimension + 1))

    def _grades(self, reach: Reach | None) -> list[tuple[int, int]]:
        """Returns each pair of a power of eps and a degree that is within reach."""
        grades = ((j, d) for j in range(self.order + 1) for d in range(1 if j else 2, self.degree + 1))
        return [(j, d) for j, d in grades if reach is None or j * reach.of_eps + d * reach.of_variable <= reach.weight]

    def _check_size(self, reach: Reach | None) -> None:
        size = self.dimension * sum(comb(d + self.dimension - 1, d) for _, d in self._grades(reach))
        if size > limits.GENERIC_PARAMETERS:
            raise ZhError(
                f"this needs {size:,} coefficients of the family; the limit is {limits.GENERIC_PARAMETERS:,}",
                "lower the dimension, the degree or the order",
            )

    def terms(self, reach: Reach | None) -> Iterator[tuple[str, int, tuple[int, ...]]]:
        """Yields each coefficient within reach: its name, its equation, and the powers of eps, x1, x2, ..."""
        self._check_size(reach)
        for j, degree in self._grades(reach):
            for factors in combinations_with_replacement(range(self.dimension), degree):
                powers = tuple(map(factors.count, range(self.dimension)))
                for component in range(self.dimension):
                    yield f"c{component + 1}_{j}_{''.join(map(str, powers))}", component, (j, *powers)

    def __contains__(self, name: object) -> bool:
        match = re.fullmatch(rf"c([1-9]\d?)_(0|[1-9]\d?)_(\d{{{self.dimension}}})", str(name))
        if not match:
            return name == "b"
        return int(match[1]) <= self.dimension and (int(match[2]), sum(map(int, match[3]))) in self._grades(None)


def perturbation_terms(stem: str, dimension: int, degree: int, order: int) -> Iterator[tuple[str, tuple[int, ...]]]:
    """Yields each coefficient of `perturbation(...)`: its name, and the powers of eps and of the variables."""
    if (size := order * comb(degree + dimension, degree)) > limits.GENERIC_PARAMETERS:
        raise ZhError(
            f"this needs {size:,} coefficients; the limit is {limits.GENERIC_PARAMETERS:,}",
            "lower the degree or the order",
        )
    for j, total in product(range(1, order + 1), range(degree + 1)):
        for factors in combinations_with_replacement(range(dimension), total):
            powers = tuple(map(factors.count, range(dimension)))
            # The exponents stand side by side while each is one digit.
            yield f"{stem}_{j}_{('' if max(powers) < 10 else '_').join(map(str, powers))}", (j, *powers)
