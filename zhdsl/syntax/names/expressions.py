"""What an expression means once the names are known: `a(y - x)` is a product if `a` is no function, and so may `xy` be.

What has one reading is read. What has two is an error that shows both. Whatever the grammar alone gives a meaning
keeps it.
"""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

from zhdsl.errors import Span, ZhError
from zhdsl.syntax import ir
from zhdsl.syntax.names.arguments import is_argument
from zhdsl.syntax.names.calls import Calls
from zhdsl.syntax.names.cases import in_maples_order, piecewise
from zhdsl.syntax.names.factors import Factors, Juxtaposition, bare, check_not_a_number, product_of, spelled
from zhdsl.syntax.names.perturbations import perturbation_of
from zhdsl.syntax.names.scope import Scope, is_slow_coordinate
from zhdsl.syntax.names.splitting import check_digits, likely_meaning, splits, two_readings
from zhdsl.syntax.names.sums import Summation
from zhdsl.syntax.pasted.refusals import remainder
from zhdsl.syntax.vocabulary import ELEMENTARY, FUNCTION_SYNONYMS, FUNCTIONS, GREEK, SEQUENCES, STATEMENTS
from zhdsl.words.sentences import in_words

_OF_NUMBERS = (*ELEMENTARY, "max", "min")


class Reader:
    """Spells out every product, and puts the body of each helper and function in the place of its name."""

    def __init__(self, scope: Scope, sums: Summation | None = None, is_scalar: bool = False) -> None:
        self.scope = scope
        self.also = {"eps", "pi"} if is_scalar else {"eps", "pi", *scope.unknowns, *scope.method_names}
        self.introduces = False
        """Whether an undeclared name is a new parameter."""
        self.is_scalar = is_scalar
        """Whether no list can be meant, so that square brackets only group."""
        self.has_cases = False
        self._calls = Calls(scope, sums or Summation(scope), self.read)
        self._is_in_wave = False
        self._read_as: dict[str, list[str]] = {}
        self._remarks: list[str] = []
        self._rules = Juxtaposition(self._elementary, self._is_time, scope.variables, self._remarks.append)

    @property
    def used(self) -> set[str]:
        """The helpers and functions that have been used so far."""
        return self._calls.used

    def notes(self) -> list[str]:
        products = [f"`{name}` as `{'*'.join(parts)}`" for name, parts in self._read_as.items() if parts != [name]]
        return [*([f"Read {in_words(products)}."] if products else []), *dict.fromkeys(self._remarks)]

    def _is_known(self, name: str) -> bool:
        return name in self.also or self.scope.is_declared(name) or self._calls.stands_for_value(name)

    def _is_time(self, name: str) -> bool:
        return name == self.scope.time and not self._is_known(name)

    def _function(self, name: str) -> str | None:
        """Returns the built-in function that the name stands for, unless a name of the user's hides it."""
        if self.scope.is_defined(name) or name in self._calls.arguments:
            return None
        return name if name in FUNCTIONS else FUNCTION_SYNONYMS.get(name)

    def _elementary(self, name: str) -> str | None:
        function = self._function(name)
        return function if function in ELEMENTARY else None

    def read(self, node: Any) -> Any:
        if isinstance(node, ir.Assignment):
            return ir.Assignment(node.span, node.target, self.read(node.value))
        if isinstance(node, ir.Axis):
            return replace(node, limits=tuple(map(self.read, node.limits)))
        if not isinstance(node, ir.Expression):
            return ir.rebuilt(node, self.read)
        factors = self._factors(node)
        read = product_of(factors, node.span)
        # The value of a helper or a function keeps the place of its use, and not that of its definition.
        is_from_elsewhere = (
            read.span.source is not node.span.source or not node.span.start <= read.span.start < node.span.end
        )
        return replace(read, span=node.span) if is_from_elsewhere else read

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
                found = [ir.Negative(node.span, bare(first)), *rest]
            case ir.Power():
                found = self._power(node)
            case ir.Call():
                found = self._call(node)
            case ir.Index():
                found = self._index(node)
            case ir.Items(items=(only,)) if self.is_scalar:
                found = [ir.Group(node.span, self.read(only))]
            case ir.Cases():
                self.has_cases = True
                found = [ir.rebuilt(node, self.read)]
            case ir.Component() | ir.Substitution():
                found = [self._as_written(node)]
            case _:
                found = [ir.rebuilt(node, self.read)]
        return found

    def _as_written(self, node: ir.AnyNode) -> ir.AnyNode:
        """Reads a node in which a list may be meant."""
        was_scalar, self.is_scalar = self.is_scalar, False
        node = ir.rebuilt(node, self.read)
        self.is_scalar = was_scalar
        return node

    def _name(self, node: ir.Name) -> Factors:
        name = node.name
        if value := self._calls.value_of(node):
            return [value]
        if self._is_known(name) or name == "_" or self._is_time(name) or self.scope.is_free_symbol(name):
            return [node]
        if self.introduces:
            return self._new_name(node)
        if name == "Pi":
            return [ir.Name(node.span, "pi")]
        if self._function(name) or name in STATEMENTS or not (self.scope.has_system or self._calls.arguments):
            return [node]
        return [self._calls.value_of(part) or part for part in self._split(node)]

    def _split(self, node: ir.Name) -> list[ir.Name]:
        name, time = node.name, self.scope.time
        # LaTeX writes the name a1 as a_{1}.
        if (
            (joined := re.sub(r"^([A-Za-z]+)_(?=\d)", r"\1", name)) != name
            and "{" in node.span.text
            and self._is_known(joined)
        ):
            self._read_as[name] = [joined]
            return [ir.Name(node.span, joined)]
        ways = splits(name, self._is_known)
        if not ways and self._is_in_wave and name.endswith(time):
            ways = [[*way, time] for way in splits(name.removesuffix(time), self._is_known)]
        if len(ways) > 1:
            raise two_readings(node.span.text, "*".join(ways[0]), "*".join(ways[1]), node.span)
        if not ways:
            if not is_slow_coordinate(name):
                check_digits(node, self._is_known)
            return [node]
        self._read_as[name] = ways[0]
        return [ir.Name(node.span, part) for part in ways[0]]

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
        if after and (isinstance(size, ir.Name) or size.span == after[0].span):
            power = f"{spelled([base])}^"
            readings = f"{power}({spelled([exponent, *after])})", power + spelled([exponent, *after])
            raise two_readings(node.span.text, *readings, node.span)
        if self._is_euler(base, exponent):
            self._remarks.append(f"Read the powers of `{spelled([base])}` as `exp(...)`.")
            return [*before, ir.Call(node.span, ir.Name(base.span, "exp"), (bare(exponent),)), *after]
        return [*before, ir.Power(node.span, bare(base), bare(exponent)), *after]

    def _is_euler(self, base: ir.Expression, exponent: ir.Expression) -> bool:
        if not isinstance(base, ir.Name) or base.name not in ("e", "E") or self._is_known(base.name):
            return False
        return self.scope.has_system and not isinstance(bare(exponent), ir.Number)

    def _call(self, node: ir.Call) -> Factors:
        head = node.function
        if self._calls.is_function(head.name):
            return [self._calls.applied(head, [self.read(argument) for argument in node.arguments], node.span)]
        if head.name == "piecewise" and self.is_scalar and not self._is_known(head.name):
            return self._factors(piecewise(node))
        if head.name in ("O", "o") and not self._is_known(head.name) and self.scope.has_system:
            raise remainder(node.span)
        if function := self._function(head.name):
            named = ir.Name(head.span, function)
            if function == "perturbation":
                sizes = perturbation_of(node)
                return [ir.Call(node.span, named, (node.arguments[0], self.read(sizes.degree), self.read(sizes.order)))]
            # The first argument of these two has names of its own.
            kept = node.arguments[:1] if function in ("root", "series") else ()
            own = [Reader(Scope(bindings=self.scope.bindings.union(self.scope.names))).read(item) for item in kept]
            was_in_wave, self._is_in_wave = self._is_in_wave, self._is_in_wave or function in ("sin", "cos")
            # The arguments of an elementary function are read as the formula around it is.
            arguments = ir.Items(node.span, node.arguments[len(kept) :])
            rest = (ir.rebuilt(arguments, self.read) if function in _OF_NUMBERS else self._as_written(arguments)).items
            self._is_in_wave = was_in_wave
            return [ir.Call(node.span, named, (*own, *rest))]
        if head.name in ("acos", "asin"):
            return [node]
        if before := self._before_function(head):
            name = ir.Name(head.span, self._read_as[head.name][-1])
            return [*before, *self._call(replace(node, function=name))]
        if len(node.arguments) != 1:
            return [node]
        if self.introduces and not self._is_known(head.name) and len(head.name) > 2:
            return [node]
        if head.name in SEQUENCES and not self._is_known(head.name) and not self.is_scalar:
            return [node]
        factors = self._name(head)
        # A long unknown name is more likely a function than a parameter.
        if not all(map(self._may_be_factor, factors)):
            return [node]
        return self._beside(factors, node.arguments[0], node)

    def _may_be_factor(self, node: ir.Expression) -> bool:
        if not isinstance(node, ir.Name):
            return True
        stem = node.name.rstrip("0123456789_'")
        return self._is_known(node.name) or len(stem) <= 1 or stem in GREEK

    def _before_function(self, head: ir.Name) -> Factors:
        """Returns the b of `bsin(x)`, or nothing if the name does not end in that of a function."""
        if self._is_known(head.name) or not self.scope.has_system:
            return []
        for function in sorted((*ELEMENTARY, *self.scope.functions), key=len, reverse=True):
            rest = head.name.removesuffix(function)
            is_function = self._function(function) or self._calls.is_function(function)
            if rest != head.name and is_function and len(ways := splits(rest, self._is_known)) == 1:
                self._read_as[head.name] = [*ways[0], function]
                return [factor for part in ways[0] for factor in self._name(ir.Name(head.span, part))]
        return []

    def _index(self, node: ir.Index) -> Factors:
        target = node.target
        if isinstance(target, ir.Name) and target.name in FUNCTION_SYNONYMS and self._function(target.name):
            inside = node.index
            arguments = inside.items if isinstance(inside, ir.Items) and inside.span is node.span else (inside,)
            return self._call(ir.Call(node.span, target, arguments))
        if (
            isinstance(target, ir.Name)
            and self._calls.is_function(target.name)
            and (self.is_scalar or target.name not in SEQUENCES)
        ):
            return self._call(ir.as_call(node) or node)  # type: ignore[arg-type]
        if (
            isinstance(target, ir.Name)
            and target.name == "Piecewise"
            and self.is_scalar
            and not self._is_known("Piecewise")
        ):
            return self._factors(piecewise(in_maples_order(node)))
        if self._is_sequence(target):
            return [replace(node, index=self.read(node.index))]
        if self._may_be_list(target):
            return [self._as_written(node)]
        if isinstance(node.index, ir.Items) and node.index.span is node.span:
            raise ZhError(
                "these square brackets hold several entries", "define the function, or use one index", node.span
            )
        return self._beside(self._factors(target), node.index, node)

    def _may_be_list(self, node: ir.Node) -> bool:
        match node:
            case ir.Name(name=name):
                return name == "_" or (name in self.scope.bindings and name not in self._calls.arguments)
            case ir.Index(target=target):
                return self._is_sequence(target) or self._may_be_list(target)
            case ir.Items(items=items):
                return len(items) != 1 or not self.is_scalar
            case ir.Call(function=ir.Name(name=name)) if self._function(name) not in (None, *ELEMENTARY):
                return True
        return any(map(self._may_be_list, ir.children(node)))

    def _is_sequence(self, node: ir.Node) -> bool:
        """Says whether it is f, F or y. In a system's equations a declared name hides it."""
        if not isinstance(node, ir.Name) or node.name not in SEQUENCES:
            return False
        return not self.is_scalar or not self._is_known(node.name)

    def _beside(self, factors: Factors, inside: ir.Expression, whole: ir.Expression) -> Factors:
        """Returns the factors, and what stands in brackets after them unless it is only their argument."""
        last = factors[-1]
        read = self.read(inside)
        name = self._calls.helper_in(last) or (last.name if isinstance(last, ir.Name) else "")
        if (
            name
            and self.scope.has_system
            and is_argument(name, read, whole, self._calls, self._remarks, self.is_scalar)
        ):
            return factors
        group = ir.Group(Span(inside.span.source, inside.span.start, whole.span.end), read)
        check_not_a_number(last, group, whole.span)
        return [*factors, group]

    def _with_arguments_joined(self, node: ir.Product) -> list[tuple[str, ir.Expression]]:
        """Returns each factor with its operator. A power takes the brackets after it if they are an argument."""
        found: list[tuple[str, ir.Expression]] = []
        for operator, factor in zip(("*", *node.operators), node.operands, strict=True):
            power = found[-1][1] if operator == " " else None
            # A sum or a product beside a factor stands in parentheses.
            group = ir.Group(factor.span, factor) if isinstance(factor, ir.Chain) else factor
            if power and isinstance(group, ir.Group) and (joined := self._with_argument(power, group)):
                found[-1] = found[-1][0], joined
            else:
                found.append((operator, factor))
        return found

    def _with_argument(self, power: ir.Expression, group: ir.Group) -> ir.Expression | None:
        r"""Reads `x^2(t)` as x(t)^2, `g^2(x)` as g(x)^2, and `b^\sin ½` as b^sin(1/2). Returns None for a product."""
        span = power.span.to(group.span)
        match power:
            case ir.Negative(operand=inner) if joined := self._with_argument(inner, group):
                return ir.Negative(span, joined)
            case ir.Power(exponent=ir.Name() as head) if self._elementary(head.name):
                return ir.Power(span, power.base, ir.Call(head.span.to(group.span), head, (bare(group),)))
            case ir.Power(base=ir.Name() as head) if group.is_visible:
                # A variable at a shifted time goes the same way, and is then refused as a delay.
                is_variable, inside = head.name in self.scope.variables, group.operand
                terms = inside.operands if is_variable and isinstance(inside, ir.Sum) else (inside,)
                has_time = any(isinstance(term, ir.Name) and self._is_time(term.name) for term in terms)
                is_at_time = self.is_scalar and has_time and (is_variable or self._calls.stands_for_value(head.name))
                is_function = self._calls.is_function(head.name)
                if is_function and isinstance(bare(power.exponent), ir.Negative):
                    raise two_readings(power.span.text, f"1/{head.name}(...)", "the inverse function", power.span)
                if is_function or is_at_time:
                    return ir.Power(span, ir.Call(span, head, (group.operand,)), power.exponent)
        return None

    def _chain(self, node: ir.Product) -> ir.Expression:
        first = node.operands[0]
        if isinstance(first, ir.Negative) and " " in node.operators:
            unsigned = replace(node, operands=(first.operand, *node.operands[1:]))
            return ir.Negative(node.span, bare(self._chain(unsigned)))
        # A run is a factor after `*` or `/`, with those that stand beside it.
        runs: list[tuple[str, Factors]] = []
        for operator, operand in self._with_arguments_joined(node):
            if operator == " ":
                runs[-1][1].extend(self._factors(operand))
            else:
                runs.append((operator, self._factors(operand)))
        operators: list[str] = []
        operands: Factors = []
        for i, (operator, run) in enumerate(runs):
            if len(run) > 1:
                divisor = runs[i + 1][1][0] if i + 1 < len(runs) and runs[i + 1][0] == "/" else None
                run = self._rules.applied(run, divisor)
            if operator == "/" and len(run) > 1:
                top, below, rest = spelled(operands[-1:]), spelled(run[:1]), spelled(run[1:])
                span = operands[-1].span.to(run[-1].span)
                raise two_readings(span.text, f"({top}/{below})*{rest}", f"{top}/({below}*{rest})", span)
            operators += [operator, *["*"] * (len(run) - 1)]
            operands += run
        if len(operands) == 1:
            return ir.Group(node.span, operands[0])
        return ir.Product(node.span, tuple(map(bare, operands)), tuple(operators[1:]))
