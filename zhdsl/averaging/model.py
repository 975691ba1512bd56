"""A differential system as its user states it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import lcm

import sympy as sp

from zhdsl.algebra.arithmetic.series import EPS
from zhdsl.algebra.notation import listed, text
from zhdsl.averaging.switching import SWITCHES
from zhdsl.errors import ZhError
from zhdsl.words.family import Family, Reach

TIME = sp.Symbol("t")


@dataclass(frozen=True)
class Guard:
    """One equation inside an `if` or an `else`."""

    derivative: str
    condition: sp.Basic
    line: int


@dataclass(frozen=True)
class StatedChange:
    """The change of variables that the user gave with `coordinates`."""

    names: tuple[str, ...]
    expressions: tuple[sp.Expr, ...]
    """These give each old variable in terms of `names`."""


@dataclass(frozen=True)
class Model:
    name: str
    variables: tuple[str, ...]
    equations: tuple[sp.Expr, ...] | Family
    perturbation: tuple[tuple[str, sp.Expr], ...] = ()
    equilibrium: tuple[sp.Expr, ...] | None = None
    coordinates: StatedChange | None = None
    scale: tuple[Fraction, ...] = (Fraction(1),)
    """These are the powers of eps in the new coordinates. A single entry stands for all."""
    title: str = ""
    """This is the name as it was typed, with its accents."""
    guards: tuple[Guard, ...] = ()
    is_forced: bool = False
    """This says whether t is time."""
    defaults: tuple[tuple[str, sp.Expr], ...] = ()
    """This is the value that a parameter, or eps, has wherever a statement needs a number and none is given."""
    initial: tuple[tuple[str, sp.Expr], ...] = ()
    """This is the value of each variable at the start of the modeller's own trajectory, as far as it is stated."""

    @cached_property
    def is_piecewise(self) -> bool:
        """A switch on the parameters alone, such as abs(a), is only a coefficient."""
        if isinstance(self.equations, Family):
            return False
        moving = [*map(sp.Symbol, (*self.variables, EPS)), *([TIME] if self.is_forced else [])]
        switches = (switch for side in self.field() for switch in side.atoms(*SWITCHES))
        return bool(self.guards) or any(isinstance(s, sp.Piecewise) or s.has(*moving) for s in switches)

    @property
    def conditions(self) -> list[sp.Basic]:
        return [self.perturbed(guard.condition) for guard in self.guards]

    def check_zones(self, are_met: Sequence[bool], place: str) -> None:
        """Check that just one of the guarded equations for each derivative holds at this place."""
        for derivative in dict.fromkeys(guard.derivative for guard in self.guards):
            pairs = zip(self.guards, are_met, strict=True)
            held = [guard for guard, is_met in pairs if is_met and guard.derivative == derivative]
            if not held:
                raise ZhError(f"the zones leave a gap: {place}, no equation gives {derivative}", "end them with `else`")
            if len(held) > 1:
                first, second = (f"{text(guard.condition)} (line {guard.line})" for guard in held[:2])
                message = f"the zones {first} and {second} overlap: {place}, both give {derivative}"
                raise ZhError(message, "join them with `else if`")

    def in_root(self, expression: sp.Expr) -> sp.Expr:
        """Return the expression with eps standing for its root, as it does in every series."""
        eps, positive = sp.Symbol(EPS), sp.Dummy(positive=True)
        return expression.xreplace({eps: positive**self.root}).xreplace({positive: eps})

    @property
    def root(self) -> int:
        """Orders count powers of eps^(1/root). In every series, the variable named `eps` is that root."""
        return lcm(*(power.denominator for power in self.scale))

    @property
    def weights(self) -> tuple[int, ...]:
        """The entries of `scale`, in powers of the root."""
        return tuple(int(power * self.root) for power in self.scale)

    def eps_power(self, order: int) -> sp.Expr:
        """Return the size of the terms of this order."""
        return sp.Symbol(EPS) ** sp.Rational(order, self.root)

    @property
    def sizes(self) -> tuple[sp.Expr, ...]:
        """The scale as the user would write it."""
        weights = self.weights if len(set(self.weights)) > 1 else self.weights[:1]
        return tuple(map(self.eps_power, weights))

    def _reach(self, order: int | None) -> Reach | None:
        if order is None:
            return None
        centre = list(self.equilibrium or ())
        if self.coordinates:
            origin = dict.fromkeys(map(sp.Symbol, self.coordinates.names), sp.S.Zero)
            centre += [expression.xreplace(origin) for expression in self.coordinates.expressions]
        # Away from the origin the variables are not small, whatever the scale.
        is_centred = all(entry == 0 for entry in centre)
        return Reach(order + max(self.weights), self.root, min(self.weights) if is_centred else 0)

    @cached_property
    def _expansions(self) -> dict[sp.Symbol, sp.Expr]:
        """The full expansion of each perturbed parameter.

        Within it, the parameter's name stands for its value at eps = 0.
        """
        stated = {sp.Symbol(name): value for name, value in self.perturbation}

        def resolve(symbol: sp.Symbol, path: tuple[sp.Symbol, ...]) -> sp.Expr:
            if symbol in path:
                raise ZhError(f"the perturbation of {symbol} goes round in a circle", "expand in new names, such as a0")
            inner = (stated[symbol].free_symbols & stated.keys()) - {symbol}
            return stated[symbol].xreplace({other: resolve(other, (*path, symbol)) for other in inner})

        return {symbol: resolve(symbol, ()) for symbol in stated}

    def perturbed(self, expression: sp.Expr) -> sp.Expr:
        return expression.xreplace(self._expansions) if self.perturbation else expression

    def bare_field(self, order: int | None = None) -> tuple[sp.Expr, ...]:
        """Return the right-hand sides. A generic family gives only the terms that reach `order`."""
        if not isinstance(self.equations, Family):
            return self.equations
        symbols = sp.symbols(self.variables)
        x1, x2 = sp.symbols(self.variables[:2])
        b = sp.Symbol("b")
        terms = [[-b * x2], [b * x1], *([] for _ in self.variables[2:])]
        monomials: dict[tuple[int, ...], tuple[sp.Expr, ...]] = {}
        for name, component, powers in self.equations.terms(self._reach(order)):
            if powers not in monomials:
                monomials[powers] = tuple(x**e for x, e in zip((sp.Symbol(EPS), *symbols), powers, strict=True) if e)
            terms[component].append(sp.Mul(sp.Symbol(name), *monomials[powers]))
        return tuple(sp.Add(*row) for row in terms)

    def field(self, order: int | None = None) -> tuple[sp.Expr, ...]:
        return tuple(map(self.perturbed, self.bare_field(order)))

    def parameters(self, order: int | None = None) -> frozenset[str]:
        """Return the parameters of the perturbed system and of its coordinates."""
        others = [*(self.equilibrium or ()), *(self.coordinates.expressions if self.coordinates else ())]
        if isinstance(self.equations, Family):
            own = [sp.Symbol("b"), *(sp.Symbol(name) for name, _, _ in self.equations.terms(self._reach(order)))]
        else:
            own = [*self.equations, *(guard.condition for guard in self.guards)]
        names = {symbol.name for expression in (*own, *others) for symbol in self.perturbed(expression).free_symbols}
        names -= {TIME.name} if self.is_forced else set()
        return frozenset(names.difference(self.variables, [EPS], self.coordinates.names if self.coordinates else ()))


def scale_statement(model: Model) -> str:
    first, *others = model.sizes
    return f"scale ({listed(model.sizes)})" if others else f"scale {text(first)}"


def finding_hint(model: Model, advice: str) -> str:
    """Return `advice`, and add the statement that searches for points if it can search this system."""
    if isinstance(model.equations, Family) or any(
        f.free_symbols for s in model.equations for f in s.atoms(sp.Function)
    ):
        return advice
    return f"{advice}; `find zero-hopf points` lists the candidates"
