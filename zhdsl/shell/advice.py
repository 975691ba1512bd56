"""What to try when a statement takes too long, and its own work has nothing better to suggest."""

from zhdsl.errors import ZhError
from zhdsl.interpreter.state import State
from zhdsl.problem.problem import Problem
from zhdsl.syntax import ir
from zhdsl.words.family import Family


def if_too_slow(node: ir.Statement, state: State) -> str:
    """Return advice that this user can follow. It mentions parameters only if some are free."""
    problem = state.problem
    if problem is None or not isinstance(node, ir.Query | ir.Assume | ir.Solve | ir.Report):
        return "try a smaller case"
    remedies = []
    if isinstance(node, ir.Query):
        given = {value.target.name for value in node.values} | {axis.name.name for axis in node.axes}
        if _has_free_parameters(problem, given):
            remedies.append("fix some parameters using `with`")
    elif _has_free_parameters(problem, set()):
        remedies.append("fix some parameters first, using `assume`")
    if problem.highest > 1:
        remedies.append("lower the order")
    return ", or ".join(remedies) or "try a smaller case"


def _has_free_parameters(problem: Problem, given: set[str]) -> bool:
    if isinstance(problem.model.equations, Family):
        return True
    defined = {assumption.definition[0] for assumption in problem.assumptions if assumption.definition}
    try:
        return bool(problem.model.parameters() - given - defined)
    except ZhError:
        # The statement itself is about to report this fault.
        return False
