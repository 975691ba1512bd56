"""Writes out a formula of a model in zhdsl's spelling, with its functions and fixed quantities put in."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import cache

from lark import Lark, Token, Tree, UnexpectedInput

from zhdsl.errors import Span, ZhError
from zhdsl.runtime import limits
from zhdsl.syntax.xppaut import terms
from zhdsl.syntax.xppaut.declarations import Declaration, Declarations, Kind
from zhdsl.syntax.xppaut.features import ARRAY, refusal
from zhdsl.syntax.xppaut.lines import NAME, NUMBER, Line
from zhdsl.syntax.xppaut.terms import BUILT_IN, Term

# The precedence is XPPAUT's own, and is not the usual one. A comparison binds as tightly as a power, `&` as a product
# and `|` as a sum; and powers are taken from the left.
_GRAMMAR = rf"""
?sum: product ((SIGN | OR) product)*
?product: signed (TIMES signed)*
?signed: SIGN signed | power
?power: atom (RAISING exponent)*
?exponent: SIGN exponent -> signed | atom
?atom: NUMBER | NAME
     | "(" sum ")" -> group
     | NAME "(" sum ("," sum)* ")" -> call
     | "if"i "(" sum ")" "then"i "(" sum ")" "else"i "(" sum ")" -> choice
SIGN: "+" | "-"
OR: "|"
TIMES: "*" | "/" | "&"
RAISING.2: "**" | "^" | "<=" | ">=" | "==" | "!=" | "<" | ">"
NAME: /{NAME}/
NUMBER: /{NUMBER}/
%ignore " "
"""
_ARRAY_SYNTAX = re.compile(r"\[|\b(?:sum|shift)(?= *\()", re.IGNORECASE)
_JUMPING = ("mod", "flr", "ceil")
_SPECIAL = ("erf", "erfc", "besselj", "bessely", "besseli", "lgamma")
# Definitions that use one another twice grow exponentially when they are written out. These limits on the characters
# of one formula and on the steps of the whole are far beyond any real model, and are reached within a few seconds.
_LONGEST = 200_000
_MOST_STEPS = 300_000

Node = Tree[Token] | Token


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr", start="sum")


@dataclass(frozen=True)
class _Place:
    """Where a formula is being read."""

    line: Line
    arguments: Mapping[str, Term] = field(default_factory=dict)
    within: tuple[Declaration, ...] = ()
    """The definitions that are being written out, from the outermost."""
    depth: int = 0

    def of(self, token: Token) -> Span:
        return self.line.place(token.start_pos or 0, token.end_pos or 0)


class Formulas:
    def __init__(self, model: Declarations, spellings: Mapping[str, str]) -> None:
        self._model, self._spellings = model, spellings
        self._trees: dict[int, Node] = {}
        self._quantities: dict[str, Term] = {}
        self._steps = 0
        self.uses_time = False
        self.surprises: set[int] = set()
        """The lines in which XPPAUT's precedence gives another meaning than the usual one."""

    def read(self, line: Line) -> Term:
        return self._formula(_Place(line))

    def _formula(self, place: _Place) -> Term:
        if place.line.start not in self._trees:
            self._trees[place.line.start] = _parsed(place.line)
        return self._term(self._trees[place.line.start], place)

    def _term(self, node: Node, place: _Place) -> Term:
        self._steps += 1
        if self._steps > _MOST_STEPS:
            raise _too_large(place)
        if isinstance(node, Token):
            return Term(str(node)) if node.type == "NUMBER" else self._name(node, place)
        # A level of brackets takes several levels of the tree.
        if place.depth > 2 * limits.NESTING:
            raise ZhError("this formula is nested too deeply", "simplify it", place.line.span)
        return _checked(self._branch(node, replace(place, depth=place.depth + 1)), place)

    def _branch(self, node: Tree[Token], place: _Place) -> Term:
        first, *others = node.children
        if node.data == "call":
            assert isinstance(first, Token)
            return self._call(first, [self._term(argument, place) for argument in others], place)
        if node.data == "group":
            return self._term(first, place)
        if node.data == "choice":
            return terms.choice(*(self._term(child, place) for child in node.children))
        if _is_surprising(node):
            self.surprises.add(place.line.span.line)
        if node.data == "signed":
            operand = self._term(others[0], place)
            return terms.negative(operand) if first == "-" else operand
        operands = [self._term(child, place) for child in node.children[::2]]
        return _from_the_left(operands, list(map(str, node.children[1::2])), place)

    def _name(self, token: Token, place: _Place) -> Term:
        name = token.lower()
        if name in place.arguments:
            return place.arguments[name]
        if name in ("t", "pi"):
            self.uses_time |= name == "t"
            return Term(name, moves=name == "t")
        declaration = self._declared(token, place)
        if declaration.kind in (Kind.VARIABLE, Kind.PARAMETER):
            return Term(self._spellings[name], moves=declaration.kind is Kind.VARIABLE)
        if declaration.kind is Kind.FUNCTION:
            hint = f"give its arguments, as in `{token}({','.join(declaration.arguments)})`"
            raise ZhError(f"`{token}` is a function", hint, place.of(token))
        _check_order(declaration, token, place)
        if name not in self._quantities:
            self._quantities[name] = self._body(declaration, {}, token, place)
        if declaration.kind is Kind.DERIVED and self._quantities[name].moves:
            message = f"the derived parameter `{token}` depends on a variable or on the time"
            raise ZhError(message, "remove the `!` to make it a fixed quantity", declaration.name.span)
        return self._quantities[name]

    def _call(self, token: Token, arguments: Sequence[Term], place: _Place) -> Term:
        name = token.lower()
        if name in BUILT_IN and name not in self._model.by_name:
            count, function = BUILT_IN[name]
            _check_count(token, count, arguments, place)
            return function(*arguments)
        declaration = self._declared(token, place)
        if declaration.kind is not Kind.FUNCTION:
            message = f"`{token}` is {declaration.kind.value}, and is used as a function"
            raise ZhError(message, f"for a product, write `{token}*(...)`", place.of(token))
        _check_count(token, len(declaration.arguments), arguments, place)
        # The older files call the arguments arg1, arg2, ...
        values = {f"arg{i}": argument for i, argument in enumerate(arguments, 1)}
        return self._body(declaration, values | dict(zip(declaration.arguments, arguments, strict=True)), token, place)

    def _body(self, declaration: Declaration, arguments: Mapping[str, Term], token: Token, place: _Place) -> Term:
        if any(declaration is outer for outer in place.within):
            raise ZhError(f"`{token}` is defined through itself", "write its formula without it", place.of(token))
        if len(place.within) > limits.NESTING:
            raise _too_large(place)
        return self._formula(_Place(declaration.body, arguments, (*place.within, declaration), place.depth))

    def _declared(self, token: Token, place: _Place) -> Declaration:
        name, span = token.lower(), place.of(token)
        if declaration := self._model.by_name.get(name):
            return declaration
        for stem, where in self._model.arrays.items():
            if name.startswith(stem) and name[len(stem) :].isdecimal():
                raise refusal({ARRAY: where})
        if name in _JUMPING:
            message = f"this model uses `{token}`, which jumps infinitely often, and zhdsl cannot study that"
            raise ZhError(message, "write a periodic switch by a sine, as in `heav(sin(t))`", span)
        if name in _SPECIAL:
            message = f"this model uses the special function `{token}`, which zhdsl lacks"
            raise ZhError(message, "approximate it by elementary functions", span)
        near = get_close_matches(name[:40], [*self._model.by_name, *BUILT_IN], 1, 0.75)
        hint = f"did you mean `{near[0]}`?" if near and near[0] != name else f"declare it, as in `par {token}=1`"
        raise ZhError(f"unknown name `{token}`", hint, span)


def _parsed(line: Line) -> Node:
    if found := _ARRAY_SYNTAX.search(line.text):
        raise refusal({ARRAY: line.place(*found.span())})
    try:
        return _parser().parse(line.text)
    except UnexpectedInput as fault:
        if getattr(getattr(fault, "token", None), "type", None) == "$END":
            hint = "close each bracket, and end a line that is continued with `\\`"
            raise ZhError("this formula ends too soon", hint, line.place(len(line.text), len(line.text))) from None
        at = fault.pos_in_stream or 0
        hint = "XPPAUT needs an operator between each two values, as in `2*x`, and `if(...)then(...)else(...)` in full"
        raise ZhError(f"`{line.text[at]}` is not expected here", hint, line.place(at, at + 1)) from None


def _from_the_left(operands: Sequence[Term], operators: Sequence[str], place: _Place) -> Term:
    if set(operators) <= set("+-") or set(operators) <= set("*/"):
        return terms.chain(operands, operators)
    result = operands[0]
    for operator, operand in zip(operators, operands[1:], strict=True):
        if operator in ("^", "**"):
            result = terms.power(result, operand)
        elif operator in ("&", "|"):
            result = (terms.both if operator == "&" else terms.either)(result, operand)
        elif operator in ("+", "-", "*", "/"):
            result = terms.chain([result, operand], [operator])
        else:
            result = terms.comparison(result, operator, operand)
        _checked(result, place)
    return result


def _is_surprising(node: Tree[Token]) -> bool:
    """Say whether the node is like `a^b^c` or `x + 1 < y`, which XPPAUT groups as `(a^b)^c` and `x + (1 < y)`."""
    if node.data == "power":
        return len(node.children) > 3
    is_arithmetic = any(child in ("+", "-", "*", "/") for child in node.children)
    powers = (child for child in node.children if isinstance(child, Tree) and child.data == "power")
    return is_arithmetic and any(power.children[1] not in ("^", "**") for power in powers)


def _check_order(used: Declaration, token: Token, place: _Place) -> None:
    """XPPAUT computes the fixed quantities in the order of the file, so a later one would still have an old value."""
    for user in place.within:
        if user.kind is used.kind and user.name.start < used.name.start:
            message = f"`{user.name.text}` uses `{token}` before it is defined, in line {used.name.span.line}"
            raise ZhError(message, "move that line up; XPPAUT would use the value of the step before", place.of(token))


def _check_count(token: Token, count: int, arguments: Sequence[Term], place: _Place) -> None:
    if len(arguments) != count:
        message = f"`{token}` takes {count} argument{'s' * (count != 1)}"
        raise ZhError(message, f"it is given {len(arguments)} here", place.of(token))


def _checked(term: Term, place: _Place) -> Term:
    if len(term.text) > _LONGEST:
        raise _too_large(place)
    return term


def _too_large(place: _Place) -> ZhError:
    return ZhError("written out, these definitions are past the limit on size", "simplify the model", place.line.span)
