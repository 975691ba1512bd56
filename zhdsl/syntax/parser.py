"""Text to IR."""

from __future__ import annotations

from functools import cache
from typing import cast

from lark import Lark, UnexpectedInput

from ..errors import Source
from ..files import bundled
from . import ir
from .builder import Builder, current_text
from .diagnostics import explain
from .normalise import Normalised


@cache
def lark_parser(strict: bool = False) -> Lark:
    """`strict` refuses any conflict in the grammar. The tests ask for it; it is too slow for every start."""
    grammar = (bundled("grammar") / "zh.lark").read_text(encoding="utf-8")
    return Lark(grammar, parser="lalr", strict=strict, keep_all_tokens=True, transformer=Builder())


def parse(source: Source) -> tuple[ir.Statement, ...]:
    text = Normalised(source)
    if text.open:
        raise text.unclosed()
    token = current_text.set(text)
    try:
        return cast(tuple[ir.Statement, ...], lark_parser().parse(text.text))
    except UnexpectedInput as fault:
        raise explain(fault, text) from None
    finally:
        current_text.reset(token)
