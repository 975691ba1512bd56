"""The names that a script has declared so far, and what to say of one that it has not."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Container, Mapping
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from typing import Any

from zhdsl.errors import ZhError
from zhdsl.syntax import ir
from zhdsl.syntax.names.splitting import splits
from zhdsl.syntax.vocabulary import FUNCTIONS, GREEK, METHOD_NAMES, SEQUENCES, SESSION_WORDS, STATEMENTS
from zhdsl.words.family import Family
from zhdsl.words.renaming import OWN, Renaming, is_slow_coordinate

__all__ = ["Bound", "Scope", "ValueNeeded", "check_nameable", "is_slow_coordinate", "nearest"]


class ValueNeeded(ZhError):
    """A statement cannot be read without the value of a bound name. Only running the script tells if it is wrong."""


@dataclass(frozen=True)
class Bound:
    """The reading of later statements needs to know this much about the value of a bound name."""

    names: frozenset[str] = frozenset()
    """The symbols in the value."""
    number: int | None = None
    """The value itself, if it is known to be a whole number."""


@dataclass(frozen=True)
class Scope:
    has_system: bool = False
    variables: tuple[str, ...] = ()
    parameters: tuple[str, ...] = ()
    family: Container[str] = ()
    """The coefficients of a generic family, which are too many to list."""
    coordinates: tuple[str, ...] = ()
    bindings: frozenset[str] = frozenset()
    is_forced: bool = False
    """Whether the equations depend on the time."""
    time: str = "t"
    values: Mapping[str, Bound] = field(default_factory=dict)
    """What is known about the value of each bound name."""
    functions: Mapping[str, ir.Define] = field(default_factory=dict)
    """The functions that the user has defined; while a system is read, also its helpers."""
    renaming: Renaming = field(default_factory=Renaming)
    """It says what the method's unknowns are called here, where the user has taken their names."""

    def after(self, outer: Scope, **own: Any) -> Scope:
        """Returns the scope of a new system with these fields. It keeps what `outer` defines under other names."""
        scope = replace(self, bindings=outer.bindings, values=outer.values, functions=outer.functions)
        taken = [*own.get("variables", ()), *own.get("parameters", ())]
        return replace(scope.without(taken), **own)

    def without(self, names: Collection[str]) -> Scope:
        """Returns the scope in which these names are no longer parameters, bound names or functions."""
        return replace(
            self,
            parameters=tuple(name for name in self.parameters if name not in names),
            bindings=self.bindings.difference(names),
            functions={name: function for name, function in self.functions.items() if name not in names},
        )

    def renamed(self, change: Callable[[str], str], renaming: Renaming) -> Scope:
        """Returns the scope with its declared names changed. Functions and `values` stay as the user wrote them."""
        return replace(
            self,
            variables=tuple(map(change, self.variables)),
            parameters=tuple(map(change, self.parameters)),
            coordinates=tuple(map(change, self.coordinates)),
            bindings=frozenset(map(change, self.bindings)),
            time=change(self.time),
            renaming=renaming,
        )

    def is_parameter(self, name: str) -> bool:
        return name in self.parameters or name in self.family

    def is_declared(self, name: str) -> bool:
        return name in self.bindings or name in self.variables or name in self.coordinates or self.is_parameter(name)

    def is_defined(self, name: str) -> bool:
        return self.is_declared(name) or name in self.functions

    @property
    def unknowns(self) -> tuple[str, ...]:
        size, shown = len(self.variables), self.renaming.outward
        if self.is_forced:
            return (*self.variables, *(shown(f"X{i}") for i in range(1, size + 1)))
        return (shown("R"), *(shown(f"X{i}") for i in range(3, size + 1)))

    @property
    def method_names(self) -> tuple[str, ...]:
        """The small parameter, the radius and the angle, by the names that they have here."""
        return tuple(map(self.renaming.outward, METHOD_NAMES))

    def is_time(self, name: str) -> bool:
        return name == self.time and not self.is_defined(name)

    def is_free_symbol(self, name: str) -> bool:
        """Before any system, a letter stands for itself, as on paper."""
        match = re.fullmatch(r"([A-Za-z]+)_?\d*", name)
        return not self.has_system and match is not None and (len(match[1]) == 1 or match[1] in GREEK)

    @property
    def names(self) -> list[str]:
        return [*self.variables, *self.parameters, *self.coordinates, *sorted(self.bindings), *self.functions]

    def check_declarable(self, node: ir.Name) -> None:
        """Raises if the name cannot be declared now. Only a new system can take a name away from the method."""
        check_nameable(node)
        inner = self.renaming.inward(node.name)
        if self.has_system and (inner in METHOD_NAMES or is_slow_coordinate(inner)):
            hint = "choose another name, or make it one of the system's own by using it in the `system` statement"
            raise ZhError(f"`{node.name}` belongs to the method here, and cannot be declared", hint, node.span)
        if self.has_system and inner == "t" != node.name:
            raise ZhError(f"`{node.name}` is the time, and cannot be declared", "choose another name", node.span)

    def unknown(self, node: ir.Name, advice: str) -> ZhError:
        """Returns the error for a name that means nothing. `advice` is the hint of last resort."""
        name = node.name
        known = [*self.names, "eps", "pi", *self.unknowns]
        if name in FUNCTIONS or name in SEQUENCES or name in STATEMENTS:
            entry = STATEMENTS.get(name) or FUNCTIONS.get(name) or SEQUENCES[name]
            hint = (
                f"the form is `{entry.usage}`"
                if len(name) > 1
                else f"{advice}; for the built-in, write `{entry.usage}`"
            )
        elif name[-1] == "'":
            hint = "equations belong inside `system NAME { ... }`; outside it, only the variables have a meaning"
        elif not self.has_system and (ways := splits(name, lambda part: part in known or part in list("xyzuvw"))):
            hint = f"for a product, write `{'*'.join(ways[0])}`"
        elif isinstance(self.family, Family) and re.match(r"c\d+_", name):
            hint = "coefficients are c<equation>_<power of eps>_<each variable's exponent>, within the family's sizes"
        elif name == "t" and self.time != "t":
            hint = f"the time of this system is `{self.time}`"
        elif name == "t" and self.has_system:
            hint = f"time belongs in a system's equations; if t is a parameter, {advice}"
        elif near := nearest(name, [*known, *FUNCTIONS, *STATEMENTS, *SESSION_WORDS]):
            hint = f"did you mean `{near}`?"
        else:
            hint = advice
        return ZhError(f"unknown name `{name}`", hint, node.span)


def nearest(name: str, options: list[str]) -> str | None:
    folded = {option.lower(): option for option in reversed(options)}
    synonyms = {
        "evalf": "numeric",
        "n": "numeric",
        "numer": "numerator",
        "denom": "denominator",
    }
    if len(name) > 1 and synonyms.get(name.lower()) in options:
        return synonyms[name.lower()]
    return next((folded[match] for match in get_close_matches(name[:40].lower(), folded, 1, 0.7)), None)


def check_nameable(node: ir.Name) -> None:
    """Raises if no system may have this name among its own."""
    if node.name[-1] == "'":
        hint = "equations belong inside `system NAME { ... }`; the name of a parameter has no prime"
        raise ZhError(f"`{node.name}` is a derivative, and cannot be declared", hint, node.span)
    if node.name == "eps":
        typed = node.span.text.strip()
        hint = f"if `{typed}` is the small parameter, just use it; if it is another, give it another name, such as `e0`"
        raise ZhError(f"`{typed}` is the small parameter of the method, and cannot be declared", hint, node.span)
    if node.name == "_" or re.fullmatch(rf"(?:R|theta|t|X\d+){OWN}", node.name):
        raise ZhError(f"`{node.name}` belongs to the method, and cannot be declared", "choose another name", node.span)
