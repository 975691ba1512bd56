"""`verify tori` and `plot tori`: the invariant curve of the true return map, around each cycle."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from math import dist, exp, floor, log10

import numpy as np
import sympy as sp

from zhdsl.errors import ZhError
from zhdsl.orbits.field import Array, NoOrbit
from zhdsl.orbits.invariant_curve import CurveSearch, InvariantCurve
from zhdsl.orbits.search import Search
from zhdsl.orbits.shooting import size_of
from zhdsl.orbits.torus_check import PlainFlow
from zhdsl.orbits.turns import turn
from zhdsl.problem.query import Query
from zhdsl.queries.tori import find_tori
from zhdsl.queries.verify import Verifier, stability_by_multipliers, verifier_of
from zhdsl.results import NumericalTorus, Torus, TorusVerification
from zhdsl.results.artifacts import DrawnTorus, TorusPlot
from zhdsl.runtime import limits

# The amplitudes, beside the size of the cycle, of the tori that a suggestion aims at.
_AMPLITUDES = (0.3, 0.12)
# Each value that is tried for a suggestion costs a whole search, of a second or more.
_MOST_TRIED = 6
# From the series' value, three steps of the secant method bring a multiplier this close to the unit circle.
_SECANT_STEPS, _NEUTRAL = 3, 1e-10
# A picture has a curve at every 5 degrees around the axis.
_PLOTTED_ANGLES = 73
# A torus is sought up to this many times the size of its cycle away from it.
_REACH = 10
# The plain integration follows this many points. Each may miss its image by ten times the residual, by a small part of
# the curve's width, and by the rounding of the coordinates over the steps of one return.
_CHECKED_POINTS, _MISS_BY_RESIDUAL, _MISS_BY_WIDTH, _MISS_BY_ROUNDING = 3, 10, 1e-6, 1e-11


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
                curve = CurveSearch(step, start, reach=_REACH * size).find()
                _check_in_original_equations(verifier, curve, float(search.orbit.period))
                return _Outcome(search, curve)
        except NoOrbit as failure:
            return _Outcome(search, reason=str(failure))
        except np.linalg.LinAlgError:
            return _Outcome(search, reason="the return map cannot be told from the identity; try a larger eps")

    return query.workspace.remember(("tori", query, eps), lambda: list(map(around, verifier.searches)))


def _in_original(verifier: Verifier, points: Array) -> Array:
    """Returns the user's variables at points of the section."""
    return verifier.system.to_original(turn(verifier.system, points, verifier.eps)[0], verifier.eps)


def _residual(verifier: Verifier, curve: InvariantCurve) -> float:
    """Returns the curve's residual in the user's variables."""
    return float(curve.residual * np.abs(verifier.system.matrix(verifier.eps)).max())


def _check_in_original_equations(verifier: Verifier, curve: InvariantCurve, period: float) -> None:
    """Raises NoOrbit unless the user's own equations take points of the curve to where the search says they go."""
    flow = PlainFlow(verifier.system.plain(verifier.eps).rates("math"), verifier.system.phase(verifier.eps))
    points, images = _in_original(verifier, curve.points), _in_original(verifier, curve.images)
    allowed = (
        _MISS_BY_RESIDUAL * _residual(verifier, curve)
        + _MISS_BY_WIDTH * np.ptp(points, axis=0).max()
        + _MISS_BY_ROUNDING * np.abs(points).max()
    )
    for i in np.linspace(0, len(points), _CHECKED_POINTS, endpoint=False).astype(int):
        if not (miss := flow.miss(points[i], images[i], period)) <= allowed:
            raise NoOrbit(f"a curve was found, but a plain integration of the equations misses it by {miss:.0e}")


def _stability(curve: InvariantCurve) -> str:
    return stability_by_multipliers([exp(exponent) for exponent in curve.exponents])


def _result(outcome: _Outcome, verifier: Verifier) -> NumericalTorus:
    zero, curve = outcome.search.zero.floats, outcome.curve
    if curve is None:
        return NumericalTorus(status="not found", zero=zero, reason=outcome.reason)
    half_widths = np.ptp(_in_original(verifier, curve.points), axis=0) / 2
    return NumericalTorus(
        status="confirmed",
        zero=zero,
        size=dict(zip(verifier.zeros.query.problem.model.variables, map(float, half_widths), strict=True)),
        rotation_number=curve.rotation_number,
        residual=_residual(verifier, curve),
        stability=_stability(curve),
    )


def verify_tori(query: Query, eps: float, parameters: Sequence[str]) -> TorusVerification:
    """If no torus is found, a value that has one is sought for each of `parameters` in turn."""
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
    """Yields values at which the series predict a torus of moderate size."""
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
        """Returns how far outside the unit circle the complex multipliers of the torus's cycle lie."""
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
    """Returns a short value of the parameter at which alpha + l r^2 = 0 gives the torus this relative amplitude."""
    assert torus.lyapunov and torus.speed and torus.amplitude_of and torus.lyapunov_order and torus.speed_order
    size = max(abs(float(value)) for value in torus.zero.values()) or 1.0
    scale = float(torus.amplitude_of.subs(dict.fromkeys(torus.amplitude_of.free_symbols, size)))
    ratio = float(torus.lyapunov / torus.speed) * eps ** (torus.lyapunov_order - torus.speed_order)
    offset = -ratio * (amplitude * scale) ** 2
    digits = 1 - floor(log10(abs(offset)))
    return sp.Rational(round((critical + offset) * 10**digits)) / sp.Integer(10) ** digits


def torus_plot(query: Query, eps: float, parameters: Sequence[str]) -> TorusPlot:
    verifier, answer = verifier_of(query, eps), verify_tori(query, eps, parameters)
    system, return_map = verifier.system, query.return_map

    def on_section(scaled: Array) -> Array:
        """A torus may extend along directions that are no unknowns, and is then drawn in the user's variables."""
        if return_map.removed:
            return system.to_original(scaled, verifier.eps)
        return np.array([return_map.on_section(point) for point in scaled])

    tori = []
    for outcome in _outcomes(query, eps):
        if outcome.curve and outcome.search.orbit:
            scaled = turn(system, outcome.curve.points, verifier.eps, _PLOTTED_ANGLES)
            surface = verifier.drawn(system.to_original(scaled, verifier.eps), least=3)
            (centre,) = on_section(outcome.search.orbit.nodes[:1]).tolist()
            cycle = verifier.curve(outcome.search, least=3)
            tori.append(DrawnTorus(_stability(outcome.curve), surface, cycle, on_section(scaled[0]), centre))
    axes = query.problem.model.variables if return_map.removed else tuple(return_map.unknowns)
    return TorusPlot(answer.question, verifier.drawn_names(least=3), axes, tuple(tori), answer.suggestion)
