"""The wording of the facts that only `maximize` states."""

from collections.abc import Callable
from typing import Any

from zhdsl.render.wording.parts import Part
from zhdsl.results import maximum


def _maximum_open(fact: maximum.MaximumOpen) -> list[Part]:
    cause = "some branches are too large to follow" if fact.is_too_large else "no sample reaches the bound"
    return [f"Where two numbers are given, the maximum is undecided between them, because {cause}."]


WORDING: dict[type, Callable[[Any], list[Part]]] = {
    maximum.MaximumOpen: _maximum_open,
}
