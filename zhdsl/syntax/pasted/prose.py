"""The sentence that follows a paper's equations: "where $h(x) = x^2$, and $a$ is a real parameter".

Its formulas with an `=` are read as further rows of the system. The rest is left out, and a note quotes it.
"""

import re

from zhdsl.errors import Span, ZhError
from zhdsl.syntax.pasted.transcript import Bracket, Role, Transcript

_WORDS = re.compile(r"(?:[^$\\{}\n#]|\\(?![(\[]|begin)|\{[^{}$\n]*\})*+")
_FORMULA = re.compile(r"(?P<opener>\$\$?)(?P<dollars>[^$]++)(?P=opener)|\\\((?P<round>.*?)\\\)")
_DEFINES = re.compile(r"(?<![<>!])=|\\equiv|\\coloneqq|[≡≔]|\A\s*(?:[-+−]|if\b|else\b)")
_LINKS = re.compile(r"(?:[\s,.;:]|\b(?:and|where|with)\b)*")
# After these words, an equation is a case that the sentence speaks of, and no definition.
_SUPPOSES = re.compile(
    r"\b(?:if|when|whenever|unless|or|case|at|for|not|never|except)[\s,:]*(?:\$[^$]*\$[\s,]*and\s*)?\Z", re.I
)
# These words go on with the formula before them.
_GOES_ON = re.compile(r"[\s,]*(?:or|times|plus|minus|over|divided|multiplied|if|when|whenever|unless|otherwise)\b")


def skip_prose(out: Transcript) -> None:
    """Reads up to the next formula that defines something, or to the end of the system."""
    text, start, at = out.source.text, out.at, out.at
    formula = None
    while not formula:
        words = _WORDS.match(text, at)
        assert words
        if _DEFINES.search(words[0]):
            break
        at = words.end()
        if text.startswith("\n", at):
            at += 1
        elif not (found := _FORMULA.match(text, at)):
            break
        elif _DEFINES.search(found["dollars"] or found["round"]):
            formula = found
        else:
            at = found.end()
    if formula and (supposes := _SUPPOSES.search(text, start, at)):
        raise _depends_on_words(Span(out.source, supposes.start(), formula.end()))
    if not _LINKS.fullmatch(text[start:at]):
        skipped = " ".join(text[start:at].split()).strip(",.; ")
        out.note(f'The words "{skipped if len(skipped) <= 80 else skipped[:77] + "..."}" are not read.')
    out.put(";", at)
    if formula:
        closer = formula["opener"] or r"\)"
        out.push(" ", Bracket(out.upto(at + len(closer)), closer, ";", Role.PROSE))


def close_formula(out: Transcript) -> bool:
    """Closes a formula of the sentence and reads on. Returns False if none ends here."""
    if out.innermost is not Role.PROSE or not out.source.text.startswith(closer := out.open[-1].closer, out.at):
        return False
    out.pop(closer, out.at + len(closer))
    if goes_on := _GOES_ON.match(out.source.text, out.at):
        raise _depends_on_words(out.upto(goes_on.end()))
    skip_prose(out)
    return True


def _depends_on_words(span: Span) -> ZhError:
    message = (
        f'the meaning of this formula depends on the words "{" ".join(span.text.split())[:40]}", which are not read'
    )
    return ZhError(message, "end the sentence before it, or write the whole definition as one formula", span)
