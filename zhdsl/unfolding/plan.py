"""A plan: the declarations that turn a bare system into a problem of averaging."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import sympy as sp

from zhdsl.algebra.arithmetic.conversion import from_sympy, relation_to_sympy
from zhdsl.algebra.arithmetic.signs import Sign
from zhdsl.algebra.notation import listed, text
from zhdsl.results.analysis import Birth, Place
from zhdsl.unfolding.bare import SMALL, BareSystem, Field
from zhdsl.unfolding.limits import condition_at


@dataclass(frozen=True)
class Plan:
    system: BareSystem
    birth: Birth
    scale: tuple[sp.Expr, ...] | None = None
    """This is None where the user's own declaration stands, and so is `equilibrium`."""
    equilibrium: Field | None = None
    perturbation: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)
    coefficients: Mapping[sp.Symbol, sp.Symbol] = field(default_factory=dict)
    """Each of these new names measures the distance of one parameter from its limit."""
    conditions: tuple[sp.Basic, ...] = ()
    pinned: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)
    ratio: sp.Rational | None = None
    order: int = 1
    """The balance expects the first effects at this order."""
    vanishing: int = 0
    """The plan has been refined so that the averaged functions up to this order vanish."""
    has_curve_of_zeros: bool = False
    """The plan has been refined so that one component of the deciding function vanishes."""

    @cached_property
    def expansions(self) -> dict[sp.Symbol, sp.Expr]:
        """This is each perturbed parameter, in terms of the names that are not perturbed."""

        def resolved(name: sp.Symbol) -> sp.Expr:
            inner = (self.perturbation[name].free_symbols & self.perturbation.keys()) - {name}
            return self.perturbation[name].xreplace({other: resolved(other) for other in inner})

        return {name: resolved(name) for name in self.perturbation}

    @property
    def symbols(self) -> set[sp.Symbol]:
        parts = (*(self.equilibrium or ()), *self.perturbation, *self.perturbation.values(), *self.conditions)
        return set().union(*(part.free_symbols for part in parts)) - {SMALL}

    @property
    def place(self) -> Place:
        limit = {name: value.subs(SMALL, 0) for name, value in self.expansions.items()}
        own = self.system.problem.parameters
        return Place(
            self.birth,
            self.ratio,
            equilibrium=tuple(entry.xreplace(self.expansions).subs(SMALL, 0) for entry in self.equilibrium or ()),
            limit={name.name: value for name, value in limit.items() if value != name and name.name in own},
            scale=self.scale if self.scale and self.birth is Birth.DECLARED else (),
            fixed={name.name: value for name, value in self.pinned.items()},
        )

    def declarations(self, given: Mapping[str, sp.Expr]) -> list[str] | None:
        """Return the lines that state the plan after the user's own, or None if it contradicts them.

        `given` are the values after `with`. The order is not among the lines, since it is found by averaging.
        """
        system, moved = self.system, self.perturbation.keys()
        stated = (relation for assumption in system.problem.assumptions for relation in assumption.relations)
        is_restated = any(not moved.isdisjoint(relation_to_sympy(relation).free_symbols) for relation in stated)
        values = {sp.Symbol(name): value for name, value in given.items()} | dict(self.pinned)
        perturbation, conditions = dict(self.perturbation), list(self.conditions)
        if is_restated:
            # A parameter cannot be perturbed while an assumption speaks of it, so the assumptions are stated anew.
            perturbation |= {name: value for name, value in system.tied.items() if value.has(*moved)}
            values |= {name: value for name, value in system.tied.items() if not value.has(*moved)}
            conditions += system.assumed
        relations = [self._near_limit(condition) for condition in conditions]
        if sp.false in relations:
            return None
        assumed = [*(f"{name} = {text(value)}" for name, value in values.items())]
        assumed += [text(relation) for relation in dict.fromkeys(relations) if relation is not sp.true]
        return list(self._lines(is_restated, perturbation, assumed))

    def _lines(self, forgets: bool, perturbation: Mapping[sp.Symbol, sp.Expr], assumed: list[str]) -> Iterator[str]:
        if forgets:
            yield "forget"
        known = {*map(sp.Symbol, self.system.problem.parameters), *self.coefficients.keys() - perturbation.keys()}
        if new := sorted(self.symbols - known, key=str):
            yield f"parameters {listed(new)}"
        if perturbation:
            yield "perturb " + ", ".join(f"{name} = {by_powers(value)}" for name, value in perturbation.items())
        if self.equilibrium and any(entry != 0 for entry in self.equilibrium):
            yield f"equilibrium ({listed(self.equilibrium)})"
        if self.scale:
            yield f"scale ({listed(self.scale)})" if len(self.scale) > 1 else f"scale {text(self.scale[0])}"
        if assumed:
            yield f"assume {', '.join(assumed)}"

    def _near_limit(self, condition: sp.Basic) -> sp.Basic:
        """Return what a condition says for all small eps > 0. Under mu = eps*mu1, mu > 0 becomes mu1 > 0."""
        side = (condition.lhs - condition.rhs).xreplace(self.pinned)
        if isinstance(condition, sp.Eq):
            # An equation holds at the limit itself. There the name of a parameter stands for its value at eps = 0.
            side = side.xreplace({name: value.subs(SMALL, 0) for name, value in self.expansions.items()})
            return condition_at(sp.Eq(side, 0, evaluate=False), {})
        side, operator = side.xreplace(self.expansions), condition.rel_op
        if side.has(SMALL):
            root = sp.Dummy(positive=True)
            index = sp.ilcm(1, 1, *(power.exp.q for power in side.atoms(sp.Pow) if power.base == SMALL))
            side, _ = sp.together(side.xreplace({SMALL: root**index})).as_leading_term(root).as_coeff_exponent(root)
            # Where the leading term vanishes, the later ones could have the wrong sign.
            operator = operator if operator == "!=" else operator[0]
        relation = condition_at(sp.Rel(side, 0, operator, evaluate=False), {})
        return relation_to_sympy(Sign(from_sympy(relation.lhs), operator)) if relation.free_symbols else relation


def by_powers(value: sp.Expr) -> str:
    """Return a perturbation as it is usually written, by rising powers of eps."""
    parts: dict[sp.Expr, sp.Expr] = {}
    for term in sp.Add.make_args(value):
        coefficient, size = term.as_independent(SMALL, as_Add=False)
        parts[size] = parts.get(size, sp.S.Zero) + coefficient
    written = ""
    for size in sorted(parts, key=lambda size: size.as_coeff_exponent(SMALL)[1]):
        coefficient = parts[size]
        is_plain = size == 1 or not coefficient.is_Symbol
        term = text(coefficient * size) if is_plain else f"{text(size)}*{text(coefficient)}"
        written += (f" - {term[1:]}" if term[0] == "-" else f" + {term}") if written else term
    return written
