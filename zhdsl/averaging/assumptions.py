"""From what the user assumes to the domains of the parameters."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from zhdsl.algebra.arithmetic.auxiliary import Auxiliary, auxiliaries, plain_names
from zhdsl.algebra.arithmetic.conversion import relation_to_sympy, to_sympy
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import name_order, variables_of
from zhdsl.algebra.arithmetic.signs import Sign
from zhdsl.algebra.classification.domain import EVERYTHING, Domain
from zhdsl.algebra.solving.decomposition import Branch


@dataclass(frozen=True)
class Assumption:
    statement: sp.Basic
    """This is the assumption as the user wrote it."""
    relations: tuple[Sign, ...]
    definition: tuple[str, Frac] | None = None
    """For `p = value`, this holds p and the value, so that p is the parameter that is eliminated."""
    provisos: tuple[sp.Basic, ...] = ()
    """These conditions were assumed along with the statement."""
    order: int | None = None
    """For `f[j] = 0`, this is j."""

    @cached_property
    def statements(self) -> list[tuple[sp.Basic, frozenset[sp.Basic]]]:
        """Return the statement and its provisos, each with its relations in a standard form."""
        meaning = [self.statement] if self.order else map(relation_to_sympy, self.relations)
        return [(self.statement, frozenset(meaning)), *((proviso, frozenset([proviso])) for proviso in self.provisos)]


def domains_of(
    assumptions: Sequence[Assumption], values: Mapping[str, Frac], preference: Sequence[str]
) -> list[Domain]:
    """Return the irreducible parts of the set where the assumptions hold and the parameters have these `values`."""
    start = EVERYTHING.adjoin(variables_of(values.values()))
    solved = {name: start.reduce(value) for name, value in values.items()}
    relations = [relation for assumption in assumptions for relation in assumption.relations]
    for name, value in (a.definition for a in assumptions if a.definition):
        relations.append(Sign(Frac(value.den), "!="))
        try:
            value = value.substitute(solved)
            if name not in solved and name not in value.variables and not auxiliaries(value.variables):
                solved = {other: old.substitute({name: value}) for other, old in solved.items()} | {name: value}
        except ZeroDivisionError:
            return []
    return start.with_values(solved).components(relations, preference)


def describe_branch(domain: Domain, known: Branch) -> list[sp.Basic]:
    """Return relations that cut `domain` out of the larger `known`, in a form that fits an `assume` line."""
    branch = domain.branch
    found = [
        sp.Eq(sp.Symbol(name), to_sympy(branch.solved[name]), evaluate=False)
        for name in sorted(plain_names(branch.solved.keys()), key=name_order)
        if not known.vanishes((Frac.variable(name) - branch.solved[name]).num)
    ]
    for radical in sorted(auxiliaries(branch.solved.keys() - known.solved.keys())):
        # Where an equation has solved for a radical, the solution must still have the radical's sign.
        signs = (Sign(domain.reduce(c.value), c.operator) for c in radical.conditions)
        found += [relation_to_sympy(c) for c in signs if domain.free(c.variables)]
    for name, relation in branch.triangular.levels:
        if not isinstance(name, Auxiliary) and not known.vanishes(relation):
            found.append(relation_to_sympy(Sign(Frac(relation), "=")))
            if len(found) > 1 and not domain.never_zero(relation.initial(name)):
                found.append(relation_to_sympy(Sign(Frac(relation.initial(name)), "!=")))
    return found
