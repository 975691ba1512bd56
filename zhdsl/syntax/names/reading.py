"""What a statement means once the names are known: `a(y - x)` is a product if `a` is no function, and so may `xy` be.

What has one reading is read. What has two is an error that shows both. Whatever the grammar alone gives a meaning
keeps it.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from zhdsl.errors import Span, ZhError
from zhdsl.runtime import limits
from zhdsl.syntax import ir
from zhdsl.syntax.names.derivatives import highest_derivatives, state_variables, with_primes
from zhdsl.syntax.names.perturbations import perturbation_of, with_coefficients
from zhdsl.syntax.names.scope import Scope, is_slow_coordinate
from zhdsl.syntax.names.splitting import check_digits, likely_meaning, splits, two_readings
from zhdsl.syntax.pasted.transcript import too_deep
from zhdsl.syntax.vocabulary import ELEMENTARY, FUNCTION_SYNONYMS, FUNCTIONS, GREEK, METHOD_NAMES, SEQUENCES, STATEMENTS
from zhdsl.words.sentences import in_words

Factors = list[ir.Expression]
"""Factors that stand side by side, each still in its parentheses."""
# A level of brackets may hold a sum, a product, a sign, a power and the brackets themselves.
_DEEPEST = 5 * limits.NESTING
_SESSION = {"undo": ir.Undo, "restart": ir.Restart}


def read_statement(scope: Scope, node: ir.Statement) -> tuple[ir.Statement, list[str]]:
    """The statement with every product and derivative spelled out, and notes on how it was read."""
    _check_depth(node)
    reader = _Reader(scope)
    match node:
        case ir.Show(value=ir.Name(name=word)) if word in _SESSION and not scope.is_declared(word):
            return _SESSION[word](node.span), []
        case ir.System():
            reader, node = _system(scope, node)
        case ir.Loop():
            node = replace(node, first=reader.read(node.first), last=reader.read(node.last))
        case ir.Bind():
            node = replace(node, value=reader.read(node.value))
        case ir.Perturb():
            reader.introduces = reader.is_scalar = True
            node = reader.read(node)
        case ir.Coordinates():
            reader.also.update(name.name for name in node.names)
            reader.is_scalar = True
            node = replace(node, change=tuple(map(reader.read, node.change)))
        case ir.Assume():
            node = _assumption(reader, node)
        case ir.Parameters():
            pass
        case _:
            node = reader.read(node)
    return node, reader.notes()


def _check_depth(statement: ir.Statement) -> None:
    level: list[ir.Node] = [statement]
    for _ in range(_DEEPEST):
        level = [child for node in level for child in ir.children(node) if not isinstance(child, ir.Name | ir.Number)]
        if not level:
            return
    raise too_deep(level[0].span)


def _system(scope: Scope, node: ir.System) -> tuple[_Reader, ir.System]:
    parameters = tuple(name.name for name in node.parameters)
    scope = Scope(True, (), parameters, bindings=scope.bindings.difference(parameters))

    def is_known(name: str) -> bool:
        return name == "eps" or name in parameters

    node = replace(node, equations=tuple(with_primes(equation, scope.is_declared) for equation in node.equations))
    highest = highest_derivatives(node, is_known)
    variables = tuple(name.name for name in (*state_variables(highest), *highest))
    scope = replace(scope, variables=variables, bindings=scope.bindings.difference(variables))
    reader = _Reader(with_coefficients(scope, node))
    reader.is_scalar = True
    return reader, replace(node, equations=tuple(map(reader.read, node.equations)), highest=highest)


def _assumption(reader: _Reader, node: ir.Assume) -> ir.Assume:
    """The equations first, since the inequalities may use the names that they bring in."""
    read = {}
    for i, relation in sorted(enumerate(node.relations), key=lambda item: not ir.is_equation(item[1])):
        reader.introduces = ir.is_equation(relation)
        read[i] = reader.read(relation)
    return replace(node, relations=tuple(read[i] for i in range(len(read))))


def _spelled(factors: Sequence[ir.Expression]) -> str:
    def one(node: ir.Expression) -> str:
        if isinstance(node, ir.Power):
            return f"{one(node.base)}^{one(node.exponent)}"
        if isinstance(node, ir.Group):
            return f"({node.operand.span.text[:40]})"
        return node.name if isinstance(node, ir.Name) else node.span.text[:40]

    return "*".join(map(one, factors[:8]))


def _bare(node: ir.Expression) -> ir.Expression:
    return _bare(node.operand) if isinstance(node, ir.Group) else node


def _product(factors: Factors, span: Span) -> ir.Expression:
    if len(factors) == 1:
        return _bare(factors[0])
    return ir.Product(span, tuple(map(_bare, factors)), ("*",) * (len(factors) - 1))


def _starts_with_number(node: ir.Expression) -> bool:
    return isinstance(node.base if isinstance(node, ir.Power) else node, ir.Number)


class _Reader:
    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.also = {"eps", "pi", *scope.unknowns, *METHOD_NAMES}
        self.introduces = False
        """Whether an undeclared name is a new parameter."""
        self.is_scalar = False
        """Whether no list can be meant, so that square brackets only group."""
        self._is_in_wave = False
        self._read_as: dict[str, list[str]] = {}
        self._remarks: list[str] = []

    def notes(self) -> list[str]:
        products = [f"`{name}` as `{'*'.join(parts)}`" for name, parts in self._read_as.items() if len(parts) > 1]
        return [*([f"Read {in_words(products)}."] if products else []), *dict.fromkeys(self._remarks)]

    def _is_known(self, name: str) -> bool:
        return name in self.also or self.scope.is_declared(name)

    def _function(self, name: str) -> str | None:
        if self.scope.is_declared(name):
            return None
        return name if name in FUNCTIONS else FUNCTION_SYNONYMS.get(name)

    def read(self, node: Any) -> Any:
        if isinstance(node, ir.Assignment):
            return ir.Assignment(node.span, node.target, self.read(node.value))
        if isinstance(node, ir.Axis):
            return replace(node, limits=tuple(map(self.read, node.limits)))
        if not isinstance(node, ir.Expression):
            return ir.rebuilt(node, self.read)
        return _product(self._factors(node), node.span)

    def _factors(self, node: ir.Expression) -> Factors:
        if isinstance(node, ir.Number):
            return [node]
        if isinstance(node, ir.Name):
            return self._name(node)
        found: Factors
        match node:
            case ir.Product():
                found = [self._chain(node)]
            case ir.Negative():
                first, *rest = self._factors(node.operand)
                found = [ir.Negative(node.span, _bare(first)), *rest]
            case ir.Power():
                found = self._power(node)
            case ir.Call():
                found = self._call(node)
            case ir.Index():
                found = self._index(node)
            case ir.Items(items=(only,)) if self.is_scalar:
                found = [ir.Group(node.span, self.read(only))]
            case ir.Component() | ir.Substitution():
                found = [self._as_written(node)]
            case _:
                found = [ir.rebuilt(node, self.read)]
        return found

    def _as_written(self, node: ir.AnyNode) -> ir.AnyNode:
        """Read where a list may be meant."""
        was_scalar, self.is_scalar = self.is_scalar, False
        node = ir.rebuilt(node, self.read)
        self.is_scalar = was_scalar
        return node

    def _name(self, node: ir.Name) -> Factors:
        name = node.name
        if self._is_known(name) or name == "_" or self.scope.is_free_symbol(name):
            return [node]
        if self.introduces:
            return self._new_name(node)
        if name == "Pi":
            return [ir.Name(node.span, "pi")]
        if self._function(name) or name in STATEMENTS or not self.scope.has_system:
            return [node]
        return self._split(node, self._is_known)

    def _split(self, node: ir.Name, is_known: Callable[[str], bool]) -> Factors:
        if node.name not in self._read_as:
            ways = splits(node.name, is_known)
            if not ways and self._is_in_wave and node.name.endswith("t"):
                ways = [[*way, "t"] for way in splits(node.name[:-1], is_known)]
            if len(ways) > 1:
                raise two_readings(node.span.text, "*".join(ways[0]), "*".join(ways[1]), node.span)
            if not ways and not is_slow_coordinate(node.name):
                check_digits(node, is_known)
            self._read_as[node.name] = ways[0] if ways else [node.name]
        return [ir.Name(node.span, part) for part in self._read_as[node.name]]

    def _new_name(self, node: ir.Name) -> Factors:
        if glued := re.fullmatch(r"eps([A-Za-z]\w*)|(\w+\d|[A-Za-z])eps", node.name):
            other = glued[1] or glued[2]
            if node.name.startswith("epsilon"):
                hint = f"write `eps*{node.name[7:]}`, or choose a name that does not start with eps"
                raise ZhError(f"`{node.name}` may be a product or a new name", hint, node.span)
            self._read_as[node.name] = ["eps", other]
            return [ir.Name(node.span, "eps"), *self._name(ir.Name(node.span, other))]
        if self._function(node.name) is None:
            self.also.add(node.name)
            if meant := likely_meaning(node.name, [*self.scope.parameters, *sorted(self.scope.bindings)]):
                self._remarks.append(f"`{node.name}` is a new parameter. If you meant `{meant}`, write that instead.")
        return [node]

    def _power(self, node: ir.Power) -> Factors:
        *before, base = self._factors(node.base)
        exponent, *after = self._factors(node.exponent)
        size = exponent.operand if isinstance(exponent, ir.Negative) else exponent
        if after and isinstance(size, ir.Name):
            power = f"{_spelled([base])}^"
            readings = f"{power}({_spelled([exponent, *after])})", power + _spelled([exponent, *after])
            raise two_readings(node.span.text, *readings, node.span)
        if self._is_euler(base, exponent):
            self._remarks.append(f"Read the powers of `{_spelled([base])}` as `exp(...)`.")
            return [*before, ir.Call(node.span, ir.Name(base.span, "exp"), (_bare(exponent),)), *after]
        return [*before, ir.Power(node.span, _bare(base), _bare(exponent)), *after]

    def _is_euler(self, base: ir.Expression, exponent: ir.Expression) -> bool:
        if not isinstance(base, ir.Name) or base.name not in ("e", "E") or self._is_known(base.name):
            return False
        return self.scope.has_system and not isinstance(_bare(exponent), ir.Number)

    def _call(self, node: ir.Call) -> Factors:
        head = node.function
        if function := self._function(head.name):
            named = ir.Name(head.span, function)
            if function == "perturbation":
                sizes = perturbation_of(node)
                return [ir.Call(node.span, named, (node.arguments[0], self.read(sizes.degree), self.read(sizes.order)))]
            # The first argument of these two has names of its own.
            kept = node.arguments[:1] if function in ("root", "series") else ()
            own = [_Reader(Scope(bindings=self.scope.bindings.union(self.scope.names))).read(item) for item in kept]
            was_in_wave, self._is_in_wave = self._is_in_wave, self._is_in_wave or function in ("sin", "cos")
            rest = self._as_written(ir.Items(node.span, node.arguments[len(kept) :])).items
            self._is_in_wave = was_in_wave
            return [ir.Call(node.span, named, (*own, *rest))]
        if len(node.arguments) != 1 or head.name in ("acos", "asin"):
            return [node]
        if before := self._before_function(head):
            name = ir.Name(head.span, self._read_as[head.name][-1])
            return [*before, *self._call(replace(node, function=name))]
        if self.introduces and not self._is_known(head.name) and len(head.name) > 2:
            return [node]
        if head.name in SEQUENCES and not self.scope.is_declared(head.name) and not self.is_scalar:
            return [node]
        factors = self._name(head)
        # A long unknown name is more likely a function than a parameter.
        if not all(map(self._may_be_factor, factors)):
            return [node]
        return self._beside(factors, node.arguments[0], node)

    def _may_be_factor(self, node: ir.Expression) -> bool:
        assert isinstance(node, ir.Name)
        stem = node.name.rstrip("0123456789_'")
        return self._is_known(node.name) or len(stem) <= 1 or stem in GREEK

    def _before_function(self, head: ir.Name) -> Factors:
        """The b of `bsin(x)`."""
        if self._is_known(head.name) or not self.scope.has_system:
            return []
        for function in sorted(ELEMENTARY, key=len, reverse=True):
            rest = head.name.removesuffix(function)
            if rest != head.name and self._function(function) and len(ways := splits(rest, self._is_known)) == 1:
                self._read_as[head.name] = [*ways[0], function]
                return [ir.Name(head.span, part) for part in ways[0]]
        return []

    def _index(self, node: ir.Index) -> Factors:
        target = node.target
        if isinstance(target, ir.Name) and target.name in FUNCTION_SYNONYMS and self._function(target.name):
            return self._call(ir.Call(node.span, target, (node.index,)))
        if self._is_sequence(target):
            return [replace(node, index=self.read(node.index))]
        if self._may_be_list(target):
            return [self._as_written(node)]
        return self._beside(self._factors(target), node.index, node)

    def _may_be_list(self, node: ir.Node) -> bool:
        match node:
            case ir.Name(name=name):
                return name == "_" or name in self.scope.bindings
            case ir.Index(target=target):
                return self._is_sequence(target) or self._may_be_list(target)
            case ir.Items(items=items):
                return len(items) != 1 or not self.is_scalar
            case ir.Call(function=ir.Name(name=name)) if self._function(name) not in (None, *ELEMENTARY):
                return True
        return any(map(self._may_be_list, ir.children(node)))

    def _is_sequence(self, node: ir.Node) -> bool:
        """f, F or y. In a system's equations a declared name hides it."""
        if not isinstance(node, ir.Name) or node.name not in SEQUENCES:
            return False
        return not self.is_scalar or not self.scope.is_declared(node.name)

    def _beside(self, factors: Factors, inside: ir.Expression, whole: ir.Expression) -> Factors:
        """Factors, and what stands in brackets after them."""
        last = factors[-1]
        if isinstance(inside, ir.Name) and inside.name == "t" and isinstance(last, ir.Name) and self.scope.has_system:
            is_variable = last.name in self.scope.variables
            if is_variable and not self._is_known("t"):
                return factors
            if is_variable or not self._is_known("t"):
                raise two_readings(whole.span.text, f"{last.name}*t", f"{last.name}, as a function of time", whole.span)
        group = ir.Group(Span(inside.span.source, inside.span.start, whole.span.end), self.read(inside))
        _check_not_a_number(last, group, whole.span)
        return [*factors, group]

    def _chain(self, node: ir.Product) -> ir.Expression:
        first = node.operands[0]
        if isinstance(first, ir.Negative) and " " in node.operators:
            return ir.Negative(node.span, self._chain(replace(node, operands=(first.operand, *node.operands[1:]))))
        # A run is a factor after `*` or `/`, with those that stand beside it.
        runs: list[tuple[str, Factors]] = []
        for operator, operand in zip(("*", *node.operators), node.operands, strict=True):
            if operator == " ":
                runs[-1][1].extend(self._factors(operand))
            else:
                runs.append((operator, self._factors(operand)))
        operators: list[str] = []
        operands: Factors = []
        for i, (operator, run) in enumerate(runs):
            if len(run) > 1:
                run = self._run(run, divisor=runs[i + 1][1][0] if i + 1 < len(runs) and runs[i + 1][0] == "/" else None)
            if operator == "/" and len(run) > 1:
                top, below, rest = _spelled(operands[-1:]), _spelled(run[:1]), _spelled(run[1:])
                span = operands[-1].span.to(run[-1].span)
                raise two_readings(span.text, f"({top}/{below})*{rest}", f"{top}/({below}*{rest})", span)
            operators += [operator, *["*"] * (len(run) - 1)]
            operands += run
        if len(operands) == 1:
            return ir.Group(node.span, operands[0])
        return ir.Product(node.span, tuple(map(_bare, operands)), tuple(operators[1:]))

    def _run(self, run: Factors, divisor: ir.Expression | None) -> Factors:
        """With the functions among the factors applied to those after them, as in `a sin x cos y`."""
        starts = [i for i, factor in enumerate(run) if self._bare_function(factor)]
        found = run[: starts[0]] if starts else run
        for left, right in pairwise(found):
            _check_not_a_number(left, right, left.span.to(right.span))
        found = [_ungrouped(factor) for factor in found]
        for start, end in pairwise([*starts, len(run)]):
            found += self._applied(run[start], run[start + 1 : end], divisor if end == len(run) else None)
        return found

    def _bare_function(self, node: ir.Expression) -> str | None:
        head = node.base if isinstance(node, ir.Power) else node
        function = self._function(head.name) if isinstance(head, ir.Name) else None
        return function if function in ELEMENTARY else None

    def _applied(self, head: ir.Expression, following: Factors, divisor: ir.Expression | None) -> Factors:
        function = self._bare_function(head)
        if not function or not following:
            return [head, *following]
        span, taken = head.span.to(following[-1].span), len(following)
        # Time is never a factor by itself, so cos w t has one reading.
        last = following[-1]
        ends_in_time = isinstance(last, ir.Name) and last.name == "t" and not self._is_known("t")
        if isinstance(following[0], ir.Group | ir.Chain):
            taken = 1
        elif divisor is not None:
            inside, below = _spelled(following), _spelled([divisor])
            span = span.to(divisor.span)
            raise two_readings(span.text, f"{function}({inside})/{below}", f"{function}({inside}/{below})", span)
        elif len(following) > (2 if isinstance(following[0], ir.Number) else 1) and not ends_in_time:
            apart = f"{function}({_spelled(following[:1])})*{_spelled(following[1:])}"
            raise two_readings(span.text, f"{function}({_spelled(following)})", apart, span)
        argument = _product(following[:taken], following[0].span.to(following[taken - 1].span))
        value: ir.Expression = ir.Call(span, ir.Name(head.span, function), (argument,))
        if isinstance(head, ir.Power):
            if isinstance(head.exponent, ir.Negative):
                raise two_readings(head.span.text, f"1/{function}(...)", "the inverse function", head.span)
            value = ir.Power(span, value, head.exponent)
        return [value, *following[taken:]]


def _ungrouped(node: ir.Expression) -> ir.Expression:
    """Beside another factor, square brackets around one expression are parentheses."""
    return ir.Group(node.span, node.items[0]) if isinstance(node, ir.Items) and len(node.items) == 1 else node


def _check_not_a_number(left: ir.Expression, right: ir.Expression, span: Span) -> None:
    """A number after a factor may be an exponent that fell, an index, or the label of an equation."""
    first, second = _spelled([left]), _spelled([right])
    if _starts_with_number(right):
        other = f"{first}{second}" if isinstance(left, ir.Number) else f"{first}^{second}"
        raise two_readings(span.text, other, f"{first}*{second}", span)
    if isinstance(right, ir.Group) and isinstance(right.operand, ir.Number):
        number = right.operand.span.text
        hint = f"write `{first}*{number}` for a product; leave out a label, and write an index into the name"
        raise ZhError(f"`{span.text[:60]}` may be a product, or the {number} may be an index or a label", hint, span)
