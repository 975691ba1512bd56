"""A problem as declared so far."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import sympy as sp

from zhdsl.algebra.notation import text
from zhdsl.averaging.assumptions import Assumption
from zhdsl.averaging.model import Model
from zhdsl.words.sentences import in_words

Values = tuple[tuple[str, sp.Expr], ...]


@dataclass(frozen=True)
class Problem:
    model: Model
    parameters: tuple[str, ...] = ()
    """The parameters stand in the order of their declaration."""
    assumptions: tuple[Assumption, ...] = ()
    order: int | None = None
    has_stated_scale: bool = field(default=False, compare=False)
    """This says whether the user chose the scale, which `analyse` then keeps to."""

    @property
    def highest(self) -> int:
        return self.order or 1

    @property
    def statements(self) -> tuple[sp.Basic, ...]:
        """The assumptions, to be shown: each once, however it was spelled."""
        shown: list[sp.Basic] = []
        said: set[sp.Basic] = set()
        for assumption in self.assumptions:
            for statement, meaning in assumption.statements:
                if not meaning <= said:
                    shown.append(statement)
                    said |= meaning
        return tuple(shown)

    def states(self, relation: sp.Basic) -> bool:
        """Return whether `statements` hold this relation, which is in the form of `relation_to_sympy`."""
        return any(relation in meaning for assumption in self.assumptions for _, meaning in assumption.statements)

    def assuming(self, *assumptions: Assumption) -> Problem:
        return replace(self, assumptions=(*self.assumptions, *assumptions))


def frozen(values: Mapping[str, sp.Expr]) -> Values:
    return tuple(sorted(values.items()))


def spelled(values: Values) -> str:
    return in_words(f"{name} = {text(value)}" for name, value in values)
