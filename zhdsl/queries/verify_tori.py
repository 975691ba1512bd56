"""`verify tori` and `plot tori`: the invariant curve of the true return map, around each cycle."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from math import dist, floor, log10

import numpy as np
import sympy as sp

from zhdsl.errors import ZhError
from zhdsl.orbits.field import Array, NoOrbit
from zhdsl.orbits.invariant_curve import CurveSearch, InvariantCurve
from zhdsl.orbits.search import Search
from zhdsl.orbits.shooting import size_of
from zhdsl.orbits.turns import turn
from zhdsl.problem.query import Query
from zhdsl.queries.tori import find_tori
from zhdsl.queries.verify import Verifier, stability_by_multipliers, verifier_of
from zhdsl.results import NumericalTorus, Torus, TorusVerification
from zhdsl.results.artifacts import DrawnTorus, TorusPlot
from zhdsl.runtime import limits

# The amplitudes, beside the size of the cycle, of the tori that a suggestion aims at.
_AMPLITUDES = (0.3, 0.12)
_MOST_TRIED = 6
_SECANT_STEPS, _NEUTRAL = 3, 1e-10
_PLOTTED_ANGLES = 73


@dataclass(frozen=True)
class _Outcome:
    search: Search
    curve: InvariantCurve | None = None
    reason: str = ""


def _outcomes(query: Query, eps: float) -> list[_Outcome]:
    verifier = verifier_of(query, eps)
    system = verifier.system
    if not system.is_smooth:
        raise ZhError(
            "tori are sought numerically only in a smooth field", "`find tori` works for one that switches too"
        )

    def step(points: Array) -> Array:
        return system.to_section(turn(system, points, verifier.eps)[-1])

    def around(search: Search) -> _Outcome:
        if search.orbit is None:
            return _Outcome(search, reason=f"the cycle itself was not found: {search.reason}")
        size = size_of(search.orbit.field, search.orbit.nodes[0])
        try:
            with np.errstate(all="ignore"):
                start = system.to_section(search.orbit.nodes[0])
                return _Outcome(search, CurveSearch(step, start, reach=3 * size).find())
        except NoOrbit as failure:
            return _Outcome(search, reason=str(failure))
        except np.linalg.LinAlgError:
            return _Outcome(search, reason="the return map cannot be told from the identity; try a larger eps")

    return query.workspace.remember(("tori", query, eps), lambda: list(map(around, verifier.searches)))


def _stability(curve: InvariantCurve) -> str:
    return stability_by_multipliers([0.5 if curve.attracts else 2, *curve.others])


def _result(outcome: _Outcome, verifier: Verifier) -> NumericalTorus:
    zero, curve = outcome.search.zero.floats, outcome.curve
    if curve is None:
        return NumericalTorus(status="not found", zero=zero, reason=outcome.reason)
    system, eps = verifier.system, verifier.eps
    on_section = system.to_original(turn(system, curve.points, eps)[0], eps)
    return NumericalTorus(
        status="confirmed",
        zero=zero,
        size=dict(
            zip(verifier.zeros.query.problem.model.variables, map(float, np.ptp(on_section, axis=0) / 2), strict=True)
        ),
        rotation_number=curve.rotation_number,
        residual=float(curve.residual * np.abs(system.matrix(eps)).max()),
        stability=_stability(curve),
    )


def verify_tori(query: Query, eps: float, parameters: Sequence[str]) -> TorusVerification:
    """If there is none, a value is sought for one of `parameters`, the first if it can be."""
    verifier = verifier_of(query, eps)
    tori = tuple(_result(outcome, verifier) for outcome in _outcomes(query, eps))
    suggestion = None
    if all(torus.status != "confirmed" for torus in tori):
        tried = islice(_inside_windows(query, eps, parameters), _MOST_TRIED)
        suggestion = next((values for values in tried if _has_torus(query.at(dict(query.values) | values), eps)), None)
    return TorusVerification(tori=tori, suggestion=suggestion, **query.common(uses_higher_orders=True))


def _has_torus(query: Query, eps: float) -> bool:
    with suppress(ZhError):
        return any(outcome.curve for outcome in _outcomes(query, eps))
    return False


def _inside_windows(query: Query, eps: float, parameters: Sequence[str]) -> Iterator[dict[str, sp.Expr]]:
    """Values at which the series predict a torus of moderate size."""
    values, root_of_eps = dict(query.values), verifier_of(query, eps).eps
    for name in (name for name in parameters if name in values):
        others = {other: value for other, value in values.items() if other != name}
        # The user's order may be too low to decide, and a guess may use a higher one.
        for order in range(query.problem.highest, min(query.problem.highest + 2, limits.ORDER) + 1):
            try:
                found = find_tori(replace(query.at(others), problem=replace(query.problem, order=order)), name)
            except ZhError:
                break
            tori = [torus for torus in found.tori if torus.side and torus.critical[-1].is_number]
            tori.sort(key=lambda torus: abs(float(torus.critical[0] - values[name])))
            for torus in tori:
                critical = _true_critical_value(query, name, torus, eps)
                yield from ({name: _inside(torus, critical, root_of_eps, amplitude)} for amplitude in _AMPLITUDES)
            if tori or (found.is_complete and not found.tori):
                break


def _true_critical_value(query: Query, name: str, torus: Torus, eps: float) -> float:
    """A window can be narrower than the error of the series, so that is refined by the secant method."""

    def growth(value: float) -> float:
        """Of the complex pair of multipliers, of the cycle nearest to the torus's."""
        searches = verifier_of(query.at({**dict(query.values), name: sp.Rational(f"{value:.13g}")}), eps).searches
        search = min(searches, key=lambda search: dist(search.zero.floats.values(), map(float, torus.zero.values())))
        return min((float(abs(m)) - 1 for m in search.multipliers if m.imag), key=abs)

    root_of_eps = verifier_of(query, eps).eps
    by_series = sum(float(term) * root_of_eps**power for power, term in enumerate(torus.critical))
    # Without a cycle or a pair at one of the values, `min` has nothing to choose from.
    with suppress(ZhError, ValueError, ZeroDivisionError):
        before, value = by_series + root_of_eps ** len(torus.critical) / 10, by_series
        for _ in range(_SECANT_STEPS):
            if abs(growth(value)) > _NEUTRAL:
                before, value = value, value - growth(value) * (value - before) / (growth(value) - growth(before))
        return value
    return by_series


def _inside(torus: Torus, critical: float, eps: float, amplitude: float) -> sp.Expr:
    """By alpha + l r^2 = 0."""
    assert torus.lyapunov and torus.speed and torus.amplitude_of and torus.lyapunov_order and torus.speed_order
    size = max(abs(float(value)) for value in torus.zero.values()) or 1.0
    scale = float(torus.amplitude_of.subs(dict.fromkeys(torus.amplitude_of.free_symbols, size)))
    ratio = float(torus.lyapunov / torus.speed) * eps ** (torus.lyapunov_order - torus.speed_order)
    offset = -ratio * (amplitude * scale) ** 2
    digits = 1 - floor(log10(abs(offset)))
    return sp.Rational(round((critical + offset) * 10**digits)) / sp.Integer(10) ** digits


def torus_plot(query: Query, eps: float, parameters: Sequence[str]) -> TorusPlot:
    verifier, answer = verifier_of(query, eps), verify_tori(query, eps, parameters)
    system, tori = verifier.system, []
    for outcome in _outcomes(query, eps):
        if outcome.curve and outcome.search.orbit:
            surface = system.to_original(
                turn(system, outcome.curve.points, verifier.eps, _PLOTTED_ANGLES), verifier.eps
            )
            section = np.array(
                [query.return_map.on_section(p) for p in turn(system, outcome.curve.points, verifier.eps)[0]]
            )
            centre = query.return_map.on_section(outcome.search.orbit.nodes[0])
            cycle = verifier.curve(outcome.search, least=3)
            tori.append(DrawnTorus(_stability(outcome.curve), verifier.drawn(surface, least=3), cycle, section, centre))
    variables, unknowns = verifier.drawn_names(least=3), tuple(query.return_map.unknowns)
    return TorusPlot(answer.question, variables, unknowns, tuple(tori), answer.suggestion)
