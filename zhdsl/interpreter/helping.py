"""`help` and `NAME?`."""

from __future__ import annotations

from textwrap import fill

from zhdsl.algebra.notation import text
from zhdsl.errors import ZhError
from zhdsl.interpreter.state import State
from zhdsl.syntax.names.scope import is_slow_coordinate, nearest
from zhdsl.syntax.vocabulary import (
    FUNCTIONS,
    KEYWORDS,
    KINDS,
    METHOD_NAMES,
    SEQUENCES,
    SESSION_WORDS,
    STATEMENTS,
    TOPICS,
    Entry,
)

# The classes of systems, each with its meaning, the topic that tells how to state one, and an example.
_CLASSES = {
    "piecewise": (
        "A piecewise system switches between smooth pieces, as friction, relays and drag make it. Write `abs`, `sign`, "
        "`heaviside`, `max` or `min` in an equation, or state the zones.",
        "if",
        "system friction(b) { x'' + x = eps*((1 - x^2)*x' - b*sign(x')) }; scale 1; count cycles",
    ),
    "forced": (
        "A forced system depends on time, and its periodic solutions take the place of limit cycles.",
        "time",
        "system duffing(F) { x'' + x = eps*(F*cos(t) - x^3 - x'/2) }; count cycles",
    ),
}


def _overview() -> str:
    statements = "\n".join(f"    {entry.usage}" for entry in (*STATEMENTS.values(), *SESSION_WORDS.values())).replace(
        ", or ", "\n    "
    )
    functions = fill(
        ", ".join([*(e.usage for e in SEQUENCES.values()), *FUNCTIONS]),
        78,
        initial_indent="    ",
        subsequent_indent="    ",
    )
    more = "`help NAME` or `NAME?` explains one, or `with`, `where`, `kind`, `border`, `hopf` or `tori`.\n"
    more += "`help piecewise` and `help forced` explain those classes of systems.\n"
    more += "`zhdsl examples` lists whole scripts."
    return f"Statements:\n{statements}\nFunctions:\n{functions}\n{more}"


def _entry(entry: Entry) -> str:
    return f"{entry.usage}\n    {entry.summary}\n    Example: {entry.example}"


def _own_name(name: str, state: State) -> str | None:
    scope, problem = state.scope, state.problem
    if name in scope.bindings:
        return f"{name} is bound to {text(state.bindings[name])[:300]}"
    if function := scope.functions.get(name):
        return f"{name} is a function: {function.span.text[:300]}"
    if problem and name in scope.variables:
        side = problem.model.bare_field(problem.highest)[scope.variables.index(name)]
        return f"{name} is a variable of {problem.model.name}: {name}' = {text(side)[:300]}"
    if problem and name in (expansions := dict(problem.model.perturbation)):
        return f"{name} is a parameter, perturbed as {text(expansions[name])}"
    if problem and name == problem.model.name:
        return f"{name} is the current system, in {', '.join(scope.variables)}"
    if scope.is_declared(name):
        return f"{name} is a {'parameter' if scope.is_parameter(name) else 'new coordinate'}"
    if is_slow_coordinate(name):
        return f"{name}: A coordinate along a zero eigenvalue, divided by its scale."
    return f"{name}: {METHOD_NAMES[name]}" if name in METHOD_NAMES else None


def help_text(topic: str | None, state: State) -> str:
    if topic is None:
        return _overview()
    parts = [
        _own_name(topic, state),
        *(_entry(table[topic]) for table in (STATEMENTS, SESSION_WORDS, FUNCTIONS, SEQUENCES) if topic in table),
    ]
    if topic.lower() in _CLASSES:
        meaning, detail, example = _CLASSES[topic.lower()]
        parts.append(f"{meaning}\n{TOPICS[detail]}\n    Example: {example}")
    elif topic.lower() in TOPICS or topic in KINDS:
        parts.append(TOPICS.get(topic.lower(), TOPICS["kind"]))
    elif topic in KEYWORDS and (topic not in STATEMENTS or "KIND" in STATEMENTS[topic].usage):
        parts += [TOPICS[clause] for clause in ("where", "with", "kind")]
    if not any(parts):
        near = nearest(topic, [*STATEMENTS, *FUNCTIONS, *TOPICS, *_CLASSES, *state.scope.names])
        raise ZhError(
            f"there is no help on `{topic}`",
            f"did you mean `{near}`?"
            if near
            else "name a statement, a function or one of your names, as in `help count`",
        )
    return "\n".join(filter(None, parts))
