"""Formulas in LaTeX. A long one is set so that TeX can break it across lines."""

from __future__ import annotations

import re
from dataclasses import replace
from string import ascii_letters
from typing import Any

import sympy as sp
from sympy.printing.latex import LatexPrinter

from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.notation import collected, text
from zhdsl.render.wording.parts import EPS, Equation, Math, Series, Table
from zhdsl.syntax.vocabulary import GREEK

# In characters of plain text. A longer formula may be wider than a line, so it must not be one box.
_UNBROKEN = 55
_RELATIONS = {"==": "=", "!=": r"\neq", "<=": r"\leq", ">=": r"\geq"}


class Typeset(sp.Symbol):
    """This term is set already. Its name is its LaTeX, and it comes last in a sum."""


def symbol_latex(name: str) -> str:
    if match := re.fullmatch(r"f\[(\d+)\]", name):
        return f"f_{{{match[1]}}}"
    if match := re.fullmatch(r"(\w+'+)\((\w+)\)", name):
        return f"{symbol_latex(match[1])}({symbol_latex(match[2])})"
    if name.endswith("'"):
        return symbol_latex(name.rstrip("'")) + "'" * name.count("'")
    index = name.lstrip(ascii_letters)
    head = _letter(name.removesuffix(index))
    if not index:
        return head
    if re.fullmatch(r"_?\d+(_[A-Za-z0-9]+)*", index):
        return f"{head}_{{{index.lstrip('_').replace('_', ',')}}}"
    if re.fullmatch(r"_[A-Za-z][A-Za-z0-9]*", index):
        return f"{head}_{{{_letter(index[1:])}}}"
    return r"\mathit{" + re.sub(r"[^A-Za-z0-9_]", "", name).replace("_", r"\_") + "}"


def _letter(stem: str) -> str:
    if stem in GREEK:
        return r"\varepsilon" if stem == "eps" else rf"\{stem}"
    accented = re.fullmatch(r"(\w+)(bar|tilde|hat)", stem)
    if accented and (len(accented[1]) == 1 or accented[1] in GREEK):
        return rf"\{accented[2]}{{{_letter(accented[1])}}}"
    return stem if len(stem) == 1 else rf"\mathit{{{stem}}}"


def _rising(total: sp.Expr) -> list[sp.Expr]:
    """Returns the terms of a sum, with the higher powers of eps last."""

    def power(term: sp.Expr) -> sp.Expr:
        if isinstance(term, Typeset):
            return sp.oo
        exponent = sp.Add(*(f.as_base_exp()[1] for f in sp.Mul.make_args(term) if f.as_base_exp()[0] == EPS))
        return exponent if exponent.is_Rational else sp.S.Zero

    terms = total.as_ordered_terms()
    return sorted(terms, key=power) if total.has(EPS, Typeset) else terms


class _Printer(LatexPrinter):
    def _print_Symbol(self, symbol: sp.Symbol, style: str = "plain") -> str:
        name = symbol_latex(symbol.name)
        # TeX takes a prime for a superscript, and refuses a second one.
        return f"{{{name}}}" if name.endswith("'") else name

    def _print_Typeset(self, term: Typeset) -> str:
        return str(term.name)

    def _as_ordered_terms(self, total: sp.Expr, order: Any = None) -> list[sp.Expr]:
        return _rising(total)

    def _print_Mul(self, product: sp.Expr) -> str:
        """The power of eps is put in front, as a series has it."""
        number, rest = product.as_coeff_Mul()
        others, small = rest.as_independent(EPS, as_Add=False)
        base, power = small.as_base_exp()
        if base != EPS or not power.is_positive or others == 1 or not number.is_Integer or sp.denom(others) != 1:
            return super()._print_Mul(product)
        factors = rf"\left({self._print(others)}\right)" if others.is_Add else self._print(others)
        return f"{self._print(number * small)} {factors}"

    def _print_Pow(self, power: sp.Expr) -> str:
        if power.base.is_Symbol and power.base.name.endswith("'") and power.exp.is_Integer and power.exp > 0:
            return f"({self._print(power.base)})^{{{power.exp}}}"
        return super()._print_Pow(power)

    def _print_atan(self, angle: sp.Expr, exp: Any = None) -> str:
        return r"\arctan" + (f"^{{{exp}}}" if exp else "") + rf"\left({self._print(angle.args[0])}\right)"

    def _print_Cases(self, cases: sp.Piecewise, exp: Any = None) -> str:
        rows = (rf"{self._print(piece)} & \text{{if }} {self._print(condition)}" for piece, condition in cases.args)
        return r"\begin{cases}" + r" \\ ".join(rows) + r"\end{cases}"

    def _print_ExpBase(self, power: sp.Expr, exp: Any = None) -> str:
        """Set an upright e, since an italic one may be a parameter."""
        return str(self._do_exponent(rf"\mathrm{{e}}^{{{self._print(power.args[0])}}}", exp))

    def _print(self, value: Any, **settings: Any) -> str:
        # Euler's number would print itself, in italics.
        return r"\mathrm{e}" if value is sp.E else str(super()._print(value, **settings))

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
    """Returns a long product or quotient with places at which TeX may break it, which a \\frac would not have."""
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
        decimal = re.sub(r"e\+?(-?)0*(\d+)", r"\\times 10^{\1\2}", value)
        return re.sub(r"(?<![\d.])1\\times ", "", decimal)
    if isinstance(value, list | tuple):
        rows = value if value and all(isinstance(row, list | tuple) and row for row in value) else ()
        if 0 < len(rows) <= 10 and all(len(row) == len(rows) and len(text(row)) < 80 for row in rows):
            return r"\begin{pmatrix}" + r" \\ ".join(" & ".join(map(latex_of, row)) for row in rows) + r"\end{pmatrix}"
        return "[" + r",\allowbreak\ ".join(map(latex_of, value)) + "]"
    if isinstance(value, Frac):
        value = collected(value)
    if isinstance(value, sp.Rel):
        return f"{latex_of(value.lhs)} {_RELATIONS.get(value.rel_op, value.rel_op)} {latex_of(value.rhs)}"
    if not isinstance(value, sp.Expr) or value.is_Piecewise or len(plain := text(value)) <= _UNBROKEN:
        return _Printer().doprint(value)
    if value.is_Integer:
        return r"\allowbreak ".join(re.findall(r".{1,10}", plain))
    if value.is_Add:
        terms = [latex_of(term) for term in _rising(value)]
        return " ".join([terms[0], *(term if term.startswith("-") else f"+ {term}" for term in terms[1:])])
    if value.is_Mul or value.is_Rational or (value.is_Pow and value.exp.is_negative):
        return _product(value)
    if value.is_Pow:
        return f"({latex_of(value.base)})^{{{text(value.exp) if value.exp.is_Rational else latex_of(value.exp)}}}"
    if isinstance(value, sp.Function):
        arguments = value.args[:1] if isinstance(value, sp.Heaviside) else value.args
        return rf"\operatorname{{{value.func.__name__.lower()}}}({', '.join(map(latex_of, arguments))})"
    return _Printer().doprint(value)


def formula_latex(part: Math | Equation | Series | Table, equals: str = "=") -> str:
    if isinstance(part, Table):
        head, *rows = (" & ".join(rf"\text{{{cell}}}" for cell in row) for row in part.rows)
        body = rf"{head} \\ \hline " + r" \\ ".join(rows)
        return rf"\begin{{array}}{{l|{'r' * (len(part.rows[0]) - 1)}}} {body} \end{{array}}"
    if isinstance(part, Math | Equation) and part.about:
        return rf"{formula_latex(replace(part, about=''), equals)} \approx {latex_of(part.about)}"
    if isinstance(part, Math):
        return latex_of(part.value)
    name = r"\mathrm{period}" if isinstance(part, Series) and part.name == "period" else symbol_latex(part.name)
    if isinstance(part, Equation):
        return f"{name} {equals} {latex_of(part.value)}"
    terms = []
    for power, term in enumerate(part.terms):
        size = part.step**power
        if power and term.is_Add:
            terms.append(rf"{latex_of(size)}\,\bigl({latex_of(term)}\bigr)")
        elif term != 0:
            terms.append(latex_of(term * size))
    terms.append(f"O({latex_of(part.step ** len(part.terms))})")
    return f"{name} {equals} " + " + ".join(terms).replace("+ -", "- ")
