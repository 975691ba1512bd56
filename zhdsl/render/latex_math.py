"""Formulas in LaTeX. A long one is set so that TeX can break it across lines."""

from __future__ import annotations

import re
from string import ascii_letters
from typing import Any

import sympy as sp
from sympy.printing.latex import LatexPrinter

from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.notation import collected, text
from zhdsl.syntax.vocabulary import GREEK

_UNBROKEN = 55
"""The longest formula, in characters of plain text, that may be one box."""
_RELATIONS = {"==": "=", "!=": r"\neq", "<=": r"\leq", ">=": r"\geq"}


def symbol_latex(name: str) -> str:
    if match := re.fullmatch(r"f\[(\d+)\]", name):
        return f"f_{{{match[1]}}}"
    index = name.lstrip(ascii_letters)
    stem = name.removesuffix(index)
    head = (
        r"\varepsilon"
        if stem == "eps"
        else rf"\{stem}"
        if stem in GREEK
        else stem
        if len(stem) == 1
        else rf"\mathit{{{stem}}}"
    )
    if not index:
        return head
    if index.isdigit() or re.fullmatch(r"\d+(_[A-Za-z0-9]+)+", index):
        return f"{head}_{{{index.replace('_', ',')}}}"
    if re.fullmatch(r"_[A-Za-z][A-Za-z0-9]*", index):
        return rf"{head}_{{\mathit{{{index[1:]}}}}}"
    return r"\mathit{" + re.sub(r"[^A-Za-z0-9_]", "", name).replace("_", r"\_") + "}"


class _Printer(LatexPrinter):
    def _print_Symbol(self, symbol: sp.Symbol, style: str = "plain") -> str:
        return symbol_latex(symbol.name)

    def _print_Exp1(self, _: sp.Expr, exp: Any = None) -> str:
        return r"\mathrm{e}"

    def _print_Heaviside(self, step: sp.Expr, exp: Any = None) -> str:
        return rf"\operatorname{{H}}({self._print(step.args[0])})" + (f"^{{{exp}}}" if exp else "")

    def _print_ComplexRootOf(self, root: sp.CRootOf) -> str:
        return rf"\operatorname{{root}}_{{{root.index + 1}}}({self._print(root.expr)})"


def _factor(factor: sp.Expr) -> str:
    return (
        rf"\bigl({latex_of(factor)}\bigr)"
        if factor.is_Add or factor.is_Mul or (factor.is_Rational and not factor.is_Integer)
        else latex_of(factor)
    )


def _product(expression: sp.Expr) -> str:
    factors = expression.as_ordered_factors()
    if factors[0].is_Number and factors[0] < 0:
        return "-" + _product(sp.Mul(-factors[0], *factors[1:], evaluate=False))
    top = []
    bottom = []
    for factor in factors:
        above, below = (sp.Integer(factor.p), sp.Integer(factor.q)) if factor.is_Rational else (factor, sp.S.One)
        if factor.is_Pow and factor.exp.is_negative:
            above = sp.S.One
            below = factor.base**-factor.exp
        if above != 1:
            top.append(above)
        if below != 1:
            bottom.append(below)
    short = sp.Mul(*(f for f in top if not f.is_Add and len(text(f)) < 20))
    rest = [f for f in top if f.is_Add or len(text(f)) >= 20]
    below = sp.Mul(*bottom)
    if bottom and len(text(below)) <= _UNBROKEN and len(text(short)) <= _UNBROKEN:
        return r"\allowbreak\,".join([rf"\frac{{{latex_of(short)}}}{{{latex_of(below)}}}", *map(_factor, rest)])
    above = r"\allowbreak\,".join(map(_factor, top)) or "1"
    return above + (r"/\allowbreak(" + r"\allowbreak\,".join(map(_factor, bottom)) + ")" if bottom else "")


def latex_of(value: Any) -> str:
    if isinstance(value, str):
        return re.sub(r"e([-+])0*(\d+)", lambda m: rf"\times 10^{{{m[1].strip('+')}{m[2]}}}", value)
    if isinstance(value, list | tuple):
        rows = value if value and all(isinstance(row, list | tuple) and row for row in value) else ()
        if 0 < len(rows) <= 10 and all(len(row) == len(rows) and len(text(row)) < 80 for row in rows):
            return r"\begin{pmatrix}" + r" \\ ".join(" & ".join(map(latex_of, row)) for row in rows) + r"\end{pmatrix}"
        return "[" + r",\allowbreak\ ".join(map(latex_of, value)) + "]"
    if isinstance(value, Frac):
        value = collected(value)
    if isinstance(value, sp.Rel):
        return f"{latex_of(value.lhs)} {_RELATIONS.get(value.rel_op, value.rel_op)} {latex_of(value.rhs)}"
    if not isinstance(value, sp.Expr) or len(plain := text(value)) <= _UNBROKEN:
        return _Printer().doprint(value)
    if value.is_Integer:
        return r"\allowbreak ".join(re.findall(r".{1,10}", plain))
    if value.is_Add:
        terms = [latex_of(term) for term in value.as_ordered_terms()]
        return " ".join([terms[0], *(term if term.startswith("-") else f"+ {term}" for term in terms[1:])])
    if value.is_Mul or value.is_Rational or (value.is_Pow and value.exp.is_negative):
        return _product(value)
    if value.is_Pow:
        return f"({latex_of(value.base)})^{{{text(value.exp) if value.exp.is_Rational else latex_of(value.exp)}}}"
    if isinstance(value, sp.Function):
        return rf"\operatorname{{{value.func.__name__.lower()}}}({', '.join(map(latex_of, value.args))})"
    return _Printer().doprint(value)
