"""Expressions as exact power series in eps.

Each analytic function is replaced by its Taylor series at the value that its argument has at eps = 0. That value must
not hold a scaled coordinate, or no order would be a polynomial.

>>> x = sp.Symbol("x")
>>> Expander(Domain()).expand([sp.sin(x)], {"x": Frac.variable(EPS)}, 4)
[-1/6*eps^3 + eps]
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from math import factorial

import sympy as sp
from flint import fmpq

from zhdsl.algebra.arithmetic import series
from zhdsl.algebra.arithmetic.auxiliary import Auxiliary
from zhdsl.algebra.arithmetic.conversion import from_sympy, to_sympy
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import Poly, Ring, variables_of
from zhdsl.algebra.arithmetic.series import EPS
from zhdsl.algebra.arithmetic.signs import Sign
from zhdsl.algebra.arithmetic.trigonometry import COS, SIN
from zhdsl.algebra.classification.domain import Domain
from zhdsl.algebra.notation import text
from zhdsl.averaging.setup.polar import HEIGHT, RADIUS, slow_names
from zhdsl.errors import UnsuitedScale, ZhError

_EPS = sp.Symbol(EPS)
# Arithmetic in a number field of degree 4 is still quick, and each further root doubles the degree.
_MOST_ROOTS = 2
# SymPy writes tan(x + pi/2) as -cot(x).
_ANALYTIC = (sp.sin, sp.cos, sp.tan, sp.cot, sp.exp, sp.log, sp.tanh, sp.atan)


@lru_cache(maxsize=256)
def _symbols(expression: sp.Expr) -> frozenset[sp.Symbol]:
    """The same long equations are expanded several times, and SymPy would walk them anew for each."""
    return frozenset(expression.free_symbols)


def _loose_root(prime: int) -> Auxiliary:
    return Auxiliary(f"_root{prime}", sp.sqrt(prime))


class Expander:
    """Evaluates expressions at series. It learns the radicals and the provisos that it meets on the way."""

    def __init__(self, domain: Domain, root: int = 1) -> None:
        """The series are in powers of eps^(1/root)."""
        self.domain = domain
        self.root = root
        self.provisos: dict[Sign, None] = {}
        self.loose_roots: dict[Auxiliary, Poly] = {}
        """Square roots of primes that the domain takes for transcendental, each with its relation."""
        self._required: set[Sign] = set()

    def require(self, value: Frac, operator: str) -> bool:
        """Narrow the domain to where the condition holds. False if that is nowhere."""
        condition = Sign(self.domain.reduce(value).compact(), operator)
        if condition not in self._required:
            if (narrowed := self.domain.restricted([condition])) is None:
                return False
            added = self.domain.simplified(condition)
            self.provisos |= dict.fromkeys(added)
            self.domain = narrowed if added else self.domain
            self._required.add(condition)
        return True

    def constant(self, expression: sp.Expr) -> Frac:
        """Return the exact value of an expression in the parameters alone."""
        for power in sorted(expression.atoms(sp.Pow), key=sp.default_sort_key):
            if power.exp.is_Rational and power.exp.q > 1 and power.free_symbols:
                self.require(self.constant(power.base), ">=")
        value = from_sympy(expression)
        self.domain = self.domain.adjoin(value.variables)
        return self.domain.reduce(value)

    def loosen_roots(self, numbers: Iterable[int]) -> None:
        """Each square root doubles the degree of the domain's number field, so if these need many, all stay outside it.

        Signs that hang on them are then certified by ball arithmetic, as those that hang on pi are.
        """
        primes = {prime for number in numbers for prime, power in sp.factorint(number).items() if power % 2}
        for prime in sorted(primes) if len(primes) > _MOST_ROOTS else ():
            name = _loose_root(prime)
            self.loose_roots[name] = Poly.variable(name) ** 2 - prime

    def whole_root(self, number: int) -> Frac:
        """Return the square root of a whole number, in terms of the square roots of primes."""
        root = Frac.of(1)
        for prime, power in sp.factorint(number).items():
            root *= prime ** (power // 2)
            if power % 2:
                name = _loose_root(prime)
                root *= Frac.variable(name) if name in self.loose_roots else self.constant(sp.sqrt(prime))
        return root

    def expand(
        self, expressions: Sequence[sp.Expr], arguments: Mapping[str, Frac], length: int, scaled: Sequence[str] = ()
    ) -> list[Frac]:
        """Return `length` terms of each expression, with the series `arguments` put in for its variables.

        `scaled` are the coordinates in those, if they are not the ones around a rotating pair.
        """
        coordinates = frozenset(scaled or [RADIUS, HEIGHT, *slow_names(len(arguments))])
        try:
            values = _Evaluation(self, expressions, arguments, length, coordinates).values
            return [self.domain.triangular.reduce(value) for value in values]
        except ZeroDivisionError:
            raise ZhError("division by zero in the system", "check the parameter values and the perturbation") from None


class _Evaluation:
    def __init__(
        self,
        owner: Expander,
        expressions: Sequence[sp.Expr],
        arguments: Mapping[str, Frac],
        length: int,
        coordinates: frozenset[str],
    ) -> None:
        self.owner = owner
        self.length = length
        leaves = {EPS: Frac.variable(EPS) ** owner.root, **arguments}
        self.moving = frozenset(map(sp.Symbol, leaves))
        self.coordinates = coordinates
        for symbol in set().union(*map(_symbols, expressions)) - self.moving:
            leaves[symbol.name] = owner.domain.reduce(Frac.variable(symbol.name))
        self.ring = Ring.of(variables_of(leaves.values()) | {EPS})
        self.leaves = leaves
        self.known: dict[sp.Expr, Frac] = {}
        self.values = [self.value(expression) for expression in expressions]

    def value(self, expression: sp.Expr) -> Frac:
        if expression not in self.known:
            self.known[expression] = self._compute(expression)
        return self.known[expression]

    def _compute(self, expression: sp.Expr) -> Frac:
        if expression.is_Rational:
            return Frac(self.ring.constant(fmpq(expression.p, expression.q)))
        if expression.is_Symbol:
            return series.truncate(self.leaves[expression.name].within(self.ring), self.length)
        if expression.is_Add:
            return Frac.sum(filter(None, map(self.value, expression.args)))
        if expression.is_Mul:
            return self._product(expression.args)
        if expression.is_Pow and expression.exp.is_Integer:
            if expression.exp < 0:
                self._head(expression, expression.base, "!=")
            return series.power(self.value(expression.base), int(expression.exp), self.length)
        if expression.free_symbols.isdisjoint(self.moving):
            return self.owner.constant(expression)
        if expression.is_Pow and expression.base == _EPS and expression.exp.is_Rational and expression.exp > 0:
            return self._root_of_eps(expression)
        if expression.is_Pow and expression.exp.is_Rational:
            head = self._head(expression, expression.base, ">")
            tail = self.value(expression.base) / head - 1
            tail = tail - series.coefficient(tail, 0)
            exponent = fmpq(expression.exp.p, expression.exp.q)
            return self.owner.constant(to_sympy(head) ** expression.exp) * series.binomial(tail, exponent, self.length)
        if expression.is_Pow:
            return self.value(sp.exp(expression.exp * sp.log(expression.base), evaluate=False))
        if isinstance(expression, _ANALYTIC):
            return self._taylor(expression)
        raise ZhError(
            f"the field is not analytic, because of {text(expression)}",
            "state its pieces with `if` and `else`, or with `abs`, `sign`, `heaviside`, `max` and `min`",
        )

    def _product(self, factors: Sequence[sp.Expr]) -> Frac:
        """Return the series of a product. Most terms of a long field vanish to this length and need no product."""
        coefficients: list[sp.Expr] = []
        others: list[sp.Expr] = []
        for factor in factors:
            is_coefficient = (factor.is_Rational or factor.is_Symbol) and factor not in self.moving
            (coefficients if is_coefficient else others).append(factor)
        # Each of the others is evaluated even if one is 0, since it may be refused or may add a proviso.
        values = list(map(self.value, others))
        if not all(values):
            return Frac.of(0)
        total, *rest = [*map(self.value, coefficients), *values]
        for factor in rest:
            total = series.product(total, factor, self.length)
        return total

    def _root_of_eps(self, expression: sp.Pow) -> Frac:
        power = expression.exp * self.owner.root
        if not self.value(_EPS):
            return Frac.of(0)
        if not power.is_Integer:
            raise ZhError(
                f"{text(expression)} is not a whole power of {text(_EPS ** sp.Rational(1, self.owner.root))}",
                f"write eps^{expression.exp.q} for eps throughout the system",
            )
        return series.power(Frac.variable(EPS), int(power), self.length)

    def _head(self, whole: sp.Expr, argument: sp.Expr, operator: str | None) -> Frac:
        """Return the value of `argument` at eps = 0, which must meet `operator` for `whole` to be analytic."""
        head = self.owner.domain.reduce(series.coefficient(self.value(argument), 0))
        if not head.variables.isdisjoint([COS, SIN]):
            shown = text(whole.xreplace({sp.Symbol(name): name.expression for name in (COS, SIN)}))
            raise ZhError(
                f"{shown} has no finite Fourier series", "the forcing must be a polynomial in sines and cosines"
            )
        if not self.coordinates.isdisjoint(head.variables):
            raise UnsuitedScale(
                f"{text(whole)} has no finite expansion, since its variables are not small at this scale",
                "for cycles of size 1, put a polynomial in its place",
            )
        if operator and not self.owner.require(head, operator):
            if whole.free_symbols.isdisjoint(self.moving):
                raise ZhError(f"division by zero in {text(whole)}", "check the parameter values and the assumptions")
            raise _not_analytic(whole, f"{text(argument)} is {text(head)} there")
        return head

    def _taylor(self, expression: sp.Expr) -> Frac:
        (argument,) = expression.args
        head = self._head(expression, argument, ">" if isinstance(expression, sp.log) else None)
        point = sp.Dummy()
        at = to_sympy(head)
        derivatives = [expression.func(point)]
        if expression.func(at).has(sp.zoo):
            raise _not_analytic(expression, "it has a pole there")

        def coefficient(i: int) -> Frac:
            while len(derivatives) <= i:
                derivatives.append(sp.expand(derivatives[-1].diff(point)))
            return self.owner.constant(derivatives[i].xreplace({point: at})) / factorial(i)

        value = self.value(argument)
        return series.taylor(value - series.coefficient(value, 0), coefficient, self.length)


def _not_analytic(term: sp.Expr, reason: str) -> ZhError:
    return ZhError(
        f"the term {text(term)} is not analytic at the equilibrium with eps = 0: {reason}",
        "the method expands the field in a Taylor series; check the equilibrium and the perturbation",
    )
