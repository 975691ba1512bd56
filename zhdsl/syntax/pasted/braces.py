r"""Braces that stand inside a formula.

In LaTeX they do not show, so `y {- y^3}` is a difference. In text that is no LaTeX, as when it is copied from a PDF,
they are parentheses.
"""

import re

from zhdsl.errors import Span, ZhError
from zhdsl.syntax.pasted.transcript import Transcript
from zhdsl.syntax.vocabulary import ELEMENTARY, FUNCTION_SYNONYMS

_SIMPLE_NAME = re.compile(r" *[A-Za-z]\w*'*")
_LATEX = re.compile(r"\\[A-Za-z]|[\^_]\{")
_FUNCTION = re.compile(rf"(?:{'|'.join([*ELEMENTARY, *FUNCTION_SYNONYMS])})(?:\^\(?\d\)?)?\Z")
_INNERMOST = re.compile(r"\([^()]*\)|\[[^][]*\]")
_ENDS_TERM = re.compile(r"\s*+(?:[-+,;})]|\\\\|\Z)")
_REACH = 5000
"""How far a brace looks for signs of LaTeX. It bounds the time that a long system with many braces takes."""


def closing_of(text: str, start: int, stop: int | None = None) -> int:
    """Returns the place of the bracket that closes one opened before `start`, or where the search stopped."""
    depth, stop = 1, len(text) if stop is None else min(stop, len(text))
    for bracket in re.compile(r"[][(){}]").finditer(text, start, stop):
        depth += 1 if bracket[0] in "([{" else -1
        if not depth:
            return bracket.start()
    return stop


def _is_latex(out: Transcript, end: int) -> bool:
    """Says whether the system around this brace, or else its line, is written in LaTeX."""
    text = out.source.text
    if out.is_in_system:
        start = out.open[0].span.start
        stop = end
        for _ in out.open[1:]:
            stop = closing_of(text, stop, end + _REACH) + 1
    else:
        start, stop = text.rfind("\n", 0, end) + 1, text.find("\n", end) % (len(text) + 1)
    return _LATEX.search(re.sub(r"#.*", "", text[max(start, end - _REACH) : min(stop, end + _REACH)])) is not None


def _outermost(formula: str) -> str:
    """Returns the formula with each bracket replaced by a single letter."""
    while (shorter := _INNERMOST.sub("b", formula)) != formula:
        formula = shorter
    return formula.strip()


def close_group(out: Transcript, end: int) -> None:
    """Closes the innermost brace, either as a parenthesis or as nothing at all."""
    bracket, inside = out.open[-1], out.inside()
    if "=" in inside or not inside.strip() or _SIMPLE_NAME.fullmatch(inside):
        # Around a name, or around a list of equations as Maple and Mathematica have them, braces say nothing.
        is_apart = out.source.text[end : end + 1].isalpha() and inside.strip() != "d"
        out.dissolve(" " if is_apart else "", end)
        return
    outer, span = _outermost(inside), Span(out.source, bracket.span.start, end)
    is_sum = re.search(r"[\w)'] *[-+]", re.sub(r"\de[-+]\d", "0", outer)) is not None
    is_argument = _FUNCTION.search(bracket.before) is not None
    is_signed_factor = outer[0] in "+-" and not is_argument and re.search(r"[\w)\]']\Z", bracket.before) is not None
    is_raised = re.match(r"\s*[\^⁰¹²³⁴-⁹⁻]", out.source.text[end : end + 20]) is not None
    if not _is_latex(out, end):
        if is_signed_factor:
            raise _two_readings(span)
        out.pop("}", end)
    elif is_argument and is_sum:
        raise _two_readings(span)
    elif is_argument or "," in outer or not (is_sum or is_signed_factor or (is_raised and "^" not in outer)):
        # As parentheses, these braces mean what the page shows.
        out.pop("}", end)
    else:
        stands_alone = bracket.before[-1:] in "=+(" and _ENDS_TERM.match(out.source.text, end)
        if not stands_alone and not re.fullmatch(r"\w*'*", outer):
            out.note(f"LaTeX does not show the braces of `{span.text[:40]}`, so they group nothing.")
        out.dissolve(" " if outer[-1] != "'" else "", end)


def _two_readings(span: Span) -> ZhError:
    message = f"`{span.text[:60]}` has two readings, since braces may be parentheses but do not show in LaTeX"
    return ZhError(message, "write parentheses if they are meant, and leave the braces out if not", span)
