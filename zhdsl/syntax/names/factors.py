"""Factors that stand side by side, and the functions among them that take no parentheses, as in `a sin x cos y`."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from itertools import pairwise

from zhdsl.errors import Span, ZhError
from zhdsl.syntax import ir
from zhdsl.syntax.names.splitting import two_readings

Factors = list[ir.Expression]
"""Factors that stand side by side, each still in its parentheses."""


def spelled(factors: Sequence[ir.Expression]) -> str:
    """Returns the first few factors as a product, for a message."""

    def one(node: ir.Expression) -> str:
        if isinstance(node, ir.Power):
            return f"{one(node.base)}^{one(node.exponent)}"
        if isinstance(node, ir.Group):
            return f"({node.operand.span.text[:40]})" if node.is_visible else node.span.text[:40].strip()
        return node.name if isinstance(node, ir.Name) else node.span.text[:40]

    return "*".join(map(one, factors[:8]))


def bare(node: ir.Expression) -> ir.Expression:
    return bare(node.operand) if isinstance(node, ir.Group) else node


def product_of(factors: Factors, span: Span) -> ir.Expression:
    if len(factors) == 1:
        return bare(factors[0])
    return ir.Product(span, tuple(map(bare, factors)), ("*",) * (len(factors) - 1))


def _is_in_parentheses(node: ir.Expression) -> bool:
    return node.is_visible if isinstance(node, ir.Group) else isinstance(node, ir.Chain)


def _ungrouped(node: ir.Expression) -> ir.Expression:
    """Beside another factor, square brackets around one expression are parentheses."""
    return ir.Group(node.span, node.items[0]) if isinstance(node, ir.Items) and len(node.items) == 1 else node


def check_not_a_number(left: ir.Expression, right: ir.Expression, span: Span) -> None:
    """A number after a factor may be an exponent that fell, an index, or the label of an equation."""
    if isinstance(right.base if isinstance(right, ir.Power) else right, ir.Number) and not _is_index(right):
        first, second = spelled([left]), spelled([right])
        other = f"{first}{second}" if isinstance(left, ir.Number) else f"{first}^{second}"
        raise two_readings(span.text, other, f"{first}*{second}", span)
    if isinstance(right, ir.Group) and right.is_visible and isinstance(right.operand, ir.Number):
        first, number = spelled([left]), right.operand.span.text
        hint = f"write `{first}*{number}` for a product; leave out a label, and write an index into the name"
        raise ZhError(f"`{span.text[:60]}` may be a product, or the {number} may be an index or a label", hint, span)


def _is_index(node: ir.Expression) -> bool:
    """Says whether this number was written as a name, such as the index of a sum."""
    return node.span.text[:1].isalpha()


@dataclass(frozen=True)
class Juxtaposition:
    """These are the rules for a run of factors. They need to know which names are functions, and which is the time."""

    function: Callable[[str], str | None]
    """It gives the elementary function that a name stands for."""
    is_time: Callable[[str], bool]
    variables: Collection[str]
    remark: Callable[[str], None]

    def applied(self, run: Factors, divisor: ir.Expression | None) -> Factors:
        """Returns the run with each function applied to the factors after it. `divisor` follows the run, after `/`."""
        starts = [i for i, factor in enumerate(run) if self._bare_function(factor)]
        found = run[: starts[0]] if starts else run
        for left, right in pairwise(found):
            check_not_a_number(left, right, left.span.to(right.span))
        found = [_ungrouped(factor) for factor in found]
        after: Factors = []
        for start, end in reversed(list(pairwise([*starts, len(run)]))):
            following = run[start + 1 : end]
            if not following:
                # In `exp sin x`, one function takes the value of the next.
                following, after = after, []
            after = [*self._applied(run[start], following, divisor if end == len(run) else None), *after]
        return self._with_time_inside([*found, *after])

    def _bare_function(self, node: ir.Expression) -> str | None:
        head = node.base if isinstance(node, ir.Power) else node
        return self.function(head.name) if isinstance(head, ir.Name) else None

    def _is_time(self, node: ir.Node) -> bool:
        return isinstance(node, ir.Name) and self.is_time(node.name)

    def _is_variable(self, node: ir.Expression) -> bool:
        base = node.base if isinstance(node, ir.Power) else node
        return isinstance(base, ir.Name) and base.name in self.variables

    def _applied(self, head: ir.Expression, following: Factors, divisor: ir.Expression | None) -> Factors:
        function = self._bare_function(head)
        if not function or not following:
            return [head, *following]
        span, taken = head.span.to(following[-1].span), len(following)
        most = 2 if isinstance(bare(following[0]), ir.Number) else 1
        after_time = next((i + 1 for i, factor in enumerate(following[:-1]) if self._is_time(factor)), 0)
        if _is_in_parentheses(following[0]):
            taken = 1
        elif after_time and function in ("sin", "cos") and self._is_variable(following[after_time]):
            # No forcing has a variable in its frequency, so `cos 2t x` has one reading.
            taken = after_time
        elif divisor is not None:
            inside, below = spelled(following), spelled([divisor])
            span = span.to(divisor.span)
            raise two_readings(span.text, f"{function}({inside})/{below}", f"{function}({inside}/{below})", span)
        elif len(following) > most and not self._is_time(following[-1]):
            # Time is never a factor by itself, so only cos w t and its kin have one reading.
            apart = f"{function}({spelled(following[:1])})*{spelled(following[1:])}"
            raise two_readings(span.text, f"{function}({spelled(following)})", apart, span)
        argument = product_of(following[:taken], following[0].span.to(following[taken - 1].span))
        value: ir.Expression = ir.Call(span, ir.Name(head.span, function), (argument,))
        if isinstance(head, ir.Power):
            if isinstance(head.exponent, ir.Negative):
                raise two_readings(head.span.text, f"1/{function}(...)", "the inverse function", head.span)
            value = ir.Power(span, value, head.exponent)
        return [value, *following[taken:]]

    def _with_time_inside(self, factors: Factors) -> Factors:
        """Reads `cos (1 + s) t` as cos((1 + s)*t), since the time is never a factor outside a sine or a cosine."""
        if not self._is_time(factors[-1]):
            return factors
        for place in reversed(range(len(factors) - 1)):
            factor = factors[place]
            wave = factor.base if isinstance(factor, ir.Power) else factor
            if isinstance(wave, ir.Call) and wave.function.name in ("sin", "cos"):
                if any(map(self._is_time, ir.descendants(wave))):
                    break
                span = factor.span.to(factors[-1].span)
                self.remark(
                    f"In `{span.text.strip()[:60]}`, the time belongs to the argument of `{wave.function.name}`."
                )
                whole: ir.Expression = ir.Call(
                    span, wave.function, (product_of([*wave.arguments, *factors[place + 1 :]], span),)
                )
                return [
                    *factors[:place],
                    ir.Power(span, whole, factor.exponent) if isinstance(factor, ir.Power) else whole,
                ]
        return factors
