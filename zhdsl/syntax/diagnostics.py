"""Syntax errors in the user's terms, with the mended text where it can be guessed."""

from __future__ import annotations

import re
from difflib import get_close_matches

from lark import UnexpectedInput, UnexpectedToken

from zhdsl.errors import ZhError
from zhdsl.syntax.normalise import Normalised
from zhdsl.syntax.vocabulary import KEYWORDS, STATEMENTS

_NAME = r"([A-Za-z]\w*)"
_FOREIGN = [
    (rf"diff\( *{_NAME} *(?:\( *t *\))? *, *t *\) *:?=", "Maple's derivative", r"\1' = ..."),
    (rf"D\( *{_NAME} *\) *(?:\( *t *\))? *=", "Maple's derivative", r"\1' = ..."),
    (rf"{_NAME}' *(?:\[ *t *\]|\( *t *\))", "a function of t", r"\1' = ..."),
    (rf"\\dot *\{{? *{_NAME} *\}}?", "LaTeX", r"\1' = ..."),
    (rf"\\frac *\{{d{_NAME}\}} *\{{dt\}}", "LaTeX", r"\1' = ..."),
    (r"\\frac *\{([^{}]*)\} *\{([^{}]*)\}", "LaTeX", r"(\1)/(\2)"),
    (r"\\(?:cdot|times)\b", "LaTeX", "*"),
    (r"\\(?:var)?epsilon\b", "LaTeX", "eps"),
    (r"\\([A-Za-z]+)", "LaTeX", r"\1"),
    (r"(\w+)\^\{([^{}]*)\}", "LaTeX", r"\1^(\2)"),
    (r"(\w+)_\{(\w*)\}", "LaTeX", r"\1\2"),
    (rf"{_NAME}''", "a second derivative", r"\1' = v; v' = ..."),
    (r"&&", "another language's `and`", "and"),
    (r"\|\|", "another language's `or`", "or"),
]
_OPERAND = {"NAME", "NUMBER", "LPAR", "LAST"}
_DESCRIPTIONS = {
    "NAME": "a name",
    "STRING": 'a file name in double quotes, like "name.ext"',
    "SEPARATOR": "the end of the line",
    "EQUALS": "`=`",
    "PRIME": "`'`",
    "KIND": "a kind such as `stable`",
    "FOR_COUNT": "`for`",
    "ZERO_HOPF": "`zero-hopf`",
    "LPAR": "`(`",
    "RPAR": "`)`",
    "LBRACE": "`{`",
    "RBRACE": "`}`",
    "RSQB": "`]`",
    "COMMA": "`,`",
}
_PIECE = re.compile(r"[A-Za-z]\w*|[0-9.]+|\S|\n|")


def explain(fault: UnexpectedInput, normalised: Normalised) -> ZhError:
    text = normalised.text
    at_end = isinstance(fault, UnexpectedToken) and fault.token.type == "$END"
    start = len(text.rstrip()) if at_end else fault.pos_in_stream or 0
    found = "" if at_end else (_PIECE.match(text, start) or [""])[0]
    span = normalised.span(start, start + len(found))
    before = re.split(r"[;\n]", text[max(0, start - 300) : start])[-1]
    after = re.split(r"[;\n]", text[start : start + 100])[0]
    accepted = set(fault.interactive_parser.accepts())
    for pattern, what, mended in _FOREIGN:
        for match in re.finditer(pattern, before + after):
            if match.start() <= len(before) <= match.end():
                return ZhError(f"`{match[0].strip()}` is {what}", f"write `{match.expand(mended)}`", span)
    first = (re.match(r"\s*([A-Za-z]\w*|)", before) or ["", ""])[1]
    for word in (first, *re.findall(r"\w+", before)[-1:], found):
        if word != word.lower() and word.lower() in KEYWORDS:
            return ZhError("keywords are written in small letters", f"write `{word.lower()}`, not `{word}`", span)
    if found[:1].isalnum() and before.strip() == first and len(first) > 3 and "STAR" in accepted:
        for near in get_close_matches(first, STATEMENTS, 1):
            return ZhError(f"`{first}` is not a statement", f"did you mean `{near}`?", span)
    near_words = [
        word for word in get_close_matches(found, KEYWORDS, 1, 0.75) if word.upper() in accepted and len(found) > 3
    ]
    if "STAR" in accepted and re.match(r"[\w(]", found) and found not in KEYWORDS and not near_words:
        if re.match(r"\w+ *(?:'|/dt)? *=(?!=)", after) and "COMMA" in accepted:
            return ZhError(
                f"something is missing before `{found}`", "separate the two with a comma or a new line", span
            )
        left = (re.search(r"(\([^()]*\)|[\w.^]+|\S) *$", before) or ["", ""])[1]
        right = (re.match(r"\([^()]*\)|[\w.^]+|\S", after) or [""])[0]
        return ZhError("a product needs `*`", f"write `{left}*{right}`", span)
    shown = f"`{found}`" if found.strip() else "end of the line"
    hint = f"did you mean `{near_words[0]}`?" if near_words else _hint(first, before, found, accepted)
    return ZhError(f"unexpected {shown}; expected {_expected(accepted)}", hint, span)


def _expected(accepted: set[str]) -> str:
    if accepted >= _OPERAND:
        return "a statement" if "SYSTEM" in accepted else "an expression"
    words = ["an operator"] if "STAR" in accepted else []
    for terminal in sorted(accepted - ({"EQUALS", "LPAR", "AND", "OR"} if words else set())):
        if terminal in _DESCRIPTIONS or terminal.lower() in KEYWORDS:
            words.append(_DESCRIPTIONS.get(terminal, f"`{terminal.lower()}`"))
    words = words or ["`..`"]
    return f"{', '.join(words[:-1])} or {words[-1]}" if len(words) > 1 else words[0]


def _hint(first: str, before: str, found: str, accepted: set[str]) -> str:
    if "PRIME" in accepted:
        return "an equation is written `x' = ...`"
    if found == "'" and "STRING" not in accepted:
        return "equations belong inside `system NAME { ... }`, one to a line"
    if found in ("+", "-", "*", "/") and not before.strip():
        return "to continue a line, end the line before with the operator"
    if first in STATEMENTS and "{" not in before:
        return f"the form is `{STATEMENTS[first].usage}`"
    return "`help` lists the statements and functions"
