"""Which functions a system's equations are about, and to which derivative."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from typing import Any

from zhdsl.errors import Span
from zhdsl.runtime import limits
from zhdsl.syntax import ir
from zhdsl.syntax.names.splitting import splits
from zhdsl.syntax.vocabulary import GREEK

_LETTER = re.compile(rf"(?:[A-Za-z]|{'|'.join(GREEK)})(?:_?\d+)?")


def is_letter(name: str) -> bool:
    """Says whether the name is one Latin or Greek letter, perhaps with a number as its index."""
    return _LETTER.fullmatch(name) is not None


def with_primes(equation: ir.Equation, is_known: Callable[[str], bool], taken_by: list[tuple[str, str]]) -> ir.Equation:
    """Returns the equation with x' for dx/dt, and x'' for d^2x/dt^2. Each function and its time join `taken_by`."""

    def visit(node: Any) -> Any:
        if isinstance(node, ir.Name | ir.Number):
            return node
        node = ir.rebuilt(node, visit)
        return _leibniz(node, is_known, taken_by) if isinstance(node, ir.Product) else node

    if not re.search(r"[/÷∕⁄]\s*d", equation.span.text):
        return equation
    if isinstance(equation.left, ir.Product) and equation.left.operators == ("/",):
        # Alone on the left it is a derivative whatever names there are.
        equation = replace(equation, left=_leibniz(equation.left, lambda _: False, taken_by))
    return visit(equation)


def _leibniz(product: ir.Product, is_known: Callable[[str], bool], taken_by: list[tuple[str, str]]) -> ir.Expression:
    factors = [("*", product.operands[0])]
    for operator, factor in zip(product.operators, product.operands[1:], strict=True):
        below, order = _base_and_order(factor)
        top = factors[-1:] if order == 1 else factors[-2:]
        is_time = operator == "/" and below[:1] == "d" and is_letter(below[1:]) and not is_known(below)
        if is_time and top[0][0] != "/" and (derivative := _derivative([node for _, node in top], order, factor.span)):
            factors[-len(top) :] = [(top[0][0], derivative)]
            taken_by.append((ir.names_in(derivative)[0].name, below[1:]))
        else:
            factors.append((operator, factor))
    operators, operands = zip(*factors, strict=True)
    return ir.Product(product.span, operands, operators[1:]) if len(factors) > 1 else operands[0]


def _base_and_order(node: ir.Expression) -> tuple[str, int]:
    match node:
        case ir.Name(name=name) | ir.Call(function=ir.Name(name=name), arguments=(ir.Name(name="t" | "tau" | "s"),)):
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


def highest_derivatives(
    equations: Sequence[ir.Equation],
    helpers: Sequence[ir.Equation],
    stems: Collection[str],
    is_known: Callable[[str], bool],
    may_be_parameter: Callable[[str], bool] | None = None,
) -> tuple[ir.Name, ...]:
    """Returns the highest derivative of each unknown function, in the order in which they occur.

    `stems` are the words that occur with a prime. Such a word may be a product, as `ax'` is if `a` is known.
    """
    names = ir.names_in(*equations, *helpers)
    bare = {node.name for node in names if node.name[-1] != "'"}
    primed = [node for node in names if node.name[-1] == "'" and node.name.rstrip("'") in stems]
    alone = {eq.left.name.rstrip("'") for eq in equations if isinstance(eq.left, ir.Name)}

    def function_in(stem: str) -> str:
        """Returns the x of `ax'`, if that is a product."""

        def is_factor(name: str) -> bool:
            return (
                is_known(name)
                or name in stems
                or bool(may_be_parameter and stem not in bare and may_be_parameter(name))
            )

        for cut in range(1, len(stem) if len(stem) < 60 and not is_letter(stem) else 0):
            rest = stem[cut:]
            if stem in alone:
                fits = rest in bare and rest not in stems and stem not in bare
            else:
                fits = rest in stems or is_letter(rest)
            if fits and not is_known(rest) and splits(stem[:cut], lambda n: is_factor(n) or n == rest):  # noqa: B023
                return rest
        return stem

    functions = {stem: function_in(stem) for stem in stems}
    derivatives = [ir.Name(n.span, functions[n.name.rstrip("'")] + "'" * n.name.count("'")) for n in primed]
    longest: dict[str, str] = {}
    for node in derivatives:
        stem = node.name.rstrip("'")
        longest[stem] = max(longest.get(stem, ""), node.name, key=len)
    # A derivative that is alone on the left marks its own equation, wherever else it occurs.
    lefts = [eq.left for eq in equations if isinstance(eq.left, ir.Name)]
    if len(lefts) == len(equations):
        derivatives = [*lefts, *derivatives]
    highest: dict[str, ir.Name] = {}
    for node in derivatives:
        if node.name == longest.get(node.name.rstrip("'")):
            highest.setdefault(node.name, node)
    return tuple(highest.values())


def state_variables(highest: Iterable[ir.Name]) -> list[ir.Name]:
    """Returns x, x', ... below each highest derivative."""
    return [
        ir.Name(node.span, node.name.rstrip("'") + "'" * order)
        for node in highest
        for order in range(min(node.name.count("'"), limits.DIMENSION + 1))
    ]
