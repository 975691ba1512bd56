"""Seeded families in which faults hide: symmetric, factorable, degenerate, and with many parameters.

`audit` asks one question about a family with its parameters free, and holds the answer against direct counts.
"""

from dataclasses import dataclass
from random import Random

import sympy as sp
from support import counts_at, holds, last, session, with_values

import zhdsl

# The monomials of R'/R and of each slow component, in r = R^2 and the slow variables z, w.
SHAPES = {
    "planar": [["1", "r", "r^2", "r^3"]],
    "mirror": [["1", "r", "z^2"], ["z", "z*r", "z^3"]],
    "even": [["1", "r", "z^2"], ["1", "r", "z^2"]],
    "fold": [["1", "z", "r"], ["1", "z", "r", "z^2"]],
    "factorable": [["1", "z", "r"], ["z", "z^2", "z*r"]],
    "apart": [["1", "r", "r^2"], ["1", "z^2"]],
    "neutral": [["z"], ["1", "r"]],
    "curve": [[], ["z", "r", "1"]],
    "two mirrors": [["1", "r", "z^2"], ["z", "z^3"], ["w", "w*r", "w^3"]],
    "chain": [["1", "r", "w"], ["1", "z^2"], ["z", "w"]],
    "neutral in four": [["z"], ["1", "r"], ["w", "z"]],
}
_COEFFICIENTS = ["{0}", "{0}", "{0}", "{0}*{1}", "{0} + {1}", "{0}*{1} - {2}", "{0} - {1}^2"]
_ASSUMPTIONS = ["a > 0", "a*b < 1", "a^2 + b^2 = 4", "a*b = 1", "a^2 < 2", "b >= a", "b^2 = 2", "a^2 = b^2 + 1, a > 0"]
_REGIONS = ["R > 1", "R < 2", "X3 > 0", "X3 >= 0", "1/X3 > 0", "R > X3", "R^2 > a or X3 < 0", "R > sqrt(a)"]


@dataclass(frozen=True)
class Family:
    declarations: str
    parameters: list
    kind: str
    where: str

    def ask(self, verb, values=None):
        return f"{verb} {self.kind} cycles {self.where} {with_values(values) if values else ''}"


def family(random, shapes=tuple(SHAPES), most=6, selects=0.4, assumes=0.3):
    names = list("abcdpqs"[: random.randint(2, most)])
    unused = random.sample(names, len(names))

    def polynomial(monomials, share):
        terms = []
        for monomial in monomials:
            coefficient = random.choice([-3, -2, -1, 1, 2, 3])
            if unused and random.random() < share:
                coefficient = random.choice(_COEFFICIENTS).format(unused.pop(), *random.choices(names, k=2))
            terms.append(f"({coefficient})*{monomial}")
        return " + ".join(terms).replace("r", "(x^2 + y^2)") or "0"

    name = random.choice(shapes)
    rates = [f"eps*({polynomial(monomials, 0.7)})" for monomials in SHAPES[name]]
    order = 1
    if name in ("neutral", "curve", "neutral in four") or random.random() < 0.25:
        later = ["1", "r", *["z", "z*r"] * (len(rates) > 1)]
        rates, order = [f"{rate} + eps^2*({polynomial(random.sample(later, 2), 0.6)})" for rate in rates], 2
    # A term without a mean breaks the rotational symmetry from the second order on.
    skew = " + eps*x*y" if order == 2 and random.random() < 0.5 else ""
    equations = [f"x' = -y + x*({rates[0]}){skew}", f"y' = x + y*({rates[0]})"]
    equations += [f"{variable}' = {rate}" for variable, rate in zip("zw", rates[1:], strict=False)]
    lines = [f"system s({', '.join(names)}) {{ {'; '.join(equations)} }}", "scale 1", f"average to order {order}"]
    if random.random() < assumes:
        lines.append(f"assume {random.choice(_ASSUMPTIONS)}")
    kind = where = ""
    if "neutral" in name or random.random() < selects / 2:
        kind = random.choice(["stable", "stable", "saddle", "repelling", "unstable"])
    elif random.random() < selects / 2:
        where = "where " + random.choice([r for r in _REGIONS if "X3" not in r or len(rates) > 1])
    return Family("\n".join(lines) + "\n", names, kind, where)


def points(family, random, tries):
    """Values that meet the assumed equations. Half are small whole numbers, which lie on many borders."""
    for attempt in range(tries):
        if attempt % 2:
            point = {name: sp.Integer(random.randint(-2, 2)) for name in family.parameters}
        else:
            point = {name: sp.Rational(random.randint(-40, 40), random.choice([7, 13])) for name in family.parameters}
        t, sign = sp.Rational(random.choice([-5, -3, 2, 4, 7]), random.randint(1, 6)), random.choice([-1, 1])
        settled = {
            "a^2 + b^2 = 4": {"a": 4 * t / (1 + t**2), "b": 2 * (1 - t**2) / (1 + t**2)},
            "a*b = 1": {"a": t, "b": 1 / t},
            "b^2 = 2": {"b": sign * sp.sqrt(2)},
            "a^2 = b^2 + 1": {"a": abs(t + 1 / t) / 2, "b": (t - 1 / t) / 2},
        }
        yield point | next((values for equation, values in settled.items() if equation in family.declarations), {})


def _speaks(answer, point):
    at = {sp.Symbol(name): value for name, value in point.items()}
    return all(sp.expand(p.xreplace(at)) != 0 for p in answer.border) and all(holds(r, at) for r in answer.provided)


def _direct(ours, family, verb, point):
    """None where the values contradict the assumptions, or every averaged function vanishes."""
    try:
        return last(family.ask(verb, point), ours)
    except zhdsl.ZhError as error:
        if "contradict" in error.message or "identically" in error.message:
            return None
        raise


def _audit_classification(answer, direct, point):
    assert counts_at(answer, point) == ([direct.count] if answer.asked in (None, direct.count) else [])
    assert sum(counts_at(answer, point, answer.undecided)) == direct.undecided


def _audit_list(answer, direct, point):
    at = {sp.Symbol(name): value for name, value in point.items()}
    stated = []
    for cycle in answer.cycles:
        if all(holds(condition, at) for condition in cycle.exists_if):
            zero = [round(float(sp.sympify(value).xreplace(at)), 7) + 0.0 for value in cycle.zero.values()]
            is_stable = cycle.stability == "stable" or all(holds(c, at) for c in cycle.stable_if or [sp.false])
            stated.append((zero, is_stable))
    found = [([round(value, 7) + 0.0 for value in c.zero.values()], c.stability == "stable") for c in direct.cycles]
    assert sorted(stated) == sorted(found)


def audit(family, verb, random, tries=10):
    """How many points were compared. Raises AssertionError at the first on which the answer is false."""
    ours, compared = session(family.declarations), 0
    try:
        answer = last(family.ask(verb) if verb != "bound" else "bound cycles", ours)
    except zhdsl.ZhError as error:
        if "no closed form" in error.message or "identically" in error.message:
            return 0
        raise
    for sample in getattr(answer, "samples", ()):
        assert last(family.ask("count", sample), ours).count == answer.count
        compared += 1
    for case in getattr(answer, "cases", ()):
        if case.sample:
            shown = {name: case.sample[name] for name in answer.sampled}
            assert last(family.ask("count", shown), ours).count == case.count
    for point in points(family, random, tries):
        if not _speaks(answer, point) or not (
            direct := _direct(ours, family, "list" if verb == "list" else "count", point)
        ):
            continue
        try:
            if answer.kind == "classification":
                _audit_classification(answer, direct, point)
            elif answer.kind == "cycles":
                _audit_list(answer, direct, point)
            elif answer.kind == "bound":
                assert direct.count <= answer.bound
            elif answer.kind == "count":
                assert (direct.count, direct.undecided) == (answer.count, answer.undecided)
            elif not answer.samples and answer.remarks[0].startswith("There are none"):
                assert direct.count != answer.count
        except AssertionError:
            raise AssertionError(f"false at {point}:\n{family.declarations}{family.ask(verb)}") from None
        compared += 1
    return compared


def question(seed):
    """The family, the verb and the source of points that a seed stands for."""
    random = Random(seed)
    number = random.choice([0, 1, 1, 2, 3, 5])
    verbs = ["count", "count", f"conditions for {number}", f"conditions for {number}", "list", f"samples for {number}"]
    return family(random), random.choice([*verbs, "bound"]), random
