"""The answers that are sets of parameter values: those of `solve` and `find`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from zhdsl.results.base import Result

if TYPE_CHECKING:
    from sympy import Basic, Expr, Symbol

    from zhdsl.results.hopf import Hopf


@dataclass(frozen=True, kw_only=True)
class Branches(Result):
    kind = "branches"
    order: int
    branches: tuple[tuple[Basic, ...], ...]


@dataclass(frozen=True, kw_only=True)
class PointFamily:
    parameters: tuple[Symbol, ...]
    """New names that `perturbation` does not bring in."""
    perturbation: Mapping[str, Expr]
    equilibrium: tuple[Expr, ...]
    assumptions: tuple[Basic, ...]
    frequency_squared: Expr
    nilpotent: bool
    hopf: bool = False
    """This says whether there is no zero eigenvalue, which makes it a plain Hopf point."""
    forgets: bool = False
    """This says whether its `assumptions` take the place of those that it was found under."""


@dataclass(frozen=True, kw_only=True)
class Points(Result):
    kind = "points"
    families: tuple[PointFamily, ...]
    equilibrium: tuple[Expr, ...] | None = None
    """This is the declared equilibrium, to which the search kept."""
    assumptions: tuple[Basic, ...] = ()
    """These are the assumptions that the search kept to, with the given values."""
    hopf: Hopf | None = None
    """If there is no family, these are the plain Hopf points, as far as they could be found."""
