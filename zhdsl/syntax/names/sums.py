"""Sums with whole limits, written out term by term. At i = 1 and j = 0, `a_i` is `a_1` and `a_ij` is `a_10`."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product
from math import prod
from typing import Any

from zhdsl.errors import Span, ZhError
from zhdsl.runtime import limits
from zhdsl.syntax import ir
from zhdsl.syntax.names.scope import Scope, ValueNeeded
from zhdsl.syntax.names.splitting import two_readings
from zhdsl.syntax.vocabulary import FUNCTIONS

_USAGE = f"the form is `{FUNCTIONS['sum'].usage}`"


def has_sum(node: ir.Node) -> bool:
    """Says whether the text may hold a sum. This quick test spares long equations a walk."""
    return any(mark in node.span.text for mark in ("sum", "..", "_{", "_ "))


def whole_number(node: ir.Expression, numbers: Mapping[str, int | None]) -> int | None:
    """Returns the value of a sum or product of whole numbers and of names that stand for them, or else None."""
    match node:
        case ir.Number(digits=digits, exponent=0) if len(digits) < 10:
            return int(digits)
        case ir.Name(name=name):
            return numbers.get(name)
        case ir.Group(operand=inner) | ir.Negative(operand=inner):
            value = whole_number(inner, numbers)
            return -value if value and isinstance(node, ir.Negative) else value
        case ir.Sum() | ir.Product() if "/" not in node.operators and len(node.operands) < 20:
            values = [value for part in node.operands if (value := whole_number(part, numbers)) is not None]
            if len(values) < len(node.operands):
                return None
            signed = (
                -value if sign == "-" else value for sign, value in zip(("+", *node.operators), values, strict=True)
            )
            total = sum(signed) if isinstance(node, ir.Sum) else prod(values)
            return total if abs(total) < 10**18 else None
    return None


def _number(value: int, span: Span) -> ir.Expression:
    number = ir.Number(span, str(abs(value)), 0)
    return ir.Group(span, ir.Negative(span, number) if value < 0 else number, is_visible=False)


class Summation:
    """Writes out every sum of one statement."""

    def __init__(self, scope: Scope, definitions: Iterable[ir.Define] = ()) -> None:
        """`definitions` are those among the rows of a system."""
        self.scope = scope
        self.numbers = {name: bound.number for name, bound in scope.values.items() if name in scope.bindings}
        own: dict[str, list[ir.Define]] = {}
        for definition in definitions:
            own.setdefault(definition.target.name, []).append(definition)
        for name, (first, *others) in own.items():
            # A helper that each zone defines for itself has no one value.
            self.numbers[name] = None if others or first.arguments else whole_number(first.body, {})
        self._definitions = {name: [definition] for name, definition in scope.functions.items()} | own
        self._arguments: Mapping[str, int | None] = {}
        self.indices: set[str] = set()
        """Every index that a sum has run over."""
        self.used: set[str] = set()
        """Every name that a limit or an index has used."""
        self._terms = 0

    def expanded(self, node: ir.AnyNode) -> ir.AnyNode:
        return self._visit(node, {}) if has_sum(node) else node

    def body_of(self, definition: ir.Define, values: Sequence[ir.Expression] = ()) -> ir.Expression:
        """Returns a function's body with its sums written out. A limit may be an argument, if `values` gives them."""
        names = [argument.name for argument in definition.arguments]
        given = {name: whole_number(value, self.numbers) for name, value in zip(names, values, strict=False)}
        self._arguments = dict.fromkeys(names) | given
        try:
            body = self.expanded(definition.body)
        finally:
            self._arguments = {}
        for name in ir.names_in(body):
            stem, _, index = name.name.partition("_")
            if given.get(index) is not None:
                message = f"`{name.name}` has two readings: one name, and `{stem}_{given[index]}`"
                raise ZhError(message, "only a sum fills in an index; rename the argument, or use a sum", name.span)
        return body

    def _symbols_behind(self, name: str) -> set[str]:
        """Returns the names that a bound name, a helper or a function brings in, however indirectly."""
        found: set[str] = set()
        pending = [name]
        while pending:
            current = pending.pop()
            inner: set[str] = set()
            for definition in self._definitions.get(current, ()):
                ranges = (node for node in ir.descendants(definition.body) if isinstance(node, ir.Range))
                local = [*definition.arguments, *(index for each in ranges for index in each.indices)]
                inner |= {node.name for node in ir.names_in(definition.body)} - {node.name for node in local}
            if current not in self._definitions and current in self.scope.bindings and current in self.scope.values:
                inner = set(self.scope.values[current].names)
            pending += inner - found
            found |= inner
        return found

    def _visit(self, node: Any, at: Mapping[str, int]) -> Any:
        match node:
            case ir.Number():
                return node
            case ir.Name():
                return self._name(node, at)
            case ir.Subscript():
                return self._subscript(node, at)
            case ir.Call(function=ir.Name(name="sum")) if not self.scope.is_defined("sum"):
                ranges = [argument for argument in node.arguments[1:] if isinstance(argument, ir.Range)]
                if not ranges or len(ranges) < len(node.arguments) - 1:
                    raise ZhError("a sum needs its term, and then the range of each index", _USAGE, node.span)
                return self._sum(node.arguments[0], ranges, at, node.span)
            case ir.Call(function=ir.Name(name=name), arguments=(argument,)) if name in at:
                # As in `2[x + 1]`, the two factors stay apart, so that a power takes only its own in `y^i (x + 1)^2`.
                return ir.Index(node.span, self._name(node.function, at), self._visit(argument, at))
            case ir.Product() if any(map(_sigma, node.operands)):
                return self._product(node, at)
            case ir.Power(exponent=exponent) if at and _is_upper_index(exponent, at):
                hint = "write a power without parentheses, and an index below its letter"
                raise ZhError(f"`{node.span.text[:40]}` may be a power, an index or a derivative", hint, node.span)
            case ir.Sigma():
                raise ZhError("this sum has no term", "write the term right after the sum's limits", node.span)
            case ir.Range():
                raise ZhError("a range belongs in a sum", _USAGE, node.span)
        return ir.rebuilt(node, lambda child: self._visit(child, at))

    def _product(self, node: ir.Product, at: Mapping[str, int]) -> ir.Expression:
        """The sign of a sum takes all the factors after it as its term."""
        place, sigma = next((i, sigma) for i, factor in enumerate(node.operands) if (sigma := _sigma(factor)))
        rest, operators = node.operands[place + 1 :], node.operators[place:]
        if not rest or operators[0] != " ":
            raise ZhError("this sum has no term", "write the term right after the sum's limits", sigma.span)
        term = ir.Product(rest[0].span.to(rest[-1].span), rest, operators[1:]) if len(rest) > 1 else rest[0]
        total = self._sum(term, sigma.ranges, at, sigma.span.to(term.span))
        if isinstance(node.operands[place], ir.Negative):
            total = ir.Negative(total.span, total)
        before = tuple(self._visit(factor, at) for factor in node.operands[:place])
        return ir.Product(node.span, (*before, total), node.operators[:place]) if before else total

    def _sum(self, term: ir.Expression, ranges: Sequence[ir.Range], at: Mapping[str, int], span: Span) -> ir.Expression:
        terms = tuple(self._visit(term, values) for values in self._values(ranges, at))
        if not terms:
            return _number(0, span)
        return ir.Group(span, ir.Sum(span, terms, ("+",) * (len(terms) - 1)), is_visible=False)

    def _values(self, ranges: Sequence[ir.Range], at: Mapping[str, int]) -> Iterator[Mapping[str, int]]:
        if not ranges:
            yield at
            return
        first, last = (self._whole(end, at, "the limit of a sum") for end in (ranges[0].first, ranges[0].last))
        names = [index.name for index in ranges[0].indices]
        self.indices.update(names)
        each = range(first if len(names) == 1 else 0, last + 1)
        self._terms += len(each) ** len(names)
        if self._terms > limits.LOOP_STEPS:
            message = f"these sums are past the limit of {limits.LOOP_STEPS:,} terms"
            raise ZhError(message, "use a shorter range", ranges[0].span)
        for values in product(each, repeat=len(names)):
            if first <= sum(values) <= last:
                yield from self._values(ranges[1:], {**at, **dict(zip(names, values, strict=True))})

    def _whole(self, node: ir.Expression, at: Mapping[str, int], what: str) -> int:
        self.used.update(name.name for name in ir.names_in(node))
        value = whole_number(node, {**self.numbers, **self._arguments, **at})
        if value is not None:
            return value
        names = [name.name for name in ir.names_in(node) if name.name not in at]
        hint = f"give `{names[0]}` a value first, as in `{names[0]} = 3`" if names else "use whole numbers"
        if names and names[0] in self._arguments:
            hint = f"call the function with a whole number for `{names[0]}`, and list the system's parameters"
        kind = ValueNeeded if names and self.scope.bindings.issuperset(names) else ZhError
        raise kind(f"{what} must be a whole number", hint, node.span)

    def _name(self, node: ir.Name, at: Mapping[str, int]) -> ir.Expression:
        if node.name in at:
            return _number(at[node.name], node.span)
        if at and node.name not in self._arguments and (hidden := self._symbols_behind(node.name).intersection(at)):
            message = f"`{node.name}` holds {min(hidden)}, which may or may not be the index of this sum"
            hint = f"make `{min(hidden)}` an argument of `{node.name}`, or rename the index"
            raise ZhError(message, hint, node.span)
        if not at or "_" not in node.name:
            return node
        stem, *parts = node.name.rstrip("'").split("_")
        name = "_".join([stem, *(self._index(part, at, node) for part in parts)])
        return replace(node, name=name + "'" * node.name.count("'"))

    def _index(self, part: str, at: Mapping[str, int], node: ir.Name) -> str:
        pieces = [part] if part in at else list(part)
        if not part or part.isdigit() or not all(piece in at or piece.isdigit() for piece in pieces):
            return part
        if len(pieces) == 2 and pieces[0] in "23456789":
            stem, (number, index) = node.name.partition("_")[0], pieces
            raise two_readings(
                node.span.text, f"{stem}_{{{number},{index}}}", f"{stem}_{{{number}*{index}}}", node.span
            )
        values = [at[piece] if piece in at else int(piece) for piece in pieces]
        if min(values) < 0 or (len(values) > 1 and max(values) > 9):
            hint = "start the sum at 0 or above; separate indices that pass 9, as in `a_i_j` or `a_{i,j}`"
            raise ZhError(f"the index of `{node.name}` cannot be written into its name", hint, node.span)
        return "".join(map(str, values))

    def _subscript(self, node: ir.Subscript, at: Mapping[str, int]) -> ir.Name:
        if not isinstance(node.target, ir.Name) or not at:
            hint = "an index may be computed only inside a sum; a recurrence is no differential equation"
            raise ZhError(f"the index of `{node.span.text[:40]}` is not a number", hint, node.span)
        values = [self._whole(index, at, "an index") for index in node.indices]
        if min(values) < 0:
            raise ZhError(f"the index of `{node.span.text[:40]}` becomes negative", "start the sum later", node.span)
        stem = node.target.name.rstrip("'")
        return ir.Name(node.span, "_".join([stem, *map(str, values)]) + node.target.name[len(stem) :])


def _is_upper_index(exponent: ir.Expression, at: Mapping[str, int]) -> bool:
    """Says whether this is the exponent of LaTeX's `a^{(i)}`, with the index of a sum."""
    match = re.fullmatch(r"\^?\{\s*\(\s*(\w+)\s*\)\s*\}", exponent.span.text.strip())
    return match is not None and match[1] in at


def _sigma(factor: ir.Expression) -> ir.Sigma | None:
    inner = factor.operand if isinstance(factor, ir.Negative) else factor
    return inner if isinstance(inner, ir.Sigma) else None
