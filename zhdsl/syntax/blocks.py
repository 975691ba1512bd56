"""The parts that the grammar leaves loose: the rows of a system, its zones, cases, and the limits of a sum."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from zhdsl.errors import Span, ZhError
from zhdsl.runtime import limits
from zhdsl.syntax import ir
from zhdsl.syntax.pasted.characters import ascii_form

ZONES_HINT = "a system's zones are `if y > 0 { ... } else if x > 0 { ... } else { ... }`"


@dataclass(frozen=True)
class Block:
    """A block holds what stands between the braces of a system, or of one of its zones."""

    equations: tuple[ir.Equation, ...]
    conditions: tuple[ir.Expression, ...] = ()


def block_of(rows: Sequence[ir.Expression | Block]) -> Block:
    """Sorts the rows of a system. A line that starts with a sign and has no `=` continues the equation before it."""
    labels = {label.name: label for row in rows if (label := _label(row))}
    equations: list[ir.Equation] = []
    conditions: list[ir.Expression] = []
    continuations: dict[int, list[ir.Expression]] = {}
    may_continue = False
    for row in rows:
        if isinstance(row, Block):
            equations += row.equations
            may_continue = False
        elif labels and _only_gathers(row, labels):
            may_continue = False
        elif isinstance(row, ir.Comparison):
            may_continue = ir.is_equation(row)
            if may_continue:
                equations += _equations(row)
            elif word := re.match(r"(?:el(?:se ?)?)?if\b", row.span.text):
                raise ZhError(f"this `{word[0]}` does not open a zone", ZONES_HINT, row.span)
            else:
                conditions.append(row)
        elif may_continue and ascii_form(row.span.text[0]) in ("+", "-"):
            continuations.setdefault(len(equations) - 1, []).append(row)
        elif not (isinstance(row, ir.Group) and isinstance(row.operand, ir.Number)):
            # A number in parentheses is the equation's label in a paper.
            raise ZhError("this is not an equation", "an equation is written `x' = ...`", row.span)
    for place, lines in continuations.items():
        equations[place] = _continued(equations[place], lines)
    for name in ir.names_in(*equations) if labels else ():
        if name.name in labels:
            hint = f"define `{name.name}` on a line of its own, with one `=`"
            raise ZhError(f"`{name.name}` names an equation, and is also used as a value", hint, name.span)
    return Block(tuple(equations), tuple(conditions))


def _is_plain_name(node: ir.Node) -> bool:
    return isinstance(node, ir.Name) and node.name[-1] != "'"


def _is_initial_value(node: ir.Node) -> bool:
    call = ir.as_call(node)
    return call is not None and len(call.arguments) == 1 and isinstance(call.arguments[0], ir.Number)


def _label(row: ir.Expression | Block) -> ir.Name | None:
    """Returns the name that a worksheet gives an equation, as in `ode := diff(x(t), t) = y(t)`."""
    if not isinstance(row, ir.Comparison) or len(row.operands) < 3 or not ir.is_equation(row):
        return None
    first, second = row.operands[:2]
    is_label = _is_plain_name(first) and not _is_plain_name(second) and not _runs_on(second)
    return first if isinstance(first, ir.Name) and is_label else None


def _only_gathers(row: ir.Expression, labels: dict[str, ir.Name]) -> bool:
    """Says whether the row only lists equations that were named before, as `sys := {ode1, ode2}` does."""
    if isinstance(row, ir.Comparison) and len(row.operands) == 2 and _is_plain_name(row.operands[0]):
        row = row.operands[1]
    row = row.operand if isinstance(row, ir.Group) else row
    items = row.items if isinstance(row, ir.Items) else (row,)
    return all(isinstance(item, ir.Name) and item.name in labels for item in items)


def _runs_on(side: ir.Expression) -> ir.Name | None:
    """Returns the derivative that ends `side`, if it seems to start another equation, as in `x' = y y' = x`."""
    last = side.operands[-1] if isinstance(side, ir.Sum) else side
    if isinstance(last, ir.Product) and last.operators[-1] == " ":
        name = last.operands[-1]
        return name if isinstance(name, ir.Name) and name.name[-1] == "'" else None
    return None


def _equations(row: ir.Comparison) -> list[ir.Equation]:
    sides = row.operands[1:] if _label(row) else row.operands
    *lefts, right = sides
    if len(lefts) == 1 or all(map(_is_plain_name, lefts)) or all(map(_is_initial_value, lefts)):
        return [ir.Equation(left.span.to(right.span), left, right) for left in lefts]
    if name := _runs_on(sides[1]):
        message = f"something is missing before `{name.span.text.strip()}`"
        raise ZhError(message, "separate the two with a comma or a new line", name.span)
    if len(sides) == 3 and any(map(_names_a_function, sides[1:])):
        # In `x' = P(x, y) = y - x`, the paper names the right-hand side in passing.
        name_side, value = sides[1:] if _names_a_function(sides[1]) else sides[:0:-1]
        return [ir.Equation(row.span, sides[0], name_side), ir.Equation(row.span, name_side, value)]
    raise ZhError("this line has more than one `=`", "write each equation on a line of its own", row.span)


def _names_a_function(side: ir.Expression) -> bool:
    return isinstance(side, ir.Call) and all(isinstance(argument, ir.Name) for argument in side.arguments)


def _continued(equation: ir.Equation, lines: list[ir.Expression]) -> ir.Equation:
    right = ir.Sum(equation.right.span.to(lines[-1].span), (equation.right, *lines), ("+",) * len(lines))
    return ir.Equation(equation.span.to(right.span), equation.left, right)


def too_many_zones(span: Span) -> ZhError:
    return ZhError(f"this field is past the limit of {limits.ZONES} zones", "use fewer of them", span)


def zones_of(parts: Sequence[ir.Expression | Block], span: Span) -> Block:
    """Guards each equation of an `if` by its own condition, and by the negations of the earlier ones."""
    if sum(isinstance(part, Block) for part in parts) > limits.ZONES:
        raise too_many_zones(span)
    found: list[ir.Equation] = []
    earlier: list[ir.Expression] = []
    own: list[ir.Expression] = []
    for part in parts:
        if not isinstance(part, Block):
            own = [part]
            continue
        if part.conditions:
            raise ZhError("this inequality stands among a zone's equations", ZONES_HINT, part.conditions[0].span)
        found += [ir.guarded(equation, [*earlier, *own]) for equation in part.equations]
        earlier += [ir.Not(condition.span, condition) for condition in own]
        own = []
    return Block(tuple(found))


def cases_of(rows: Sequence[tuple[ir.Expression, list[ir.Expression]]], span: Span) -> ir.Cases:
    """Joins each value to its conditions. A row with none stands for "otherwise"."""
    for _, conditions in rows:
        _check_not_a_choice(conditions)
    stated = [ir.all_of(conditions) for _, conditions in rows if conditions]
    if not stated or len(rows) > len(stated) + 1:
        raise ZhError("these cases lack their conditions", r"write each row as `x & \text{if } y > 0`", span)
    otherwise = [ir.Not(condition.span, condition) for condition in stated]
    cases = (ir.Case(value.span, value, ir.all_of(conditions or otherwise)) for value, conditions in rows)
    return ir.Cases(span, tuple(cases))


def _check_not_a_choice(conditions: Sequence[ir.Expression]) -> None:
    """A comma means "and" in `x > 0, y > 0`, but it may mean "or" in `x > 1, x < -1`."""
    seen: set[frozenset[str]] = set()
    for condition in conditions:
        names = frozenset(name.name for name in ir.names_in(condition))
        if names in seen and len(names) == 1:
            span = conditions[0].span.to(condition.span)
            raise ZhError("the comma between these conditions may mean `and` or `or`", "write the one you mean", span)
        seen.add(names)


def sigma_of(below: Sequence[ir.Expression], above: ir.Expression | None, span: Span) -> ir.Sigma:
    """Reads the limits of a sum: `i = 0` or `i + j = 0` with an upper limit, or `i + j = 3`, or `0 <= i + j <= 3`."""
    *others, limit = below
    ends: tuple[ir.Expression, ir.Expression, ir.Expression] | None = None
    match limit:
        case ir.Comparison(operands=(total, first), operators=("=",)) if above or isinstance(total, ir.Sum):
            ends = total, first, above or first
        case ir.Comparison(operands=(first, total, last), operators=("<=", "<=")) if not above:
            ends = total, first, last
        case ir.Comparison(operands=(ir.Sum() as total, last), operators=("<=",)) if not above:
            ends = total, ir.Number(span, "0", 0), last
    totals = [_indices(total) for total in (*others, ends[0])] if ends else []
    if not ends or not all(totals):
        hint = r"write them as in `\sum_{i=0}^{3}`, `\sum_{i+j=2}^{3}` or `\sum_{0 \le i+j \le 3}`"
        raise ZhError("the limits of this sum cannot be read", hint, span)
    return ir.Sigma(span, tuple(ir.Range(span, indices, ends[1], ends[2]) for indices in totals))


def _indices(total: ir.Expression) -> tuple[ir.Name, ...]:
    terms = total.operands if isinstance(total, ir.Sum) and set(total.operators) == {"+"} else (total,)
    names = tuple(term for term in terms if isinstance(term, ir.Name))
    return names if len(names) == len(terms) else ()
