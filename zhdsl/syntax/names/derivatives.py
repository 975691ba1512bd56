"""Which functions a system's equations are about, and to which derivative."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

from zhdsl.errors import Span
from zhdsl.runtime import limits
from zhdsl.syntax import ir
from zhdsl.syntax.names.splitting import splits
from zhdsl.syntax.vocabulary import GREEK

_TIMES = ("dt", "dtau", "ds")
_LETTER = re.compile(rf"(?:[A-Za-z]|{'|'.join(GREEK)})(?:_?\d+)?")


def with_primes(equation: ir.Equation, is_known: Callable[[str], bool]) -> ir.Equation:
    """With x' for dx/dt, and x'' for d^2x/dt^2."""

    def visit(node: Any) -> Any:
        if isinstance(node, ir.Name | ir.Number):
            return node
        node = ir.rebuilt(node, visit)
        return _leibniz(node, is_known) if isinstance(node, ir.Product) else node

    if not any(time in equation.span.text for time in (*_TIMES, "dτ")):
        return equation
    if isinstance(equation.left, ir.Product) and equation.left.operators == ("/",):
        # Alone on the left it is a derivative whatever names there are.
        equation = replace(equation, left=_leibniz(equation.left, lambda _: False))
    return visit(equation)


def _leibniz(product: ir.Product, is_known: Callable[[str], bool]) -> ir.Expression:
    factors = [("*", product.operands[0])]
    for operator, factor in zip(product.operators, product.operands[1:], strict=True):
        below, order = _base_and_order(factor)
        top = factors[-1:] if order == 1 else factors[-2:]
        is_time = operator == "/" and below in _TIMES and not is_known(below) and top[0][0] != "/"
        if is_time and (derivative := _derivative([node for _, node in top], order, factor.span)):
            factors[-len(top) :] = [(top[0][0], derivative)]
        else:
            factors.append((operator, factor))
    operators, operands = zip(*factors, strict=True)
    return ir.Product(product.span, operands, operators[1:]) if len(factors) > 1 else operands[0]


def _base_and_order(node: ir.Expression) -> tuple[str, int]:
    match node:
        case ir.Name(name=name) | ir.Call(function=ir.Name(name=name), arguments=(ir.Name(name="t"),)):
            return name, 1
        case ir.Power(base=ir.Name(name=name), exponent=ir.Number(digits=digits, exponent=0)) if len(digits) == 1:
            return name, int(digits)
    return "", 0


def _derivative(top: list[ir.Expression], order: int, end: Span) -> ir.Expression | None:
    first = top[0]
    if isinstance(first, ir.Negative):
        inner = _derivative([first.operand, *top[1:]], order, end)
        return inner and ir.Negative(first.span.to(end), inner)
    match [_base_and_order(node) for node in top]:
        case [(name, 1)] if order == 1 and re.match("d[A-Za-z]", name):
            return ir.Name(first.span.to(end), name[1:] + "'")
        case [("d", times), (name, 1)] if times == order:
            return ir.Name(first.span.to(end), name + "'" * order)
    return None


def highest_derivatives(system: ir.System, is_known: Callable[[str], bool]) -> tuple[ir.Name, ...]:
    """One for each unknown function, in the order in which they occur."""
    names = [node for eq in system.equations for node in ir.descendants(eq) if isinstance(node, ir.Name)]
    bare = {node.name for node in names if node.name[-1] != "'"}
    primed = [node for node in names if node.name[-1] == "'"]
    stems = {node.name.rstrip("'") for node in primed}
    alone = {eq.left.name.rstrip("'") for eq in system.equations if isinstance(eq.left, ir.Name)}

    def function_in(stem: str) -> str:
        """The x of `ax'`, if that is a product."""
        for cut in range(1, len(stem) if len(stem) < 60 and stem not in GREEK else 0):
            rest = stem[cut:]
            if stem in alone:
                fits = rest in bare and rest not in stems and stem not in bare
            else:
                fits = rest in stems or _LETTER.fullmatch(rest) is not None
            if fits and not is_known(rest) and splits(stem[:cut], lambda n: is_known(n) or n in stems or n == rest):  # noqa: B023
                return rest
        return stem

    functions = {stem: function_in(stem) for stem in stems}
    derivatives = [ir.Name(n.span, functions[n.name.rstrip("'")] + "'" * n.name.count("'")) for n in primed]
    longest: dict[str, str] = {}
    for node in derivatives:
        stem = node.name.rstrip("'")
        longest[stem] = max(longest.get(stem, ""), node.name, key=len)
    # A derivative that is alone on the left marks its own equation, wherever else it occurs.
    lefts = [eq.left for eq in system.equations if isinstance(eq.left, ir.Name)]
    if len(lefts) == len(system.equations):
        derivatives = [*lefts, *derivatives]
    highest: dict[str, ir.Name] = {}
    for node in derivatives:
        if node.name == longest.get(node.name.rstrip("'")):
            highest.setdefault(node.name, node)
    return tuple(highest.values())


def state_variables(highest: Iterable[ir.Name]) -> list[ir.Name]:
    """x, x', ... below each highest derivative."""
    return [
        ir.Name(node.span, node.name.rstrip("'") + "'" * order)
        for node in highest
        for order in range(min(node.name.count("'"), limits.DIMENSION + 1))
    ]
