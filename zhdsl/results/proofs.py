"""The answer of `prove`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from zhdsl.results.base import Answer

if TYPE_CHECKING:
    from fractions import Fraction

    from sympy import Expr


@dataclass(frozen=True, kw_only=True)
class ProvedCycle:
    status: str
    """`proved` or `not proved`."""
    zero: Mapping[str, float]
    reason: str = ""
    eps: tuple[Expr, Expr] | None = None
    """The one value twice; or 0 and eps0, for every eps in (0, eps0]."""
    box: Mapping[str, tuple[Expr, ...]] | None = None
    """On the section. No other periodic orbit of one turn passes through it."""
    enclosure: Mapping[str, tuple[Fraction, Fraction]] | None = None
    """Of the point at which the orbit crosses the section."""
    period: tuple[Fraction, Fraction] | None = None
    stability: str = "undecided"


@dataclass(frozen=True, kw_only=True)
class Proof(Answer):
    kind = "proof"
    cycles: tuple[ProvedCycle, ...]
