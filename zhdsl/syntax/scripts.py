"""What running a script and checking one have in common: loading another, and the limit on nesting."""

from __future__ import annotations

import os
import sys
from pathlib import Path

from zhdsl.errors import ZhError
from zhdsl.runtime import limits
from zhdsl.runtime.files import read_source
from zhdsl.syntax import ir
from zhdsl.syntax.parser import parse


def allow_deep_nesting() -> None:
    """Python's default would refuse expressions that the stated limit allows."""
    sys.setrecursionlimit(max(sys.getrecursionlimit(), 50 * limits.NESTING))


def load(node: ir.Load, loading: tuple[str, ...]) -> tuple[tuple[ir.Statement, ...], tuple[str, ...]]:
    """Returns the statements of the file, and the chain of files that is being loaded while they run."""
    loading = loading or (node.span.source.name,)
    path = Path(node.span.source.name).parent / os.path.expanduser(node.path)
    source = read_source(path)
    if os.path.realpath(path) in map(os.path.realpath, loading):
        chain = " -> ".join(Path(name).name for name in (*loading, str(path)))
        raise ZhError(f"the files load each other in a cycle: {chain}", "remove one `load`")
    if len(loading) > limits.LOAD_DEPTH:
        raise ZhError(f"files are loaded past the limit of {limits.LOAD_DEPTH} deep", "load them from one script")
    return parse(source), (*loading, str(path))


def nothing_to_undo() -> ZhError:
    return ZhError("there is nothing to undo here", "`undo` takes back a declaration or a binding, outside loops")
