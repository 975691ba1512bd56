"""Running scripts from Python."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from zhdsl.files import read_source, source_of
from zhdsl.results import Result

if TYPE_CHECKING:
    from zhdsl.interpreter.state import Output

Script = str | os.PathLike[str]


class Session:
    """Keeps the problem and the bound names from one script to the next. A failed statement changes nothing."""

    def __init__(self, output: Output | None = None) -> None:
        # Imported here, so that importing the package does not bring in SymPy.
        from zhdsl.interpreter.interpreter import Interpreter
        from zhdsl.render.output import FileOutput

        self._interpreter = Interpreter(output or FileOutput())

    def stream(self, script: Script) -> Iterator[Result]:
        """Each result as it comes. `script` is text, or the path of a file. Raises ZhError at the first fault."""
        if isinstance(script, str) and not re.fullmatch(r"[^\n#]+\.zh", script):
            return self._interpreter.run(source_of(script, "<script>"))
        return self._interpreter.run(read_source(Path(script)))

    def run(self, script: Script) -> list[Result]:
        return list(self.stream(script))


def run(script: Script) -> list[Result]:
    """The results of a script, run in a new session."""
    return Session().run(script)
