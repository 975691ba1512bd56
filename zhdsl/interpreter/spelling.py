"""The expression of a statement as it is quoted beside its value."""

from collections.abc import Mapping
from typing import Any

import sympy as sp

from zhdsl.syntax import ir

# In characters. The start of a longer expression is enough to know it by.
_LONGEST = 70


def spelling(node: ir.Expression, bindings: Mapping[str, Any], has_components: bool) -> str:
    """Return the expression on one line, in brackets if a component such as `.R` could not follow it otherwise.

    An index that is bound to a whole number is filled in, so that the steps of a loop over `f[k]` can be told apart.
    """
    source, start = node.span.source.text, node.span.start
    pieces = []
    for index in sorted(_bound_indices(node, bindings), key=lambda name: name.span.start):
        pieces += [source[start : index.span.start], str(bindings[index.name])]
        start = index.span.end
    typed = "".join([*pieces, source[start : node.span.end]])
    words = " ".join(word for line in typed.split("\n") for word in line.partition("#")[0].split())
    if len(words) > _LONGEST:
        words = f"{words[:_LONGEST]} ..."
    is_tight = isinstance(node, ir.Name | ir.Index | ir.Call | ir.Component)
    return f"({words})" if has_components and not is_tight else words


def _bound_indices(node: ir.Expression, bindings: Mapping[str, Any]) -> list[ir.Name]:
    # The body of a function stands elsewhere in the script.
    parts = (p for p in ir.descendants(node) if p.span.source is node.span.source and p.span.start >= node.span.start)
    indices = {part.index.span.start: part.index for part in parts if isinstance(part, ir.Index)}.values()
    return [i for i in indices if isinstance(i, ir.Name) and isinstance(bindings.get(i.name), sp.Integer)]
