"""A problem as a script that needs nothing before it, in the names of the mathematics."""

from __future__ import annotations

from collections.abc import Iterator

from zhdsl.algebra.notation import listed, text
from zhdsl.averaging.model import Model, scale_statement
from zhdsl.problem.problem import Problem
from zhdsl.words.family import Family


def _derivative(variable: str, time: str) -> str:
    """Returns the derivative of a variable. Only the time t is understood without being named."""
    name = variable.rstrip("'")
    order = len(variable) - len(name) + 1
    if time == "t":
        return f"{variable}'"
    return f"diff({name}(t), t${order})"


def system_statement(problem: Problem, time: str) -> str:
    """Returns the system with its bound names and functions spelled out. `time` is what the user calls t."""
    model = problem.model
    if isinstance(model.equations, Family):
        family = model.equations
        return (
            f"system {model.name} = generic(dimension={family.dimension}, degree={family.degree}, order={family.order})"
        )
    present = {symbol.name for side in model.equations for symbol in side.free_symbols}
    parameters = ", ".join(name for name in problem.parameters if name in present)
    rows = zip(model.variables, model.equations, strict=True)
    equations = (f"    {_derivative(x, time)} = {text(side)}" for x, side in rows if f"{x}'" not in model.variables)
    return "\n".join([f"system {model.name}({parameters}) {{", *equations, "}"])


def declaration_statements(problem: Problem, known: tuple[str, ...]) -> Iterator[str]:
    """Yields the declarations of the problem, for a system that has the `known` parameters."""
    model = problem.model
    if others := [name for name in problem.parameters if name not in known]:
        yield f"parameters {', '.join(others)}"
    yield from _setting(model)
    if problem.has_stated_scale:
        yield scale_statement(model)
    if problem.order is not None and not isinstance(model.equations, Family):
        yield f"average to order {problem.order}"
    # An assumed `f[j] = 0` depends on what was assumed before it, and the others may select a branch of one another.
    plain: list[str] = []
    for assumption in problem.assumptions:
        if assumption.order and plain:
            yield f"assume {', '.join(plain)}"
            plain = []
        if assumption.order:
            yield f"assume {text(assumption.statement)}"
        elif assumption.relations:
            plain.append(text(assumption.statement))
    if plain:
        yield f"assume {', '.join(plain)}"


def _setting(model: Model) -> Iterator[str]:
    if model.perturbation:
        yield "perturb " + ", ".join(f"{name} = {text(value)}" for name, value in model.perturbation)
    if model.equilibrium:
        yield f"equilibrium ({listed(model.equilibrium)})"
    if change := model.coordinates:
        rows = "; ".join(f"{x} = {text(value)}" for x, value in zip(model.variables, change.expressions, strict=True))
        yield f"coordinates ({', '.join(change.names)}) {{ {rows} }}"
