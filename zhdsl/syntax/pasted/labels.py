"""The label of an equation, such as (2.1), which is copied from a paper along with the end of its line."""

import re

from zhdsl.errors import ZhError
from zhdsl.syntax.pasted.transcript import Role, Transcript
from zhdsl.syntax.vocabulary import ELEMENTARY

LABEL = r"\((?:[A-Z]\.)?[1-9][0-9]?(?:\.[0-9]{1,3}){0,2}[a-f]?\)(?=[ \t.,]*+(?:\n|\\\\|\}|\#|\\end))"
"""A label is a number, perhaps with an appendix before it or a small letter after it, that ends a line."""
_SET_OFF = re.compile(r"(?:\s\s|[\t\n.&]|(?<!\\),|\\q?quad|\\hfill|\\eqno)\s*\Z")


def transcribe_label(out: Transcript, end: int) -> bool:
    """Skips a label that is set off from its equation. Returns False if these parentheses are part of the formula."""
    if out.innermost not in (Role.EQUATIONS, Role.ENVIRONMENT) or out.tail.endswith(ELEMENTARY):
        return False
    if out.is_continued and not out.tail.endswith(","):
        return False
    before, span = out.source.text[max(out.at - 40, 0) : out.at], out.upto(end)
    is_product = span.text[-2].isalpha() and out.follows_operand
    if _SET_OFF.search(before):
        if is_product:
            out.note(f"`{span.text}` is taken for the label of its equation.")
        out.put(" ", end)
        return True
    if is_product and before.endswith(" ") and "." in span.text:
        hint = "leave a label out; for a factor, write `*` before it"
        raise ZhError(f"`{span.text}` has two readings: a factor, and the label of the equation", hint, span)
    return False
