"""Multivariate polynomials over the rationals, on FLINT, that mix freely whatever their variables.

FLINT wants a fixed ring of variables; a `Poly` moves to a larger ring when it meets another.

>>> x, y = Poly.variable("x"), Poly.variable("y")
>>> (x**2 - y**2).factors()
[x + y, x - y]
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, lru_cache
from typing import Any, TypeVar

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly, fmpz

T = TypeVar("T")
Monomial = tuple[tuple[str, int], ...]

# FLINT's change of ring costs the square of this per term; past it, sparse terms are cheaper.
_WIDE_RING = 48


@cache
def name_order(name: str) -> tuple[Any, ...]:
    """Return a sort key under which a2 comes before a10."""
    return (*((part, int(digits or -1)) for part, digits in re.findall(r"(\D+)(\d{0,9})", name)), (name, 0))


class Ring:
    """A ring is given by its set of variables. There is one instance for each set."""

    def __init__(self, members: frozenset[str]) -> None:
        self.members = members
        self.names = tuple(sorted(members, key=name_order))
        self.index = {name: i for i, name in enumerate(self.names)}
        self.context = fmpq_mpoly_ctx.get(tuple(map(str, self.names)), "lex")

    @staticmethod
    @cache
    def _shared(members: frozenset[str]) -> Ring:
        return Ring(members)

    @staticmethod
    def of(names: Iterable[str]) -> Ring:
        return Ring._shared(frozenset(names))

    def variable(self, name: str) -> Poly:
        return Poly(self.context.gen(self.index[name]), self, frozenset((name,)))

    def constant(self, value: Any) -> Poly:
        return Poly(self.context.constant(value), self, frozenset())

    def embed(self, poly: Poly) -> fmpq_mpoly:
        """Return the FLINT polynomial of this ring that equals `poly`."""
        if poly.ring is self:
            return poly.raw
        if poly.is_constant:
            return self.context.constant(poly.value)
        if max(len(self.names), len(poly.ring.names)) <= _WIDE_RING:
            return poly.raw.project_to_context(self.context)
        return self.build(poly.terms()).raw

    def build(self, terms: Iterable[tuple[Monomial, Any]]) -> Poly:
        products = [self.context.constant(0)]
        for monomial, coefficient in terms:
            product = self.context.constant(coefficient)
            for name, power in monomial:
                product *= self.context.gen(self.index[name]) ** power
            products.append(product)
        return Poly(balanced_sum(products), self)


@lru_cache(maxsize=4096)
def _union(first: Ring, second: Ring) -> Ring:
    return Ring.of(first.members | second.members)


@lru_cache(maxsize=256)
def _power_of(ring: Ring, name: str, exponent: int) -> fmpq_mpoly:
    return ring.variable(name).raw ** exponent


def balanced_sum(items: Sequence[Any]) -> Any:
    """Return the sum of a non-empty sequence, in pairs, so that long sums of polynomials are not quadratic."""
    while len(items) > 1:
        items = [items[i] + items[i + 1] if i + 1 < len(items) else items[i] for i in range(0, len(items), 2)]
    return items[0]


def split_raw(raw: fmpq_mpoly, generator: fmpq_mpoly, degree: int) -> dict[int, fmpq_mpoly]:
    """Return the non-zero coefficients of a FLINT polynomial by power of `generator`.

    Its degree is at most `degree`, and is halved at each step.
    """
    if raw.is_zero():
        return {}
    if degree <= 0:
        return {0: raw}
    half = (degree + 1) // 2
    high, low = divmod(raw, generator**half)
    upper = split_raw(high, generator, degree - half)
    return split_raw(low, generator, half - 1) | {power + half: part for power, part in upper.items()}


class Poly:
    """A polynomial is immutable and hashable, and has rational coefficients."""

    __slots__ = ("_hash", "_terms", "_variables", "raw", "ring")

    def __init__(self, raw: fmpq_mpoly, ring: Ring, variables: frozenset[str] | None = None) -> None:
        self.raw = raw
        self.ring = ring
        self._variables = variables
        self._hash: int | None = None
        self._terms: list[tuple[Monomial, fmpq]] | None = None

    @staticmethod
    def constant(value: Any) -> Poly:
        return _NUMBERS.constant(value)

    @staticmethod
    def variable(name: str) -> Poly:
        return Ring.of((name,)).variable(name)

    @staticmethod
    def from_univariate(poly: Any, name: str) -> Poly:
        ring = Ring.of((name,))
        return Poly(ring.context.from_dict({(i,): c for i, c in enumerate(poly.coeffs()) if c}), ring)

    def _combine(self, other: Poly | int | fmpq, operation: Callable[[Any, Any], Any]) -> Poly:
        if not isinstance(other, Poly):
            return Poly(operation(self.raw, other), self.ring)
        if other.ring is self.ring:
            return Poly(operation(self.raw, other.raw), self.ring)
        ring = _union(self.ring, other.ring)
        return Poly(operation(ring.embed(self), ring.embed(other)), ring)

    def __add__(self, other: Poly | int | fmpq) -> Poly:
        return self._combine(other, fmpq_mpoly.__add__)

    def __sub__(self, other: Poly | int | fmpq) -> Poly:
        return self._combine(other, fmpq_mpoly.__sub__)

    def __mul__(self, other: Poly | int | fmpq) -> Poly:
        if other is ONE:
            return self
        return self._combine(other, fmpq_mpoly.__mul__)

    def __truediv__(self, other: Poly | int | fmpq) -> Poly:
        """Return the quotient by a polynomial or a number that divides this polynomial exactly."""
        return self._combine(other, fmpq_mpoly.__truediv__)

    def __mod__(self, other: Poly) -> Poly:
        """Return the remainder in which no term is a multiple of the leading term of `other`."""
        return self._combine(other, fmpq_mpoly.__mod__)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Poly:
        return Poly(-self.raw, self.ring, self._variables)

    def __pow__(self, power: int) -> Poly:
        return Poly(self.raw**power, self.ring)

    def __bool__(self) -> bool:
        return not self.raw.is_zero()

    def __len__(self) -> int:
        return len(self.raw)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Poly) and (other is self or len(other) != len(self)):
            return other is self
        return isinstance(other, Poly | int) and not self - other

    def __hash__(self) -> int:
        if self._hash is None:
            self._hash = hash(str(self.raw))
        return self._hash

    def __repr__(self) -> str:
        return str(self.raw)

    def __reduce__(self) -> Any:
        """Pickle the terms, since FLINT's own polynomials cannot be pickled."""
        return _from_terms, (self.variables, self.terms())

    @property
    def variables(self) -> frozenset[str]:
        if self._variables is None:
            self._variables = frozenset() if self.is_constant else self.ring.members - set(self.raw.unused_gens())
        return self._variables

    @property
    def is_constant(self) -> bool:
        return len(self.raw) < 2 and self.raw.is_constant()

    @property
    def value(self) -> fmpq:
        """Return the leading coefficient: for a constant, the number itself."""
        return self.raw.leading_coefficient() if self else fmpq()

    @property
    def total_degree(self) -> int:
        return int(self.raw.total_degree())

    @property
    def complexity(self) -> tuple[int, int, str]:
        """Return a sort key that puts simple polynomials first, and is the same on every run."""
        return len(self), self.total_degree, repr(self)

    def compact(self) -> Poly:
        """Return the same polynomial in the ring of the variables that it uses."""
        ring = Ring.of(self.variables)
        return self if ring is self.ring else Poly(ring.embed(self), ring, self._variables)

    def degree(self, name: str) -> int:
        return int(self.raw.degrees()[self.ring.index[name]]) if name in self.variables else 0

    def terms(self) -> list[tuple[Monomial, fmpq]]:
        """Return the terms that are not zero, in decreasing lexicographic order."""
        if self._terms is None:
            if len(self.ring.names) > _WIDE_RING and self:
                # In a wide ring, reading FLINT's text is far quicker than its dense exponent vectors.
                pieces = repr(self).replace(" - ", " + -").split(" + ")
                self._terms = [_read_term(piece, self.ring) for piece in pieces]
            else:
                self._terms = [
                    (tuple((name, int(e)) for name, e in zip(self.ring.names, powers, strict=True) if e), coefficient)
                    for powers, coefficient in self.raw.terms()
                ]
        return self._terms

    def coefficients(self, name: str) -> dict[int, Poly]:
        """Return the non-zero coefficients by power of `name`."""
        if name not in self.variables:
            return {0: self} if self else {}
        parts = split_raw(self.raw, self.ring.variable(name).raw, self.degree(name))
        return {power: Poly(part, self.ring) for power, part in parts.items()}

    def split(self, names: Sequence[str]) -> dict[tuple[int, ...], Poly]:
        """Return the non-zero coefficients by monomial in `names`."""
        parts: dict[tuple[int, ...], Poly] = {(): self} if self else {}
        for name in names:
            parts = {(*key, e): c for key, part in parts.items() for e, c in part.coefficients(name).items()}
        return parts

    def coefficient(self, name: str, power: int) -> Poly:
        if name not in self.variables:
            return self.ring.constant(0) if power else self
        generator = self.ring.variable(name).raw
        return Poly(self.raw // generator**power % generator, self.ring)

    def initial(self, name: str) -> Poly:
        """Return the coefficient of the highest power of `name`."""
        return self.coefficient(name, self.degree(name))

    def truncate(self, name: str, length: int) -> Poly:
        """Return the terms of degree below `length` in `name`."""
        if name not in self.ring.members:
            return self if length > 0 else self.ring.constant(0)
        return Poly(self.raw % _power_of(self.ring, name, max(length, 0)), self.ring)

    def valuation(self, name: str) -> int:
        """Return the highest power of `name` that divides this polynomial."""
        return Poly(self.raw.term_content(), self.ring).degree(name)

    def derivative(self, name: str) -> Poly:
        if name not in self.ring.members:
            return self.ring.constant(0)
        return Poly(self.raw.derivative(self.ring.index[name]), self.ring)

    def at(self, values: Mapping[str, fmpq]) -> Poly:
        """Put rational numbers in the place of some variables."""
        given = {self.ring.index[name]: values[name] for name in self.variables if name in values}
        if not given:
            return self
        left = sorted(self.variables - values.keys())
        if left and (len(given) <= _WIDE_RING or len(left) > 3):
            return Poly(self.raw.subs(given), self.ring)
        # FLINT's `subs` makes one pass for each variable; a full evaluation makes one in all.
        point = [given.get(i, _ZERO) for i in range(len(self.ring.names))]
        if not left:
            return Poly.constant(self.raw(*point))
        return Ring.of(left).build(
            (tuple(zip(left, powers, strict=True)), part.raw(*point)) for powers, part in self.split(left).items()
        )

    def evaluate(self, values: Mapping[str, T], number: Callable[[fmpq], T]) -> T:
        """Return the value in any ring, given the image of each variable and of the rationals."""
        powers: dict[tuple[str, int], Any] = {}
        total: Any = number(_ZERO)
        for monomial, coefficient in self.terms():
            term: Any = number(coefficient)
            for key in monomial:
                if key not in powers:
                    base: Any = values[key[0]]
                    powers[key] = base if key[1] == 1 else base ** key[1]
                term = term * powers[key]
            total = total + term
        return total

    def univariate(self) -> fmpq_poly:
        """Return this polynomial, which has at most one variable, in FLINT's dense form."""
        dense = [_ZERO] * (self.total_degree + 1)
        for monomial, coefficient in self.terms():
            dense[monomial[0][1] if monomial else 0] = coefficient
        return fmpq_poly(dense)

    def gcd(self, other: Poly) -> Poly:
        return self._combine(other, fmpq_mpoly.gcd)

    def resultant(self, other: Poly, name: str) -> Poly:
        return self._combine(other, lambda a, b: a.resultant(b, str(name)))

    def discriminant(self, name: str) -> Poly:
        return Poly(self.raw.discriminant(str(name)), self.ring)

    def pseudo_remainder(self, divisor: Poly, name: str) -> tuple[Poly, Poly]:
        """Return (r, m) with m * self = r modulo `divisor`, where m divides a power of the divisor's initial."""
        degree = divisor.degree(name)
        initial = divisor.initial(name)
        remainder = self
        multiplier = ONE
        variable = Poly.variable(name)
        while (top := remainder.degree(name)) >= degree:
            lead = remainder.coefficient(name, top)
            common = initial if initial.is_constant else initial.gcd(lead)
            scale = initial / common
            remainder = remainder * scale - lead / common * variable ** (top - degree) * divisor
            multiplier *= scale
        return remainder, multiplier

    def content(self, names: Sequence[str]) -> Poly:
        """Return the greatest common divisor of the coefficients by monomial in `names`."""
        common = ZERO
        for part in sorted(self.split(names).values(), key=len):
            common = common.gcd(part)
            if common.is_constant:
                break
        return common

    def primitive(self) -> Poly:
        """Return the multiple with coprime integer coefficients and a positive leading one."""
        if not self:
            return self
        monic = self / self.value
        denominator = fmpz(1)
        for coefficient in monic.raw.coeffs():
            denominator = denominator.lcm(coefficient.q)
        return monic * denominator

    def factor(self) -> tuple[fmpq, tuple[tuple[Poly, int], ...]]:
        """Return the constant and the primitive irreducible factors with their powers, simple ones first."""
        return (self.value, ()) if self.is_constant else _factor(self)

    def factors(self) -> list[Poly]:
        return [factor for factor, _ in self.factor()[1]]


@lru_cache(maxsize=8192)
def _factor(poly: Poly) -> tuple[fmpq, tuple[tuple[Poly, int], ...]]:
    poly = poly.compact()
    if poly.total_degree == 1:
        return poly.value / poly.primitive().value, ((poly.primitive(), 1),)
    constant, factors = poly.raw.factor()
    found = [(Poly(raw, poly.ring).compact(), int(power)) for raw, power in factors]
    return constant, tuple(sorted(found, key=lambda item: item[0].complexity))


def _read_term(text: str, ring: Ring) -> tuple[Monomial, fmpq]:
    coefficient = fmpq(-1 if text[0] == "-" else 1)
    monomial = []
    for piece in text.lstrip("-").split("*"):
        if piece[0].isdigit():
            top, _, bottom = piece.partition("/")
            coefficient *= fmpq(fmpz(top), fmpz(bottom or "1"))
        else:
            name, _, power = piece.partition("^")
            monomial.append((ring.names[ring.index[name]], int(power or 1)))
    return tuple(monomial), coefficient


def _from_terms(variables: frozenset[str], terms: list[tuple[Monomial, fmpq]]) -> Poly:
    return Ring.of(variables).build(terms)


def distinct_factors(polys: Iterable[Poly]) -> list[Poly]:
    """Return the irreducible factors of all of `polys`, each once, simple ones first."""
    return sorted({factor for poly in polys for factor in poly.factors()}, key=lambda poly: poly.complexity)


def variables_of(items: Iterable[Any]) -> frozenset[str]:
    return frozenset().union(*(item.variables for item in items))


_ZERO = fmpq()
_NUMBERS = Ring.of(())
ZERO, ONE = Poly.constant(0), Poly.constant(1)
