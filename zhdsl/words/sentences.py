"""Small helpers for sentences."""

from collections.abc import Iterable
from typing import Any


def in_words(items: Iterable[Any], conjunction: str = "and") -> str:
    """Returns the items as `a, b and c`. A long list is cut short."""
    words = [str(item) for item in items]
    if len(words) > 12:
        words[10:] = [f"{len(words) - 10} more"]
    return f"{', '.join(words[:-1])} {conjunction} {words[-1]}" if len(words) > 1 else "".join(words)


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {plural or noun + 's'}"
