"""The answer of `prove`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from zhdsl.results.base import Answer

if TYPE_CHECKING:
    from fractions import Fraction

    from sympy import Expr


@dataclass(frozen=True, kw_only=True)
class ProvedCycle:
    status: str
    """This is `proved` or `not proved`."""
    zero: Mapping[str, float]
    reason: str = ""
    eps: tuple[Expr, Expr] | None = None
    """This is the one value twice; or 0 and eps0, for every eps in (0, eps0]."""
    box: Mapping[str, tuple[Expr, ...]] | None = None
    """This is a box on the section, in the unknowns. No other periodic orbit of one turn passes through it."""
    enclosure: Mapping[str, tuple[Fraction, Fraction]] | None = None
    """This holds the unknowns at which the orbit crosses the section."""
    period: tuple[Fraction, Fraction] | None = None
    stability: str = "undecided"
    point: Mapping[str, tuple[Fraction, Fraction]] | None = None
    """This holds the user's own variables at that crossing."""
    multipliers: tuple[tuple[Fraction, Fraction], ...] = ()
    """These hold the moduli of the multipliers, from the least to the greatest, without the trivial one."""


@dataclass(frozen=True, kw_only=True)
class Proof(Answer):
    kind = "proof"
    cycles: tuple[ProvedCycle, ...]
    section: Mapping[str, Expr] = field(default_factory=dict, hash=False)
    """These are the user's variables on the section, in terms of the unknowns."""

    @property
    def is_from_search(self) -> bool:
        """This says whether the orbits came from a numerical search, in which no averaged function took part."""
        return not self.order
