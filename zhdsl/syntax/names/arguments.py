"""Brackets after a name that is no function: a factor as in `a(y - x)`, an argument as in `x(t)`, or a delay."""

from __future__ import annotations

from zhdsl.errors import ZhError
from zhdsl.syntax import ir
from zhdsl.syntax.names.calls import Calls
from zhdsl.syntax.names.splitting import two_readings
from zhdsl.syntax.names.time import delay, shifts_time


def is_argument(
    name: str, inside: ir.Expression, whole: ir.Expression, calls: Calls, notes: list[str], is_in_equations: bool
) -> bool:
    """Says whether the brackets only say what `name` depends on, as in x(t). If they may do so, that is an error."""
    scope, typed = calls.scope, whole.span.text.strip()[:60]
    inner = inside.name if isinstance(inside, ir.Name) else ""
    has_time = scope.is_time(scope.time) and scope.time not in calls.arguments
    depends_on = calls.names_in(name).intersection(scope.variables)
    if name in scope.variables and has_time and shifts_time(inside, scope.time):
        if not inner:
            raise delay(whole, scope.time)
        return True
    if inner == scope.time and (name in scope.variables or has_time):
        if depends_on or inner in calls.names_in(name):
            return True
        raise two_readings(typed, f"{name}*{inner}", f"{name}, as a function of time", whole.span)
    # A paper writes alpha(mu) for a coefficient that depends on a parameter.
    is_lone_constant = is_in_equations and (inner == "eps" or scope.is_parameter(inner))
    is_helper_of_it = is_lone_constant and name not in scope.bindings and inner in calls.names_in(name)
    if is_helper_of_it or (inner in scope.variables and depends_on == {inner}):
        notes.append(f"`{name}` is an expression in {inner}, so `{typed}` is its value, and no product.")
        return True
    if inner in scope.variables and calls.names_in(name):
        hint = f"write `{name}*{inner}` for the product, or define a function, as in `{name}(u) = ...`"
        raise ZhError(f"`{typed}` has two readings: a product, and the call of a function", hint, whole.span)
    is_lone_variable = inner in scope.variables and inner[-1] != "'" and scope.is_parameter(name)
    has_its_variable = len(depends_on) == 1 and depends_on <= {n.name for n in ir.names_in(inside)}
    if is_lone_variable or has_its_variable or (is_lone_constant and name not in (*scope.variables, "eps", "pi")):
        notes.append(f"`{name}` is not a function, so `{typed}` is a product.")
    return False
