"""From text as people type and paste it to the ASCII that the grammar reads, keeping each character's place."""

from __future__ import annotations

import re
import unicodedata
from bisect import bisect_right

from zhdsl import limits
from zhdsl.errors import Source, Span, ZhError

_SIGNS = {
    **dict.fromkeys("−–—‐‑‒", "-"),
    **dict.fromkeys("·×⋅∙∗•", "*"),
    **dict.fromkeys("′’‘´ʹ", "'"),
    **dict.fromkeys("≤⩽≦", "<="),
    **dict.fromkeys("≥⩾≧", ">="),
    **dict.fromkeys("÷∕⁄", "/"),
    **dict.fromkeys("\u200b\u200c\u200d\u2060\ufeff\xad\x1a", ""),
    **dict.fromkeys("\f\v", " "),
    "≠": "!=",
    "≔": "=",
    "≡": "=",
    "∧": " and ",
    "∨": " or ",
    "¬": " not ",
    "√": "sqrt",
}
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_PIECE = re.compile(
    rf"""(?P<comment>\#[^\n]*|\x1b\[[0-9;]*[mK])
       | (?P<title>(?<=\bsystem[ \t])[ \t]*\w*[À-ÖØ-öø-ž]\w*)
       | (?P<string>["“”„][^"“”\n]*["“”])
       | (?P<newline>\n)
       | (?P<bracket>[][(){{}}])
       | (?P<raised>[⁺⁻]?[{_RAISED}]+)
       | (?P<radical>√[ ]*(?:[0-9.]+|[^\W\d_{_RAISED}][0-9₀-₉]*))
       | (?P<dotted>(?:[ẋẏżẇṙṡṗṅṁȧḃċḋėḟġḣȯ]|\u0307)[0-9₀-₉]*)
       | (?P<other>[^\t -~])""",
    re.VERBOSE,
)
_CONTINUES = re.compile(r"(?:[-+*/^,=<>]|\b(?:and|or|not|with|where))\Z")
_OPENS_BLOCK = re.compile(r"[ \t]*\{")
_DEEP = re.compile(rf"(?:(?:\^|\*\*)[ (]*[\w.]+ *){{{limits.NESTING + 1}}}|(?:[-+] *|not +){{{limits.NESTING + 1}}}")
_CLOSERS = {"(": ")", "[": "]", "{": "}"}


def too_deep(span: Span) -> ZhError:
    return ZhError(
        f"this is nested past the limit of {limits.NESTING} levels", "name inner parts with `name = ...`", span
    )


def ascii_form(character: str) -> str | None:
    if character in _SIGNS:
        return _SIGNS[character]
    plain = unicodedata.normalize("NFKC", character)
    if "⁄" in plain:
        return f"({plain.replace('⁄', '/')})"
    if plain.isascii():
        return plain if plain.isprintable() and not set(plain) & set('()[]{}#"') else None
    words = unicodedata.name(plain[0], "").split()
    if len(plain) == 1 and words[:1] == ["GREEK"] and "LETTER" in words and "WITH" not in words:
        name = words[-1].lower().replace("lamda", "lambda")
        return name.title() if "CAPITAL" in words else "eps" if name == "epsilon" else name
    return None


class Normalised:
    """`text` has no comments, and a line end only where it ends a statement."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.open: list[Span] = []
        """The brackets that are never closed."""
        self._parts: list[str] = []
        self._length = 0
        self._tail = ""
        """The last few characters written, without the blanks after them."""
        self._anchors: list[tuple[int, int, int]] = [(0, 0, -1)]
        """A place in `text`, its place in the source, and for a replaced piece the source's end."""
        done = 0
        for match in _PIECE.finditer(source.text):
            self._write(source.text[done : match.start()])
            self._replace(match, self._translate(match))
            done = match.end()
        self._write(source.text[done:])
        self.text = "".join(self._parts)
        self._starts = [anchor[0] for anchor in self._anchors]
        if deep := _DEEP.search(self.text):
            raise too_deep(self.span(deep.start(), deep.start() + 1))

    @property
    def is_unfinished(self) -> bool:
        return bool(self.open or _CONTINUES.search(self._tail))

    def _write(self, piece: str) -> None:
        self._parts.append(piece)
        self._length += len(piece)
        if stripped := piece.rstrip(" \t"):
            self._tail = (self._tail + stripped)[-8:]

    def _replace(self, match: re.Match[str], piece: str) -> None:
        if len(piece) != len(match[0]):
            self._anchors += [(self._length, match.start(), match.end()), (self._length + len(piece), match.end(), -1)]
        self._write(piece)

    def _translate(self, match: re.Match[str]) -> str:
        piece = match[0]
        span = Span(self.source, *match.span())
        match match.lastgroup:
            case "comment":
                return ""
            case "title":
                # Elsewhere an accent may tell two names apart; in `system Rössler` it is safe to drop.
                return unicodedata.normalize("NFKD", piece).encode("ascii", "ignore").decode()
            case "string":
                return f'"{piece[1:-1]}"'
            case "newline":
                inside = bool(self.open) and self.open[-1].text != "{"
                continued = inside or _CONTINUES.search(self._tail) or _OPENS_BLOCK.match(self.source.text, match.end())
                return " " if continued else piece
            case "bracket":
                self._bracket(span)
                return piece
            case "raised":
                power = self._spell(piece.replace("⁻", "-"), span)
                return f"^{power}" if power.isdigit() else f"^({power})"
            case "radical":
                return f"sqrt({self._spell(piece[1:].strip(), span)})"
            case "dotted":
                return self._spell(unicodedata.normalize("NFD", piece).replace("\u0307", ""), span) + "'"
        return self._spell(piece, span)

    def _spell(self, piece: str, span: Span) -> str:
        forms = [ascii_form(character) for character in piece]
        if None in forms:
            stray = piece[forms.index(None)]
            shown = f"`{stray}`" if stray.isprintable() and stray != "\ufffd" else f"U+{ord(stray):04X}"
            hint = (
                "names use Latin or Greek letters, digits and `_`"
                if stray.isprintable()
                else "save the script as plain text"
            )
            raise ZhError(f"the character {shown} has no meaning here", hint, span)
        return "".join(form or "" for form in forms)

    def _bracket(self, span: Span) -> None:
        if span.text in _CLOSERS:
            self.open.append(span)
            if len(self.open) > limits.NESTING:
                raise too_deep(span)
        elif not self.open:
            raise ZhError(f"this `{span.text}` closes nothing", "remove it, or add its opening bracket", span)
        elif span.text != _CLOSERS[self.open[-1].text]:
            raise self.unclosed()
        else:
            self.open.pop()

    def unclosed(self) -> ZhError:
        opener = self.open[-1]
        return ZhError(f"this `{opener.text}` is never closed", f"add `{_CLOSERS[opener.text]}`", opener)

    def span(self, start: int, end: int) -> Span:
        """The part of the source that became text[start:end]."""
        if len(self._anchors) == 1:
            return Span(self.source, start, end)
        mine, theirs, replaced = self._anchors[bisect_right(self._starts, start) - 1]
        first = theirs if replaced >= 0 else theirs + start - mine
        mine, theirs, replaced = self._anchors[bisect_right(self._starts, max(end - 1, start)) - 1]
        return Span(self.source, first, replaced if replaced >= 0 else theirs + end - mine)


def is_unfinished(text: str) -> bool:
    """Whether a bracket is open or an operator trails, so that more lines must follow."""
    try:
        return Normalised(Source("", text)).is_unfinished
    except ZhError:
        return False
