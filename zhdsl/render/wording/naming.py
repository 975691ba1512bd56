"""Sets a value under the expression that asked for it, so that a reader can tell which statement gave which answer."""

from collections.abc import Iterator
from dataclasses import replace

import sympy as sp
from sympy.logic.boolalg import Boolean

from zhdsl.algebra.notation import text
from zhdsl.render.wording.document import describe
from zhdsl.render.wording.numbers import with_decimals
from zhdsl.render.wording.parts import Line
from zhdsl.results import Result, Value

# In characters. A longer name would crowd its formula on a narrow terminal, and so it gets a line of its own.
_LONGEST_BESIDE = 32


def named_lines(result: Result, names_expressions: bool = False) -> Iterator[Line]:
    """Yield the lines of a result, with the components of a function named in full, as in `f[1].R = ...`.

    Any other value is named, and given its decimal, only if `names_expressions`, since a program may be reading it.
    """
    is_bare = isinstance(result, Value) and not (result.labels or names_expressions)
    # A system is printed to be read back.
    is_system = isinstance(result, Value) and (result.expression or "").startswith("vector_field(")
    lines = list(describe(result) if is_bare or is_system else with_decimals(describe(result)))
    if not (isinstance(result, Value) and result.expression and (result.labels or names_expressions)):
        yield from lines
        return
    expression, content = result.expression, result.content
    if len(expression) > _LONGEST_BESIDE or not (result.labels or _can_follow_an_equals_sign(result)):
        if not _is_spelled_as(content, expression):
            yield Line([f"{expression}:"], role="verbatim")
        yield from lines
    elif result.labels:
        yield from (_labelled(line, f"{expression}.{name}") for line, name in zip(lines, result.labels, strict=False))
        yield from lines[len(result.labels) :]
    else:
        yield lines[0] if _is_spelled_as(content, expression) else _labelled(lines[0], expression)
        yield from lines[1:]


def _labelled(line: Line, name: str) -> Line:
    return replace(line, label=f"{name} =")


def _can_follow_an_equals_sign(value: Value) -> bool:
    items = value.content if isinstance(value.content, tuple) else [value.content]
    # SymPy counts a lone symbol among its Booleans.
    is_formula = not any(isinstance(x, str | Boolean) and not isinstance(x, sp.Expr) for x in items)
    return is_formula and not value.caption and "=" not in value.expression


def _is_spelled_as(content: object, expression: str) -> bool:
    return not isinstance(content, str) and text(content).replace(" ", "") == expression.replace(" ", "")
