"""Results as JSON, one object to a line. Expressions are strings in the language's ASCII spelling."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from fractions import Fraction
from math import inf, nextafter
from typing import Any

from .. import results
from ..algebra.notation import text
from .document import declarations

_FOR_DISPLAY = {"question", "provisos", "brief", "brief_border", "definitions", "labels", "caption"}


def _outward(low: Fraction, high: Fraction) -> list[float]:
    first, last = float(low), float(high)
    return [first if first <= low else nextafter(first, -inf), last if last >= high else nextafter(last, inf)]


def _plain(value: Any) -> Any:
    match value:
        case None | bool() | int() | float() | str():
            return value
        case complex():
            return [value.real, value.imag]
        case (Fraction() as low, Fraction() as high):
            return _outward(low, high)
        case Mapping():
            return {str(key): _plain(item) for key, item in value.items()}
        case list() | tuple():
            return [_plain(item) for item in value]
    if not is_dataclass(value):
        return text(value)
    shown = {f.name: _plain(getattr(value, f.name)) for f in fields(value) if f.name not in _FOR_DISPLAY}
    if isinstance(value, results.Value):
        shown["value"] = shown.pop("content")
    if isinstance(value, results.PointFamily):
        shown["declarations"] = declarations(value)
    return shown


def render_json(result: results.Result) -> str:
    return json.dumps({"kind": result.kind, **_plain(result)})
