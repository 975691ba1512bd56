"""Short names in a theorem: K1, K2, ... for combinations of the parameters, and P1, P2, ... for long polynomials.

A combination is defined in the user's own parameters, never through another, and a simple product gets no name.
"""

from collections.abc import Iterable, Iterator, Mapping
from itertools import count

import sympy as sp

from zhdsl.algebra.arithmetic.conversion import to_sympy
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import Poly, variables_of
from zhdsl.algebra.classification.classifier import Classifier
from zhdsl.algebra.classification.sign_table import Clauses, ProductSign
from zhdsl.algebra.notation import text, tidy
from zhdsl.results import Case

Condition = tuple[tuple[sp.Basic, ...], ...]
# Two expressions of this many characters still fit on a line of a theorem.
_LONG = 34
# A long polynomial is written through the combinations only if it would grow by more than this without them.
_GROWTH, _ROOM = 2, 200


class Names:
    def __init__(self, taken: Iterable[str]) -> None:
        self.definitions: dict[sp.Symbol, sp.Expr] = {}
        self._spelled_out: dict[sp.Symbol, sp.Expr] = {}
        self._fresh = {stem: _fresh(stem, frozenset(taken)) for stem in "KP"}

    def _define(self, expression: sp.Expr, stem: str) -> sp.Symbol:
        symbol = next((symbol for symbol, known in self.definitions.items() if known == expression), None)
        if symbol is None:
            symbol = next(self._fresh[stem])
            self.definitions[symbol] = expression
            self._spelled_out[symbol] = self.in_full(expression)
        return symbol

    def spell(self, classifier: Classifier, uses: Mapping[Poly, int]) -> dict[Poly, sp.Expr]:
        """Return each polynomial in brief, given how often it is to be written."""
        full = {name: _in_parameters(classifier, name) for name in classifier.compounds if name in variables_of(uses)}
        marks = {name: value if _is_simple_product(value) else sp.Dummy(name) for name, value in full.items()}
        meanings = {mark: full[name] for name, mark in marks.items() if mark.is_Dummy}
        through = {poly: tidy(poly, marks) for poly in uses}
        plain = {poly: _shorter(form.xreplace(meanings), classifier.unfolded(poly)) for poly, form in through.items()}
        layered = sum(map(_length, meanings.values())) + sum(map(_length, through.values()))
        repeated = sum(map(_length, meanings.values())) + sum(n * _length(through[poly]) for poly, n in uses.items())
        flat = sum(map(_length, plain.values()))
        if flat <= min(repeated, _GROWTH * layered + _ROOM):
            return {poly: self._define(form, "P") if _length(form) > _LONG else form for poly, form in plain.items()}
        symbols = {mark: self._define(meaning, "K") for mark, meaning in meanings.items()}
        brief = {poly: form.xreplace(symbols) for poly, form in through.items()}
        if repeated <= _GROWTH * layered + _ROOM:
            return brief
        return {poly: self._define(form, "P") if _length(form) > _LONG else form for poly, form in brief.items()}

    def in_full(self, brief: sp.Expr) -> sp.Expr:
        return brief.xreplace(self._spelled_out)

    def case(self, number: int, condition: Clauses, brief: dict[Poly, sp.Expr]) -> Case:
        short = {atom: atom.relation(brief.__getitem__) for clause in condition for atom in clause}
        spelled = {poly: self.in_full(brief[poly]) for atom in short for poly in atom.factors}
        full = {atom: atom.relation(spelled.__getitem__) for atom in short}

        def relations(forms: dict[ProductSign, sp.Basic]) -> Condition:
            return tuple(tuple(forms[atom] for atom in clause) for clause in condition)

        return Case(count=number, condition=relations(full), brief=relations(short), sample=None)


def _length(expression: sp.Expr) -> int:
    return len(text(expression))


def _shorter(form: sp.Expr, value: Frac | None) -> sp.Expr:
    if value is None or not value.den.is_constant or len(value) > _LONG:
        return form
    return min(form, to_sympy(value, write=tidy), key=_length)


def _in_parameters(classifier: Classifier, name: str) -> sp.Expr:
    definition = classifier.compounds[name]
    inner = {other: _in_parameters(classifier, other) for other in definition.variables & classifier.compounds.keys()}
    if not inner:
        return tidy(definition)
    return _shorter(tidy(definition, inner), classifier.unfolded(definition))


def _is_simple_product(value: sp.Expr) -> bool:
    return not value.is_Add and _length(value) <= _LONG


def _fresh(stem: str, taken: frozenset[str]) -> Iterator[sp.Symbol]:
    return (sp.Symbol(name) for i in count(1) if (name := f"{stem}{i}") not in taken)
