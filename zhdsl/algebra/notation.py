"""Expressions in the ASCII spelling of the language."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from typing import Any

import sympy as sp
from flint import fmpz
from sympy.printing.str import StrPrinter

from .fraction import Frac
from .kernels import KERNELS, is_long, poly_to_sympy, to_sympy
from .polynomial import Poly, name_order

_WORTH_GROUPING = range(5, 400)


class _Printer(StrPrinter):
    def _print_Integer(self, number: sp.Integer) -> str:
        # Python refuses to print an integer of more than 4,300 digits.
        return str(fmpz(number.p))

    def _print_Rational(self, number: sp.Rational) -> str:
        return f"{fmpz(number.p)}/{fmpz(number.q)}"

    def _print_Exp1(self, _: sp.Expr) -> str:
        return "exp(1)"

    def _print_ImaginaryUnit(self, _: sp.Expr) -> str:
        return "sqrt(-1)"

    def _print_Abs(self, expression: sp.Expr) -> str:
        return f"abs({self._print(expression.args[0])})"

    def _print_Function(self, expression: sp.Expr) -> str:
        arguments = expression.args[:1] if isinstance(expression, sp.Heaviside) else expression.args
        return f"{expression.func.__name__.lower()}({self.stringify(arguments, ', ')})"

    _print_Heaviside = _print_Max = _print_Min = _print_Function

    def _print_ComplexRootOf(self, root: sp.CRootOf) -> str:
        return f"root({self._print(root.expr)}, {root.index + 1})"

    def _print_Relational(self, relation: sp.Rel) -> str:
        operator = "=" if relation.rel_op == "==" else relation.rel_op
        return f"{self._print(relation.lhs)} {operator} {self._print(relation.rhs)}"

    def _print_And(self, formula: sp.And) -> str:
        parts = (f"({self._print(a)})" if isinstance(a, sp.Or) else self._print(a) for a in formula.args)
        return " and ".join(parts)

    def _print_Or(self, formula: sp.Or) -> str:
        return " or ".join(map(self._print, formula.args))

    def _print_Not(self, formula: sp.Not) -> str:
        return f"not ({self._print(formula.args[0])})"

    def _print_BooleanTrue(self, _: Any) -> str:
        return "true"

    def _print_BooleanFalse(self, _: Any) -> str:
        return "false"


def text(value: Any) -> str:
    """A SymPy object, polynomial, rational function or list of them, as a script would write it."""
    if isinstance(value, list | tuple):
        return f"[{listed(value)}]"
    if isinstance(value, Poly):
        value = Frac(value)
    if isinstance(value, Frac):
        if is_long(value.num):
            # FLINT prints a long polynomial a thousand times faster than SymPy builds it.
            return re.sub(r"\b_\w+", lambda match: _kernel_text(match[0]), repr(value))
        value = to_sympy(value)
    return value if isinstance(value, str) else _Printer({"full_prec": False}).doprint(value).replace("**", "^")


def _kernel_text(name: str) -> str:
    expression = KERNELS[name].expression
    return f"({text(expression)})" if expression.is_Pow and expression.exp != sp.S.Half else text(expression)


def listed(values: Iterable[Any]) -> str:
    return ", ".join(map(text, values))


def in_words(items: Iterable[Any], conjunction: str = "and") -> str:
    """`a, b and c`; a long list is cut short."""
    words = [str(item) for item in items]
    if len(words) > 12:
        words[10:] = [f"{len(words) - 10} more"]
    return f"{', '.join(words[:-1])} {conjunction} {words[-1]}" if len(words) > 1 else "".join(words)


def tidy(poly: Poly, names: Mapping[str, sp.Expr] | None = None) -> sp.Expr:
    """The polynomial, expanded or with its terms grouped and each group factored, whichever is much shorter."""
    best = poly_to_sympy(poly, names)
    variables = sorted(poly.variables, key=name_order)
    if len(poly) not in _WORTH_GROUPING or len(variables) > 12:
        return best
    shortest = len(text(best)) * 0.8
    for name in variables:
        for group in ([name], [other for other in variables if other != name]):
            terms = []
            for powers, part in poly.split(group).items():
                for member, power in zip(group, powers, strict=True):
                    part *= Poly.variable(member) ** power
                terms.append(to_sympy(Frac(part), names))
            grouped = sp.Add(*terms)
            if len(text(grouped)) < shortest:
                best, shortest = grouped, len(text(grouped))
    return best
