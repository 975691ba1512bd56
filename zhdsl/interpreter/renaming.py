"""Statements into the names of the mathematics, and results back into the user's. See `words/renaming.py`."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields, is_dataclass, replace
from typing import TYPE_CHECKING, Any

import sympy as sp

from zhdsl.algebra.arithmetic.auxiliary import symbols_inside
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.notation import collected
from zhdsl.errors import ZhError
from zhdsl.interpreter.values import Vector
from zhdsl.results import Note, Result
from zhdsl.results.artifacts import Artifact, Report
from zhdsl.results.facts import Fact
from zhdsl.results.own_symbols import with_symbols
from zhdsl.syntax import ir
from zhdsl.syntax.names.scope import Scope
from zhdsl.words.renaming import Renaming
from zhdsl.words.sentences import in_words

if TYPE_CHECKING:
    from zhdsl.interpreter.state import Output

_TITLES = ("system", "title", "path", "backup", "expression", "script")
"""As text, these fields hold what the user typed: the name of a system or of a file, or an expression."""


def statement_inward(node: Any, renaming: Renaming) -> Any:
    """Returns a statement that has been read, or a part of one, in the names of the mathematics."""
    if not renaming or isinstance(node, ir.Number | ir.Define):
        return node
    match node:
        case ir.Name():
            return replace(node, name=renaming.inward(node.name))
        case ir.Help(topic=str(topic)):
            return replace(node, topic=renaming.inward(topic))
        case ir.Component():
            node = replace(node, label=renaming.inward(node.label))
        case ir.Index(target=ir.Name(name="f" | "F" | "y")):
            return replace(node, index=statement_inward(node.index, renaming))
        case ir.Call(function=ir.Name(name="series" | "perturbation"), arguments=(stem, *sizes)):
            return replace(node, arguments=(stem, *(statement_inward(size, renaming) for size in sizes)))
    return ir.rebuilt(node, lambda child: statement_inward(child, renaming))


def renamed(value: Any, change: Callable[[str], str], in_prose: Callable[[str], str] = str) -> Any:
    """Returns a value, a result or an artifact with each symbol and each name in it changed."""

    def visit(item: Any) -> Any:
        if isinstance(item, str):
            return item if isinstance(item, Typeset) else in_prose(item)
        if isinstance(item, Frac):
            names = {*item.variables, *symbols_inside(item.variables)}
            return visit(collected(item)) if any(change(name) != name for name in names) else item
        if isinstance(item, sp.Basic):
            symbols = (symbol for symbol in item.free_symbols if change(symbol.name) != symbol.name)
            return with_symbols(item, {symbol: sp.Symbol(change(symbol.name)) for symbol in symbols})
        if isinstance(item, Vector):
            return Vector(map(visit, item), map(change, item.labels), item.caption)
        if isinstance(item, Mapping):
            return {visit(key): visit(entry) for key, entry in item.items()}
        if type(item) in (list, tuple, set, frozenset):
            return type(item)(map(visit, item))
        if is_dataclass(item) and not isinstance(item, type):
            kept = (*_TITLES, "name") if isinstance(item, Report) else _TITLES
            parts = {field.name: getattr(item, field.name) for field in fields(item) if field.init}
            changing = (name for name, part in parts.items() if name not in kept or not isinstance(part, str))
            return replace(item, **{name: visit(parts[name]) for name in changing})
        return item

    return visit(value)


def outward(value: Any, renaming: Renaming) -> Any:
    """Returns a result or an artifact in the user's names. A note on a file holds none of the mathematics."""
    if not renaming or (isinstance(value, Note) and value.path):
        return value
    return renamed(value, renaming.outward, renaming.in_prose)


def error_outward(error: ZhError, renaming: Renaming, statement: str) -> ZhError:
    """Changes an error of the mathematics into the user's names, except where it quotes the statement."""

    def in_prose(words: str) -> str:
        pieces = re.split(r'(`[^`]{6,}`|"[^"]*")', words)
        is_quoted = (i % 2 and piece[1:-1] in statement for i, piece in enumerate(pieces))
        return "".join(p if quoted else renaming.in_prose(p) for p, quoted in zip(pieces, is_quoted, strict=True))

    if renaming:
        error.message, error.hint = in_prose(error.message), in_prose(error.hint)
        error.args = (error.message,)
    return error


def new_names(scope: Scope) -> str | None:
    """Returns the note that gives the method's unknowns their new names, if the system has taken the usual ones."""
    shown = scope.renaming.outward
    meanings = {"theta": "phase of the forcing"} if scope.is_forced else {"R": "radius", "theta": "angle"}
    changes = [f"the {meaning} is called `{shown(name)}`" for name, meaning in meanings.items() if shown(name) != name]
    if shown("X3") != "X3" and len(scope.variables) > 2:
        changes.append(f"the slow coordinates are called `{shown('X3')}`, `{shown('X4')}` and so on")
    taken = [
        f"`{name}`" for name in (*scope.names, scope.time) if name != "t" and name[-1] != "'" and shown(name) != name
    ]
    return f"Since this system uses {in_words(taken)}, in the answers {in_words(changes)}." if changes else None


class RenamingOutput:
    """Hands everything to a front end in the user's names. `renaming` gives the one that holds at the time."""

    def __init__(self, output: Output, renaming: Callable[[], Renaming]) -> None:
        self._output, self._renaming = output, renaming

    def deliver(self, artifact: Artifact, path: str | None) -> Note:
        return self._output.deliver(outward(artifact, self._renaming()), path)

    def save(self, script: Sequence[str], path: str) -> Note:
        return self._output.save(script, path)

    def latex(self, result: Result) -> str:
        typeset = self._output.latex(outward(result, self._renaming()))
        return Typeset(typeset) if self._renaming() else typeset

    def sentence(self, fact: Fact) -> str:
        return self._output.sentence(fact)


class Typeset(str):
    """This is LaTeX that is in the user's names already."""

    __slots__ = ()
