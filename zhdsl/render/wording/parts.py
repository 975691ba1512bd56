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


@dataclass(frozen=True)
class Equation:
    name: str
    value: Any


@dataclass(frozen=True)
class Series:
    """name = terms[0] + step*terms[1] + ... + O(step^n)."""

    name: str
    terms: Sequence[Any]
    step: sp.Expr


@dataclass(frozen=True)
class Code:
    """Text to paste, which no format may alter."""

    text: str


@dataclass(frozen=True)
class Table:
    """Rows of plain text, each of which begins with its heading. It stands alone, in a line with the role `table`."""

    rows: Sequence[Sequence[str]]


Part = str | Math | Equation | Series | Code | Table


@dataclass(frozen=True)
class Line:
    parts: Sequence[Part]
    indent: int = 0
    label: str = ""
    role: str = "prose"
    """`prose` or `remark`; a `formula` alone; a `definition`, which names its formula; an `item` of a list, or the
    `example` for one; a `branch` of a tree, under its own label;
    `verbatim` text, which may be wrapped but not set; `source`, which is left whole."""
    title: str = ""
    """The name of the theorem that this line opens."""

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


def assignments(values: Mapping[str, Any]) -> list[Part]:
    return joined(Equation(name, value) for name, value in values.items())


def decimal(value: Any, digits: int = 10) -> str:
    """A real or complex number, Python's or mpmath's."""

    def real(part: Any) -> str:
        return mpmath.nstr(part, digits) if isinstance(part, mpmath.mpf) else f"{part:.{digits}g}"

    if not value.imag:
        return real(value.real)
    return f"{real(value.real)} {'-' if value.imag < 0 else '+'} {real(abs(value.imag))}i"
