"""Syntax errors in the user's terms, with the mended text where it can be guessed."""

from __future__ import annotations

import re
from difflib import get_close_matches

from lark import UnexpectedInput, UnexpectedToken

from zhdsl.errors import ZhError
from zhdsl.syntax.blocks import ZONES_HINT
from zhdsl.syntax.pasted.transcript import Transcript
from zhdsl.syntax.vocabulary import KEYWORDS, STATEMENTS

_FOREIGN = [
    (r"->|→", "another language's rule", "with a = 1"),
    (r"&&", "another language's `and`", "and"),
    (r"\|\|", "another language's `or`", "or"),
]
_OPERAND = {"NAME", "NUMBER", "LPAR", "LAST"}
_DESCRIPTIONS = {
    "BY_BRANCH": "`by branch`",
    "NAME": "a name",
    "STRING": 'a file name in double quotes, like "name.ext"',
    "SEPARATOR": "the end of the line",
    "EQUALS": "`=`",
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
_STRAY = {
    "%": "a comment starts with `#`",
    "!": 'for "not equal", write `!=`; factorials are not read',
    "&": "join conditions with `and`; LaTeX belongs between the braces of `system NAME { ... }`",
    "~": "an equation is written with `=`",
    "\\": "divide with `/`; to continue a line, end it with an operator",
    "{": "braces follow `system NAME`, `if`, `for`, `perturb` or `coordinates`; a list is written `[a, b]`",
    "}": "give the block at least one line, and finish its last one",
    "?": "ask about one name at a time, as in `count?`",
    '"': "a file name stands between two double quotes on one line",
}
_ZONE_WORD = re.compile(r"(?:^|[{}]) *(if(?= +[\w(].*[<>])|else|elif|elseif)\b(?! *[-+*/^='])[^{}]*\{?$")
_PIECE = re.compile(r"[A-Za-z]\w*|[0-9.]+|\S|\n|")


def explain(fault: UnexpectedInput, transcript: Transcript) -> ZhError:
    text = transcript.text
    at_end = isinstance(fault, UnexpectedToken) and fault.token.type == "$END"
    start = len(text.rstrip()) if at_end else fault.pos_in_stream or 0
    found = "" if at_end else (_PIECE.match(text, start) or [""])[0]
    span = transcript.span(start, start + len(found))
    before = re.split(r"[;\n]", text[max(0, start - 300) : start])[-1]
    after = re.split(r"[;\n]", text[start : start + 100])[0]
    accepted = set(fault.interactive_parser.accepts())
    for pattern, what, mended in _FOREIGN:
        for match in re.finditer(pattern, before + after):
            if match.start() <= len(before) <= match.end():
                return ZhError(f"`{match[0].strip()}` is {what}", f"write `{match.expand(mended)}`", span)
    if zone := _ZONE_WORD.search(before + found):
        return ZhError(f"this `{zone[1]}` does not open a zone", ZONES_HINT, span)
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
    if found == "=" and "COMMA" in accepted and (joined := re.search(r"=.*[\w)\]'] +([A-Za-z][\w/]*'*) *$", before)):
        span = transcript.span(start - len(before) + joined.start(1), start - len(before) + joined.end(1))
        return ZhError(
            f"something is missing before `{joined[1]}`", "separate the two with a comma or a new line", span
        )
    earlier = text[max(0, start - 300) : start].rpartition("\n")[2]
    shown = f"`{found}`" if found.strip() else "end of the line"
    hint = f"did you mean `{near_words[0]}`?" if near_words else _hint(first, earlier, before, found, accepted)
    return ZhError(f"unexpected {shown}; expected {_expected(accepted)}", hint, span)


def _expected(accepted: set[str]) -> str:
    if accepted >= _OPERAND and "STAR" not in accepted:
        return "a statement" if "SYSTEM" in accepted else "an expression"
    words = ["an operator"] if "STAR" in accepted else []
    for terminal in sorted(accepted - ({"EQUALS", "LPAR", "AND", "OR", "NAME"} if words else set())):
        if terminal in _DESCRIPTIONS or terminal.lower() in KEYWORDS:
            words.append(_DESCRIPTIONS.get(terminal, f"`{terminal.lower()}`"))
    words = words or ["`..`"]
    return f"{', '.join(words[:-1])} or {words[-1]}" if len(words) > 1 else words[0]


def _hint(first: str, earlier: str, before: str, found: str, accepted: set[str]) -> str:
    if "\\cases(" in earlier:
        return r"write each case as `VALUE & \text{if } CONDITION`, with `\\` between them"
    if found == "'" and "STRING" not in accepted:
        return "a prime follows the name of a variable, as in `x'`"
    if found in ("+", "-", "*", "/") and not before.strip():
        return "to continue a line, end the line before with the operator"
    if first in STATEMENTS and "{" not in before:
        return f"the form is `{STATEMENTS[first].usage}`"
    last = before.rstrip()[-1:]
    if found in _STRAY:
        return _STRAY[found]
    if not found.strip() and last:
        return f"finish the line after `{before.split()[-1][-20:]}`, or remove that"
    if last in ("+", "-", "*", "/", "^", "=", "<", ">", ",", "("):
        return f"write a number or a name between `{last}` and `{found}`, or remove one of the two"
    if found in KEYWORDS:
        return f"`{found}` is a keyword, and `help {found}` shows where it may stand"
    if not found.strip():
        return "finish the statement that stands before this place"
    return f"remove `{found}`, or start a new line or statement before it"
