"""Counts with free parameters, stated as a theorem."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import count

import sympy as sp

from .. import progress
from ..algebra.classification import Classifier, ProductSign
from ..algebra.kernels import poly_to_sympy
from ..algebra.notation import in_words, text, tidy
from ..algebra.polynomial import Poly, distinct_factors
from ..algebra.signs import polynomials_of
from ..errors import ZhError
from ..results import Case, Classification, Count
from .counting import bound_of, count_at_values
from .problem import frozen, spelled
from .query import Inquiry, Query
from .witnesses import as_values, free_parameters, recount

_LONG = 34


def count_cycles(query: Query) -> Count | Classification:
    return count_at_values(query) or classify(query)


def conditions_for(query: Query, number: int) -> Classification:
    if number > (bound := bound_of(query)):
        common = query.inquiry.common(f"The BKK bound is {bound}.")
        return Classification(cases=(), border=(), asked=number, **common)
    return classify(query, number)


@contextmanager
def advising_to_fix(inquiry: Inquiry) -> Iterator[None]:
    """If time runs out, name the parameters that cost most: all but the three of lowest degree."""
    free, equations = inquiry.free(), [p for layer in inquiry.analysis.layers for p in layer.equations]
    if len(free) <= 40:
        free.sort(key=lambda name: -sum(poly.degree(name) for poly in equations))
    costly = free[: max(1, len(free) - 3)]
    example = ", ".join(f"{name} = 1" for name in costly[:4]) + ", ..." * (len(costly) > 4)
    advice = f"of the {len(free)} free parameters, fix {in_words(costly)}, as in `with {example}`" if free else ""
    with progress.advising(advice):
        progress.report("classifying")
        yield


def classifier_of(inquiry: Inquiry) -> Classifier:
    query = inquiry.query
    taken = [*query.problem.parameters, *query.problem.model.variables]
    key = "classifier", inquiry.analysis, query.kind, query.where
    return query.workspace.remember(key, lambda: Classifier(inquiry.systems, inquiry.domain, taken))


def classify(query: Query, asked: int | None = None) -> Classification:
    inquiry = query.inquiry
    with advising_to_fix(inquiry):
        classifier = classifier_of(inquiry)
        conditions = {n: classifier.condition(n) for n in classifier.counts if asked in (None, n)}
        checked = {number: _checked_sample(inquiry, classifier, number) for number in conditions}
    used = [f for condition in conditions.values() for clause in condition for atom in clause for f in atom.factors]
    # Where the deciding function degenerates, a higher declared order may take over.
    handover = classifier.assumed if inquiry.analysis.highest > inquiry.analysis.order else []
    extra = [poly for poly in distinct_factors([*used, *handover]) if not classifier.domain.never_zero(poly)]
    border = distinct_factors([*classifier.border, *extra, *polynomials_of(inquiry.provisos)])
    border = [poly for poly in border if not inquiry.assumed.never_zero(poly)]
    names = _Names(classifier, distinct_factors([*border, *used]), query.problem.parameters)
    cases = tuple(
        Case(
            count=number,
            condition=tuple(tuple(names.relation(atom, brief=False) for atom in clause) for clause in condition),
            brief=tuple(tuple(names.relation(atom, brief=True) for atom in clause) for clause in condition),
            sample=checked[number][0],
        )
        for number, condition in conditions.items()
    )
    remarks = dict.fromkeys(remark for _, found in checked.values() for remark in found)
    common = inquiry.common(*remarks)
    return Classification(
        cases=cases,
        border=tuple(names.full[poly] for poly in border),
        brief_border=tuple(names.brief[poly] for poly in border),
        definitions=names.definitions,
        parameters=tuple(inquiry.free()),
        asked=asked,
        **common,
    )


def _checked_sample(
    inquiry: Inquiry, classifier: Classifier, number: int
) -> tuple[dict[str, sp.Expr] | None, list[str]]:
    """A sample, and what its own count has to remark."""
    progress.report(f"checking a sample with {number} cycles")
    point = next(classifier.samples(number, free_parameters(inquiry)), None)
    if point is None:
        return None, [f"No parameter values were found for the count {number}; that case may be empty."]
    values = as_values(inquiry, point)
    # The classification judges stability at the deciding order, so its check must not look further.
    deciding = inquiry.analysis.deciding_order
    query = replace(inquiry.query, problem=replace(inquiry.query.problem, order=deciding))
    again = recount(query, values)
    if again.count != number:
        raise ZhError(
            f"undecided, because the classification gives {number} cycles where a direct count gives {again.count}",
            f"count at given values instead, and please report this; the point is {spelled(frozen(values))}",
        )
    remarks = ["For some parameter values there are also zeros that are not simple, on which the method is silent."]
    undecided = [
        f"Cycles whose stability order {deciding} leaves undecided are left out; count at given values to go further."
    ]
    return values, remarks * again.degenerate + undecided * any("is undecided" in remark for remark in again.remarks)


class _Names:
    """Each polynomial in full, and in brief: with compound parameters, and under a name of its own if it is long."""

    def __init__(self, classifier: Classifier, polys: list[Poly], taken: Iterable[str]) -> None:
        self.definitions: dict[sp.Symbol, sp.Expr] = {}
        self.brief: dict[Poly, sp.Expr] = {}
        self.full: dict[Poly, sp.Expr] = {}
        needed = {name for poly in polys for name in poly.variables}
        for name, definition in reversed(list(classifier.compounds.items())):
            needed |= definition.variables if name in needed else set()
        spelled_out: dict[str, sp.Expr] = {}
        renamed: dict[str, sp.Expr] = {}
        compound_names, long_names = (_fresh(stem, frozenset(taken)) for stem in "KP")
        for name, definition in classifier.compounds.items():
            if name in needed:
                renamed[name], spelled_out[name] = next(compound_names), poly_to_sympy(definition, spelled_out)
                self.definitions[renamed[name]] = tidy(definition, renamed)
        in_full = {renamed[name]: value for name, value in spelled_out.items()}
        for poly in polys:
            self.brief[poly] = tidy(poly, renamed)
            self.full[poly] = self.brief[poly].xreplace(in_full)
            if len(text(self.brief[poly])) > _LONG:
                symbol = next(long_names)
                self.definitions[symbol], self.brief[poly] = self.brief[poly], symbol

    def relation(self, atom: ProductSign, brief: bool) -> sp.Basic:
        product = sp.Mul(*((self.brief if brief else self.full)[factor] for factor in atom.factors))
        return sp.Rel(product, 0, ">" if atom.sign > 0 else "<", evaluate=False)


def _fresh(stem: str, taken: frozenset[str]) -> Iterator[sp.Symbol]:
    return (sp.Symbol(name) for i in count(1) if (name := f"{stem}{i}") not in taken)
