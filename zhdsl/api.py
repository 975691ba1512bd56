"""Running scripts from Python."""

from __future__ import annotations

import os
import re
from collections.abc import Generator, Iterator, Mapping
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from zhdsl.errors import Source
from zhdsl.results import Result, Value
from zhdsl.runtime.exclusive import COMPUTING, one_at_a_time
from zhdsl.runtime.files import read_source, source_of

if TYPE_CHECKING:
    from sympy import Symbol

    from zhdsl.interpreter.state import Output

Script = str | os.PathLike[str]


class Results(list[Result]):
    """A list that a notebook typesets."""

    def _repr_markdown_(self) -> str | None:
        return "\n\n".join(result._repr_markdown_() for result in self) or None


class Session:
    """A session keeps the problem and the bound names between scripts. A failed statement changes nothing."""

    def __init__(self, output: Output | None = None) -> None:
        # Imported here, so that importing the package does not bring in SymPy.
        from zhdsl.interpreter.interpreter import Interpreter
        from zhdsl.render.output import FileOutput

        self._interpreter = Interpreter(output or FileOutput())
        self._symbols: dict[Symbol, Symbol] = {}

    def stream(self, script: Script, **names: Any) -> Iterator[Result]:
        """Yield each result as it comes. Raises ZhError at the first fault.

        `script` is text, or the path of a file. `names` are bound first, to numbers or SymPy expressions.
        """
        from zhdsl.interpreter.inputs import Inputs

        if isinstance(script, str) and not re.fullmatch(r"[^\n#]+\.(zh|ode)", script):
            source = source_of(script, "<script>")
        else:
            source = read_source(Path(script))
        inputs = Inputs(names)
        self._symbols |= inputs.symbols
        return (self._in_own_symbols(result) for result in self._execute(source, inputs.values))

    def run(self, script: Script, **names: Any) -> list[Result]:
        return Results(self.stream(script, **names))

    def _execute(self, source: Source, values: Mapping[str, Any]) -> Iterator[Result]:
        with COMPUTING:
            self._interpreter.take(values)
        return one_at_a_time(self._results(source))

    def _results(self, source: Source) -> Iterator[Result]:
        """Yield the results of a script. If they are not all read, the unfinished statement is taken back."""
        context = self._interpreter.context
        with closing(cast(Generator[Result, None, None], self._interpreter.run(source))) as results:
            for result in results:
                left = context.state
                try:
                    yield result
                except GeneratorExit:
                    # Python may close a forgotten stream at any time. That must not take back later scripts too.
                    if (latest := context.state) is not left:
                        results.close()
                        context.state = latest
                    raise

    def _in_own_symbols(self, result: Result) -> Result:
        from zhdsl.results.own_symbols import with_symbols

        symbols = {plain: own for plain, own in self._symbols.items() if plain != own}
        if isinstance(result, Value) and symbols:
            return replace(result, symbols=symbols)
        return with_symbols(result, symbols)


def run(script: Script, **names: Any) -> list[Result]:
    """Return the results of a script, run in a new session with `names` bound."""
    return Session().run(script, **names)
