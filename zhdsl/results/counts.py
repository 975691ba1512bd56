"""The answers of `count`, `conditions`, `samples` and `bound`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from zhdsl.results.base import Answer

if TYPE_CHECKING:
    from sympy import Basic, Expr, Symbol

    Condition = tuple[tuple[Basic, ...], ...]


@dataclass(frozen=True, kw_only=True)
class Count(Answer):
    kind = "count"
    count: int
    degenerate: bool
    """This says whether there are also real zeros that are not simple, on which the method is silent."""
    undecided: int = 0
    """If a kind of cycle was asked for, this many more exist whose stability is undecided."""


@dataclass(frozen=True, kw_only=True)
class Case:
    count: int
    condition: Condition
    """The condition is an OR of ANDs, in the user's parameters."""
    brief: Condition = field(repr=False)
    """This is the same condition, in the names of the classification's `definitions`."""
    sample: Mapping[str, Expr] | None


@dataclass(frozen=True, kw_only=True)
class Classification(Answer):
    kind = "classification"
    cases: tuple[Case, ...]
    undecided: tuple[Case, ...] = ()
    """If a kind of cycle was asked for, these cases say where there are more, whose stability is undecided."""
    stability_order: int | None = None
    """This is the highest order that stability took, if that is above `order`."""
    brief_border: tuple[Expr, ...] = field(default=(), repr=False)
    definitions: Mapping[Symbol, Expr] = field(default_factory=dict)
    parameters: tuple[str, ...] = ()
    """These are the parameters that the answer depends on."""
    sampled: tuple[str, ...] = field(default=(), repr=False)
    """A sample must show these: `parameters`, and others that the assumptions tie to them in several ways."""
    asked: int | None = None
    """The count of `conditions for`."""
    comparison: str = "="
    """The counts of the cases compare with `asked` by this sign: `=`, `>=` or `<=`."""


@dataclass(frozen=True, kw_only=True)
class Samples(Answer):
    kind = "samples"
    count: int
    samples: tuple[Mapping[str, Expr], ...]
    comparison: str = "="
    """This is `>=` or `<=` if there is no sample, and at least or at most `count` were asked for."""
    undecided: int = 0
    """If a kind of cycle was asked for, this many more may exist whose stability is undecided."""


@dataclass(frozen=True, kw_only=True)
class Bound(Answer):
    kind = "bound"
    bound: int
