"""Lines of prose and formulas, which any format can set."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import mpmath
import sympy as sp

EPS = sp.Symbol("eps")


@dataclass(frozen=True)
class Math:
    value: Any
    about: str = ""
    """This is the decimal that is shown beside an exact number."""


@dataclass(frozen=True)
class Equation:
    name: str
    value: Any
    about: str = ""
    """This is the decimal that is shown beside an exact number."""


@dataclass(frozen=True)
class Series:
    """This stands for the statement name = terms[0] + step*terms[1] + ... + O(step^n)."""

    name: str
    terms: Sequence[Any]
    step: sp.Expr


@dataclass(frozen=True)
class Code:
    """This is text to paste, which no format may alter."""

    text: str


@dataclass(frozen=True)
class Table:
    """Each row is plain text, and begins with its heading. A table stands alone, in a line with the role `table`."""

    rows: Sequence[Sequence[str]]


Part = str | Math | Equation | Series | Code | Table


@dataclass(frozen=True)
class Line:
    parts: Sequence[Part]
    indent: int = 0
    label: str = ""
    role: str = "prose"
    """The role says how the line is set.

    Sentences are `prose`, or a `remark` on an answer. A `formula` stands alone, and a `definition` names its formula.
    A list has an `item` for each entry, perhaps with an `example`, and a tree has a `branch` under each label.
    `verbatim` text may be wrapped but is not typeset, and `source` is left whole so that it can be pasted.
    """
    title: str = ""
    """This is the name of the theorem that this line opens."""
    has_decimals: bool = False
    """This says whether another line gives the decimals of this line's exact numbers already."""

    @property
    def heading(self) -> str:
        return f"Theorem ({self.title})." if self.title else ""


POSITIVE_EPS = Math(sp.Gt(EPS, 0))


def function(order: int) -> Math:
    return Math(sp.Symbol(f"f[{order}]"))


def joined(items: Iterable[Part], separator: str = ", ") -> list[Part]:
    parts: list[Part] = []
    for item in items:
        parts += [separator, item] if parts else [item]
    return parts


def relations(items: Iterable[Any], separator: str = ", ") -> list[Part]:
    return joined(map(Math, items), separator)


def enumerated(items: Sequence[Any]) -> list[Part]:
    """Returns the formulas as a sentence lists them: a, b and c."""
    return [*relations(items[:-1]), " and ", Math(items[-1])] if len(items) > 1 else relations(items)


def assignments(values: Mapping[str, Any]) -> list[Part]:
    return joined(Equation(name, value) for name, value in values.items())


def decimal(value: Any, digits: int = 10) -> str:
    """Returns the text of a real or complex number, which may be Python's or mpmath's."""

    def real(part: Any) -> str:
        return mpmath.nstr(part, digits) if isinstance(part, mpmath.mpf) else f"{part:.{digits}g}"

    if not value.imag:
        return real(value.real)
    return f"{real(value.real)} {'-' if value.imag < 0 else '+'} {real(abs(value.imag))}i"
