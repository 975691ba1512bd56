"""The wording of `find tori` and `verify tori`."""

from collections.abc import Iterator, Mapping, Sequence

import sympy as sp

from zhdsl import results
from zhdsl.render.wording.parts import EPS, POSITIVE_EPS, Line, Math, Part, Series, assignments, decimal, relations
from zhdsl.render.wording.phrases import CAVEAT, closing, decimal_values, hypotheses, scale_phrase, values_phrase
from zhdsl.results.facts import CentreManifold, NonResonant
from zhdsl.words.sentences import counted


def describe_tori(answer: results.Tori) -> Iterator[Line]:
    parameter = Math(sp.Symbol(answer.parameter))
    if not answer.tori:
        verb = " detects no" if answer.is_complete else " cannot tell whether there is a"
        opening: list[Part] = [
            *hypotheses(answer, with_values=True),
            "For small ",
            POSITIVE_EPS,
            ", ",
            *_averaging(answer),
        ]
        yield Line([*opening, verb, " torus born from a cycle as ", parameter, " varies."])
        yield from closing(answer)
        return
    opening = [*hypotheses(answer, with_values=True), "For small ", POSITIVE_EPS, ", ", *_averaging(answer)]
    claim = f" detects {counted(len(answer.tori), 'Neimark-Sacker point')}"
    if any(torus.exists_if for torus in answer.tori):
        claim = claim.replace("detects", "detects up to")
    yield Line([*opening, claim, " in ", parameter, CAVEAT, ":"], title=answer.question.title)
    step = EPS ** sp.Rational(1, answer.root)
    for i, torus in enumerate(answer.tori, 1):
        condition: list[Part] = []
        if torus.exists_if:
            condition = [", which exists when ", *relations(torus.exists_if, " and "), ","]
        yield Line(
            ["The cycle with ", *assignments(torus.zero), *condition, " has a pair of imaginary exponents at"],
            1,
            f"{i}.",
            "item",
        )
        yield Line([Series(answer.parameter, torus.critical, step)], 3, role="definition")
        if torus.lyapunov is None:
            yield Line(["Whether it sheds a torus is undecided."], 3)
            continue
        assert torus.lyapunov_order is not None
        yield Line(["Its Lyapunov coefficient, for the amplitude of ", Math(torus.amplitude_of), ", is"], 3)
        yield Line([Series("l", [sp.S.Zero] * torus.lyapunov_order + [torus.lyapunov], step)], 3, role="definition")
        yield from _torus(torus, parameter, has_other_exponents=len(torus.zero) > 2 or _has_removed(answer))
    yield from closing(answer)


def _averaging(answer: results.Answer) -> list[Part]:
    return [f"averaging through order {answer.question.declared_order}", *scale_phrase(answer)]


def _has_removed(answer: results.Tori) -> bool:
    return any(isinstance(fact, CentreManifold | NonResonant) for fact in answer.facts)


def _torus(torus: results.Torus, parameter: Math, has_other_exponents: bool) -> Iterator[Line]:
    if not torus.side and not torus.side_if:
        yield Line(["Whether it sheds a torus is undecided, because another exponent may be imaginary too."], 3)
        return
    kind = "an invariant" if torus.stability == "undecided" else f"a {torus.stability} invariant"
    side = f"just {torus.side}" if torus.side else "just on one side of"
    yield Line([f"It sheds {kind} torus, which exists for ", parameter, f" {side} that value."], 3)
    if torus.side_if:
        yield Line(["The torus exists ", *_alternatives(torus.side_if), "."], 3)
    if torus.stability_if:
        can_be_saddle = len(torus.stability_if) == 1 or has_other_exponents
        ending = "; otherwise it is a saddle." if can_be_saddle else "."
        yield Line(["It is ", *_alternatives(torus.stability_if), ending], 3)


def _alternatives(conditions: Mapping[str, Sequence[sp.Basic]]) -> list[Part]:
    parts: list[Part] = []
    for name, needed in conditions.items():
        parts += [", and " if parts else "", f"{name} when ", *relations(needed, " and ")]
    return parts


def describe_torus_verification(answer: results.TorusVerification) -> Iterator[Line]:
    confirmed = sum(torus.status == "confirmed" for torus in answer.tori)
    ending = ":" if answer.tori else ", because averaging detects no cycle that one could surround."
    yield Line([counted(confirmed, "invariant torus", "invariant tori"), " confirmed", *values_phrase(answer), ending])
    for i, torus in enumerate(answer.tori, 1):
        around: list[Part] = ["around ", *decimal_values(torus.zero)]
        if torus.rotation_number is None:
            yield Line([*around, f": not found; {torus.reason}"], 1, f"{i}.", "item")
            continue
        stability = "neutral within the accuracy" if torus.stability == "undecided" else torus.stability
        yield Line([*around, f": confirmed, {stability}"], 1, f"{i}.", "item")
        yield Line(decimal_values(torus.size), 3, "half-widths    ")
        yield Line([decimal(torus.rotation_number, 8)], 3, "rotation number")
        yield Line([f"{torus.residual:.0e}"], 3, "residual       ")
    if answer.suggestion:
        yield Line(["Try ", *assignments(answer.suggestion), ", where one was found."])
    yield from closing(answer)
