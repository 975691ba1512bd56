"""Tab completion."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator

from prompt_toolkit.completion import CompleteEvent, Completer, Completion, PathCompleter
from prompt_toolkit.document import Document

from zhdsl.syntax.vocabulary import (
    CLAUSE_WORDS,
    FUNCTIONS,
    GREEK,
    KINDS,
    METHOD_NAMES,
    SESSION_WORDS,
    STATEMENTS,
    TOPICS,
)

_OPENINGS = {
    "average": "average to order ",
    "conditions": "conditions for ",
    "samples": "samples for ",
    "find": "find ",
    "report": 'report to "',
    "load": 'load "',
    "save": 'save "',
}


_QUERIES = r"(?:count|list|expand|verify|prove|plot|(?:conditions?|samples?) +for +(?:at +\w+ +)?\w+)"
# What alone can come after the start of a statement, the likeliest first.
_NEXT = [
    (r"bound|maximize", ["cycles"]),
    (r"find", ["zero-hopf points", "tori in "]),
    (r"verify", ["cycles", "tori", *sorted(KINDS)]),
    (r"plot", ["cycles", "regions", "response", "tori", *sorted(KINDS)]),
    (_QUERIES, ["cycles", *sorted(KINDS)]),
    (rf"{_QUERIES} +(?:{'|'.join(KINDS)})", ["cycles"]),
    (rf"{_QUERIES} +(?:\w+ +)?cycles?", ["with", "where", "to"]),
    (r"help", [*STATEMENTS, *SESSION_WORDS, *TOPICS]),
]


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
        before = line.removesuffix(word)
        statement = re.split(r"[;{]", before)[-1].strip()
        following = next((words for start, words in _NEXT if re.fullmatch(start, statement)), None)
        if following and statement != "help":
            options = dict.fromkeys(following, "keyword")
        elif following:
            options = dict.fromkeys([*following, *FUNCTIONS, *self.names()], "topic")
        elif not word.startswith("\\"):
            options = dict.fromkeys(self.names(), "this problem")
            if statement:
                options |= dict.fromkeys(sorted({*CLAUSE_WORDS, *KINDS, "generic"} - {"cycle"}), "keyword")
            else:
                openings = (_OPENINGS.get(name, name) for name in (*STATEMENTS, *SESSION_WORDS) if name != "generic")
                options |= dict.fromkeys(openings, "statement")
            options |= {f"{name}(": entry.usage for name, entry in FUNCTIONS.items()}
            options |= dict.fromkeys([*METHOD_NAMES, "pi"], "built-in")
        matches = {text: meaning for text, meaning in options.items() if text.startswith(word)}
        if word and not matches and not following:
            matches = {letter: name for name, letter in GREEK.items() if name.startswith(word.lstrip("\\"))}
        yield from (Completion(text, -len(word), display_meta=meaning) for text, meaning in matches.items())
