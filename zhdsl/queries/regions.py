"""The plane of two parameters, classified and framed for a picture."""

from __future__ import annotations

from collections.abc import Sequence

import sympy as sp

from zhdsl.algebra.arithmetic.auxiliary import Auxiliary
from zhdsl.algebra.arithmetic.conversion import poly_to_sympy, relation_to_sympy
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.errors import ZhError
from zhdsl.problem.query import Query
from zhdsl.queries.classify import classify
from zhdsl.results import Classification
from zhdsl.results.artifacts import RegionPlot
from zhdsl.words.sentences import in_words

Range = tuple[float, float]


def region_plot(query: Query, axes: tuple[str, str], ranges: Sequence[Range | None]) -> RegionPlot:
    query = query.keeping_free(axes)
    check_axes(query, query.free(), axes)
    classification = classify(query)
    # Stability may bring in the parameters of a higher order.
    check_axes(query, classification.parameters, axes)
    horizontal, vertical = (
        given or default_range(query, classification, name) for name, given in zip(axes, ranges, strict=True)
    )
    triangular = query.domain.triangular
    known = set(axes)
    relations = []
    for name, relation in triangular.levels:
        if not isinstance(name, Auxiliary) and set(query.domain.free([name])) <= set(axes):
            relations.append((sp.Symbol(name), poly_to_sympy(relation)))
            known.add(name)
    conditions = [
        c for c in map(relation_to_sympy, query.domain.conditions) if {s.name for s in c.free_symbols} <= known
    ]
    return RegionPlot(axes, (horizontal, vertical), classification, tuple(relations), tuple(conditions))


def check_axes(query: Query, parameters: Sequence[str], axes: Sequence[str]) -> None:
    """They must be free, and no other of the `parameters` may be."""
    if bound := [name for name in axes if name in query.domain.bound]:
        raise ZhError(f"{bound[0]} is not free: the values or the assumptions determine it", "plot a free parameter")
    if others := [name for name in parameters if name not in axes]:
        raise ZhError(
            f"the count also depends on {in_words(others)}",
            f"fix the other parameters, as in `with {query.example_values(others)}`",
        )


def default_range(query: Query, classification: Classification, name: str) -> Range:
    """Wide enough to show a sample of every count."""
    samples = [case.sample for case in classification.cases if case.sample]
    reach = max([3.0, *(2 * abs(float(sample[name])) for sample in samples if name in sample)])
    sign = query.domain.sign(Frac.variable(name))
    return (0.0 if sign == 1 else -reach), (0.0 if sign == -1 else reach)
