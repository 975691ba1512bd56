"""`count cycles`."""

from __future__ import annotations

from dataclasses import replace

from zhdsl.algebra.arithmetic.auxiliary import plain_names
from zhdsl.algebra.arithmetic.polynomial import Poly
from zhdsl.algebra.classification.cells import linked
from zhdsl.algebra.solving.real_solutions import exact_solutions
from zhdsl.problem.advice import why_no_cycles
from zhdsl.problem.at_values import zeros_at_values
from zhdsl.problem.query import Query
from zhdsl.problem.shifts import facts_about_time
from zhdsl.queries.classify import classify
from zhdsl.results import Classification, Count


def count_cycles(query: Query) -> Count | Classification:
    """Return the number of cycles if no free parameter bears on it, and otherwise a theorem."""
    zeros = zeros_at_values(query)
    if zeros is None:
        return classify(query)
    found = [*zeros.degeneracies, *facts_about_time(zeros)]
    if query.kind:
        found += zeros.stability_facts()
    answer = Count(
        count=len(zeros.cycles),
        degenerate=bool(zeros.degeneracies),
        undecided=zeros.left_out,
        border=zeros.query.border(_hidden_values(zeros.query)),
        **zeros.query.common(*found),
    )
    if answer.count:
        return answer
    return replace(answer, facts=(*answer.facts, *why_no_cycles(zeros.query)))


def _hidden_values(query: Query) -> list[Poly]:
    """Return polynomials that vanish where a parameter takes a root of its equation that it takes nowhere nearby.

    Under a^2 = 2 and a*b^2 >= 0, the root a < 0 occurs only where b = 0.
    """
    domain, triangular = query.domain, query.domain.triangular
    names = triangular.closure(query.variables()) & triangular.numbers
    if not plain_names(names):
        return []
    roots = exact_solutions(triangular.restricted(names).relations, sorted(names))
    if len(roots) == len({point.restricted(names).identity for point in query.parameter_points()}):
        return []
    tied = linked(names, [poly.variables for poly in triangular.relations] + [c.variables for c in domain.conditions])
    return [poly for poly in domain.singular_locus if not tied.isdisjoint(poly.variables)]
