"""Every fault in the syntax and the names of a script, found without computing anything."""

from __future__ import annotations

import re
from collections.abc import Sequence

from zhdsl.errors import Source, Span, ZhError
from zhdsl.runtime import limits
from zhdsl.syntax import ir
from zhdsl.syntax.names.check import check_statement
from zhdsl.syntax.names.reading import read_statement
from zhdsl.syntax.names.scope import Scope, ValueNeeded
from zhdsl.syntax.pasted.characters import ascii_form
from zhdsl.syntax.programs import as_program
from zhdsl.syntax.recovery import MOST_ERRORS, parse_with_recovery
from zhdsl.syntax.scripts import allow_deep_nesting, load, nothing_to_undo
from zhdsl.syntax.vocabulary import FUNCTIONS, SEQUENCES, STATEMENTS

_ASKING = STATEMENTS.keys() - {"system", "perturb", "parameters", "coordinates", "assume", "for"}
"""These statements declare no name."""


def script_errors(source: Source, scope: Scope | None = None, earlier: Sequence[Scope] = ()) -> list[ZhError]:
    """Returns every fault in the syntax and the names of a script, in their order. Nothing is computed.

    A fault that only follows from an earlier one is left out. In a session, `scope` is the one in which the script
    starts, and `earlier` are those that `undo` would go back to.

    >>> script = "system s(a) { x'' = -a*x }\\ncount cylces\\nassume b > 0"
    >>> [(error.line, error.column) for error in script_errors(Source("", script))]
    [(2, 7), (3, 8)]
    """
    allow_deep_nesting()
    parsed = parse_with_recovery(source)
    checker = _Checker(scope or Scope(), list(earlier))
    whole = [node for node in parsed.statements if not any(s.start <= node.span.start < s.end for s in parsed.damaged)]
    items: list[ir.Statement | Span] = [*whole, *parsed.damaged]
    for item in sorted(items, key=lambda item: item.start if isinstance(item, Span) else item.span.start):
        if isinstance(item, Span):
            checker.give_up_on(item)
        else:
            checker.check(item, ())
    found = [(error.span.start if error.span else 0, error) for error in parsed.errors]
    for place, error in checker.errors:
        if error.span and error.span.source.name == source.name:
            error.span = Span(source, error.span.start, error.span.end)
        found.append((place, error))
    return _reported([error for _, error in sorted(found, key=lambda pair: pair[0])])


def statement_errors(statements: Sequence[ir.Statement], scope: Scope, earlier: Sequence[Scope]) -> list[ZhError]:
    """Returns every fault in the names of statements that have been parsed."""
    checker = _Checker(scope, list(earlier))
    for node in statements:
        checker.check(node, ())
    return _reported([error for _, error in checker.errors])


def together(errors: Sequence[ZhError]) -> ZhError:
    """Returns the first error, with the others attached to it."""
    errors[0].others = tuple(errors[1:])
    return errors[0]


def check_script(source: Source) -> None:
    """Raises the first fault in syntax or names, with the later ones as its `others`."""
    if errors := script_errors(source):
        raise together(errors)


def _reported(errors: list[ZhError]) -> list[ZhError]:
    """Once the text turns out to be a program, the errors in the rest of it tell nothing new."""
    for i, error in enumerate(errors[:MOST_ERRORS]):
        if program := as_program(error):
            return [*errors[:i], program]
    return errors[:MOST_ERRORS]


class _Checker:
    """Follows the scope through a script. After a faulty declaration, it stays silent on what depends on that one."""

    def __init__(self, scope: Scope, earlier: list[Scope]) -> None:
        self.errors: list[tuple[int, ZhError]] = []
        """Each error, with the place of the outermost statement that led to it."""
        self._scope, self._earlier = scope, earlier
        self._doubtful: set[str] = set()
        """The names that a faulty statement may have meant to declare."""
        self._lacks_system = self._lacks_file = self._has_saved = False
        self._place = self._depth = 0

    def check(self, node: ir.Statement, loading: tuple[str, ...]) -> None:
        if self._lacks_file or len(self.errors) >= MOST_ERRORS:
            return
        if not self._depth:
            self._place = node.span.start
        starts_anew = isinstance(node, ir.System | ir.Generic)
        try:
            self._follow(node, loading)
        except ZhError as error:
            is_doubtful = any(name.name in self._doubtful for name in ir.names_in(node))
            is_doubtful |= (self._lacks_system and not starts_anew) or (isinstance(node, ir.Load) and self._has_saved)
            if not is_doubtful and not isinstance(error, ValueNeeded):
                self.errors.append((self._place, error.at(node.span)))
            self.give_up_on(node.span)
        except Exception:
            # Running the statement meets the same fault, and reports it. An editor's check must go on.
            self.give_up_on(node.span)
        else:
            self._lacks_system &= not starts_anew

    def give_up_on(self, statement: Span) -> None:
        code = re.sub(r"#.*", "", statement.text)
        self._lacks_file |= re.search(r"(?:^|[;{])\s*load\b", code) is not None
        if re.search(r"(?:^|[;{\n])\s*system\b", code, re.IGNORECASE):
            self._lacks_system = True
        elif bound := re.match(r"\s*(\w+)(?:\([\w, ]*\))?\s*:?=", code):
            self._doubt(bound[1])
        elif not re.match(rf"\s*(?:{'|'.join(_ASKING)})\b[^;]*\Z", code):
            self._doubt(code)

    def _doubt(self, code: str) -> None:
        words = re.findall(r"[A-Za-z]\w*", "".join(ascii_form(character) or " " for character in code))
        if "series" in words:
            words += [f"{word}{i}" for word in words for i in range(1, limits.ORDER + 1)]
        known = {"eps", "pi", *FUNCTIONS, *SEQUENCES, *self._scope.unknowns}
        self._doubtful.update(word for word in words if word not in known and not self._scope.is_defined(word))

    def _follow(self, node: ir.Statement, loading: tuple[str, ...]) -> None:
        node, _ = read_statement(self._scope, node)
        before, self._scope = self._scope, check_statement(self._scope, node)
        self._has_saved |= isinstance(node, ir.Save)
        if isinstance(node, ir.UNDOABLE):
            self._earlier.append(before)
        if isinstance(node, ir.Undo):
            if not self._earlier:
                raise nothing_to_undo()
            self._scope = self._earlier.pop()
        elif isinstance(node, ir.Loop):
            # The body is checked once, so what needs the value of the variable is left to the run.
            outer, self._earlier = self._earlier, []
            self._check_all(node.body, loading)
            self._earlier = outer
        elif isinstance(node, ir.Load):
            self._check_all(*load(node, loading))

    def _check_all(self, statements: Sequence[ir.Statement], loading: tuple[str, ...]) -> None:
        self._depth += 1
        for node in statements:
            self.check(node, loading)
        self._depth -= 1
