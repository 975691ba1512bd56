"""Results as plain data for a web page, which sets text as text and leaves the formulas to KaTeX."""

from collections.abc import Iterator
from typing import Any

from zhdsl.render.latex.answers import latex_fragment
from zhdsl.render.latex.formulas import formula_latex
from zhdsl.render.latex.prose import marked_pieces
from zhdsl.render.text import render_text
from zhdsl.render.wording.naming import named_lines
from zhdsl.render.wording.parts import Code, Line
from zhdsl.results import Result

# In characters of plain text. Setting more would freeze the page.
_LONGEST_TYPESET = 20_000


def web_result(result: Result) -> dict[str, Any]:
    """Return the result's `text` and, unless that is very long, its `lines` to typeset and its `latex` to copy."""
    text = render_text(result)
    shown = {"kind": result.kind, "line": result.line, "text": text}
    if len(text) > _LONGEST_TYPESET:
        return shown
    return shown | {"lines": [_line(line) for line in named_lines(result)], "latex": latex_fragment(result)}


def _line(line: Line) -> dict[str, Any]:
    pieces = list(_pieces(line))
    return {"role": line.role, "indent": line.indent, "label": line.label, "heading": line.heading, "pieces": pieces}


def _pieces(line: Line) -> Iterator[tuple[str, str]]:
    for part in line.parts:
        if isinstance(part, Code):
            yield "code", part.text
        elif not isinstance(part, str):
            yield "math", formula_latex(part)
        elif line.role in ("source", "verbatim"):
            yield "text", part
        else:
            yield from marked_pieces(part)
