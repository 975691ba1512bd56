"""The forcing's frequencies, and the field with a phase in place of time.

>>> x, w = sp.symbols("x w")
>>> forcing = read_forcing([x * sp.cos(2 * w * TIME) + sp.sin(3 * w * TIME)], ["x"], {})
>>> forcing.rate, forcing.sides
(w, (x*cos(2*theta) + sin(3*theta),))
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import reduce

import sympy as sp

from zhdsl.algebra.arithmetic.conversion import poly_to_sympy
from zhdsl.algebra.arithmetic.trigonometry import ANGLE, WAVE_SYMBOLS, harmonic
from zhdsl.algebra.notation import text
from zhdsl.averaging.model import TIME
from zhdsl.errors import ZhError

_WAVES = (sp.sin, sp.cos)


@dataclass(frozen=True)
class Forcing:
    sides: tuple[sp.Expr, ...]
    """Time occurs only in sines and cosines of whole multiples of theta, plus a constant."""
    rate: sp.Expr
    """theta is this times t. It may move with eps."""

    def slowed(self, times: int) -> Forcing:
        """Return the forcing with a phase that runs this many times slower, and backwards if that is negative."""
        return Forcing(tuple(side.xreplace({ANGLE: times * ANGLE}) for side in self.sides), self.rate / times)

    @property
    def multiples(self) -> set[int]:
        return {abs(int(wave.args[0].diff(ANGLE))) for side in self.sides for wave in waves_in(side)}

    @property
    def highest_harmonic(self) -> int:
        return max(map(_highest_harmonic, self.sides))

    @property
    def repeats(self) -> int:
        """This is how often the field repeats in one turn of theta. Squares and absolute values halve a period."""
        count = int(reduce(sp.gcd, self.multiples))
        while count < 2**10 and all(_repeats_after(side, sp.pi / count) for side in self.sides):
            count *= 2
        return count


def waves_in(expression: sp.Basic, time: sp.Symbol = ANGLE) -> list[sp.Expr]:
    """Return the sines and cosines of the time. Of cos(eps*sin(t)), only the inner one is a wave."""
    moving = [wave for wave in sp.ordered(expression.atoms(*_WAVES)) if time in wave.free_symbols]
    return [wave for wave in moving if not any(time in inner.free_symbols for inner in wave.args[0].atoms(*_WAVES))]


def _without_modulation(side: sp.Basic) -> sp.Basic:
    """Write a wave with a modulated phase, such as cos(t + eps*sin(t)), by the addition formula."""

    def separated(wave: sp.Expr) -> sp.Expr:
        terms = sp.Add.make_args(sp.expand_mul(wave.args[0]))
        modulation = sp.Add(*(term for term in terms if waves_in(term, TIME)))
        steady = sp.Add(*terms) - modulation
        if not modulation or TIME not in steady.free_symbols:
            return wave
        if isinstance(wave, sp.cos):
            return sp.cos(steady) * sp.cos(modulation) - sp.sin(steady) * sp.sin(modulation)
        return sp.sin(steady) * sp.cos(modulation) + sp.cos(steady) * sp.sin(modulation)

    is_modulated = any(waves_in(wave.args[0], TIME) for wave in side.atoms(*_WAVES))
    return side.replace(lambda node: isinstance(node, _WAVES), separated) if is_modulated else side


def _highest_harmonic(expression: sp.Basic) -> int:
    """Return a bound on the multiples of theta that the expression holds once its products are multiplied out."""
    if isinstance(expression, _WAVES) and expression in waves_in(expression):
        return abs(int(expression.args[0].diff(ANGLE)))
    inner = [_highest_harmonic(argument) for argument in expression.args]
    if expression.is_Pow and expression.exp.is_Integer:
        return inner[0] * abs(int(expression.exp))
    return sum(inner) if expression.is_Mul else max(inner, default=0)


def _repeats_after(side: sp.Expr, shift: sp.Expr) -> bool:
    shifted = {wave: wave.func(sp.expand(wave.args[0].xreplace({ANGLE: ANGLE + shift}))) for wave in waves_in(side)}
    moved = side.xreplace(shifted)
    return moved == side or (isinstance(side, sp.Expr) and sp.expand(moved - side) == 0)


def read_forcing(sides: Sequence[sp.Expr], variables: Sequence[str], values: Mapping[sp.Symbol, sp.Expr]) -> Forcing:
    """Find the one phase in which the sides are periodic. `values` are those of the parameters that are not free."""
    sides = list(map(_without_modulation, sides))
    frequencies = {}
    for wave in (wave for side in sides for wave in waves_in(side, TIME)):
        frequency = wave.args[0].diff(TIME)
        if moving := [name for name in variables if sp.Symbol(name) in frequency.free_symbols]:
            raise ZhError(
                f"the forcing is not periodic, because the frequency of {text(wave)[:80]} depends on {moving[0]}",
                f"a variable may only shift the phase, as in cos(t + eps*{moving[0]})",
            )
        # A sawtooth such as atan(tan(t)) has a constant derivative too.
        if wave.args[0].is_polynomial(TIME) and TIME not in frequency.free_symbols:
            frequencies[wave] = frequency.xreplace(values)
    for term in (term for side in sides for term in (side.args if side.is_Add else [side])):
        if TIME in term.xreplace({wave: sp.Dummy() for wave in frequencies}).free_symbols:
            raise ZhError(
                f"the forcing is not periodic, because of t in {text(term)[:80]}",
                "t may occur in sin(w*t + c) and cos(w*t + c); if it is a parameter, list it after the system's name",
            )
    first = next((frequency for frequency in frequencies.values() if frequency != 0), None)
    if first is None:
        raise ZhError("the forcing has the frequency 0", "give it another, or leave t out of the system")
    ratios = {wave: _ratio(frequency, first) for wave, frequency in frequencies.items()}
    unit = reduce(sp.gcd, ratios.values())
    phased = {wave: wave.func(ratio / unit * ANGLE + wave.args[0].subs(TIME, 0)) for wave, ratio in ratios.items()}
    return Forcing(tuple(side.xreplace(phased) for side in sides), first * unit)


def _ratio(frequency: sp.Expr, first: sp.Expr) -> sp.Rational:
    ratio = frequency / first
    ratio = ratio if ratio.is_Rational else sp.simplify(ratio)
    if not ratio.is_Rational:
        verb = "may be" if ratio.free_symbols else "are"
        raise ZhError(
            f"the forcing's frequencies {text(first)} and {text(frequency)} {verb} incommensurate",
            "the method needs one period, so their ratio must be a fixed rational number",
        )
    return ratio


def as_polynomials(side: sp.Expr) -> sp.Expr:
    """Return the expression with each wave written in two symbols, for cos(theta) and sin(theta)."""
    written = {}
    for wave in waves_in(side):
        multiple, offset = int(wave.args[0].diff(ANGLE)), wave.args[0].subs(ANGLE, 0)
        cos, sin = (poly_to_sympy(harmonic(abs(multiple), is_sine), WAVE_SYMBOLS) for is_sine in (False, True))
        sin *= sp.sign(multiple)
        if isinstance(wave, sp.cos):
            written[wave] = cos * sp.cos(offset) - sin * sp.sin(offset)
        else:
            written[wave] = sin * sp.cos(offset) + cos * sp.sin(offset)
    return side.xreplace(written)
