"""The lines of a model, without comments, and with continued lines joined."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

from zhdsl.errors import Source, Span

NAME = r"[A-Za-z_][A-Za-z0-9_]*"
NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"

# A word processor or a web page puts these in. Each is replaced by one character, so that every place stays the same.
_LOOKALIKES = str.maketrans(
    dict.fromkeys("\t\f\v\0\x1a\xa0\u2009\u200b\u202f\u3000\ufeff", " ")
    | dict.fromkeys("\u2212\u2013\u2010\u2011", "-")
    | dict.fromkeys("\u2019\u2018\u2032", "'")
    | dict.fromkeys("\u201c\u201d", '"')
)
# Inside the braces of an integral, # is a convolution.
_COMMENT = re.compile(r'^ *".*|\{[^{}\n]*\}|#(?!include\b).*', re.MULTILINE)
_CONTINUED = re.compile(r"\\ *\n")
_KEYWORD = re.compile(r"([A-Za-z]+)(?: +(?![ =('/])| *$)")
_KEYWORDS = {
    "parameter": r"p|pa|par[a-z]*",
    "number": r"n|nu|num[a-z]*",
    "init": r"i|in|ini[a-z]*",
    "aux": r"a|au|aux[a-z]*",
    "boundary": r"b|bd[a-z]*|bn[a-z]*|bound[a-z]*",
    "done": r"d|do|don|done",
    "set": r"set",
    "only": r"only",
    "wiener": r"w|wi[a-z]*",
    "markov": r"m|ma|mar[a-z]*",
    "global": r"g|gl[a-z]*",
    "table": r"t|ta|tab[a-z]*",
    "volterra": r"v|vo[a-z]*",
    "special": r"sp|spe|spec|specia?l?",
    "solve": r"so[a-z]*",
    "export": r"e|ex[a-z]*",
    "options": r"o|op[a-z]*",
    "solution": r"mksol",
}


@dataclass(frozen=True)
class Line:
    """A piece of a model. Its characters stand at the same places as those of the source, from `start` on."""

    source: Source
    start: int
    text: str

    @property
    def span(self) -> Span:
        return self.place(0, len(self.text))

    def place(self, start: int, end: int) -> Span:
        return Span(self.source, self.start + start, self.start + end)

    def part(self, start: int, end: int | None = None) -> Line:
        """Return the characters from `start` to `end`, without the blanks around them."""
        text = self.text[start:end]
        return Line(self.source, self.start + start + len(text) - len(text.lstrip()), text.strip())

    @property
    def keyword(self) -> str | None:
        """The full name of the directive that the line opens with. XPPAUT lets each be shortened."""
        if word := _KEYWORD.match(self.text):
            return next((name for name, forms in _KEYWORDS.items() if re.fullmatch(forms, word[1], re.I)), None)
        return None

    @property
    def after_keyword(self) -> Line:
        return self.part(len(self.text.partition(" ")[0]))


def lines_of(source: Source) -> Iterator[Line]:
    """Yield each line that says something, up to `done`. XPPAUT reads nothing after that."""
    text = source.text.translate(_LOOKALIKES)
    text = _COMMENT.sub(lambda found: found[0] if found[0][0] == "{" else " " * len(found[0]), text)
    text = _CONTINUED.sub(lambda found: " " * len(found[0]), text)
    for found in re.finditer(r".+", text):
        line = Line(source, found.start(), found[0]).part(0)
        if line.keyword == "done":
            return
        if line.text:
            yield line
