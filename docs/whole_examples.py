"""Each example of a page as a script that runs alone.

A page is one session, so an example may rest on the statements above it. It is given those that it needs: what has
described the problem since the last system, the names that it uses, and the answers that it reads or reports.
"""

import re
from collections.abc import Iterator, Sequence

from zhdsl.errors import Source, ZhError
from zhdsl.syntax import ir
from zhdsl.syntax.parser import parse

EXAMPLE = re.compile(r"^```zh\n(.*?)^```$", re.S | re.M)

_STARTS_AFRESH = (ir.System, ir.Generic, ir.Restart)
_ANSWERS = (ir.Query, ir.Solve, ir.Find)


def whole_examples(page: str) -> Iterator[str]:
    earlier: list[ir.Statement] = []
    for script in EXAMPLE.findall(page):
        own = _statements(script)
        needed = "".join(f"{node.span.text}\n" for node in _needed(earlier, own))
        yield f"# From earlier on the page:\n{needed}\n{script}" if needed else script
        # In an example of a refusal, the last statement fails and so changes nothing.
        earlier += own[:-1] if "# refused" in script else own


def _statements(script: str) -> Sequence[ir.Statement]:
    try:
        return parse(Source("example", script))
    except ZhError:
        return ()


def _needed(earlier: Sequence[ir.Statement], own: Sequence[ir.Statement]) -> list[ir.Statement]:
    """Walking backwards, with what the statements kept so far still lack."""
    kept: list[ir.Statement] = []
    names: set[str] = set()
    lacks_problem = lacks_answers = False
    for node in reversed([*earlier, *own]):
        gives_result = isinstance(node, (*_ANSWERS, ir.Show))
        is_own = any(node is statement for statement in own)
        is_needed = (
            (isinstance(node, ir.Bind) and node.target.name in names)
            or (gives_result and "_" in names)
            or (isinstance(node, _ANSWERS) and lacks_answers)
            or (isinstance(node, ir.UNDOABLE) and not isinstance(node, ir.Bind) and lacks_problem)
        )
        if not (is_own or is_needed):
            continue
        if not is_own:
            kept.insert(0, node)
        if gives_result:
            names.discard("_")
        if isinstance(node, ir.Bind):
            names.discard(node.target.name)
        names |= _names(node.value if isinstance(node, ir.Bind) else node)
        if isinstance(node, _STARTS_AFRESH):
            lacks_problem = lacks_answers = False
        elif not is_own or not isinstance(node, ir.Help):
            lacks_problem = True
            lacks_answers |= isinstance(node, ir.Report)
    return kept


def _names(node: ir.Node) -> set[str]:
    """Every word, since `ab` or `2a` may hide a name that only the reading of the statement would show."""
    return set(re.findall(r"[^\W\d]\w*", node.span.text))
