"""What XPPAUT can integrate beside ordinary differential equations. A model that uses any of it is refused by name."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from zhdsl.errors import Span, ZhError
from zhdsl.syntax.xppaut.lines import NAME, Line
from zhdsl.words.sentences import in_words

ARRAY = "an array"
_DELAY, _NOISE, _MAP = "a delay", "noise", "a map in discrete time"
_INTEGRAL, _CONSTRAINT = "an integral equation", "an algebraic constraint"
_RESET, _MARKOV, _TABLE = "a reset at an event", "a Markov process", "a table of values"
_LIBRARY, _FILE, _CHEMISTRY = "a compiled library", "another file", "the pH tools"

_HINTS = {
    ARRAY: "write out one equation for each variable",
    _DELAY: "zhdsl studies ordinary differential equations; approximate the delay by a chain of them",
    _NOISE: "zhdsl studies deterministic equations; remove the random term",
    _MAP: "zhdsl studies flows, so it needs differential equations",
    _INTEGRAL: "if the kernel is a sum of exponentials, give each integral a differential equation of its own",
    _CONSTRAINT: "solve the constraint, or differentiate it to get a differential equation",
    _RESET: "zhdsl studies solutions that do not jump; remove the `global` line to study the flow between the events",
    _MARKOV: "zhdsl studies deterministic equations; replace the state by a parameter",
    _TABLE: "replace the table by a formula",
    _LIBRARY: "write the right-hand sides as formulas",
    _FILE: "copy the lines of that file into this one",
    _CHEMISTRY: "write the right-hand sides as formulas",
}
_DIRECTIVES = {
    "wiener": _NOISE,
    "markov": _MARKOV,
    "global": _RESET,
    "table": _TABLE,
    "volterra": _INTEGRAL,
    "special": ARRAY,
    "solve": _CONSTRAINT,
    "export": _LIBRARY,
    "options": _FILE,
    "solution": _CHEMISTRY,
}
_PATTERNS = {
    _DELAY: r"\b(?:delay|del_shft)(?= *\()",
    _NOISE: r"\b(?:ran|normal|poisson|gill)(?= *\()",
    _MAP: rf"^{NAME} *\( *t *\+ *1 *\)(?= *=)",
    _INTEGRAL: r"\bint(?= *[\[{])",
    _CONSTRAINT: r"^0 *=",
    ARRAY: rf"^%|^d?{NAME}\[[^\]]*\](?= *(?:'|/ *dt|\())",
    _FILE: r"^#include",
}
# XPPAUT knows each method by its first letter.
_DISCRETE_METHOD = r"\bmeth[a-z]* *= *d[a-z]*"
NO_PART_OF_THE_FIELD = ("aux", "boundary", "set", "only")
"""These directives name quantities to plot, boundary conditions, and sets of other values."""


def refusal(features: dict[str, Span]) -> ZhError:
    """Return the error that names all these features, at the place of the first."""
    first = next(iter(features))
    return ZhError(f"this model uses {in_words(features)}, which zhdsl cannot study", _HINTS[first], features[first])


def check_features(lines: Iterable[Line]) -> None:
    found: dict[str, Span] = {}
    for line in lines:
        for feature, place in _features_of(line):
            found.setdefault(feature, place)
    if found:
        raise refusal(found)


def _features_of(line: Line) -> Iterator[tuple[str, Span]]:
    keyword = line.keyword
    if keyword in NO_PART_OF_THE_FIELD:
        return
    if keyword in _DIRECTIVES:
        yield _DIRECTIVES[keyword], line.span
    for feature, pattern in ({_MAP: _DISCRETE_METHOD} if line.text[0] == "@" else _PATTERNS).items():
        if found := re.search(pattern, line.text, re.IGNORECASE):
            yield feature, line.place(*found.span())
