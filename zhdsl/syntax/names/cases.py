"""An equation whose terms are given by cases, as one equation for each zone."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from zhdsl.errors import ZhError
from zhdsl.runtime import limits
from zhdsl.syntax import ir
from zhdsl.syntax.blocks import too_many_zones


def piecewise(call: ir.Call) -> ir.Cases:
    """Reads Maple's `piecewise(condition, value, ..., otherwise)`. The first condition that holds decides."""
    arguments, cases = call.arguments, []
    earlier: list[ir.Expression] = []
    if len(arguments) < 2 or not all(isinstance(item, ir.Comparison | ir.Logic | ir.Not) for item in arguments[:-1:2]):
        raise ZhError("these cases cannot be read", "the form is `piecewise(y > 0, VALUE, OTHERWISE)`", call.span)
    for condition, value in zip(arguments[::2], arguments[1::2], strict=False):
        cases.append(ir.Case(value.span, value, ir.all_of([*earlier, condition])))
        earlier.append(ir.Not(condition.span, condition))
    otherwise = arguments[-1] if len(arguments) % 2 else ir.Number(call.span, "0", 0)
    return ir.Cases(call.span, (*cases, ir.Case(otherwise.span, otherwise, ir.all_of(earlier))))


def in_maples_order(node: ir.Index) -> ir.Call:
    """Returns Mathematica's `Piecewise[{{value, condition}, ...}, otherwise]` as Maple's `piecewise`."""
    first, *otherwise = node.index.items if isinstance(node.index, ir.Items) else (node.index,)
    rows = getattr(getattr(first, "operand", None), "items", ())
    # With one case, the two pairs of braces have become one.
    pairs: list[Any] = [getattr(row.operand, "items", ()) for row in rows if isinstance(row, ir.Group)]
    pairs = pairs if len(pairs) == len(rows) and all(pairs) else [rows]
    if any(len(pair) != 2 for pair in pairs) or len(otherwise) > 1:
        raise ZhError("these cases cannot be read", "the form is `Piecewise[{{VALUE, y > 0}}, OTHERWISE]`", node.span)
    if pairs and getattr(pairs[-1][1], "name", None) == "True":
        *pairs, (last, _) = pairs
        otherwise = [last]
    arguments = [part for value, condition in pairs for part in (condition, value)]
    return ir.Call(node.span, ir.Name(node.target.span, "piecewise"), (*arguments, *otherwise))


def by_zones(equation: ir.Equation, variables: Collection[str], notes: list[str]) -> list[ir.Equation]:
    """Returns an equation with a guard for each way of choosing among the cases in `equation`."""
    done, pending = [], [equation]
    while pending:
        current = pending.pop()
        choice = next((node for node in ir.descendants(current) if isinstance(node, ir.Cases)), None)
        if choice is None:
            done.append(current)
            continue
        if current.guard and any(node is choice for node in ir.descendants(current.guard)):
            raise ZhError("a condition cannot hold a value by cases", "state each zone with `if`", choice.span)
        for case in reversed(choice.cases):
            if _is_surface(case.condition, variables):
                notes.append(f"The case `{case.condition.span.text[:40]}` is left out, since orbits only cross it.")
            else:
                condition = _off_surfaces(case.condition, variables)
                pending.append(ir.guarded(_replaced(current, choice, case.value), [condition]))
        if len(done) + len(pending) > limits.ZONES:
            raise too_many_zones(equation.span)
    return done


def _is_surface(condition: ir.Expression, variables: Collection[str]) -> bool:
    return ir.is_equation(condition) and any(name.name in variables for name in ir.names_in(condition))


def _off_surfaces(condition: ir.Expression, variables: Collection[str]) -> ir.Expression:
    """Returns the condition of "otherwise" without the parts that only keep it off a surface such as x = 0."""
    parts = ir.conjuncts((condition,))
    kept = [part for part in parts if not (isinstance(part, ir.Not) and _is_surface(part.operand, variables))]
    return ir.all_of(kept) if kept else condition


def _replaced(node: Any, old: ir.Node, new: ir.Node) -> Any:
    if node is old:
        return new
    if isinstance(node, ir.Name | ir.Number):
        return node
    return ir.rebuilt(node, lambda child: _replaced(child, old, new))
