"""Names for long coefficients, while a field is averaged.

Averaging multiplies coefficients many times over. If they are long quotients, it is far cheaper to average a field
whose coefficients are new variables, and to put the quotients in once, at the end.

>>> a, u = Frac.variable("a"), Frac.variable("u")
>>> long = (a + 1) ** 70 / (a + 2)
>>> ((short,),), named = with_short_coefficients([[long * u + 1]], ["u"])
>>> short, written_out(short.num, named, ["u"]) == long * u + 1
(_c0*u + 1, True)
"""

from collections.abc import Mapping, Sequence
from math import prod

from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import Poly, Ring

# For a shorter coefficient, putting it back in costs more than the short name saves.
_LONG_TERMS = 60

FieldTerms = Sequence[Sequence[Frac]]


def with_short_coefficients(terms: FieldTerms, names: Sequence[str]) -> tuple[FieldTerms, dict[str, Frac]]:
    """Return the field with short names for its long coefficients, and what those names stand for.

    The field stays as it is unless a long coefficient has a denominator.
    """
    if all(len(entry.den) == 1 for term in terms for entry in term):
        return terms, {}
    split = [[_coefficients(entry, names) for entry in term] for term in terms]
    values = [value for term in split for entry in term for value in entry.values()]
    if all(len(value) < _LONG_TERMS or len(value.den) == 1 for value in values):
        return terms, {}
    short_names: dict[Frac, str] = {}

    def short(value: Frac) -> Frac:
        if len(value) == 1:
            return value
        size = value.num.value
        return Frac.variable(short_names.setdefault(value / size, f"_c{len(short_names)}")) * size

    shortened = [[Frac.sum(short(c) * monomial for monomial, c in entry.items()) for entry in term] for term in split]
    return shortened, {name: value for value, name in short_names.items()}


def _coefficients(value: Frac, names: Sequence[str]) -> dict[Poly, Frac]:
    parts = value.num.split(names).items()
    return {Ring.of(names).build([(tuple(zip(names, e, strict=True)), 1)]): Frac(part, value.den) for e, part in parts}


def written_out(poly: Poly, named: Mapping[str, Frac], names: Sequence[str]) -> Frac:
    """Return `poly` with the values put in for the short names. Each monomial in `names` is summed apart."""
    short_names = sorted(poly.variables & named.keys())
    total = []
    for monomial, coefficient in _coefficients(Frac(poly), names).items():
        products = [
            prod((named[name] ** e for name, e in zip(short_names, powers, strict=True) if e), start=Frac(part))
            for powers, part in coefficient.num.split(short_names).items()
        ]
        total.append(Frac.sum(products) * monomial)
    return Frac.sum(total)
