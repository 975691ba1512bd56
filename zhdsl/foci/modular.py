"""A general point of a domain, modulo a prime.

Taking values at such a point is a homomorphism of rings. So what does not vanish there does not vanish identically on
the domain, and the rank of a matrix there is a lower bound on its rank at the domain's general point.

>>> point = general_point(Domain(), [Frac.of(fmpq(1, 2))])
>>> point(Frac.of(fmpq(1, 2))) * 2 % point.prime
1
"""

from __future__ import annotations

from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass
from random import Random

from flint import fmpq, fmpz, nmod, nmod_poly

from zhdsl.algebra.arithmetic.auxiliary import PI, auxiliaries
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import Poly, variables_of
from zhdsl.algebra.classification.domain import Domain
from zhdsl.algebra.notation import text
from zhdsl.errors import ZhError

# Two thousand products of residues below this size can be added within a 64-bit integer.
_LARGEST_PRIME = 2**26
# Each equation of the domain has a root modulo about half of all primes, so this allows for some eight of them.
_MOST_PRIMES = 2000


@dataclass(frozen=True)
class ModularPoint:
    prime: int
    values: dict[str, nmod]

    def __call__(self, value: Frac) -> int:
        """Return the residue of a reduced value, or raise ZeroDivisionError at a pole."""
        return int(self.of(value.num) / self.of(value.den))

    def of(self, poly: Poly) -> nmod:
        return poly.evaluate(self.values, self._residue)

    def _residue(self, number: fmpq) -> nmod:
        return nmod(number.p, self.prime) / nmod(number.q, self.prime)

    @property
    def imaginary_unit(self) -> int:
        return int(nmod(-1, self.prime).sqrt())


def _primes() -> Iterator[int]:
    """Yield primes modulo which -1 is a square."""
    return (n for n in range(_LARGEST_PRIME - 3, 0, -4) if fmpz(n).is_prime())


def general_point(domain: Domain, values: Collection[Frac]) -> ModularPoint:
    """Return a seeded point of the domain at which these reduced values have no pole."""
    names = domain.triangular.closure(variables_of(values))
    levels = domain.triangular.restricted(names).levels
    poles = {value.den for value in values if not value.den.is_constant}
    random = Random(0)
    for _, prime in zip(range(_MOST_PRIMES), _primes(), strict=False):
        point = ModularPoint(prime, {name: nmod(random.randrange(prime), prime) for name in sorted(names)})
        with suppress(ZeroDivisionError):
            for name, relation in levels:
                degree = relation.degree(name)
                image = nmod_poly([int(point.of(relation.coefficient(name, k))) for k in range(degree + 1)], prime)
                if image.degree() < degree or not (roots := image.roots()):
                    break
                point.values[name] = min((root for root, _ in roots), key=int)
            else:
                # A rational coefficient may have the prime in its denominator, and then this raises the error.
                for value in values:
                    point.of(value.num)
                if all(map(point.of, poles)):
                    return point
    raise ZhError("undecided, because the coefficients hold too many algebraic numbers", "choose rational values")


def check_algebraic(domain: Domain, values: Collection[Frac]) -> None:
    """Refuse values that may obey an unknown relation, as sin(a) and cos(a) do, since a rank could be too high."""
    names = domain.triangular.closure(variables_of(values)) - domain.triangular.generators
    if unknown := auxiliaries(names) - {PI}:
        raise ZhError(
            f"undecided, because the Taylor series of the field holds {text(min(unknown).expression)}, "
            "which is not algebraic",
            "put a parameter or a rational number in its place",
        )
