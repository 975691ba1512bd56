"""Undeclared names that may be products, such as `xy`, or slips, such as `betta`."""

import re
from collections.abc import Callable, Sequence
from difflib import get_close_matches

from zhdsl.errors import Span, ZhError
from zhdsl.syntax import ir
from zhdsl.syntax.vocabulary import ALIASES, GREEK

LONGEST_PRODUCT = 60
"""No one writes a longer product without a blank, and the time to split a word grows as the square of this."""


def splits(name: str, is_known: Callable[[str], bool]) -> list[list[str]]:
    """Returns up to two ways of spelling `name` by known names, the one with fewer parts first.

    >>> splits("abx", {"a", "b", "ab", "x"}.__contains__)
    [['ab', 'x'], ['a', 'b', 'x']]
    """
    if len(name) > LONGEST_PRODUCT or name in GREEK:
        return []
    ways: dict[int, list[list[str]]] = {0: [[]]}
    for end in range(1, len(name) + 1):
        found = []
        for start, earlier in ways.items():
            part = ALIASES.get(name[start:end], name[start:end])
            if is_known(part):
                found += [[*way, part] for way in earlier]
        if found:
            ways[end] = sorted(found, key=len)[:2]
    return ways.get(len(name), [])


def two_readings(typed: str, first: str, second: str, span: Span) -> ZhError:
    return ZhError(
        f"`{typed[:60]}` has two readings: `{first[:80]}` and `{second[:80]}`", "write the one you mean", span
    )


def check_digits(node: ir.Name, is_known: Callable[[str], bool]) -> None:
    """Raises if digits follow known names, as in `x2`: text copied from a PDF loses the height of its exponents."""
    for way in splits(node.name, lambda part: is_known(part) or part.isdigit())[:1]:
        as_powers = re.sub(r"\*(?=\d)", "^", "*".join(way))
        as_factors = "*".join(sorted(way, key=lambda part: not part.isdigit()))
        error = two_readings(node.span.text, as_powers, as_factors, node.span)
        raise ZhError(error.message, f"write the one you mean; or, if it is a name, declare `{node.name}`", node.span)


def likely_meaning(name: str, known: Sequence[str]) -> str | None:
    """Returns the product or the known name that a new name may be a slip for, or None."""
    if ways := splits(name, {*known, "eps"}.__contains__):
        return "*".join(ways[0])
    for other in known:
        if other.replace("_", "") == name.replace("_", "") or (len(name) > 2 and other.lower() == name.lower()):
            return other
    # Another index, as in beta1 beside beta, is how new names are made.
    stem = name.rstrip("0123456789_")
    stems = {other.rstrip("0123456789_"): other for other in known}
    has_suffix = any(len(other) > 2 and stem[:-2].startswith(other) for other in stems)
    if len(stem) < 3 or stem in stems or stem in GREEK or has_suffix:
        return None
    return next((stems[near] for near in get_close_matches(stem[:LONGEST_PRODUCT], stems, 1, 0.75)), None)
