"""The wording of `analyse`: each unfolding that it chose, and its summary."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import sympy as sp

from zhdsl.algebra.notation import text
from zhdsl.render.wording.parts import Line, Math, Part, assignments, decimal, relations
from zhdsl.results.analysis import Analysis, Birth, Finding, Gap, Omission, Place, Unfolding
from zhdsl.words.sentences import counted, in_words

# An exact value that is longer than this is shown as a decimal.
_SHORT = 12
# More values than this are not listed a second time.
_FEW_VALUES = 8


def _kind(place: Place) -> str:
    if place.birth == Birth.DECLARED:
        return "the system as it is stated"
    if place.ratio is None:
        return f"a {place.birth}"
    if place.ratio == 0:
        return "a limit with no restoring force"
    if place.ratio == 1:
        return "the primary resonance"
    return f"the {'sub' if place.ratio < 1 else 'super'}harmonic resonance of order {text(place.ratio)}"


def _place(place: Place) -> list[Part]:
    parts: list[Part] = [_kind(place)]
    if any(entry != 0 for entry in place.equilibrium):
        parts += [" at (", *relations(place.equilibrium), ")"]
    if place.limit:
        parts += [" near ", *assignments(place.limit)]
    if place.scale:
        parts += [", at scale ", *relations(place.scale)]
    if len(place.fixed) > _FEW_VALUES:
        return [*parts, f", with values for {len(place.fixed)} parameters"]
    return [*parts, ", with ", *assignments(place.fixed)] if place.fixed else parts


def describe_unfolding(unfolding: Unfolding) -> Iterator[Line]:
    parts: list[Part] = [f"Finding {unfolding.number}: ", *_place(unfolding.place)]
    if unfolding.vanishing:
        parts.append(f", where the averaged functions through order {unfolding.vanishing} vanish")
    yield Line([*parts, ". These declarations state it:" if unfolding.declarations else "."])
    yield from (Line([line], 1, role="source") for line in unfolding.declarations)


def _cycles(number: int, is_forced: bool) -> str:
    return counted(number, "periodic solution" if is_forced else "limit cycle")


def _values(values: Mapping[str, sp.Expr]) -> list[Part]:
    def shown(value: sp.Expr) -> sp.Expr | str:
        return value if len(text(value)) <= _SHORT else decimal(float(value), 12)

    return assignments({name: shown(value) for name, value in values.items()})


def _finding(finding: Finding, is_forced: bool) -> Iterator[Line]:
    unfolding = finding.unfolding
    opening: list[Part] = [f"{_cycles(finding.cycles, is_forced)} at order {finding.order}, from "]
    yield Line([*opening, *_place(unfolding.place), "."], 1, f"{unfolding.number}.", "item")
    parts: list[Part] = ["The theorem is about ", *assignments(finding.rescaled), ". "] if finding.rescaled else []
    if finding.scale[0] != 1:
        yield Line([*parts, "The amplitude is of size ", Math(finding.scale[0]), "."], 3)
    elif parts:
        yield Line([*parts, "The amplitude is not small."], 3)
    if finding.condition:
        clauses = [relations(clause, " and ") for clause in finding.condition]
        either = [part for i, clause in enumerate(clauses) for part in ([", or "] * bool(i) + clause)]
        yield Line(["Near this limit, and to leading order, that number occurs when ", *either, "."], 3)
    where: list[Part] = [" at ", *_values(finding.sample)] if 0 < len(finding.sample) <= _FEW_VALUES else []
    if finding.cycles == 1:
        stability = "it is stable" if finding.stable else "it is not stable"
    else:
        stability = f"{finding.stable or 'none'} of them {'are' if finding.stable > 1 else 'is'} stable"
    yield Line(["Confirmed in the original system", *where, f"; {stability}."], 3)


_NO_LIMIT = (
    "No limit was found that averaging can start from. If a number in the equations is "
    "small or may vary, write a parameter in its place, and give it no value. At fixed values, `find cycles` "
    "searches numerically."
)
_GAPS = {
    Gap.OTHER_EQUILIBRIA: "The field is not algebraic, so only the origin was unfolded. Another point can be stated "
    "with `equilibrium`.",
    Gap.PINNED: "Some parameters were given values, to keep the work small. Other values may give more.",
    Gap.LARGE_SEARCH: "the equations are too large with all parameters free, so only a few values were tried. "
    "Give some values after `with`.",
    Gap.FURTHER_FAMILIES: "there are further families. Choose one with `assume` or `equilibrium`.",
    Gap.NO_MEMBER: "one family is too large to average, and no simple member of it was found. "
    "Give some values after `with`.",
    Gap.REFUSED: "the method stopped: {reason}.",
    Gap.ALL_VANISH: "the averaged functions vanish through order {order}. The equilibrium may be a centre.",
    Gap.NO_CYCLE: "order {order} detects no cycle.",
    Gap.LARGE_VANISHING: "the set on which f[{order}] vanishes is too large to follow in full.",
    Gap.HIGHER_ORDERS: "f[{order}] can vanish, and the higher orders were not tried.",
    Gap.NOT_CONFIRMED: "order {order} detects {reason}, which could not be confirmed numerically.",
}


def _omissions(omissions: Sequence[Omission]) -> Iterator[list[Part]]:
    """Yields a sentence for each gap. Limits of one kind that have the same gap share a sentence."""
    places: dict[tuple[str, str], list[Place]] = {}
    for omission in omissions:
        words = _GAPS[omission.gap].format(order=omission.order, reason=omission.reason)
        if omission.place:
            kind = "" if omission.gap == Gap.REFUSED else f" at {_kind(omission.place)}"
            places.setdefault((kind, words), []).append(omission.place)
        else:
            yield [words]
    for (kind, words), (first, *others) in places.items():
        if all(other == first for other in others):
            yield ["For ", *_place(first), f", {words}"]
        else:
            yield [f"In {len(others) + 1} attempts{kind}, {words}"]


def _scope(analysis: Analysis) -> str:
    if not analysis.sought:
        return "Only the unfolding that the system states was tried. Cycles elsewhere may exist."
    if analysis.is_forced:
        return (
            "The search was for the resonances of order 1, 1/2, 1/3, 2 and 3. "
            "Higher resonances, strong forcing and strong damping were not tried."
        )
    kinds = in_words(f"{birth}s" for birth in analysis.sought)
    return (
        f"The search was for {kinds}. Cycles far from these, and those born from a nonlinear centre, were not sought."
    )


def describe_analysis(analysis: Analysis) -> Iterator[Line]:
    findings, so_far = analysis.findings, "" if analysis.is_finished else " so far"
    if findings:
        most = _cycles(max(finding.cycles for finding in findings), analysis.is_forced)
        summary = f"{counted(len(findings), 'finding')}{so_far}, with {'up to ' * (len(findings) > 1)}{most}."
    elif analysis.lists_hopf_points:
        summary = f"no unfolding could be averaged{so_far}, and the answer above is all that was found."
    else:
        summary = f"no {'periodic solution' if analysis.is_forced else 'limit cycle'} was found{so_far}."
    yield Line([f"Analysis of {analysis.system}: {summary}"])
    for finding in findings:
        yield from _finding(finding, analysis.is_forced)
    yield from (Line(parts, role="remark") for parts in _omissions(analysis.omissions))
    if analysis.is_finished and not (findings or analysis.omissions):
        yield Line([_NO_LIMIT], role="remark")
    if analysis.is_finished:
        yield Line([_scope(analysis)], role="remark")
