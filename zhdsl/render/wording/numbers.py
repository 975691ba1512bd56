"""Exact numbers for a reader: a short one stands alone, a longer one has its decimal, and a long one is rounded.

The results themselves, and so their JSON, stay exact.

>>> from zhdsl.render.wording.parts import assignments
>>> values = {"a": sp.Rational(1, 3), "b": sp.Rational(10**9 + 7, 10**17), "c": sp.pi * 2**200 / 3**126}
>>> line, remark = with_decimals([Line(["At ", *assignments(values)])])
>>> [(text(part.value), part.about) for part in line.parts if isinstance(part, Equation)]
[('1/3', ''), ('1000000007/100000000000000000', '1e-08'), ('3.853637956', '')]
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import lru_cache
from typing import Any

import mpmath
import sympy as sp

from zhdsl.algebra.arithmetic.conversion import to_sympy
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.notation import text
from zhdsl.render.wording.parts import Equation, Line, Math, Part, Series, decimal, joined

# In characters. The size of 3*sqrt(2)/16 is seen at a glance, and a number longer than a line is read by nobody.
_SHORT, _LONG = 14, 80
# A decimal beside an exact form shows its size. One that takes the form's place is all that the reader gets.
_DIGITS_BESIDE, _DIGITS_INSTEAD = 6, 10
# The terms of a polynomial in a root may cancel to this many digits before the number is taken for 0.
_CANCELLED_DIGITS = 2000
ROUNDED = Line(["Numbers whose exact forms are too long to print were rounded. JSON has them in full."], role="remark")


def with_decimals(lines: Iterable[Line]) -> Iterator[Line]:
    """Yields the lines with their numbers made readable, and then a remark if any was rounded."""
    lines = list(lines)
    was_rounded, digits = False, _digits_to_tell_apart(lines)
    for line in lines:
        parts = [_rounded_part(part, digits) for part in line.parts]
        was_rounded |= any(new is not old for new, old in zip(parts, line.parts, strict=True))
        yield from _beside(replace(line, parts=parts))
    if was_rounded:
        yield ROUNDED


def _digits_to_tell_apart(lines: Iterable[Line]) -> int:
    """Returns how many digits keep each rounded number apart from the others, as the ends of an interval must be."""
    values = (part.value for line in lines for part in line.parts if isinstance(part, Math | Equation))
    sides = (side for value in values for side in (value.args if isinstance(value, sp.Rel) else [value]))
    numbers = {side for side in sides if _is_number(side)}
    if not any(_holds_long(number, rationals_too=False) for number in numbers):
        return _DIGITS_INSTEAD

    def distinct(digits: int) -> int:
        return len({str(_evaluated(number, digits).evalf(digits)) for number in numbers})

    most = distinct(_LONG)
    return next(digits for digits in range(_DIGITS_INSTEAD, _LONG + 1, _DIGITS_INSTEAD) if distinct(digits) == most)


def _beside(line: Line) -> Iterator[Line]:
    parts = [_with_decimal(part) for part in line.parts]
    if line.has_decimals:
        yield line
    elif line.indent and len(parts) > 1 and all(isinstance(part, Equation) or part == ", " for part in parts):
        # A list of values is there to be pasted, so its decimals get a line of their own.
        yield line
        if decimals := [Equation(part.name, part.about) for part in parts if isinstance(part, Equation) and part.about]:
            yield Line(["that is, about ", *joined(decimals)], line.indent + 2)
    else:
        yield replace(line, parts=parts)
        for series in (part for part in parts if isinstance(part, Series)):
            if all(map(_is_number, series.terms)) and any(map(_needs_decimal, series.terms)):
                terms = [_evaluated(term, _DIGITS_BESIDE) for term in series.terms]
                yield replace(line, parts=[replace(series, terms=terms)], label="")


def _with_decimal(part: Part) -> Part:
    if not isinstance(part, Math | Equation):
        return part
    value = _as_sympy(part.value)
    if isinstance(value, sp.Rel):
        value = value.rhs
    entries = [_as_sympy(entry) for entry in value] if isinstance(value, list | tuple) else [value]
    if not all(map(_is_number, entries)) or not any(map(_needs_decimal, entries)):
        return part
    about = ", ".join(_decimal(entry) for entry in entries)
    return replace(part, about=f"[{about}]" if isinstance(value, list | tuple) else about)


def _decimal(number: sp.Expr) -> str:
    real, imaginary = _evaluated(number, 15).as_real_imag()
    value = mpmath.mpc(real, imaginary)
    return decimal(complex(value) if 1e-300 < abs(value) < 1e300 else value, _DIGITS_BESIDE)


def _rounded_part(part: Part, digits: int) -> Part:
    """Returns the very same part if it holds no long number."""
    if isinstance(part, Series) and any(_holds_long(term, rationals_too=True) for term in part.terms):
        return replace(part, terms=[_evaluated(term, _DIGITS_INSTEAD) for term in part.terms])
    if isinstance(part, Math | Equation):
        value = _rounded(part.value, digits, is_claim=isinstance(part, Equation))
        return part if value is part.value else replace(part, value=value)
    return part


def _rounded(value: Any, digits: int, is_claim: bool) -> Any:
    """In an equation or an inequality, rationals stay exact: a theorem may be false at a rounded sample or border."""
    if isinstance(value, list | tuple):
        entries = tuple(_rounded(entry, digits, is_claim) for entry in value)
        return value if all(new is old for new, old in zip(entries, value, strict=True)) else entries
    if isinstance(value, sp.Rel):
        sides = _rounded(value.args, digits, is_claim=True)
        return value if sides is value.args else value.func(*sides, evaluate=False)
    exact = _as_sympy(value)
    return _evaluated(exact, digits) if _holds_long(exact, rationals_too=_is_number(exact) and not is_claim) else value


def is_long(value: Any) -> bool:
    """Returns whether the value is a number that would be rounded."""
    return _is_number(value) and _holds_long(value, rationals_too=True)


def _as_sympy(value: Any) -> Any:
    """A rational function is converted only if it is a number, since a long one is costly to convert."""
    if isinstance(value, Frac) and all(str(name).startswith("_") for name in value.variables):
        return to_sympy(value)
    return value


def _is_number(value: Any) -> bool:
    return isinstance(value, sp.Expr) and bool(value.is_number)


def _needs_decimal(number: sp.Expr) -> bool:
    return not number.is_Integer and not number.has(sp.Float) and _length(number) > _SHORT


def _holds_long(value: Any, rationals_too: bool) -> bool:
    """Returns whether the value is a long number, or has a long coefficient. A whole number is never long."""
    if not isinstance(value, sp.Expr) or value.is_Symbol:
        return False
    if value.is_number:
        return _needs_decimal(value) and (rationals_too or not value.is_Rational) and _length(value) > _LONG
    if value.is_Add or value.is_Mul:
        # One coefficient may be spread over several terms, one for each power of a root.
        coefficients: dict[tuple[sp.Expr, ...], list[sp.Expr]] = {}
        for term in sp.Add.make_args(value):
            numbers, others = sp.sift(sp.Mul.make_args(term), _is_number, binary=True)
            if any(_holds_long(factor, rationals_too) for factor in others):
                return True
            if rationals_too or not all(number.is_Rational for number in numbers):
                coefficients.setdefault(tuple(others), []).append(sp.Mul(*numbers))
        return any(_holds_long(sp.Add(*terms), rationals_too) for terms in coefficients.values())
    return any(_holds_long(argument, rationals_too) for argument in value.args)


def _length(number: sp.Expr) -> int:
    """Returns the length of the number's text, or some length above the limit if the text would be far too long."""
    digits = 0
    for node in sp.preorder_traversal(number):
        digits += _length(node.expr) if isinstance(node, sp.CRootOf) else 0
        digits += (node.p.bit_length() + node.q.bit_length()) // 4 if node.is_Rational else 1
        if digits > 4 * _LONG:
            return digits
    return len(text(number))


@lru_cache(maxsize=256)
def _evaluated(value: sp.Expr, digits: int) -> sp.Expr:
    """Returns the expression with its numbers as decimals. Whole numbers and short fractions alone are kept."""
    if value.is_Rational and not _needs_decimal(value):
        return value
    if not value.is_number:
        value = sp.expand_mul(value)
        if value.is_Add:
            # Each coefficient is evaluated as one number, so that its terms may cancel.
            parts = sp.Add.as_coefficients_dict(value, *value.free_symbols)
            return sp.Add(*(_evaluated(number, digits) * rest.evalf(digits) for rest, number in parts.items()))
    found = value.evalf(digits, maxn=_CANCELLED_DIGITS)
    # SymPy marks a number that cancels to its last digit by giving it no precision.
    return found.xreplace({part: sp.S.Zero for part in found.atoms(sp.Float) if part._prec == 1})
