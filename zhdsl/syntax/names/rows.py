"""What each row of a system is: an equation, the definition of a helper or a function, or an initial condition."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace

from zhdsl.errors import ZhError
from zhdsl.syntax import ir
from zhdsl.syntax.names.scope import Scope
from zhdsl.words.sentences import in_words

_STARTS = ("t0", "t_0")


@dataclass
class Rows:
    equations: list[ir.Equation] = field(default_factory=list)
    definitions: dict[str, ir.Define] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def definition_of(left: ir.Expression, body: ir.Expression) -> ir.Define | None:
    """Returns `g(u, v) = body` as a definition, or None if the left side is not of that form."""
    call = ir.as_call(left)
    if call is None or not call.arguments or call.function.name[-1] == "'":
        return None
    # Mathematica marks each argument with an underscore.
    names = [replace(name, name=name.name.rstrip("_")) for name in call.arguments if isinstance(name, ir.Name)]
    if len({name.name for name in names if name.name}) < len(call.arguments):
        return None
    return ir.Define(left.span.to(body.span), call.function, tuple(names), body)


def unknown_functions(equations: Sequence[ir.Equation], defined: Collection[str]) -> set[str]:
    """Returns the names that occur with a prime, except a defined function whose derivative is only called."""
    nodes = [node for equation in equations for node in ir.descendants(equation)]
    primed = [node for node in nodes if isinstance(node, ir.Name) and node.name[-1] == "'"]
    if not defined:
        return {node.name.rstrip("'") for node in primed}
    lefts = {id(equation.left) for equation in equations}
    called = {id(call.function) for node in nodes if id(node) not in lefts and (call := ir.as_call(node))}
    return {stem for node in primed if (stem := node.name.rstrip("'")) not in defined or id(node) not in called}


def sort_rows(system: ir.System, scope: Scope) -> Rows:
    """Returns the rows by kind. `scope` has the listed parameters, and what was defined before the system."""
    offered = [offered_definition(row) for row in system.equations]
    if not any(offered) and not any(ir.as_call(row.left) for row in system.equations):
        return Rows(list(system.equations))
    functions = {*scope.functions, *(found.target.name for found in offered if found and found.arguments)}
    # The arguments of a function may have primes, as in h(u, u'), without being variables.
    others = [row for row, found in zip(system.equations, offered, strict=True) if not (found and found.arguments)]
    variables = unknown_functions(others or system.equations, functions)
    uses = Counter(name.name for name in ir.names_in(*system.equations))
    rows, initial = Rows(), []
    pieces: dict[str, list[tuple[ir.Define, ir.Expression | None]]] = {}
    for row, found in zip(system.equations, offered, strict=True):
        if _is_initial_condition(row, variables):
            initial.append(f"`{' '.join(row.span.text.split())[:30]}`")
        elif found is None or found.target.name in variables or _is_equation(found, row, scope, uses):
            rows.equations.append(row)
        elif found.target.name == "eps":
            rows.notes.append("The value of eps is left out, since eps stays a symbol. A query takes it after `with`.")
        else:
            _check_definable(found.target, scope)
            pieces.setdefault(found.target.name, []).append((found, row.guard))
    rows.definitions = {name: _joined(parts) for name, parts in pieces.items()}
    if initial:
        rows.notes.append(f"Initial conditions play no part, and are left out: {in_words(initial)}.")
    for name, definition in rows.definitions.items():
        # A dot is easily lost when an equation is copied from a PDF.
        if not definition.arguments and name in ("x", "y", "z", "w"):
            rows.notes.append(f"`{name}` has no derivative here, so it is a helper and not a variable.")
    return rows


def offered_definition(row: ir.Equation) -> ir.Define | None:
    """Returns the row as a definition, if it has the form of one."""
    if isinstance(row.left, ir.Name) and row.left.name[-1] != "'":
        return ir.Define(row.span, row.left, (), row.right)
    return definition_of(row.left, row.right)


def _is_equation(found: ir.Define, row: ir.Equation, scope: Scope, uses: Counter[str]) -> bool:
    """With a derivative in it, `F = m*x''` is an equation, unless it defines a new name that the others use."""
    name = found.target.name
    is_new = uses[name] > 1 and name != "eps" and not scope.is_declared(name)
    return ir.has_derivative(row) and not is_new


def _is_initial_condition(row: ir.Equation, variables: Collection[str]) -> bool:
    call = ir.as_call(row.left)
    if call is None or len(call.arguments) != 1 or call.function.name.rstrip("'") not in variables:
        return False
    (start,) = call.arguments
    is_start = isinstance(start, ir.Number) or (isinstance(start, ir.Name) and start.name in _STARTS)
    return is_start and not ir.has_derivative(row.right)


def _check_definable(name: ir.Name, scope: Scope) -> None:
    if scope.is_parameter(name.name):
        hint = f"take it off the list, or give it its value afterwards, as in `assume {name.name} = ...`"
        raise ZhError(f"`{name.name}` is listed as a parameter, and is also defined here", hint, name.span)
    if name.name in ("_", "sum", "perturbation"):
        raise ZhError(f"`{name.name}` cannot be defined in a system", "choose another name", name.span)


def _joined(parts: list[tuple[ir.Define, ir.Expression | None]]) -> ir.Define:
    """Returns one definition for a name. If the zones each define it, its value is given by cases."""
    (first, guard), *others = parts
    if guard is None and not others:
        return first
    arguments = {tuple(name.name for name in definition.arguments) for definition, _ in parts}
    cases = tuple(ir.Case(definition.span, definition.body, guard) for definition, guard in parts if guard)
    if len(cases) < len(parts) or len(arguments) > 1:
        again = others[0][0].target
        raise ZhError(f"`{again.name}` is defined twice", "keep one of the two", again.span)
    return replace(first, body=ir.Cases(first.span, cases))
