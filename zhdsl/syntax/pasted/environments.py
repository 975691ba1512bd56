r"""LaTeX's environments, which hold equations, cases or a matrix, and the words that stand between their formulas."""

import re

from zhdsl.errors import ZhError
from zhdsl.syntax.pasted.transcript import Bracket, Role, Transcript

ENVIRONMENTS = (Role.ENVIRONMENT, Role.CASES, Role.MATRIX)
_EQUATION_IN_ROW = re.compile(r"\A[^&]*(?<![<>])=|&\s*=")
_LONGEST_ROW = 5000


def _role(out: Transcript, name: str, end: int) -> Role:
    text = out.source.text
    first_row = re.split(r"\\\\|\\end|\\(?:text|mbox)\s*\{\s*(?:if|for)", text[end : end + _LONGEST_ROW], maxsplit=1)[0]
    if out.awaits_equations or _EQUATION_IN_ROW.search(first_row):
        return Role.ENVIRONMENT
    is_table = name in ("array", "matrix")
    if name in ("pmatrix", "bmatrix") or (is_table and out.tail.endswith(("(", "["))):
        return Role.MATRIX
    has_brace = re.search(r"\\(?:\{|lbrace)\s*\Z", text[max(out.at - 20, 0) : out.at]) is not None
    return Role.CASES if (name.endswith("cases") or has_brace) and not out.starts_row else Role.ENVIRONMENT


def begin(out: Transcript, match: re.Match[str]) -> None:
    role = _role(out, match[1], match.end())
    if role is Role.ENVIRONMENT:
        # The environment may stand in place of a system's braces, and in any case it starts a new equation.
        opening, closing = ("{", "}") if out.awaits_equations else (" ", " ")
        out.awaits_equations = False
    else:
        opening, closing = r"\cases(" if role is Role.CASES else r"\matrix(", ")"
    out.push(opening, Bracket(out.upto(match.end()), rf"\end{{{match[1]}}}", closing, role))


def new_row(out: Transcript, match: re.Match[str]) -> None:
    if out.innermost in (Role.CASES, Role.MATRIX) and not out.tail.endswith(("+", "-", "*")):
        out.put(";", match.end())
    else:
        out.end_line(match.end(), ";")


def new_column(out: Transcript, end: int) -> None:
    """Reads `&`. It separates the entries of a matrix, and a case from its condition; elsewhere it only aligns."""
    separates = out.innermost is Role.MATRIX or (out.innermost is Role.CASES and out.follows_operand)
    out.put("," if separates else " ", end)


def case_word(word: str) -> str:
    """Returns what is written for a word that stands before the condition of a case."""
    return r",\otherwise " if word.startswith(("otherwise", "else")) else ","


def words(out: Transcript, match: re.Match[str]) -> None:
    r"""Reads the opening of `\text{if ...}` and its kin. The rest of the braces may hold a formula."""
    word, span = match[1], out.upto(match.end())
    if word == "or":
        opening = " or "
    elif out.innermost is Role.CASES:
        opening = case_word(word)
    elif word in ("and", "where", "with"):
        opening = ","
    else:
        hint = r"put it first, as in `if y > 0 { x' = ... } else { x' = ... }`, or write `x' = \begin{cases} ...`"
        raise ZhError("it is not clear which equations this condition is for", hint, span)
    out.push(opening, Bracket(span, "}", " "))
