"""Expressions in the ASCII spelling of the language."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any

import sympy as sp
from flint import fmpz
from sympy.printing.str import StrPrinter

from zhdsl.algebra.arithmetic.auxiliary import Auxiliary, auxiliaries
from zhdsl.algebra.arithmetic.conversion import LONG_TERMS, as_term, from_sympy, is_long, poly_to_sympy, to_sympy
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import Poly, Ring, name_order

# Fewer terms are short as they are, and more would take too long to group in several ways and compare.
_WORTH_GROUPING = range(5, 400)
# Each way of grouping costs a factorisation of every coefficient, so all ways are tried only on a short polynomial.
_MOST_GROUPED_NAMES, _FEW_TERMS = 12, 30
# The expanded form is easier to compare with a paper, and is given up only to save a fifth of its length.
_WORTHWHILE_SHARE = 0.8
_UNKNOWN = re.compile(r"R|X\d+|theta")


def indicator(condition: sp.Basic) -> sp.Expr:
    """Return an expression that is 1 where the inequalities hold and 0 where they do not, off their boundaries."""
    if isinstance(condition, sp.Eq | sp.Ne):
        return sp.Integer(isinstance(condition, sp.Ne))
    if isinstance(condition, sp.Rel):
        return sp.Heaviside(condition.gts - condition.lts)
    parts = list(map(indicator, condition.args))
    if isinstance(condition, sp.Not):
        return 1 - parts[0]
    if isinstance(condition, sp.Or):
        return 1 - sp.Mul(*(1 - part for part in parts))
    return sp.S.Zero if condition is sp.false else sp.Mul(*parts)


class _Printer(StrPrinter):
    def _print_Integer(self, number: sp.Integer) -> str:
        # Python refuses to print an integer of more than 4,300 digits.
        return str(fmpz(number.p))

    def _print_Rational(self, number: sp.Rational) -> str:
        return f"{fmpz(number.p)}/{fmpz(number.q)}"

    def _print_Add(self, total: sp.Add, order: None = None) -> str:
        return _sum_text(total)

    def _print_Exp1(self, _: sp.Expr) -> str:
        return "exp(1)"

    def _print_ImaginaryUnit(self, _: sp.Expr) -> str:
        return "sqrt(-1)"

    def _print_Abs(self, expression: sp.Expr) -> str:
        return f"abs({self._print(expression.args[0])})"

    def _print_Function(self, expression: sp.Expr) -> str:
        arguments = expression.args[:1] if isinstance(expression, sp.Heaviside) else expression.args
        return f"{expression.func.__name__.lower()}({self.stringify(arguments, ', ')})"

    def _print_Cases(self, cases: sp.Piecewise) -> str:
        return f"({' + '.join(self._print(indicator(condition) * piece) for piece, condition in cases.args)})"

    def _print_cot(self, expression: sp.Expr) -> str:
        return f"tan({self._print(sp.pi / 2 - expression.args[0])})"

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


@lru_cache(maxsize=2048)
def _sum_text(total: sp.Add) -> str:
    """Print a sum once, since a theorem repeats its polynomials and SymPy would sort their terms anew each time."""
    return str(StrPrinter._print_Add(_Printer({"full_prec": False}), total))


def text(value: Any) -> str:
    """Return a SymPy object, a polynomial, a rational function or a list of them, as a script would write it."""
    if isinstance(value, list | tuple):
        return f"[{listed(value)}]"
    if isinstance(value, Poly):
        value = Frac(value)
    if isinstance(value, Frac):
        if is_long(value.num):
            # FLINT prints a long polynomial a thousand times faster than SymPy builds it.
            spelled = {str(name): _auxiliary_text(name) for name in auxiliaries(value.variables)}
            return re.sub(r"\b_\w+", lambda match: spelled[match[0]], repr(value))
        value = collected(value)
    if isinstance(value, sp.Add) and len(value.args) > LONG_TERMS and all(map(as_term, value.args)):
        return text(from_sympy(value))
    return value if isinstance(value, str) else _Printer({"full_prec": False}).doprint(value).replace("**", "^")


def _auxiliary_text(name: Auxiliary) -> str:
    expression = name.expression
    return f"({text(expression)})" if expression.is_Pow and expression.exp != sp.S.Half else text(expression)


def listed(values: Iterable[Any]) -> str:
    return ", ".join(map(text, values))


def _grouped(poly: Poly, group: Sequence[str], names: Mapping[str, sp.Expr] | None) -> sp.Expr:
    """Return the polynomial with the terms of each monomial in `group` gathered, and each coefficient factored."""
    terms = []
    for powers, part in poly.split(group).items():
        monomial = Ring.of(group).build([(tuple(zip(group, powers, strict=True)), 1)])
        terms.append(to_sympy(Frac(part * monomial), names))
    return sp.Add(*terms)


def collected(value: Frac) -> sp.Expr:
    """Return the function factored, with each factor collected by R, X3, ..., theta and the auxiliary variables."""

    def write(poly: Poly, names: Mapping[str, sp.Expr] | None) -> sp.Expr:
        group = sorted(name for name in poly.variables if isinstance(name, Auxiliary) or _UNKNOWN.fullmatch(name))
        return _grouped(poly, group, names) if group else poly_to_sympy(poly, names)

    return to_sympy(value, write=write)


def tidy(poly: Poly, names: Mapping[str, sp.Expr] | None = None) -> sp.Expr:
    """Return the polynomial expanded, or with its terms grouped if that is much shorter."""
    expanded = poly_to_sympy(poly, names)
    variables = sorted(poly.variables, key=name_order)
    if len(poly) not in _WORTH_GROUPING or len(variables) > _MOST_GROUPED_NAMES:
        return expanded
    # Coefficients factor best in the variable of highest degree.
    inner = max(variables, key=poly.degree)
    groups = [[name for name in variables if name != inner], *([name] for name in variables if len(poly) < _FEW_TERMS)]
    best = min((_grouped(poly, group, names) for group in groups), key=lambda form: len(text(form)))
    return best if len(text(best)) < _WORTHWHILE_SHARE * len(text(expanded)) else expanded
