"""Parses a script into the statements of the IR."""

from __future__ import annotations

import gc
import os
import sys
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import cast

from lark import Lark, UnexpectedInput

from zhdsl.errors import Source
from zhdsl.runtime.files import bundled, is_xppaut_model
from zhdsl.syntax import ir
from zhdsl.syntax.builder import Builder, current_text
from zhdsl.syntax.diagnostics import explain
from zhdsl.syntax.pasted.normalise import normalise


def grammar() -> str:
    return (bundled("grammar") / "zh.lark").read_text(encoding="utf-8")


def _tables() -> str | bool:
    """Returns the file for Lark's parse tables, which take longer to build than most scripts take to run."""
    folder = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "zhdsl")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return False
    return str(folder / f"grammar-{sys.implementation.cache_tag}")


@cache
def lark_parser() -> Lark:
    """Returns the parser. Only the tests build it in strict mode, which refuses any conflict but is slow."""
    return Lark(grammar(), parser="lalr", keep_all_tokens=True, transformer=Builder(), cache=_tables())


def parse(source: Source) -> tuple[ir.Statement, ...]:
    if is_xppaut_model(source.name):
        return _parse_model(source)
    text = normalise(source)
    if text.open:
        raise text.unclosed()
    token = current_text.set(text)
    collecting = gc.isenabled()
    # The IR holds no cycles, and collecting while it grows doubles the time.
    gc.disable()
    try:
        return cast(tuple[ir.Statement, ...], lark_parser().parse(text.text))
    except UnexpectedInput as fault:
        raise explain(fault, text) from None
    finally:
        current_text.reset(token)
        if collecting:
            gc.enable()


def _parse_model(source: Source) -> tuple[ir.Statement, ...]:
    # Imported here, since few scripts need it and every start would pay for it.
    from zhdsl.syntax.xppaut.translation import translate

    translation = translate(source)
    system, *others = parse(Source(f"{source.name} (as a script)", translation.script, translation.origins))
    assert isinstance(system, ir.System)
    return replace(system, notes=translation.notes), *others
