r"""From text as people type and paste it to the ASCII that the grammar reads, keeping each character's place.

The result has no comments, and a line end only where it ends a statement.

>>> normalise(Source("", r"ẍ + \frac{a}{2}x² = 0")).text
"x'' + ((a)/(2))x^2 = 0"
"""

import re
import unicodedata

from zhdsl.errors import Source, ZhError
from zhdsl.runtime import limits
from zhdsl.syntax.pasted.characters import spell
from zhdsl.syntax.pasted.latex_source import argument, bar, transcribe_latex
from zhdsl.syntax.pasted.other_systems import transcribe_derivative
from zhdsl.syntax.pasted.transcript import Bracket, Role, Transcript, too_deep

_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_DOTS = {"\u0307": "'", "\u0308": "''", "\u20db": "'''", "˙": "'", "¨": "''"}
_PIECE = re.compile(
    rf"""(?P<comment>\#[^\n]*|\x1b\[[0-9;]*[mK])
       | (?P<system>\bsystem\b(?![ \t]*+[-+*/^=:?),;\n'])
                   (?:[ \t]++[A-Za-z0-9_]*+[À-ÖØ-öø-ž\u0300-\u036f][\w\u0300-\u036f]*)?)
       | (?P<zone>\b(?:if|else)\b(?![ \t]*+[*/^=),;']))
       | (?P<string>["“”„][^"“”\n]*["“”])
       | (?P<newline>\n)
       | (?P<derivative>(?:\b[Dd]iff\(|\bD[(\[]|\bDerivative\[|\(D@@))
       | (?P<latex>\\|_(?=[{{\\])|(?<!')'++_|\^(?=\{{|\\prime))
       | (?P<bracket>[][(){{}}])
       | (?P<bar>(?<!\|)\|(?!\|))
       | (?P<layout>[&$~%]|:(?!=))
       | (?P<raised>[⁺⁻]?[{_RAISED}]+)
       | (?P<radical>√[ ]*(?:[0-9.]+|[^\W\d_{_RAISED}][0-9₀-₉]*))
       | (?P<dotted>[ẋẏżẇṙṡṗṅṁȧḃċḋėḟġḣȯẍÿẅüḧ\u0307\u0308\u20db](?:_?[0-9₀-₉]+)?)
       | (?P<loose_dot>[˙¨])
       | (?P<other>[^\t -~])""",
    re.VERBOSE,
)
_OPENS_BLOCK = re.compile(r"[ \t]*\{")
_OPENS_EQUATIONS = re.compile(r"[ \t]*\\begin")
_DEEP = re.compile(rf"(?:(?:\^|\*\*)[ (]*[\w.]+ *){{{limits.NESTING + 1}}}|(?:[-+] *|not +){{{limits.NESTING + 1}}}")
_CLOSERS = {"(": ")", "[": "]", "{": "}"}


def normalise(source: Source) -> Transcript:
    out = Transcript(source)
    while match := _PIECE.search(source.text, out.at):
        out.copy(match.start())
        _transcribe(out, match)
    out.copy(len(source.text))
    if deep := _DEEP.search(out.text):
        raise too_deep(out.span(deep.start(), deep.start() + 1))
    return out


def is_unfinished(text: str) -> bool:
    """Whether a bracket is open or an operator trails, so that more lines must follow."""
    try:
        out = normalise(Source("", text))
    except ZhError:
        return False
    return bool(out.open) or out.is_continued


def _transcribe(out: Transcript, match: re.Match[str]) -> None:
    piece, end = match[0], match.end()
    span = out.upto(end)
    match match.lastgroup:
        case "comment":
            out.put("", end)
        case "system":
            out.awaits_equations = out.innermost in (None, Role.BLOCK) and out.tail[-1:] in ("", ";", "\n", "{")
            out.copy(match.start() + len(piece) - len(piece.removeprefix("system").lstrip()))
            # Elsewhere an accent may tell two names apart; in `system Rössler` it is safe to drop.
            out.put(unicodedata.normalize("NFKD", out.upto(end).text).encode("ascii", "ignore").decode(), end)
        case "zone":
            if out.innermost is Role.EQUATIONS and out.tail.endswith(("{", "}", ";", ",", "\n")):
                out.awaits_equations = True
            out.copy(end)
        case "string":
            out.put(f'"{piece[1:-1]}"', end)
        case "newline":
            _end_line(out, end)
        case "derivative":
            if not transcribe_derivative(out):
                _one_character(out)
        case "latex":
            if not transcribe_latex(out):
                _one_character(out)
        case "bracket":
            _one_character(out)
        case "bar":
            bar(out, match)
        case "layout":
            _layout(out, piece, end)
        case "raised":
            power = spell(piece.replace("⁻", "-"), span)
            # Without the blank, x²e2 would hold the number 2e2.
            blank = " " if out.source.text[end : end + 1] in ("e", "E") else ""
            out.put(f"^{power}{blank}" if power.isdigit() else f"^({power})", end)
        case "radical":
            blank = " " if out.tail[-1:].isalpha() else ""
            out.put(f"{blank}sqrt({spell(piece[1:].strip(), span)})", end)
        case "dotted":
            letters = unicodedata.normalize("NFD", piece)
            (dot,) = _DOTS.keys() & set(letters)
            out.put(spell(letters.replace(dot, ""), span) + _DOTS[dot], end)
        case "loose_dot":
            _loose_dot(out, piece, end)
        case _:
            out.put(spell(piece, span), end)


def _end_line(out: Transcript, end: int) -> None:
    text = out.source.text
    opens = _OPENS_EQUATIONS.match(text, end) and out.awaits_equations
    opens = opens or (_OPENS_BLOCK.match(text, end) and (out.innermost is not Role.EQUATIONS or out.awaits_equations))
    if opens or out.innermost is Role.ENVIRONMENT:
        out.put(" ", end)
        return
    out.end_line(end, "\n")
    if out.tail.endswith("\n"):
        out.awaits_equations = False


def _one_character(out: Transcript) -> None:
    end = out.at + 1
    character = out.source.text[out.at]
    if character == "{":
        _brace(out, end)
    elif character in _CLOSERS:
        out.push(character, Bracket(out.upto(end), _CLOSERS[character], _CLOSERS[character]))
    elif character in _CLOSERS.values():
        if closing := out.pop(character, end).next_argument:
            argument(out, "(", closing)
    else:
        out.copy(end)


def _brace(out: Transcript, end: int) -> None:
    """A brace opens a block where a statement can have one. Elsewhere it groups, as in LaTeX."""
    span = out.upto(end)
    opens_zone = out.innermost is Role.EQUATIONS and out.awaits_equations
    if out.tail.endswith("^"):
        out.push("(", Bracket(span, "}", ")"))
    elif not (opens_zone or out.innermost in (None, Role.BLOCK)) or out.is_continued:
        out.push("(", Bracket(span, "}", ")", Role.GROUP))
    else:
        out.push("{", Bracket(span, "}", "}", Role.EQUATIONS if out.awaits_equations else Role.BLOCK))
        out.awaits_equations = False


def _layout(out: Transcript, sign: str, end: int) -> None:
    text = out.source.text
    in_latex = any(bracket.role is Role.ENVIRONMENT for bracket in out.open)
    if sign == ":":
        # It ends a statement in Maple.
        out.put(";", end)
    elif sign == "%" and in_latex:
        line_end = text.find("\n", end)
        out.put(" ", len(text) if line_end < 0 else line_end)
    elif in_latex or sign == "$" or (sign == "&" and out.innermost is Role.EQUATIONS and text[end : end + 1] != "&"):
        out.put(" ", end)
    else:
        out.copy(end)


def _loose_dot(out: Transcript, dot: str, end: int) -> None:
    """Copied from a PDF, the dot of a derivative lands before or after its letter, and an index after it."""
    text, primes = out.source.text, _DOTS[dot]
    before = re.search(r"([^\W\d_][\d₀-₉]*)( ?)\Z", text[max(out.at - 6, 0) : out.at])
    after = re.compile(rf"( ?)([^\W\d_{_RAISED}](?:_?[0-9₀-₉]+)?)").match(text, end)
    if before and after and before[2] == after[1]:
        left, right = before[1], after[2]
        hint = f"write `{left}{primes} {right}` or `{left} {right}{primes}`"
        raise ZhError(f"this dot may belong to {left} or to {right}", hint, out.upto(end))
    if after and (not before or before[2]):
        out.put(f" {spell(after[2], out.upto(after.end()))}{primes}", after.end())
    elif index := re.compile(r"[0-9₀-₉]+| [0-9]+(?= ?=)").match(text, end):
        out.put(spell(index[0].strip(), out.upto(index.end())) + primes, index.end())
    else:
        out.put(primes, end)
