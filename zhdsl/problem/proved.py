"""What the two kinds of `prove cycles` share: how a certificate is stated, and how the work is kept as it goes."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import TypeVar

from flint import fmpq

from zhdsl.algebra.arithmetic.conversion import rational_to_sympy
from zhdsl.cycles.stability import KINDS, REPELLING, SADDLE, STABLE, UNDECIDED
from zhdsl.proofs.fixed_point import Certificate
from zhdsl.proofs.jets import NotProved
from zhdsl.proofs.shooting import Interval
from zhdsl.results import ProvedCycle
from zhdsl.runtime.parallel import cores, parallel_map

T = TypeVar("T")

OVERLAP = "its enclosure meets that of an earlier cycle, so the two may be one"
NOT_ANALYTIC = "proofs need an analytic field, and this one switches"
NOT_REACHED = "the work was stopped before its turn"

Outcome = Certificate | str
"""A text is the reason why there is no certificate."""


def as_they_come(prove: Callable[[T], Outcome], items: Sequence[T]) -> Iterator[list[Outcome]]:
    """Yield the outcomes so far, each time that every core has finished one more."""
    outcomes: list[Outcome] = []
    while len(outcomes) < len(items):
        outcomes = outcomes + parallel_map(prove, items[len(outcomes) : len(outcomes) + cores()], is_slow=True)
        yield outcomes


def check_kind(found: Certificate, kind: str | None) -> None:
    """Raise NotProved unless the orbit is proved to be of the kind that was asked for."""
    if kind and found.stability not in KINDS[kind]:
        verdicts = {UNDECIDED: "its stability is not proved", SADDLE: "it is a saddle"}
        raise NotProved(f"an orbit is there, but {verdicts.get(found.stability, f'it is {found.stability}')}")


def as_result(found: Certificate, names: Sequence[str], point: Mapping[str, Interval]) -> ProvedCycle:
    """Return a certificate as it is shown. `names` are those of its box, and `point` is in the user's variables."""
    # The stability was proved by another route, and says on which side of 1 the moduli lie.
    floor, ceiling = fmpq(found.stability == REPELLING), fmpq(1) if found.stability == STABLE else None
    moduli = [(max(low, floor), min(high, ceiling or high)) for low, high in found.multipliers]
    return ProvedCycle(
        status="proved",
        zero={},
        box={name: tuple(map(rational_to_sympy, sides)) for name, sides in zip(names, found.box, strict=True)},
        enclosure=dict(zip(names, map(_fractions, found.enclosure), strict=True)),
        period=_fractions(found.period),
        stability=found.stability,
        point={name: _fractions(ends) for name, ends in point.items()},
        multipliers=tuple(map(_fractions, moduli)),
    )


def _fractions(interval: Interval) -> tuple[Fraction, Fraction]:
    return Fraction(int(interval[0].p), int(interval[0].q)), Fraction(int(interval[1].p), int(interval[1].q))
