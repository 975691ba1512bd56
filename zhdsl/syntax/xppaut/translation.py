r"""A model as a script: one `system`, and its values as `defaults`.

>>> print(translate(Source("vdp.ode", "par MU=.5\ng(u)=1-u^2\nx'=y\ndy/dt=mu*g(X)*y-x\ninit x=2")).script)
system vdp(MU) {
    x' = y
    y' = MU*(1 - x^2)*y - x
}
defaults MU = .5, x = 2, y = 0
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import accumulate, count
from pathlib import PurePath

from zhdsl.errors import Source, Span, ZhError
from zhdsl.runtime import limits
from zhdsl.syntax.vocabulary import ALIASES, CLAUSE_WORDS, FUNCTION_SYNONYMS, RESERVED_FUNCTIONS
from zhdsl.syntax.xppaut.declarations import Declaration, Declarations, Kind, declarations_in
from zhdsl.syntax.xppaut.features import check_features
from zhdsl.syntax.xppaut.formulas import Formulas
from zhdsl.syntax.xppaut.lines import lines_of
from zhdsl.words.sentences import in_words

_TAKEN = {"eps", "Pi", *ALIASES, *(CLAUSE_WORDS - {"centres", "cyclicity"}), *FUNCTION_SYNONYMS, *RESERVED_FUNCTIONS}
"""The names that a script would read as something else."""


@dataclass(frozen=True)
class Translation:
    script: str
    notes: tuple[str, ...]
    origins: tuple[tuple[int, Span], ...]
    """Each piece of the script is listed by its start, with its place in the model."""


def translate(source: Source) -> Translation:
    lines = list(lines_of(source))
    check_features(lines)
    model = declarations_in(lines)
    variables, parameters = model.of_kind(Kind.VARIABLE), model.of_kind(Kind.PARAMETER)
    spellings = _spellings(variables | parameters)
    formulas = Formulas(model, spellings)
    equations = [f"    {spellings[key]}' = {formulas.read(rate.body).text}" for key, rate in variables.items()]
    _check_dimension(source, variables, formulas.uses_time)

    values = {spellings[key]: parameter.body.text for key, parameter in parameters.items()}
    initial = {spellings[key]: model.initial[key][1].text if key in model.initial else "0" for key in variables}
    name = _system_name(source)
    places = {spellings[key]: item.name.span.to(item.body.span) for key, item in variables.items()}
    stated = {spellings[key]: item.name.span for key, item in parameters.items()}
    stated |= {spellings[key]: variable.span for key, (variable, _) in model.initial.items()}
    first = next(iter(places.values()))
    pieces = [
        (f"system {name}({', '.join(parameter for parameter in values if parameter != 'eps')}) {{\n", first),
        *((f"{equation}\n", place) for equation, place in zip(equations, places.values(), strict=True)),
        ("}\ndefaults ", first),
        *((f"{key} = {value}, ", (places | stated)[key]) for key, value in (values | initial).items()),
    ]
    starts = accumulate((len(piece) for piece, _ in pieces), initial=0)
    origins = tuple(zip(starts, (place for _, place in pieces), strict=False))
    script = "".join(piece for piece, _ in pieces).removesuffix(", ")
    opening = f"Read the model {name}, which starts at {_listed(initial)}."
    opening += f" The defaults are {_listed(values)}." if values else ""
    return Translation(script, (opening, *_notes(model, spellings, formulas)), origins)


def _listed(values: Mapping[str, str]) -> str:
    return ", ".join(f"{name} = {value}" for name, value in values.items())


def _system_name(source: Source) -> str:
    name = re.sub(r"[^A-Za-z0-9]+", "_", PurePath(source.name).stem).strip("_")
    return name if name[:1].isalpha() and name not in _TAKEN else f"model_{name}".rstrip("_")


def _spellings(declarations: Mapping[str, Declaration]) -> dict[str, str]:
    """Choose the name that each variable and parameter has in the script. It is the declared one, if that can be."""
    spellings: dict[str, str] = {}
    for key, declaration in declarations.items():
        name = declaration.name.text
        is_small = key == "eps" or (key in ALIASES and "eps" not in {*declarations, *spellings.values()})
        if is_small and declaration.kind is Kind.PARAMETER:
            name = "eps"
        elif name in _TAKEN or name[0] == "_" or name[-1] == "_" or "__" in name:
            stem = re.sub("_+", "_", name).strip("_")
            options = (f"{stem if stem[:1].isalpha() else 'u' + stem}_{i}" for i in count(1))
            name = next(new for new in options if new.lower() not in declarations and new not in spellings.values())
        spellings[key] = name
    return spellings


def _check_dimension(source: Source, variables: Mapping[str, Declaration], uses_time: bool) -> None:
    places = [variable.name.span for variable in variables.values()]
    if not places:
        raise ZhError("this model has no differential equation", "one is written `x'=FORMULA`", Span(source, 0, 0))
    if len(places) == 1 and not uses_time:
        message = "this model is a single equation without time, and such an equation has no cycles"
        raise ZhError(message, "zhdsl studies two equations or more, or one that is forced", places[0])
    if len(places) > limits.DIMENSION:
        message = f"this model has {len(places)} variables, which is past the limit of {limits.DIMENSION}"
        raise ZhError(message, "study a smaller part of it", places[limits.DIMENSION])


def _notes(model: Declarations, spellings: Mapping[str, str], formulas: Formulas) -> Iterator[str]:
    for key, name in spellings.items():
        declared = model.by_name[key].name.text
        if name == "eps":
            yield f"`{declared}` is taken as the small parameter{'' if declared == name else ' `eps`'}."
        elif name != declared:
            yield f"`{declared}` cannot be a name here, and is called `{name}`."
    if model.has_boundary_conditions:
        yield "The boundary conditions are left out."
    if formulas.surprises:
        lines = in_words(f"line {line}" for line in sorted(formulas.surprises))
        yield f"Check the brackets in {lines}: as in XPPAUT, `x+1<y` means `x+(1<y)`, and `a^b^c` means `(a^b)^c`."
