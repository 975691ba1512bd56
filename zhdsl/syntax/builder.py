"""One method for each rule of the grammar, making its IR node."""

from __future__ import annotations

import unicodedata
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass, replace
from typing import Any

from lark import Token, Transformer, v_args

from zhdsl.errors import Span, ZhError
from zhdsl.runtime import limits
from zhdsl.syntax import ir
from zhdsl.syntax.blocks import block_of, cases_of, sigma_of, zones_of
from zhdsl.syntax.pasted.transcript import Transcript
from zhdsl.syntax.vocabulary import ALIASES, STATEMENTS

current_text: ContextVar[Transcript] = ContextVar("current_text")

_OPERATORS = {"==": "=", ":=": "=", "<>": "!="}
_MEANINGFUL = {
    "NAME",
    "CALLED",
    "AT_LEAST",
    "LAST",
    "NUMBER",
    "STRING",
    "KIND",
    "RELATION",
    "PLUS",
    "MINUS",
    "STAR",
    "SLASH",
    "AND",
    "OR",
    "OTHERWISE",
}
_VERBS = {
    "CLASSIFY",
    "CONTINUE",
    "COUNT",
    "LIST",
    "BOUND",
    "MAXIMIZE",
    "FIND",
    "PROVE",
    "EXPAND",
    "VERIFY",
    "PLOT",
    "CONDITIONS",
    "SAMPLES",
}
_SUBJECTS = {"THE_EQUILIBRIUM": "classify equilibrium", "CENTRES": "find centres", "CYCLICITY": "find cyclicity"}
_CLAUSES = {"where": "where", "values": "with", "order": "to order", "path": 'to "FILE"', "kind": "a kind of cycle"}
_SELECTING = {"values", "where", "kind"}
_ALLOWED = {
    **{verb: {"values"} for verb in ("bound", "maximize", "maximize by branch", "find tori", "verify tori")},
    **{verb: {*_SELECTING, "path"} for verb in ("plot", "regions", "response")},
    **{verb: {"values"} for verb in _SUBJECTS.values()},
    "expand": {*_SELECTING, "order"},
    "find cycles": {"values", "kind"},
    "continue": {"values"},
    "plot tori": {"values", "path"},
    "find hopf": {"values", "where"},
}


@dataclass(frozen=True, slots=True)
class _Part(ir.Node):
    """A part carries a piece of a statement to the rule that uses it."""

    content: Any
    role: str = ""


def _span(item: Token | ir.Node) -> Span:
    if isinstance(item, Token):
        return current_text.get().span(item.start_pos or 0, item.end_pos or 0)
    return item.span


def _spanned(method: Callable[..., Any], rule: str, children: list[Any], _meta: Any) -> Any:
    """Calls a rule's method with the span of the whole, and the children that are not punctuation."""
    if rule in ("name", "number"):
        return method(_span(children[0]), children[0])
    present = [child for child in children if child is not None]
    if not present:
        return ()
    kept = _MEANINGFUL | _VERBS | {"EQUALS", *_SUBJECTS} if rule.endswith(("query", "comparison")) else _MEANINGFUL
    span = _span(present[0]) if len(present) == 1 else _span(present[0]).to(_span(present[-1]))
    return method(span, *(child for child in children if not isinstance(child, Token) or child.type in kept))


def _name(token: Token) -> ir.Name:
    name = "".join(token.split()) if token[-1] == "'" else str(token)
    return ir.Name(_span(token), ALIASES.get(name, name))


def _chain(node: type[ir.Chain], span: Span, parts: tuple[Any, ...]) -> ir.Chain:
    return node(span, parts[::2], tuple(_OPERATORS.get(operator, str(operator)) for operator in parts[1::2]))


def _all_of(items: _Part) -> ir.Expression:
    first, *rest = items.content
    return ir.Logic(items.span, items.content, ("and",) * len(rest)) if rest else first


def _with(value: ir.Expression, clause: _Part | None) -> ir.Expression:
    return ir.Substitution(value.span.to(clause.span), value, clause.content) if clause else value


def _query(span: Span, verb: str, kind: Token | None, clauses: tuple[_Part, ...], **given: Any) -> ir.Query:
    allowed = _ALLOWED.get(verb, _SELECTING)
    usage = f"the form is `{STATEMENTS.get(verb.split()[0], STATEMENTS['plot']).usage}`"
    for clause in (*([_Part(_span(kind), str(kind), "kind")] if kind else []), *clauses):
        if clause.role not in allowed:
            raise ZhError(f"this statement does not take {_CLAUSES[clause.role]}", usage, clause.span)
        if clause.role in given:
            raise ZhError(f"`{_CLAUSES[clause.role]}` is given twice", "join the two with a comma", clause.span)
        given[clause.role] = clause.content
    if verb == "expand" and "order" not in given:
        raise ZhError("the order of the expansion is missing", usage, span)
    return ir.Query(span, verb, **given)


@v_args(wrapper=_spanned)
class Builder(Transformer):
    def start(self, span: Span, *statements: ir.Statement) -> tuple[ir.Statement, ...]:
        return statements

    def system(self, span: Span, name: Token | None, parameters: _Part | None, equations: _Part) -> ir.Node:
        title = typed = unicodedata.normalize("NFC", _span(name).text) if name else "system"
        if name and any(unicodedata.name(letter, "").startswith("GREEK") for letter in typed):
            title = str(name)
        text = current_text.get()
        return ir.System(
            span,
            str(name or "system"),
            title,
            parameters.content if parameters else (),
            equations.content.equations,
            has_list=parameters is not None,
            taken_by=tuple(pair for at, pair in text.taken_by if span.start <= at < span.end),
            conditions=equations.content.conditions,
            notes=tuple(note for at, note in text.notes if span.start <= at < span.end),
        )

    def generic(self, span: Span, name: Token, sizes: _Part) -> ir.Node:
        return ir.Generic(span, str(name), sizes.content)

    def perturb(self, span: Span, expansions: _Part) -> ir.Node:
        return ir.Perturb(span, expansions.content)

    def defaults(self, span: Span, values: _Part) -> ir.Node:
        return ir.Defaults(span, values.content)

    def equilibrium(self, span: Span, point: ir.Expression) -> ir.Node:
        return ir.Equilibrium(span, point)

    def coordinates(self, span: Span, names: _Part, change: _Part) -> ir.Node:
        return ir.Coordinates(span, names.content, change.content)

    def scale(self, span: Span, sizes: ir.Expression) -> ir.Node:
        return ir.Scale(span, sizes)

    def average(self, span: Span, order: ir.Expression) -> ir.Node:
        return ir.Average(span, order)

    def assume(self, span: Span, items: _Part) -> ir.Node:
        return ir.Assume(span, tuple(ir.conjuncts(items.content)))

    def forget(self, span: Span) -> ir.Node:
        return ir.Forget(span)

    def parameters(self, span: Span, *names: Token) -> ir.Node:
        return ir.Parameters(span, tuple(map(_name, names)))

    def name_list(self, span: Span, *names: Token) -> ir.Node:
        return _Part(span, tuple(map(_name, names)))

    def items(self, span: Span, *items: ir.Node) -> ir.Node:
        return _Part(span, items)

    assignment_block = assignments = arguments = items

    def equations(self, span: Span, *rows: ir.Expression | _Part) -> ir.Node:
        return _Part(span, block_of([row.content if isinstance(row, _Part) else row for row in rows]))

    def zones(self, span: Span, *parts: ir.Expression | _Part) -> ir.Node:
        return _Part(span, zones_of([part.content if isinstance(part, _Part) else part for part in parts], span))

    def equation(self, span: Span, row: ir.Expression) -> ir.Node:
        return row

    def assignment(self, span: Span, name: Token, value: ir.Expression) -> ir.Node:
        return ir.Assignment(span, _name(name), value)

    def query(self, span: Span, verb: Token, kind: Token | None, *clauses: _Part) -> ir.Node:
        return _query(span, verb.type.lower(), kind, clauses)

    def search_query(self, span: Span, _: Token, kind: Token | None, *clauses: _Part) -> ir.Node:
        return _query(span, "find cycles", kind, clauses)

    def continuation_query(self, span: Span, _: Token, axis: ir.Axis, *clauses: _Part) -> ir.Node:
        if not axis.limits:
            raise ZhError("the range is missing", f"the form is `{STATEMENTS['continue'].usage}`", axis.span)
        return _query(span, "continue", None, clauses, axes=(axis,))

    def branch_query(self, span: Span, _: Token, *clauses: _Part) -> ir.Node:
        return _query(span, "maximize by branch", None, clauses)

    def numbered_query(self, span: Span, verb: Token, limit: Token | None, number: ir.Node, *rest: Any) -> ir.Node:
        comparison = "=" if limit is None else ">=" if limit.endswith("least") else "<="
        return _query(span, verb.type.lower(), rest[0], rest[1:], number=number, comparison=comparison)

    def torus_query(self, span: Span, verb: Token, parameter: ir.Axis | None, *clauses: _Part) -> ir.Node:
        if verb.type == "FIND" and parameter is None:
            raise ZhError("the parameter to vary is missing", "the form is `find tori in p [with ...]`", span)
        return _query(span, f"{verb.type.lower()} tori", None, clauses, axes=(parameter,) if parameter else ())

    def hopf_query(self, span: Span, _: Token, parameter: ir.Axis | None, *clauses: _Part) -> ir.Node:
        return _query(span, "find hopf", None, clauses, axes=(parameter,) if parameter else ())

    def parameter(self, span: Span, name: Token) -> ir.Node:
        return ir.Axis(span, _name(name), ())

    def focus_query(self, span: Span, _: Token, subject: Token, *clauses: _Part) -> ir.Node:
        return _query(span, _SUBJECTS[subject.type], None, clauses)

    def region_query(self, span: Span, _: Token, kind: Token | None, *parts: Any) -> ir.Node:
        return _query(span, "regions", kind, parts[2:], axes=parts[:2])

    def response_query(self, span: Span, _: Token, kind: Token | None, axis: ir.Axis, *clauses: _Part) -> ir.Node:
        return _query(span, "response", kind, clauses, axes=(axis,))

    def axis(self, span: Span, name: Token, *ends: ir.Expression | None) -> ir.Node:
        return ir.Axis(span, _name(name), tuple(end for end in ends if end))

    def where_clause(self, span: Span, items: _Part) -> ir.Node:
        return _Part(span, _all_of(items), "where")

    def with_clause(self, span: Span, assignments: _Part) -> ir.Node:
        return _Part(span, assignments.content, "values")

    def order_clause(self, span: Span, order: ir.Expression) -> ir.Node:
        return _Part(span, order, "order")

    def file_clause(self, span: Span, path: Token) -> ir.Node:
        return _Part(span, path[1:-1], "path")

    def solve(self, span: Span, relation: ir.Expression) -> ir.Node:
        return ir.Solve(span, relation)

    def find(self, span: Span, clause: _Part | None) -> ir.Node:
        return ir.Find(span, clause.content if clause else ())

    def analyse(self, span: Span, clause: _Part | None) -> ir.Node:
        return ir.Analyse(span, span.text[: len("analyse")], clause.content if clause else ())

    def report(self, span: Span, path: Token) -> ir.Node:
        return ir.Report(span, path[1:-1])

    def loop(self, span: Span, name: Token, first: ir.Expression, last: ir.Expression, *body: ir.Statement) -> ir.Node:
        return ir.Loop(span, _name(name), first, last, body)

    def assertion(self, span: Span, items: _Part, clause: _Part | None) -> ir.Node:
        return ir.Assert(span, _with(_all_of(items), clause))

    def load(self, span: Span, path: Token) -> ir.Node:
        return ir.Load(span, path[1:-1])

    def save(self, span: Span, path: Token) -> ir.Node:
        return ir.Save(span, path[1:-1])

    def help(self, span: Span, topic: Token | None = None) -> ir.Node:
        name = topic.strip('"') if topic else ""
        return ir.Help(span, ALIASES.get(name, name) or None)

    def show(self, span: Span, value: ir.Expression, clause: _Part | None) -> ir.Node:
        match value:
            case ir.Comparison(
                operands=((ir.Name() as target) | ir.Group(operand=ir.Name() as target), bound), operators=("=",)
            ):
                return ir.Bind(span, target, _with(bound, clause))
        return ir.Show(span, _with(value, clause))

    def disjunction(self, span: Span, *parts: Any) -> ir.Node:
        return _chain(ir.Logic, span, parts)

    conjunction = disjunction

    def negation(self, span: Span, operand: ir.Expression) -> ir.Node:
        return ir.Not(span, operand)

    def comparison(self, span: Span, *parts: Any) -> ir.Node:
        return _chain(ir.Comparison, span, parts)

    def sum(self, span: Span, *parts: Any) -> ir.Node:
        return _chain(ir.Sum, span, parts)

    def product(self, span: Span, *parts: Any) -> ir.Node:
        spelled: list[Any] = []
        for part in parts:
            spelled += [" ", part.content] if isinstance(part, _Part) else [part]
        return _chain(ir.Product, span, tuple(spelled))

    def beside(self, span: Span, factor: ir.Expression) -> ir.Node:
        return _Part(span, factor)

    def signed(self, span: Span, sign: Token, operand: ir.Expression) -> ir.Node:
        return ir.Negative(span, operand) if sign == "-" else replace(operand, span=span)

    def power(self, span: Span, base: ir.Expression, exponent: ir.Expression) -> ir.Node:
        return ir.Power(span, base, exponent)

    def index(self, span: Span, target: ir.Expression, *indices: ir.Expression) -> ir.Node:
        return ir.Index(span, target, indices[0] if len(indices) == 1 else ir.Items(span, indices))

    def subscript(self, span: Span, target: ir.Expression, indices: _Part) -> ir.Node:
        return ir.Subscript(span, target, indices.content)

    def unseen(self, span: Span, inner: ir.Expression) -> ir.Node:
        return ir.Group(span, inner, is_visible=False)

    def matrix(self, span: Span, *rows: _Part) -> ir.Node:
        if len(rows) == 1 or all(len(row.content) == 1 for row in rows):
            return ir.Items(span, tuple(entry for row in rows for entry in row.content))
        return ir.Items(span, tuple(ir.Items(row.span, row.content) for row in rows))

    def case(self, span: Span, value: ir.Expression, *conditions: ir.Expression | Token) -> ir.Node:
        return _Part(span, (value, [condition for condition in conditions if not isinstance(condition, Token)]))

    def cases(self, span: Span, *cases: _Part) -> ir.Node:
        return cases_of([case.content for case in cases], span)

    def sigma(self, span: Span, below: _Part, *above: ir.Expression | None) -> ir.Node:
        return sigma_of(below.content, above[-1], span)

    def range(self, span: Span, *parts: Any) -> ir.Node:
        match parts:
            case (Token() as index, first, last):
                return ir.Range(span, (_name(index),), first, last)
            case (ir.Comparison(operands=(ir.Name() as name, first), operators=("=",)), last):
                return ir.Range(span, (name,), first, last)
        raise ZhError("this range has no index", "write it as in `sum(a_i*x^i, i in 0..3)`", span)

    def component(self, span: Span, target: ir.Expression, label: Token) -> ir.Node:
        return ir.Component(span, target, str(label))

    def number(self, span: Span, token: Token) -> ir.Node:
        mantissa, _, power = token.lower().partition("e")
        whole, _, decimals = mantissa.partition(".")
        if len(power) > 9 or len(mantissa) + abs(int(power or 0)) > limits.NUMBER_DIGITS:
            raise ZhError(
                f"this number is past the limit of {limits.NUMBER_DIGITS:,} digits", "use a shorter one", span
            )
        return ir.Number(span, (whole + decimals).lstrip("0") or "0", int(power or 0) - len(decimals))

    def name(self, span: Span, token: Token) -> ir.Node:
        return _name(token)

    def call(self, span: Span, name: Token, items: _Part | None, clause: _Part | None) -> ir.Node:
        if items is None:
            return _with(ir.Call(span, _name(name), ()), clause)
        return ir.Call(span, _name(name), (*items.content[:-1], _with(items.content[-1], clause)))

    def parentheses(self, span: Span, items: _Part, clause: _Part | None) -> ir.Node:
        inner = items.content[0] if len(items.content) == 1 else ir.Items(span, items.content)
        inner = _with(inner, clause)
        if isinstance(inner, ir.Group):
            return ir.Group(span, inner.operand)
        return replace(inner, span=span) if isinstance(inner, ir.Chain) else ir.Group(span, inner)

    def brackets(self, span: Span, items: _Part | None) -> ir.Node:
        return ir.Items(span, items.content if items else ())
