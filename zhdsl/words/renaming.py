"""The names that a user's system shares with the method, and how the two are kept apart.

The mathematics always calls the radius R, the angle theta, the slow coordinates X3, X4, ... and the time t. A system
may use those names for something else, and may call its time anything. So names are changed on their way in to the
mathematics, and changed back in whatever comes out.

>>> renaming = Renaming.around(["q", "R"], time="tau")
>>> [renaming.inward(name) for name in ("R", "r", "tau", "q'")]
['R__own', 'R', 't', "q'"]
>>> renaming.in_prose("R__own > 0 and R > 0 at t = 0")
'R > 0 and r > 0 at tau = 0'
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, count

from zhdsl.runtime import limits

OWN = "__own"
"""Within the mathematics, this ending marks a name of the user's that the method has too."""
_SPARE = {"R": ("r", "rho", "A"), "theta": ("phi", "psi", "chi"), "X": ("Z", "W", "U")}
_SLOW = range(3, limits.DIMENSION + 1)


def is_slow_coordinate(name: str) -> bool:
    return re.fullmatch(r"X([3-9]|[1-9]\d+)", name) is not None


def _spare(stem: str, endings: Iterable[object], taken: Collection[str]) -> str:
    """Returns the first replacement for `stem` that gives no taken name with any of the endings."""
    options = chain(_SPARE[stem], (f"{stem}_{'m' * i}" for i in count(1)))
    return next(option for option in options if not any(f"{option}{ending}" in taken for ending in endings))


@dataclass(frozen=True)
class Renaming:
    pairs: tuple[tuple[str, str], ...] = ()
    """Each name as the user writes it, with its name in the mathematics. A name that stays is left out."""

    @classmethod
    def around(cls, own: Collection[str], time: str = "t") -> Renaming:
        """Returns the renaming for a system with these names of its own, and with this name for its time."""
        taken = {*own, time}
        method: dict[str, str] = {}
        for name in ("R", "theta"):
            if name in taken:
                method[name] = _spare(name, [""], taken)
        if slow := [name for name in sorted(taken) if is_slow_coordinate(name)]:
            stem = _spare("X", _SLOW, taken)
            method |= {name: stem + name[1:] for name in (*(f"X{i}" for i in _SLOW), *slow)}
        if time != "t":
            method["t"] = time
        pairs = {name: name + OWN for name in method} | {shown: name for name, shown in method.items()}
        return cls(tuple(pairs.items()))

    def __bool__(self) -> bool:
        return bool(self.pairs)

    @cached_property
    def _inward(self) -> dict[str, str]:
        return dict(self.pairs)

    @cached_property
    def _outward(self) -> dict[str, str]:
        return {inner: written for written, inner in self.pairs}

    def inward(self, name: str) -> str:
        """Returns the name by which the mathematics knows what the user calls `name`."""
        stem = name.rstrip("'")
        return self._inward.get(stem, stem) + name[len(stem) :]

    def outward(self, name: str) -> str:
        """Returns the name by which the user knows what the mathematics calls `name`."""
        stem = name.rstrip("'")
        return self._outward.get(stem, stem) + name[len(stem) :]

    def in_prose(self, words: str) -> str:
        """Returns a sentence of the mathematics in the user's names."""
        return re.sub(r"(?<![\w'\\])[A-Za-z]\w*", lambda word: self.outward(word[0]), words) if self else words
