"""Tab completion."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator

from prompt_toolkit.completion import CompleteEvent, Completer, Completion, PathCompleter
from prompt_toolkit.document import Document

from zhdsl.syntax.vocabulary import CLAUSE_WORDS, FUNCTIONS, GREEK, KINDS, METHOD_NAMES, STATEMENTS

_OPENINGS = {
    "average": "average to order ",
    "conditions": "conditions for ",
    "samples": "samples for ",
    "find": "find zero-hopf points",
    "report": 'report to "',
    "load": 'load "',
    "save": 'save "',
}


class ZhCompleter(Completer):
    def __init__(self, names: Callable[[], Iterable[str]]) -> None:
        self.names = names

    def get_completions(self, document: Document, complete_event: CompleteEvent) -> Iterator[Completion]:
        line = document.current_line_before_cursor
        if line.count('"') % 2:
            yield from PathCompleter(expanduser=True).get_completions(Document(line.rpartition('"')[2]), complete_event)
            return
        word = (re.search(r"\\?\w*$", line) or [""])[0]
        options: dict[str, str] = {}
        if not word.startswith("\\"):
            options |= dict.fromkeys(self.names(), "this problem")
            before = line.removesuffix(word)
            if re.search(r"(^|[;{])\s*$", before):
                options |= {_OPENINGS.get(name, name): "statement" for name in STATEMENTS if name != "generic"}
            elif before.split() == ["help"]:
                options |= dict.fromkeys([*STATEMENTS, *FUNCTIONS], "topic")
            else:
                options |= dict.fromkeys(sorted({*CLAUSE_WORDS, *KINDS, "generic"} - {"cycle"}), "keyword")
            options |= {
                f"{name}(": entry.usage
                for name, entry in FUNCTIONS.items()
                if name not in options or "help" not in before
            }
            options |= dict.fromkeys([*METHOD_NAMES, "pi"], "built-in")
        matches = {text: meaning for text, meaning in options.items() if text.startswith(word)}
        if word and not matches:
            matches = {letter: name for name, letter in GREEK.items() if name.startswith(word.lstrip("\\"))}
        yield from (Completion(text, -len(word), display_meta=meaning) for text, meaning in matches.items())
