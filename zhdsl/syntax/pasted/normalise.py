r"""From text as people type and paste it to the ASCII that the grammar reads, keeping each character's place.

The result has no comments, and a line end only where it ends a statement.

>>> normalise(Source("", r"ẍ + \sqrt{a}x² = 0")).text
"x'' +  sqrt(a)x^2 = 0"
"""

import re
import unicodedata

from zhdsl.errors import Source, ZhError
from zhdsl.runtime import limits
from zhdsl.syntax.pasted.braces import close_group
from zhdsl.syntax.pasted.characters import spell
from zhdsl.syntax.pasted.environments import ENVIRONMENTS, case_word, new_column
from zhdsl.syntax.pasted.labels import LABEL, transcribe_label
from zhdsl.syntax.pasted.latex_source import argument, bar, transcribe_latex
from zhdsl.syntax.pasted.other_systems import WRAPPER, skip_solver_options, transcribe_derivative, transcribe_wrapper
from zhdsl.syntax.pasted.prose import close_formula, skip_prose
from zhdsl.syntax.pasted.refusals import mixed_number, remainder
from zhdsl.syntax.pasted.transcript import UNSEEN, Bracket, Role, Transcript, too_deep

_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_DOTS = {"\u0307": "'", "\u0308": "''", "\u20db": "'''", "˙": "'", "¨": "''"}
_PIECE = re.compile(
    rf"""(?P<comment>\#[^\n]*|\x1b\[[0-9;]*[mK])
       | (?P<system>\bsystem\b(?![ \t]*+[-+*/^=:?),;\n'])
                   (?:[ \t]++[A-Za-z0-9_]*+[À-ÖØ-öø-ž\u0300-\u036f][\w\u0300-\u036f]*)?)
       | (?P<zone>\b(?:if|else)\b(?![ \t]*+[*/^=),;']))
       | (?P<wrapper>{WRAPPER})
       | (?P<word>\b(?:where|with|and|otherwise|for|when)\b(?![ \t]*+[*/^=)']))
       | (?P<label>{LABEL})
       | (?P<remainder>\.\.\.|[…⋯]|\b(?i:h\.o\.t\b|higher[- ]order[ ]terms))
       | (?P<string>["“”„][^"“”\n]*["“”])
       | (?P<newline>\n)
       | (?P<derivative>(?:\b[Dd]iff\(|\bD[(\[]|\bDerivative\[|\(D@@))
       | (?P<latex>\\|_(?=[{{\\])|(?<!')'++_|\^(?=\{{|\\prime|[0-9]_))
       | (?P<bracket>[][(){{}}])
       | (?P<bar>\|)
       | (?P<layout>[&$~%]|:(?!=))
       | (?P<raised>[⁺⁻]?[{_RAISED}]+)
       | (?P<radical>√[ ]*(?:[0-9.]+|[^\W\d_{_RAISED}][0-9₀-₉]*))
       | (?P<dotted>[ẋẏżẇṙṡṗṅṁȧḃċḋėḟġḣȯẍÿẅüḧ\u0307\u0308\u20db](?:_?[0-9₀-₉]+)?)
       | (?P<loose_dot>[˙¨])
       | (?P<fraction>[¼-¾⅐-⅞])
       | (?P<other>[^\t -~])""",
    re.VERBOSE,
)
_INDEX_LETTER = re.compile(r"(?<=[_^])[A-Za-z](?=[A-Za-z])|(?<![A-Za-z_^])[A-Za-z](?=[A-Za-z](?![A-Za-z]))")
_OPENS_BLOCK = re.compile(r"[ \t]*\{")
_OPENS_EQUATIONS = re.compile(r"[ \t]*\\begin")
_DEEP = re.compile(rf"(?:(?:\^|\*\*)[ (]*[\w.]+ *){{{limits.NESTING + 1}}}|(?:[-+] *|not +){{{limits.NESTING + 1}}}")
_CLOSERS = {"(": ")", "[": "]", "{": "}"}


def normalise(source: Source) -> Transcript:
    out = Transcript(source)
    while match := _PIECE.search(source.text, out.at):
        if out.indices:
            _set_indices_apart(out, match.start())
        out.copy(match.start())
        if not close_formula(out):
            _transcribe(out, match)
    out.copy(len(source.text))
    if deep := _DEEP.search(out.text):
        raise too_deep(out.span(deep.start(), deep.start() + 1))
    return out


def _set_indices_apart(out: Transcript, end: int) -> None:
    r"""After a `\sum`, its index is a letter by itself, as in `a_ix^iy^j` and `\cos kt`."""
    text = out.source.text
    for letter in _INDEX_LETTER.finditer(text, out.at, end):
        is_double_index = text[letter.start() - 1] == "_" and text[letter.end()] in out.indices
        if letter[0] in out.indices and not is_double_index:
            out.copy(letter.start())
            out.put(f"{letter[0]} ", letter.end())


def is_unfinished(text: str) -> bool:
    """Says whether a bracket is open or an operator trails, so that more lines must follow."""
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
        case "zone" | "word" if out.innermost is Role.CASES:
            out.put(case_word(piece), end)
        case "word":
            _word(out, piece, end)
        case "wrapper":
            if not transcribe_wrapper(out, match):
                _one_character(out)
        case "label":
            if not transcribe_label(out, end):
                _one_character(out)
        case "remainder" if out.is_in_system or not piece.isascii():
            raise remainder(span)
        case "fraction":
            if out.follows_whole_number:
                raise mixed_number(span)
            out.put(UNSEEN + spell(piece, span)[1:], end)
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
        case "bar" if _is_other_or(out):
            out.copy(end + 1)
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


def _is_other_or(out: Transcript) -> bool:
    """Says whether `||` stands here as another language's `or`, and not between two absolute values."""
    is_in_bars = bool(out.open) and out.open[-1].closer == "|"
    return out.source.text.startswith("||", out.at) and out.follows_operand and not is_in_bars


def _word(out: Transcript, word: str, end: int) -> None:
    """Among a system's equations, `and` separates two of them, and `where` or `with` starts a sentence."""
    is_between = out.innermost is Role.EQUATIONS and not out.awaits_equations
    is_between = is_between and (out.starts_row or out.follows_operand or out.tail.endswith("."))
    if is_between and word in ("and", "where", "with"):
        out.put(";", end)
        if word != "and":
            skip_prose(out)
    else:
        out.copy(end)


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
        _close(out, character, end)
    else:
        out.copy(end)


def _close(out: Transcript, character: str, end: int) -> None:
    if character == "}" and out.innermost is Role.GROUP:
        close_group(out, end)
        return
    bracket = out.pop(character, end)
    if bracket.next_argument:
        argument(out, "(", bracket.next_argument)
    elif bracket.role is Role.SOLVER:
        skip_solver_options(out)
    elif not out.open:
        out.indices = ""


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
    in_latex = any(bracket.role in ENVIRONMENTS for bracket in out.open)
    if sign == ":":
        # It ends a statement in Maple.
        out.put(";", end)
    elif sign == "%" and in_latex:
        line_end = text.find("\n", end)
        out.put(" ", len(text) if line_end < 0 else line_end)
    elif in_latex and sign == "&":
        new_column(out, end)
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
