"""Which terms a field has near a limit: their degree, their harmonic of the forcing, and their small parameters.

Only the presence of a term matters, so the other parameters and the direction from the equilibrium take random values.
That is enough, because the terms guide the choice of the sizes and decide no count.
"""

from __future__ import annotations

from cmath import exp, pi
from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement
from random import Random

import sympy as sp

from zhdsl.unfolding.balance import Term
from zhdsl.unfolding.bare import PHASE, SMALL, BareSystem
from zhdsl.unfolding.limits import Limit

# A function that is no polynomial is expanded this far, which reaches the second Lyapunov coefficient.
_DEGREE = 5
# A product of two parameters is looked for only if one of them multiplies no term alone.
_FACTORS = 2
# So many phases tell the harmonics up to 7 apart. They are shifted, to miss the times at which a forcing switches.
_PHASES, _SHIFT = 16, 0.3
# Coefficients are evaluated in floating point, where a true zero is below this.
_NEGLIGIBLE = 1e-11


def terms_near(system: BareSystem, limit: Limit) -> set[Term]:
    """Return the terms by which the system differs from its linear part at the limit."""
    random = Random(0)

    def number() -> sp.Rational:
        return sp.Rational(random.randint(50, 150), 101)

    small = [*limit.values, *([SMALL] if system.has_eps else [])]
    others = sorted((system.symbols | limit.symbols) - {*small, *system.variables, PHASE}, key=str)
    generic = {symbol: limit.pinned.get(symbol, number()) for symbol in others}
    distance = sp.Dummy()
    # From here on, the name of a small parameter stands for its distance from the limit.
    near = generic | {name: value.xreplace(generic) + name for name, value in limit.values.items()}
    near |= {x: x0.xreplace(generic) + number() * distance for x, x0 in zip(system.variables, limit.point, strict=True)}
    found = set()
    for zone in system.zones:
        found |= set(_terms_of(sp.Add(*(number() * side.xreplace(near) for side in zone)), distance, small))
    # A change of the forcing's frequency acts like one of the natural frequency.
    if system.frequency is not None:
        found |= {Term(1, 0, (name.name,)) for name in small if system.frequency.has(name)}
    return {term for term in found if term.factors or term.degree > 1 or term.harmonic}


def _terms_of(function: sp.Expr, distance: sp.Symbol, small: Sequence[sp.Symbol]) -> Iterator[Term]:
    at_limit = dict.fromkeys(small, sp.S.Zero)
    seen: set[sp.Symbol] = set()
    for size in range(_FACTORS + 1):
        known = set(seen)
        for factors in combinations_with_replacement(small, size):
            if factors and known.issuperset(factors):
                continue
            part = (function.diff(*factors) if factors else function).xreplace(at_limit)
            for degree, coefficient in _taylor(part, distance):
                for harmonic in _harmonics(coefficient):
                    seen.update(factors)
                    yield Term(degree, harmonic, tuple(name.name for name in factors))


def _taylor(function: sp.Expr, distance: sp.Symbol) -> Iterator[tuple[int, sp.Expr]]:
    if function.is_polynomial(distance):
        yield from ((degree, c) for (degree,), c in sp.Poly(function, distance, domain="EX").terms())
        return
    for degree in range(_DEGREE + 1):
        yield degree, function.xreplace({distance: sp.S.Zero})
        function = function.diff(distance) if degree < _DEGREE else function


def _harmonics(coefficient: sp.Expr) -> list[int]:
    if coefficient.has(sp.nan, sp.zoo):
        return []
    if not coefficient.has(PHASE):
        return [0] if abs(complex(coefficient.evalf(30))) > _NEGLIGIBLE else []
    phases = [2 * pi * (i + _SHIFT) / _PHASES for i in range(_PHASES)]
    values = [complex(coefficient.xreplace({PHASE: sp.Float(phase)}).evalf()) for phase in phases]
    sums = (sum(v * exp(-1j * m * phase) for v, phase in zip(values, phases, strict=True)) for m in range(_PHASES // 2))
    return [m for m, total in enumerate(sums) if abs(total) > _NEGLIGIBLE]
