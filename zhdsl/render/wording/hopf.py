"""The wording of `find hopf points`."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain

import sympy as sp

from zhdsl import results
from zhdsl.algebra.notation import text
from zhdsl.render.wording.foci import describe_next_quantity
from zhdsl.render.wording.parts import Code, Equation, Line, Math, Part, decimal, enumerated, joined, relations
from zhdsl.render.wording.phrases import closing, hypotheses
from zhdsl.results.hopf import ABOVE, Degeneracy, Nearest
from zhdsl.words.sentences import counted, in_words

# An exact number that takes more characters than this is shown as a decimal. JSON has it in full.
_LONGEST_NUMBER = 40
# A formula that takes more characters than about three lines is left to JSON, unless it says where the point is.
_LONGEST_FORMULA = 300

_DEGENERACIES = {
    Degeneracy.LYAPUNOV_ZERO: "Its first Lyapunov coefficient is 0, so higher terms decide whether a cycle is born.",
    Degeneracy.ZERO_EIGENVALUE: "It has a zero eigenvalue too, so Hopf's theorem does not apply to it.",
    Degeneracy.DOUBLE_HOPF: "It has a second imaginary pair, so Hopf's theorem does not apply to it.",
    Degeneracy.OTHER_PAIRS: "Whether a cycle is born is undecided, because other eigenvalues may be imaginary too.",
    Degeneracy.TOO_LARGE: "Its type is undecided, because the Lyapunov coefficient is too large to compute with so "
    "many free parameters.",
}
_OUTCOMES = {"above": "born above", "below": "born below"}
_SUSPICIONS = {
    Degeneracy.LYAPUNOV_ZERO: "its first Lyapunov coefficient is 0",
    Degeneracy.TANGENTIAL: "the pair reaches the axis with speed 0",
    Degeneracy.ZERO_EIGENVALUE: "it has a zero eigenvalue too",
    Degeneracy.DOUBLE_HOPF: "it has a second imaginary pair",
    Degeneracy.OTHER_PAIRS: "other eigenvalues sum to zero",
}


def describe_hopf(answer: results.Hopf) -> Iterator[Line]:
    yield Line([*hypotheses(answer, with_values=True), *_claim(answer)], title=_title(answer))
    cycles: list[list[Line]] = []
    for i, point in enumerate(answer.points, 1):
        yield from _place(answer, point, f"{i}.")
        cycles.append([*_cycle(answer, point), *_sizes(answer, point)])
        # Mirror images have the same formulas, which may be long.
        if not point.decimal and (twin := cycles.index(cycles[-1]) + 1) < i:
            yield Line([f"Its cycle is like that of point {twin}."], 3)
        else:
            yield from cycles[-1]
    yield from closing(answer)


def _title(answer: results.Hopf) -> str:
    return answer.question.title if any(not point.decimal for point in answer.points) else ""


def _claim(answer: results.Hopf) -> list[Part]:
    points = answer.points
    scope: list[Part] = [" as ", Math(sp.Symbol(answer.parameter)), " varies"]
    if answer.equilibrium:
        scope = [" at (", *relations(answer.equilibrium), ")", *scope]
    if answer.question.where is not None:
        scope = [" with ", Math(answer.question.where), *scope]
    if not points:
        return ["The system has no Hopf point" if answer.is_complete else "No Hopf point was found", *scope, "."]
    if any(isinstance(fact, Nearest) for fact in answer.facts):
        return [f"The system has the following Hopf point{'s' * (len(points) > 1)}", *scope, ":"]
    amount = counted(len(points), "Hopf point")
    if any(point.equations for point in points):
        amount = "the following Hopf points"
    elif any(point.exists_if for point in points):
        amount = f"at most {amount}" if answer.is_complete else "the following Hopf points, and perhaps others,"
    elif not answer.is_complete:
        amount = f"at least {amount}"
    return [f"The system has {amount}", *scope, ":"]


def _shown(exact: sp.Expr | None, number: float | None, digits: int = 10) -> sp.Expr | str:
    """Return the exact value if it is a formula or a short number, and otherwise its decimal."""
    if number is None or (exact is not None and not exact.has(sp.CRootOf) and len(text(exact)) <= _LONGEST_NUMBER):
        return exact
    return decimal(number, digits)


def _place(answer: results.Hopf, point: results.HopfPoint, label: str) -> Iterator[Line]:
    numbers, blank = point.decimal, [None] * len(answer.variables)
    critical = _shown(point.critical, numbers.critical if numbers else None)
    coordinates = map(_shown, point.equilibrium or blank, numbers.equilibrium if numbers else blank)
    values = {answer.parameter: critical, **dict(zip(answer.variables, coordinates, strict=True))}
    stated = [Equation(name, value) for name, value in values.items() if value != sp.Symbol(name)]
    roots = [sp.Symbol(name) for name, value in values.items() if value == sp.Symbol(name)]
    kind = "" if point.type in (None, "undecided") else f"{point.type} "
    if point.equations:
        opening: list[Part] = [f"There is a {kind}Hopf point for each real solution ", *relations(roots), " of"]
        yield Line(opening if roots else [f"There is a {kind}Hopf point for each real solution of"], 1, label, "item")
        yield from (Line([Math(equation)], 3, role="formula") for equation in point.equations)
        yield from [Line(joined(stated), 3, "at")] if stated else []
    else:
        where: list[Part] = [f"There is a {kind}Hopf point at ", stated[0], ", where the equilibrium is"]
        yield Line(where, 1, label, "item")
        yield Line([*joined(stated[1:]), "."], 3)
    if point.exists_if:
        *firsts, last = point.exists_if
        if firsts and isinstance(last, sp.Or):
            yield Line(["It exists when ", *enumerated(firsts), ", and at the same time ", Math(last), "."], 3)
        else:
            yield Line(["It exists when ", *enumerated(point.exists_if), "."], 3)


def _cycle(answer: results.Hopf, point: results.HopfPoint) -> Iterator[Line]:
    parameter = Math(sp.Symbol(answer.parameter))
    if point.degeneracy and point.critical is None:
        cause = _SUSPICIONS[point.degeneracy]
        yield Line([f"Whether a cycle is born is undecided, because {cause} as far as the enclosure can tell."], 3)
        return
    if point.focus_order or point.is_centre:
        yield from describe_next_quantity(answer.parameter, point)
        return
    if point.degeneracy in _DEGENERACIES:
        advice: list[Part] = [" ", Code("find zero-hopf points"), " prepares such a point for averaging."]
        is_zero_hopf = point.degeneracy == Degeneracy.ZERO_EIGENVALUE and len(answer.variables) == 3
        yield Line([_DEGENERACIES[point.degeneracy]], 3)
        yield from [Line(advice[1:], 3, role="remark")] if is_zero_hopf else []
        return
    cycle = {"undecided": "one cycle", "saddle": "a cycle of saddle type"}.get(
        point.stability, f"a {point.stability} cycle"
    )
    proviso = _proviso(point)
    if point.degeneracy:
        yield Line(["The pair reaches the imaginary axis with speed 0, and need not cross it."], 3)
        opposite: list[Part] = [" at which its real part and ", Math(sp.Symbol("l")), " have opposite signs."]
        claim: list[Part] = [f"there is {cycle} for just those nearby values of ", parameter, *opposite]
    else:
        side = f"just {point.side}" if point.side else "just on one side of"
        claim = [f"{cycle} is born there, and exists for ", parameter, f" {side} that value."]
    assert isinstance(claim[0], str)
    yield Line([*proviso, claim[0] if proviso else claim[0].capitalize(), *claim[1:]], 3)
    yield from _conditions(point, has_others=len(answer.variables) > 2)


def _proviso(point: results.HopfPoint) -> list[Part]:
    """Return the hypothesis of the claim. A polynomial that stands in a condition below is not repeated."""
    conditions = [c for options in (point.type_if, point.side_if, point.stability_if) for c in chain(*options.values())]
    if not all(map(_is_readable, (*point.provided, *conditions))):
        return ["Unless one of some polynomials in the parameters vanishes, "]
    below = {factor for condition in conditions for factor in sp.Mul.make_args(condition.lhs)}
    stated = [relation for relation in point.provided if relation.lhs not in below]
    if len(stated) == len(point.provided):
        return ["Provided that ", *enumerated(stated), ", "] if stated else []
    also: list[Part] = [*relations(stated), " and "] if stated else []
    return ["Provided that ", *also, "no polynomial in the cases below vanishes, "]


def _conditions(point: results.HopfPoint, has_others: bool) -> Iterator[Line]:
    """Outcomes that hold under the same conditions share a line."""
    outcomes: dict[tuple[sp.Basic, ...], list[str]] = {}
    for name, conditions in (*point.type_if.items(), *point.stability_if.items(), *point.side_if.items()):
        outcomes.setdefault(conditions, []).append(name)
    if not all(map(_is_readable, chain(point.provided, *outcomes))):
        yield Line(["These and the conditions for each type and side are too long to print, but JSON has them."], 3)
        return
    for conditions, names in outcomes.items():
        outcome = in_words(_OUTCOMES.get(name, name) for name in names)
        yield Line([f"It is {outcome} when ", *enumerated(conditions), "."], 3)
    if point.stability_if and has_others:
        yield Line([f"Where it is not {in_words(point.stability_if, 'or')}, the cycle is of saddle type."], 3)


def _sizes(answer: results.Hopf, point: results.HopfPoint) -> Iterator[Line]:
    numbers = point.decimal
    if (point.side or point.side_if) and not point.focus_order:
        period = Math(_shown(point.period, numbers.period if numbers else None))
        yield Line(["To leading order, its period is ", period, "."], 3)
        if amplitude := _amplitude(answer, point):
            yield Line(["Its amplitude is ", *amplitude, "."], 3)
    else:
        exact = None if point.frequency_squared is None else sp.sqrt(point.frequency_squared)
        yield Line(["The pair has the frequency ", Math(_shown(exact, numbers.frequency if numbers else None)), "."], 3)
    lyapunov = _shown(point.lyapunov, numbers.lyapunov if numbers else None, 6)
    if lyapunov is not None and point.degeneracy in (None, Degeneracy.TANGENTIAL) and _is_readable(lyapunov):
        variable = Math(sp.Symbol(point.amplitude_of))
        yield Line(
            ["The Lyapunov coefficient, for the amplitude of ", variable, ", is ", Equation("l", lyapunov), "."], 3
        )


def _is_readable(value: sp.Expr | str) -> bool:
    return len(text(value)) <= _LONGEST_FORMULA


def _amplitude(answer: results.Hopf, point: results.HopfPoint) -> list[Part]:
    """Return the amplitude of every variable in decimals, or that of one as a formula, unless that is too long."""
    numbers, parameter = point.decimal, sp.Symbol(answer.parameter)
    if numbers and numbers.amplitudes:
        critical = point.critical
        if critical is None or not critical.is_Rational or len(text(critical)) > _LONGEST_NUMBER // 4:
            critical = sp.Float(numbers.critical, 10) if numbers.critical else sp.S.Zero
        root = sp.sqrt((parameter - critical) * (1 if point.side == ABOVE else -1))
        factors: list[Part] = []
        for name, size in zip(answer.variables, numbers.amplitudes, strict=True):
            joint = " and " if name == answer.variables[-1] else ", "
            factors += [joint, Math(decimal(size, 6)), " in ", Math(sp.Symbol(name))]
        return [Math(root), " times ", *factors[1:]]
    if point.speed is None or point.lyapunov is None:
        return []
    variable: list[Part] = [" in ", Math(sp.Symbol(point.amplitude_of))]
    if point.amplitude is not None:
        return [Math(point.amplitude), *variable] if _is_readable(point.amplitude) else []
    factor = sp.sqrt(sp.Abs(point.speed / point.lyapunov, evaluate=False))
    distance: list[Part] = [", times the square root of the distance of ", Math(parameter), " from that value"]
    return [Math(factor), *variable, *distance] if _is_readable(factor) else []
