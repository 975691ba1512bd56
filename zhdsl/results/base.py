"""What all results share, and the two that answer no question: a note and a value."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

from zhdsl.results.facts import Fact
from zhdsl.runtime.display import FORMS

if TYPE_CHECKING:
    from sympy import Basic, Expr, Symbol


@dataclass(frozen=True, kw_only=True)
class Result:
    kind: ClassVar[str]
    line: int = 0
    """This is the line on which the result's statement starts."""

    def __str__(self) -> str:
        return FORMS["text"](self)

    def _repr_markdown_(self) -> str:
        return FORMS["markdown"](self)

    def _repr_latex_(self) -> str:
        return FORMS["latex"](self)


@dataclass(frozen=True, kw_only=True)
class Note(Result):
    kind = "note"
    message: str
    path: str | None = None
    """This is the file that the statement wrote, if any."""
    backup: str | None = None
    """This is where the older content of that file was kept, if it was."""
    facts: tuple[Fact, ...] = field(default=(), repr=False)


@dataclass(frozen=True, kw_only=True)
class Value(Result):
    kind = "value"
    content: Any = field(repr=False)
    """The value in whatever form the interpreter holds it."""
    labels: tuple[str, ...] = ()
    """These are the names of the components."""
    caption: str = ""
    expression: str = field(default="", compare=False)
    """This is the expression that the statement asked for, as it is quoted beside the value."""
    facts: tuple[Fact, ...] = field(default=(), repr=False)
    remarks: tuple[str, ...] = ()

    symbols: Mapping[Symbol, Symbol] = field(default_factory=dict, compare=False)
    """These are the caller's own symbols, by the plain ones that stand for them in `content`."""

    @cached_property
    def value(self) -> Any:
        """An expression, or a list of them."""
        from zhdsl.results.own_symbols import with_symbols

        return with_symbols(FORMS["sympy"](self.content), self.symbols)

    def __repr__(self) -> str:
        return f"Value(line={self.line}, value={self.value!r})"


@dataclass(frozen=True, kw_only=True)
class Question:
    """A question records what was asked, and under which hypotheses."""

    system: str = ""
    title: str = ""
    """This is the name of the system as it was typed."""
    stability: str | None = None
    where: Basic | None = None
    values: Mapping[str, Expr] = field(default_factory=dict)
    assumptions: tuple[Basic, ...] = ()
    scale: tuple[Expr, ...] = ()
    declared_order: int = 1
    positive: tuple[str, ...] = ("R",)
    """A zero counts only where these unknowns are positive."""
    period: Expr | None = None
    """This is the period of the solutions, if the system is forced."""
    angle: str = "theta"
    time: str = "t"
    """This is what the polar angle and the time are called, which depends on the names that the system uses."""


@dataclass(frozen=True, kw_only=True)
class Answer(Result):
    order: int
    """This is the order of the averaged function that decides."""
    question: Question = field(default=Question(), repr=False)
    provided: tuple[Basic, ...] = ()
    """These are the conditions on the free parameters under which the answer holds."""
    provisos: tuple[Basic, ...] = field(default=(), repr=False)
    """These are the conditions in `provided` that the user did not assume."""
    said_before: tuple[Fact, ...] = field(default=(), repr=False, compare=False)
    """An earlier answer about the same system had these facts too, so the text does not repeat them."""
    border: tuple[Expr, ...] = ()
    """The answer claims nothing where one of these polynomials in the free parameters vanishes."""
    facts: tuple[Fact, ...] = field(default=(), repr=False)
    remarks: tuple[str, ...] = ()
    """These are the facts, in words."""
