"""Scripts that load scripts, and the check of a whole script without running it."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable
from pathlib import Path

from zhdsl.errors import Source, ZhError
from zhdsl.runtime import limits
from zhdsl.runtime.files import read_source
from zhdsl.syntax import ir
from zhdsl.syntax.names.check import check_statement
from zhdsl.syntax.names.reading import read_statement
from zhdsl.syntax.names.scope import Scope
from zhdsl.syntax.parser import parse


def allow_deep_nesting() -> None:
    """Python's default would refuse expressions that the stated limit allows."""
    sys.setrecursionlimit(max(sys.getrecursionlimit(), 50 * limits.NESTING))


def load(node: ir.Load, loading: tuple[str, ...]) -> tuple[tuple[ir.Statement, ...], tuple[str, ...]]:
    """The statements of the file, and the chain of files that is being loaded while they run."""
    loading = loading or (node.span.source.name,)
    path = Path(node.span.source.name).parent / os.path.expanduser(node.path)
    source = read_source(path)
    if os.path.realpath(path) in map(os.path.realpath, loading):
        chain = " -> ".join(Path(name).name for name in (*loading, str(path)))
        raise ZhError(f"the files load each other in a cycle: {chain}", "remove one `load`")
    if len(loading) > limits.LOAD_DEPTH:
        raise ZhError(f"files are loaded past the limit of {limits.LOAD_DEPTH} deep", "load them from one script")
    return parse(source), (*loading, str(path))


def check_script(source: Source) -> None:
    """Raises the first fault in syntax or names."""
    allow_deep_nesting()
    _check(parse(source), Scope(), (), [])


def nothing_to_undo() -> ZhError:
    return ZhError("there is nothing to undo here", "`undo` takes back a declaration or a binding, outside loops")


def _check(statements: Iterable[ir.Statement], scope: Scope, loading: tuple[str, ...], earlier: list[Scope]) -> Scope:
    for node in statements:
        try:
            node, _ = read_statement(scope, node)
            if isinstance(node, ir.UNDOABLE):
                earlier.append(scope)
            scope = check_statement(scope, node)
            if isinstance(node, ir.Undo):
                if not earlier:
                    raise nothing_to_undo()
                scope = earlier.pop()
            elif isinstance(node, ir.Loop):
                scope = _check(node.body, scope, loading, [])
            elif isinstance(node, ir.Load):
                loaded, chain = load(node, loading)
                scope = _check(loaded, scope, chain, earlier)
        except ZhError as error:
            raise error.at(node.span) from None
    return scope
