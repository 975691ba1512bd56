"""Formulas in zhdsl's own spelling, and XPPAUT's operations on them.

>>> x, a = Term("x", moves=True), Term("a")
>>> power(chain([x, a], ["-"]), Term("2")).text
'(x - a)^2'
>>> comparison(x, ">", a).text
'heaviside(x - a)'
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum


class Binding(IntEnum):
    """How tightly a formula holds together, which decides whether it needs brackets inside another."""

    SUM = 0
    PRODUCT = 1
    POWER = 2
    ATOM = 3


@dataclass(frozen=True)
class Term:
    text: str
    binding: Binding = Binding.ATOM
    moves: bool = False
    """Whether it depends on a variable or on the time."""
    is_flag: bool = False
    """Whether it is 1 for true and 0 for false."""

    def within(self, binding: Binding) -> str:
        return self.text if self.binding >= binding else f"({self.text})"


ZERO, ONE, TWO, PI = map(Term, ("0", "1", "2", "pi"))


def chain(operands: Sequence[Term], operators: Sequence[str]) -> Term:
    """Return a sum or a product, with an operator between each two operands."""
    is_sum = operators[0] in "+-"
    binding, gap = (Binding.SUM, " ") if is_sum else (Binding.PRODUCT, "")
    pieces = [operands[0].within(binding)]
    for operator, operand in zip(operators, operands[1:], strict=True):
        pieces += [gap, operator, gap, operand.within(Binding(binding + 1))]
    return Term("".join(pieces), binding, any(operand.moves for operand in operands))


def _times(*factors: Term) -> Term:
    return chain(factors, "*" * (len(factors) - 1))


def _minus(left: Term, right: Term) -> Term:
    return left if right == ZERO else chain([left, right], "-")


def negative(term: Term) -> Term:
    return Term(f"-{term.within(Binding.PRODUCT)}", Binding.SUM, term.moves)


def power(base: Term, exponent: Term) -> Term:
    text = f"{base.within(Binding.ATOM)}^{exponent.within(Binding.ATOM)}"
    return Term(text, Binding.POWER, base.moves or exponent.moves)


def call(function: str, *arguments: Term) -> Term:
    return Term(f"{function}({', '.join(a.text for a in arguments)})", moves=any(a.moves for a in arguments))


# An orbit only crosses a switching surface, so the value of a condition on the surface itself does not matter. But a
# condition on the parameters alone may well be met with equality, and is written by `sign`, which is exact there.


def _flag(term: Term) -> Term:
    return replace(term, is_flag=True)


def truth(term: Term) -> Term:
    """Return 1 where the term is not zero, and 0 where it is."""
    if term.is_flag:
        return term
    return _flag(ONE if term.moves else power(call("sign", term), TWO))


def negation(term: Term) -> Term:
    return _flag(_minus(ONE, truth(term)))


def _is_positive(term: Term) -> Term:
    if term.moves:
        return _flag(call("heaviside", term))
    return _flag(chain([chain([truth(replace(term, is_flag=False)), call("sign", term)], "+"), TWO], "/"))


def _is_not_negative(term: Term) -> Term:
    return _is_positive(term) if term.moves else negation(_is_positive(negative(term)))


def comparison(left: Term, operator: str, right: Term) -> Term:
    if operator in ("==", "!="):
        differs = truth(chain([left, right], "-"))
        return negation(differs) if operator == "==" else differs
    excess = _minus(left, right) if operator[0] == ">" else _minus(right, left)
    return _is_not_negative(excess) if operator[-1] == "=" else _is_positive(excess)


def both(left: Term, right: Term) -> Term:
    return _flag(_times(truth(left), truth(right)))


def either(left: Term, right: Term) -> Term:
    return negation(both(negation(left), negation(right)))


def choice(condition: Term, then: Term, otherwise: Term) -> Term:
    return chain([_times(truth(condition), then), _times(negation(condition), otherwise)], "+")


def _arcsine(u: Term) -> Term:
    """The formula of the half angle holds at u = 1 and at u = -1 too."""
    cosine = call("sqrt", _minus(ONE, power(u, TWO)))
    return _times(TWO, call("atan", chain([u, chain([ONE, cosine], "+")], "/")))


def _angle(y: Term, x: Term) -> Term:
    """The jump across the negative x axis is written out, so that the system is known to be piecewise."""
    half_turns = _times(_is_positive(negative(x)), _minus(_times(TWO, _is_not_negative(y)), ONE))
    return chain([call("atan", chain([y, x], "/")), _times(PI, half_turns)], "+")


def _same(name: str) -> Callable[..., Term]:
    return lambda *arguments: call(name, *arguments)


_ALIKE = ("sin", "cos", "tan", "atan", "sinh", "cosh", "tanh", "exp", "log", "sqrt", "abs", "sign")
BUILT_IN: dict[str, tuple[int, Callable[..., Term]]] = {
    **{name: (1, _same(name)) for name in _ALIKE},
    "max": (2, _same("max")),
    "min": (2, _same("min")),
    "ln": (1, _same("log")),
    "log10": (1, lambda u: chain([call("log", u), call("log", Term("10"))], "/")),
    "asin": (1, _arcsine),
    "acos": (1, lambda u: _minus(chain([PI, TWO], "/"), _arcsine(u))),
    "atan2": (2, _angle),
    "heav": (1, _is_not_negative),
    "not": (1, negation),
}
"""XPPAUT's functions, each with its number of arguments."""
