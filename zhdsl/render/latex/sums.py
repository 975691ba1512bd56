r"""A general perturbation as a sum over its indices, as a paper writes it.

`perturbation(...)` and `generic(...)` name each coefficient by a stem, the power of eps, and the powers of the
variables. Terms are gathered into a sum only if every term of that sum is there, so the system stays the same.

>>> x, y = sp.symbols("x y")
>>> side = EPS * (sp.Symbol("p_1_00") + sp.Symbol("p_1_10") * x + sp.Symbol("p_1_01") * y)
>>> print(latex_of(with_sums([-y + side.expand()], [x, y])[0]))
- y + \varepsilon \sum_{0 \leq k+l \leq 1} p_{1,kl} x^{k} y^{l}
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby
from math import comb

import sympy as sp

from zhdsl.render.latex.formulas import Typeset, latex_of, symbol_latex
from zhdsl.render.wording.parts import EPS

_COEFFICIENT = re.compile(r"([A-Za-z]+\d*)_(\d+)_(\d+)")
# The first free letter counts the powers of eps, and the next ones those of the variables.
_INDICES = "jklmnrsihpquvwabcdfg"


def with_sums(sides: Sequence[sp.Expr], variables: Sequence[sp.Symbol]) -> list[sp.Expr]:
    """Returns the right-hand sides for display, with each complete family of terms replaced by its sum."""
    names = {symbol.name for side in sides for symbol in side.free_symbols} | {symbol.name for symbol in variables}
    taken = {name.partition("_")[0] for name in names}
    letters = [letter for letter in _INDICES if letter not in taken]
    if len(letters) <= len(variables):
        return list(sides)

    def visit(node: sp.Basic, is_factor: bool) -> sp.Basic:
        if not any(_COEFFICIENT.fullmatch(symbol.name) for symbol in node.free_symbols) or not node.args:
            return node
        if not node.is_Add:
            return node.func(*(visit(argument, node.is_Mul or node.is_Pow) for argument in node.args))
        families, others = _families(node, variables)
        sums = [formula for stem, degrees in families.items() for formula in _sums(stem, degrees, variables, letters)]
        if is_factor and len(sums) == 1 and not others:
            return Typeset(rf"\Bigl({sums[0]}\Bigr)")
        return sp.Add(*(visit(term, False) for term in others), *([Typeset(" + ".join(sums))] if sums else []))

    return [visit(side, False) for side in sides]


def _families(total: sp.Add, variables: Sequence[sp.Symbol]) -> tuple[dict[str, dict[int, range]], list[sp.Expr]]:
    """Returns, for each stem and power of eps, the degrees whose terms are all there; and then the other terms."""
    groups: dict[tuple[str, int], list[tuple[int, sp.Expr]]] = defaultdict(list)
    others = []
    for term in total.args:
        for factor in sp.Mul.make_args(term):
            match = factor.is_Symbol and _COEFFICIENT.fullmatch(factor.name)
            if match and len(match[3]) == len(variables):
                powers = [int(digit) for digit in match[3]]
                if term == sp.Mul(factor, EPS ** int(match[2]), *map(sp.Pow, variables, powers)):
                    groups[match[1], int(match[2])].append((sum(powers), term))
                    break
        else:
            others.append(term)
    families: dict[str, dict[int, range]] = defaultdict(dict)
    for (stem, power), members in sorted(groups.items(), key=lambda item: item[0]):
        present = [degree for degree, _ in members]
        degrees = range(min(present), max(present) + 1)
        if len(members) == sum(comb(degree + len(variables) - 1, degree) for degree in degrees) > 1:
            families[stem][power] = degrees
        else:
            others += [term for _, term in members]
    return families, others


def _sums(
    stem: str, degrees: dict[int, range], variables: Sequence[sp.Symbol], letters: Sequence[str]
) -> Iterator[str]:
    """Yields one sum for each run of consecutive powers of eps that have the same degrees."""
    order, *exponents = letters[: len(variables) + 1]
    monomial = " ".join(f"{latex_of(variable)}^{{{k}}}" for variable, k in zip(variables, exponents, strict=True))
    head, _, index = symbol_latex(stem).rstrip("}" if stem[-1].isdigit() else "").partition("_{")
    for (_, span), run in groupby(enumerate(degrees), lambda item: (item[1] - item[0], degrees[item[1]])):
        first, *later = (power for _, power in run)
        size = rf"\sum_{{{order}={first}}}^{{{later[-1]}}} \varepsilon^{{{order}}} " if later else ""
        if first and not later:
            size = f"{latex_of(EPS**first)} "
        subscript = ",".join(filter(None, [index, order if later else str(first), "".join(exponents)]))
        total = "+".join(exponents)
        limits = f"{total} = {span[0]}" if len(span) == 1 else rf"{span[0]} \leq {total} \leq {span[-1]}"
        yield rf"{size}\sum_{{{limits}}} {head}_{{{subscript}}} {monomial}"
