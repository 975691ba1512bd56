"""Reading a system, from the rows as they were pasted to one plain equation for each derivative in each zone."""

from __future__ import annotations

import re
from dataclasses import replace

from zhdsl.errors import ZhError
from zhdsl.syntax import ir
from zhdsl.syntax.blocks import ZONES_HINT
from zhdsl.syntax.names.cases import by_zones
from zhdsl.syntax.names.derivatives import highest_derivatives, is_letter, state_variables, with_primes
from zhdsl.syntax.names.expressions import Reader
from zhdsl.syntax.names.parameters import ParameterSearch, is_explicit
from zhdsl.syntax.names.perturbations import with_coefficients
from zhdsl.syntax.names.rows import Rows, offered_definition, sort_rows, unknown_functions
from zhdsl.syntax.names.scope import Scope
from zhdsl.syntax.names.sums import Summation
from zhdsl.syntax.names.time import stated_time
from zhdsl.syntax.names.vectors import by_rows
from zhdsl.words.sentences import in_words

_TWO_SHAPES = {"epsilon": "ϵε", "phi": "ϕφ", "theta": "θϑ", "rho": "ρϱ", "sigma": "σς", "kappa": "κϰ"}


def read_system(outer: Scope, node: ir.System) -> tuple[ir.System, list[str]]:
    """Returns the system with its variables, its time and its parameters settled, and notes on how it was read."""
    scope = Scope(True).after(outer, parameters=tuple(name.name for name in node.parameters))

    # 1. Write out the sums, and spell dx/dt as x'.
    offered = list(map(offered_definition, node.equations))
    sums = Summation(scope, filter(None, offered))
    taken_by = list(node.taken_by)
    # The sums in a function wait for its arguments.
    pairs = zip(node.equations, offered, strict=True)
    written_out = (row if found and found.arguments else sums.expanded(row) for row, found in pairs)
    equations = tuple(with_primes(row, scope.is_declared, taken_by) for row in written_out)
    node = replace(node, equations=equations)

    # 2. Set the helpers and the initial conditions aside.
    rows = sort_rows(node, scope)
    notes = [*node.notes, *_shapes_of_one_letter(node), *rows.notes]
    scope = replace(
        scope, functions={**scope.functions, **rows.definitions}, bindings=scope.bindings.difference(rows.definitions)
    )
    helpers = [
        ir.Equation(item.span, item.target, item.body) for item in rows.definitions.values() if not item.arguments
    ]
    rows.equations = list(map(sums.expanded, rows.equations))
    node = replace(node, equations=tuple(rows.equations))

    # 3. Find the time, which is never also a constant.
    unknown = unknown_functions([*rows.equations, *helpers], scope.functions)
    time = stated_time(rows.equations, taken_by, unknown, scope)
    if time in rows.definitions:
        raise ZhError(
            f"`{time}` is the time, and cannot be defined", "leave this line out", rows.definitions[time].span
        )
    if time and scope.is_parameter(time):
        notes.append(f"The derivatives are taken by `{time}`, so it is the time and not a parameter.")
        node = replace(node, parameters=tuple(name for name in node.parameters if name.name != time))
    if time:
        scope = replace(scope.without([time]), time=_time_in_use(time, node, rows, scope, notes))

    # 4. Find the variables, and the parameters if they are not listed.
    def settled(may_be_glued: bool) -> tuple[ir.System, Scope]:
        def is_factor(name: str) -> bool:
            return name == "eps" or scope.is_parameter(name) or name in rows.definitions

        highest = highest_derivatives(node.equations, helpers, unknown, is_factor, is_letter if may_be_glued else None)
        variables = tuple(name.name for name in (*state_variables(highest), *highest))
        inner = with_coefficients(replace(scope.without(variables), variables=variables), node)
        if node.has_list or not highest:
            return replace(node, highest=highest), inner
        search = ParameterSearch(node, inner, sums.indices, is_time_stated=time is not None)
        found = search.parameters(node.equations, sums.body_of)
        return replace(node, highest=highest, parameters=found), replace(inner, parameters=tuple(n.name for n in found))

    system, inner = settled(may_be_glued=False)
    is_incomplete = system.parameters or len(system.highest) > len(system.equations)
    if is_incomplete and not node.has_list and not is_explicit(node):
        # Where parameters may stand beside the variables, as in kx, the m of mx'' is one too.
        system, inner = settled(may_be_glued=True)
    if system.parameters and not node.has_list:
        names = [name.name for name in system.parameters]
        notes.append(f"The parameter{' is' if len(names) == 1 else 's are'} {in_words(names)}.")
    notes += _conditions_left_out(node, inner)

    # 5. Read each equation, and split it by its cases and by the rows of its vectors.
    reader = Reader(inner, sums, is_scalar=True)
    read = [reader.read(equation) for equation in system.equations]
    if reader.has_cases:
        read = [piece for equation in read for piece in by_zones(equation, inner.variables, notes)]
    read = [row for equation in read for row in by_rows(equation)]
    if unused := [f"`{name}`" for name in rows.definitions if name not in reader.used | sums.used]:
        notes.append(f"No equation uses {in_words(unused, 'or')}.")
    return replace(system, equations=tuple(read), time=time and inner.time), [*dict.fromkeys(notes), *reader.notes()]


def _shapes_of_one_letter(node: ir.System) -> list[str]:
    """Returns a note for each Greek letter that occurs in both its shapes, which a paper may use for two things."""
    text = node.span.text
    if text.isascii() and "\\var" not in text:
        return []
    both = [
        name
        for name, shapes in _TWO_SHAPES.items()
        if re.search(rf"\\{name}(?![A-Za-z_])|{shapes[0]}", text)
        and re.search(rf"\\var{name}(?![A-Za-z_])|{shapes[1]}", text)
    ]
    return [f"The two shapes of {name} are read as one name. If they differ, rename one." for name in both]


def _time_in_use(time: str, node: ir.System, rows: Rows, scope: Scope, notes: list[str]) -> str:
    """Returns the name by which the equations refer to the time that their derivatives are taken by."""
    if time == "t" or scope.is_defined("t"):
        return time
    definitions = [item for item in rows.definitions.values() if "t" not in (name.name for name in item.arguments)]
    names = {name.name: name for name in reversed(ir.symbols_in(*node.equations, *definitions))}
    if "t" not in names:
        return time
    if time in names:
        hint = f"write it in terms of {time}; or, if it is a constant, list it among the parameters"
        raise ZhError(f"the time is `{time}` here, so `t` has no meaning", hint, names["t"].span)
    notes.append(f"`t` is read as the time {time} that the derivatives are taken by.")
    return "t"


def _conditions_left_out(node: ir.System, scope: Scope) -> list[str]:
    for condition in node.conditions:
        if any(name.name in scope.variables for name in ir.names_in(condition)):
            raise ZhError("it is not clear which equations this condition is for", ZONES_HINT, condition.span)
    if not node.conditions:
        return []
    quoted = in_words(f"`{condition.span.text.strip()[:40]}`" for condition in node.conditions)
    return [f"Inequalities among the equations are left out: {quoted}. State those on parameters with `assume`."]
