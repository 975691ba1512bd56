r"""A long formula broken into rows, since TeX breaks none in a display.

Widths are estimated in characters. A row is as wide as the page of `amsart` allows, the narrowest of the usual classes.

>>> rows(r"a + b + \frac{c + d}{2}", width=8)
['a + b', '+ \\frac{c + d}{2}']
"""

import re
from collections.abc import Iterator

# This many digits fill most of a line of `amsart`, and leave room for the error of the estimate.
WIDTH = 54
_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|.", re.S)
_INVISIBLE = re.compile(r"\\(?:left|right|bigl|bigr|allowbreak|math[a-z]+|operatorname|bar|tilde|hat|begin|end)|[ &]")
# These are widths beside that of a digit. Those of the operators include the space that TeX puts around them.
_WIDTHS = {"+": 2.2, "-": 2.2, "=": 2.4, "<": 2.4, ">": 2.4, r"\,": 0.3, r"\sqrt": 1.6, r"\times": 2.2, ",": 0.8}
_WORDS = (r"\sin", r"\cos", r"\tan", r"\log", r"\tanh", r"\arctan", r"\exp")


def estimated_width(formula: str) -> float:
    return _group(iter(_TOKEN.findall(formula)))


def _group(tokens: Iterator[str]) -> float:
    total = 0.0
    while (width := _next(tokens)) is not None:
        total += width
    return total


def _next(tokens: Iterator[str]) -> float | None:
    """Returns the width of the next item, or None at the end of its group."""
    token = next(tokens, "}")
    if token in ("{", "}"):
        return _group(tokens) if token == "{" else None
    if token == r"\frac":
        return max(_next(tokens) or 0, _next(tokens) or 0) + 0.5
    if token in ("^", "_"):
        return 0.75 * (_next(tokens) or 0)
    if _INVISIBLE.fullmatch(token):
        return 0.0
    return len(token) - 0.5 if token in _WORDS else _WIDTHS.get(token, 1.4 if token.isupper() else 1.0)


def _pieces(formula: str) -> Iterator[str]:
    """Yields the formula in pieces, cut before each sign and each possible break that no group encloses."""
    depth = start = 0
    for token in _TOKEN.finditer(formula):
        if token[0] in ("{", r"\left", r"\begin"):
            depth += 1
        elif token[0] in ("}", r"\right", r"\end"):
            depth -= 1
        elif not depth and token.start() > start and formula.startswith((" + ", " - ", r"\allowbreak"), token.start()):
            yield formula[start : token.start()]
            start = token.start()
    yield formula[start:]


def rows(formula: str, width: float = WIDTH) -> list[str]:
    found, used = [""], 0.0
    for piece in _pieces(formula):
        size = estimated_width(piece)
        if used and used + size > width and not found[-1].endswith("="):
            found.append("")
            used = 0.0
        found[-1] += piece
        used += size
    # A product goes on with its sign.
    found = [re.sub(r"^\\allowbreak\\,", r"\\times ", row) for row in found]
    return [row.replace(r"\allowbreak", "").strip() for row in found]
