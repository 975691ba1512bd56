"""Maple's and Mathematica's derivatives, and what their worksheets wrap around equations.

`x(t)` and `x[t]` are left to the reading of names.
"""

import re

from zhdsl.syntax.pasted.braces import closing_of
from zhdsl.syntax.pasted.characters import spell
from zhdsl.syntax.pasted.transcript import Bracket, Role, Transcript
from zhdsl.syntax.vocabulary import RESERVED_FUNCTIONS

_WORD = r"[^\W\d]\w*+|\\\[\w++\]"
_NAME = rf"\s*+(?P<name>{_WORD})\s*+"
_ORDER = r"\s*+(?P<order>[0-9]{1,2})\s*+"
_OF_TIME = rf"[(\[]\s*+(?P<time>{_WORD})\s*+[)\]]"
_BY_TIME = r"\s*+,\s*+(?P=time)(?:\s*+[$,]\s*+[0-9]{1,2})?+"
_FORMS = [
    rf"(?:[Dd]iff\(\s*+){{1,20}}+{_NAME}{_OF_TIME}(?P<by>(?:(?:{_BY_TIME})++\s*+\))+)",
    rf"D\({_NAME}\)(?:{_OF_TIME}|(?=\(0\)))",
    rf"\(D@@{_ORDER}\)\({_NAME}\)(?:{_OF_TIME}|(?=\(0\)))",
    rf"D\[{_NAME}{_OF_TIME}(?P<by>(?:{_BY_TIME})++)\s*+\]",
    rf"D\[{_NAME}{_OF_TIME}\s*+,\s*+\{{\s*+(?P=time)\s*+,{_ORDER}\}}\s*+\]",
    rf"Derivative\[{_ORDER}\]\[{_NAME}\]",
]

WRAPPER = (
    r"(?m:^)[ \t]*+>|\bIn\[\d++\]:=|\brestart(?=[;:])|\bwith\(\w++\)|\b(?:Parametric)?N?DSolve(?:Value)?\[|\bdsolve\("
    r"|:=\s*+(?:\w++|\([\w, ]++\))\s*+(?:->|→)|=\s*+\[|\(\*|\bSubscript\[(?:\w++|\\\[\w++\])(?:,[ ]?\w++)++\]"
)
"""The pattern of every piece that `transcribe_wrapper` may read."""


def _plain(word: str, out: Transcript, end: int) -> str:
    return spell(word[2:-1].lower().removeprefix("curly") if word.startswith("\\") else word, out.upto(end))


def transcribe_derivative(out: Transcript) -> bool:
    """Reads one derivative. Returns False if none starts here."""
    match = next(filter(None, (re.compile(form).match(out.source.text, out.at) for form in _FORMS)), None)
    if not match or match["name"] in RESERVED_FUNCTIONS or match[0].count("(") != match[0].count(")"):
        return False
    parts, end = match.groupdict(), match.end()
    name, time = _plain(parts["name"], out, end), _plain(parts.get("time") or "", out, end)
    if time not in ("", "t") and not out.is_in_system:
        return False
    order = int(parts.get("order", 1))
    if "by" in parts:
        steps = re.findall(rf"{re.escape(parts['time'])}(?:\s*[$,]\s*([0-9]+))?", parts["by"])
        order = sum(int(times or 1) for times in steps)
    if time:
        out.taken_by.append((out.at, (name, time)))
    # The argument stays, for the name may be that of a function which the user has defined.
    out.put(" " + name + "'" * order + (f"({time})" if time and out.is_in_system else ""), end)
    return True


def transcribe_wrapper(out: Transcript, match: re.Match[str]) -> bool:
    """Reads a prompt, a comment, a subscript, a function with an arrow, or the opening of a list of equations.

    Returns False if the piece means nothing of the kind here.
    """
    piece, end, text = match[0].strip(), match.end(), out.source.text
    if piece == "(*":
        if (closing := text.find("*)", end)) < 0:
            return False
        out.put(" ", closing + 2)
    elif piece.startswith("Subscript"):
        out.put(" " + "_".join(_plain(part.strip(), out, end) for part in piece[10:-1].split(",")), end)
    elif arrow := re.fullmatch(r":=\s*\(?([\w, ]+?)\)?\s*(?:->|→)", piece):
        out.put(f"({spell(arrow[1], out.upto(end))}) =", end)
    elif out.innermost is not Role.EQUATIONS:
        return False
    elif piece.startswith("="):
        if "=" not in text[end : closing_of(text, end)]:
            return False
        out.push("= ", Bracket(out.upto(end), "]", " "))
    elif "solve" in piece.lower():
        if not (opening := re.compile(r"\s*+[{\[]").match(text, end)):
            return False
        out.push(" ", Bracket(out.upto(opening.end()), "}" if opening[0][-1] == "{" else "]", " ", Role.SOLVER))
    elif out.starts_row:
        out.put(" ", end)
    else:
        return False
    return True


def skip_solver_options(out: Transcript) -> None:
    """Skips what follows the equations in the call of a solver: the unknowns, the range of time and the options."""
    text = out.source.text
    end = closing_of(text, out.at)
    if text[end : end + 1] in (")", "]") and text[out.at : end].lstrip()[:1] in (",", ""):
        out.put(" ", end + 1)
