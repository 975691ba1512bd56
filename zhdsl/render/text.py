"""Results as plain text, in ASCII or with Unicode mathematics. Formulas can be pasted back either way."""

from __future__ import annotations

import re
import textwrap
from dataclasses import dataclass, replace

from zhdsl.algebra.notation import text
from zhdsl.render.wording.naming import named_lines
from zhdsl.render.wording.parts import Code, Equation, Line, Math, Part, Series, Table
from zhdsl.render.wording.remarks import words
from zhdsl.results import Result
from zhdsl.results.facts import Fact
from zhdsl.syntax.vocabulary import GREEK

# Prose is wrapped at the first width if there is no terminal. Beyond the second it is hard to read on any terminal.
_PROSE_WIDTH, _WIDEST_PROSE = 100, 120
# A formula shorter than this, in characters, moves to the next line whole.
_UNBROKEN = 40
# This stands for a space at which a line may not end.
_GLUE = "\0"
_LOWERED, _RAISED = (str.maketrans("0123456789", digits) for digits in ("₀₁₂₃₄₅₆₇₈₉", "⁰¹²³⁴⁵⁶⁷⁸⁹"))
_SIGNS = {"*": "·", "-": "−", "<=": "≤", ">=": "≥", "!=": "≠", "sqrt": "√"}
_PIECE = re.compile(
    r"(?P<number>\d+\.?\d*(?:e[-+]?\d+)?)|\^(?P<power>\d+)\b(?!\.)|(?P<stem>[A-Za-z]+)(?P<index>\d*)\b|\w+|[<>!]=|[-*]"
)


@dataclass(frozen=True)
class TextStyle:
    unicode: bool = False
    colour: bool = False
    width: int | None = None
    """This is the width of the terminal. Without one, prose is wrapped and a lone formula is not."""
    names_expressions: bool = False
    """This says whether a single expression is shown for a person: as `f[1].R = ...`, and with its decimal."""


def unicode_math(formula: str) -> str:
    def spell(match: re.Match[str]) -> str:
        if match["power"]:
            return match["power"].translate(_RAISED)
        if match["stem"] and match[0] not in _SIGNS:
            return GREEK.get(match["stem"], match["stem"]) + match["index"].translate(_LOWERED)
        return _SIGNS.get(match[0], match[0])

    return _PIECE.sub(spell, formula)


def _series(part: Series) -> str:
    eps = part.step
    terms = []
    for power, term in enumerate(part.terms):
        if term != 0:
            terms.append(f"{text(eps**power)}*({text(term)})" if power and term.is_Add else text(term * eps**power))
    return f"{part.name} = " + " + ".join([*terms, f"O({text(eps ** len(part.terms))})"]).replace("+ -", "- ")


def _table(table: Table) -> str:
    first, *widths = (max(map(len, column)) for column in zip(*table.rows, strict=True))
    return "\n".join("  ".join([name.ljust(first), *map(str.rjust, cells, widths)]) for name, *cells in table.rows)


def _part(part: Part, style: TextStyle) -> str:
    match part:
        case str():
            return part.replace(" = ", f"{_GLUE}={_GLUE}")
        case Code():
            return f"`{part.text.replace(' ', _GLUE)}`"
        case Table():
            return _table(part)
        case Math():
            formula = text(part.value)
        case Equation():
            formula = f"{part.name} = {text(part.value)}"
        case Series():
            formula = _series(part)
    if isinstance(part, Math | Equation) and part.about:
        return f"{_part(replace(part, about=''), style)} (about{_GLUE}{part.about})"
    # A line may end after an operator, where the language continues it, but not around a relation's sign.
    formula = re.sub(r" ([<>!]?=|[<>]) ", rf"{_GLUE}\1{_GLUE}", re.sub(r" ([-+]) ", rf"{_GLUE}\1 ", formula))
    if len(formula) < _UNBROKEN:
        formula = formula.replace(" ", _GLUE)
    return unicode_math(formula) if style.unicode else formula


def _line(line: Line, style: TextStyle, label_width: int) -> str:
    body = " ".join(filter(None, [line.heading, "".join(_part(part, style) for part in line.parts)]))
    lead = "  " * line.indent + (f"{line.label:<{label_width}} " if line.label else "")
    if line.role == "table":
        shown = textwrap.indent(body, lead)
    elif line.role == "source" or (line.role == "formula" and style.width is None):
        shown = lead + body
    else:
        hanging = " " * (len(lead) + 4 if lead and not line.label else len(lead))
        width = max(
            min(style.width or _PROSE_WIDTH, 1000 if line.role == "formula" else _WIDEST_PROSE), len(hanging) + 10
        )
        shown = textwrap.fill(
            body,
            width,
            initial_indent=lead,
            subsequent_indent=hanging,
            break_on_hyphens=False,
            break_long_words=bool(style.width),
        )
    shown = shown.replace(_GLUE, " ")
    if style.colour and line.title:
        shown = shown.replace(line.heading, f"\x1b[1m{line.heading}\x1b[0m", 1)
    return f"\x1b[2m{shown}\x1b[0m" if style.colour and line.role in ("remark", "example") else shown


def render_text(result: Result, style: TextStyle | None = None) -> str:
    lines = list(named_lines(result, bool(style and style.names_expressions)))
    aligned = (line.label for line in lines if line.role == "formula" and not line.label.endswith("="))
    label_width = max(map(len, aligned), default=0)
    return "\n".join(_line(line, style or TextStyle(), label_width) for line in lines)


def sentence(fact: Fact) -> str:
    return "".join(_part(part, TextStyle()) for part in words(fact)).replace(_GLUE, " ")
