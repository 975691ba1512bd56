"""Short names for the long polynomials of a theorem."""

from collections.abc import Callable, Iterable, Iterator
from itertools import count

import sympy as sp

from zhdsl.algebra.arithmetic.notation import text, tidy
from zhdsl.algebra.arithmetic.polynomial import Poly, variables_of
from zhdsl.algebra.classification.classifier import Classifier, ProductSign
from zhdsl.results import Case

Condition = tuple[tuple[sp.Basic, ...], ...]
_LONG = 34


class Names:
    """Polynomials in brief: with compound parameters, and under a name of their own if they are long."""

    def __init__(self, taken: Iterable[str]) -> None:
        self.definitions: dict[sp.Symbol, sp.Expr] = {}
        self._spelled_out: dict[sp.Symbol, sp.Expr] = {}
        self._compound_names, self._long_names = (_fresh(stem, frozenset(taken)) for stem in "KP")

    def _define(self, expression: sp.Expr, names: Iterator[sp.Symbol]) -> sp.Symbol:
        symbol = next((symbol for symbol, known in self.definitions.items() if known == expression), None)
        if symbol is None:
            symbol = next(names)
            self.definitions[symbol], self._spelled_out[symbol] = expression, self.in_full(expression)
        return symbol

    def spell(self, classifier: Classifier, polys: list[Poly]) -> dict[Poly, sp.Expr]:
        needed = set(variables_of(polys))
        for name, definition in reversed(list(classifier.compounds.items())):
            if name in needed:
                needed |= definition.variables
        renamed: dict[str, sp.Expr] = {}
        for name, definition in classifier.compounds.items():
            if name in needed:
                renamed[name] = self._define(tidy(definition, renamed), self._compound_names)
        brief = {poly: tidy(poly, renamed) for poly in polys}
        return {p: self._define(e, self._long_names) if len(text(e)) > _LONG else e for p, e in brief.items()}

    def in_full(self, brief: sp.Expr) -> sp.Expr:
        return brief.xreplace(self._spelled_out)

    def case(self, number: int, condition: list[list[ProductSign]], brief: dict[Poly, sp.Expr]) -> Case:
        def relations(spell: Callable[[sp.Expr], sp.Expr]) -> Condition:
            return tuple(
                tuple(atom.relation(lambda factor: spell(brief[factor])) for atom in clause) for clause in condition
            )

        return Case(count=number, condition=relations(self.in_full), brief=relations(lambda e: e), sample=None)


def _fresh(stem: str, taken: frozenset[str]) -> Iterator[sp.Symbol]:
    return (sp.Symbol(name) for i in count(1) if (name := f"{stem}{i}") not in taken)
