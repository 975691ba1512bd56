"""Which name is the time of a system: whatever its derivatives are taken by, and otherwise t."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Sequence

from zhdsl.errors import ZhError
from zhdsl.syntax import ir
from zhdsl.syntax.names.scope import Scope
from zhdsl.syntax.vocabulary import ALIASES
from zhdsl.words.sentences import in_words


def stated_time(
    rows: Sequence[ir.Equation], taken_by: Iterable[tuple[str, str]], variables: Collection[str], scope: Scope
) -> str | None:
    """Returns the time that the derivatives name, as `dx/ds` and `x'(s)` do, or None if they name none."""
    times = [
        ALIASES.get(time, time)
        for name, time in taken_by
        if name.rstrip("'") in variables or name not in scope.functions
    ]
    times = list(dict.fromkeys([*times, *_arguments(rows, variables, scope)]))
    if len(times) > 1:
        hint = "take them all by one time; a partial differential equation is outside the method"
        raise ZhError(f"the derivatives are taken by {in_words(times)}", hint)
    if times and (times[0] in variables or times[0] in ("eps", "pi")):
        hint = "take the derivatives by another name, such as t; for that of a defined function, write `V'(x)`"
        what = "a variable" if times[0] in variables else "a constant"
        raise ZhError(f"`{times[0]}` is the time, and also {what}", hint)
    return times[0] if times else None


def _arguments(rows: Sequence[ir.Equation], variables: Collection[str], scope: Scope) -> list[str]:
    """Returns each name that stands as the argument of the variables, such as the s of `x'(s) = -x(s)`."""
    lefts = {id(row.left) for row in rows}
    found: Counter[str] = Counter()
    certain = set()
    for node in (node for row in rows for node in ir.descendants(row)):
        call = ir.as_call(node)
        if call and len(call.arguments) == 1 and call.function.name.rstrip("'") in variables:
            argument, is_derivative = call.arguments[0], call.function.name[-1] == "'"
            if not isinstance(argument, ir.Name) or argument.name.rstrip("'") in (*variables, "eps", "pi"):
                continue
            found[argument.name] += 1
            if is_derivative and (id(node) in lefts or not scope.is_declared(argument.name)):
                certain.add(argument.name)
    # Once, x(a) is a product. Three times over, it is a way of writing the variables, unless `a` has been declared.
    return [name for name, times in found.items() if name in certain or (times >= 3 and not scope.is_declared(name))]


def delay(call: ir.Expression, time: str) -> ZhError:
    message = f"`{call.span.text.strip()[:60]}` takes a variable at another time, and a delay is outside the method"
    return ZhError(message, f"only ordinary differential equations are read, with each variable at {time}", call.span)


def shifts_time(argument: ir.Node, time: str) -> bool:
    """Says whether the time stands in `argument` outside every function, as in `t - tau` but not in `1 + cos(t)`."""
    if isinstance(argument, ir.Name):
        return argument.name == time
    return not isinstance(argument, ir.Call) and any(shifts_time(child, time) for child in ir.children(argument))
