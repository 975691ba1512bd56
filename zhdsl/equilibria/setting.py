"""A search for Hopf points, with what is assumed of the parameter that varies set apart from the rest."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import sympy as sp

from zhdsl.algebra.arithmetic.auxiliary import plain_names, symbols_inside
from zhdsl.algebra.arithmetic.conversion import from_sympy, to_sympy
from zhdsl.algebra.arithmetic.signs import TRUE, All, Formula, Sign, atoms, reduced
from zhdsl.algebra.classification.domain import Domain
from zhdsl.algebra.notation import text
from zhdsl.algebra.solving.decomposition import Branch
from zhdsl.averaging.switching import SWITCHES
from zhdsl.equilibria.field import Field, substituted
from zhdsl.errors import ZhError


@dataclass(frozen=True, eq=False)
class Setting:
    field: Field
    """The parameters that have a value, or that the assumptions solve for, no longer occur in it."""
    domain: Domain
    """This is the domain of the other parameters."""
    conditions: tuple[Sign, ...] = ()
    """These are the assumed inequalities in which the parameter that varies occurs."""
    where: Formula = TRUE
    """This selects among the equilibria."""
    equilibrium: tuple[sp.Expr, ...] | None = None
    """If this is given, no other equilibrium is looked at."""

    @staticmethod
    def of(
        field: Field, domain: Domain, where: Formula = TRUE, equilibrium: Sequence[sp.Expr] | None = None
    ) -> Setting:
        parameter = field.parameter
        if parameter in domain.bound:
            raise ZhError(
                f"{parameter} is not free: the values or the assumptions determine it", "leave it without a value"
            )

        def varies(names: frozenset[str]) -> bool:
            return parameter in names or parameter in symbols_inside(names)

        moving = {name for name, relation in domain.triangular.levels if varies(relation.variables)}
        if plain_names(moving):
            raise ZhError(
                f"undecided, because a nonlinear assumption ties {parameter} to another parameter",
                "solve the assumption for that parameter, as in `assume a = ...`",
            )
        values = {name: to_sympy(domain.solved[name]) for name in plain_names(domain.solved)}

        field = field.at(values)
        if switches := [s for side in field.sides for s in side.atoms(*SWITCHES) if s.has(sp.Symbol(parameter))]:
            raise ZhError(
                f"the field is not smooth in {parameter}, because of {text(min(switches, key=str))[:60]}",
                "write the system for one sign of that argument, and `assume` that sign",
            )
        solved = {name: value for name, value in domain.solved.items() if not varies(value.variables | {name})}
        triangular = domain.triangular.restricted(domain.triangular.generators - moving)
        return Setting(
            field,
            Domain(Branch(solved, triangular), tuple(c for c in domain.conditions if not varies(c.variables))),
            tuple(c for c in domain.conditions if varies(c.variables)),
            reduced(where, lambda value: from_sympy(substituted(to_sympy(value), values))),
            None if equilibrium is None else tuple(substituted(entry, values) for entry in equilibrium),
        )

    @property
    def selecting(self) -> list[Sign]:
        return list(atoms(self.where))

    def selecting_its_equilibrium(self) -> Setting:
        """Return the setting in which the declared equilibrium is one more condition of `where`."""
        pairs = zip(self.field.variables, self.equilibrium or (), strict=False)
        places = (Sign(from_sympy(sp.Symbol(name) - entry), "=") for name, entry in pairs)
        return replace(self, where=All((self.where, *places)), equilibrium=None)
