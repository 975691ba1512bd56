"""The field in each zone. At eps = 0 it must be linear, keep the axis still, and turn around it on ellipses."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import sympy as sp

from zhdsl.algebra.arithmetic import matrices
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.matrices import Matrix
from zhdsl.algebra.arithmetic.polynomial import variables_of
from zhdsl.algebra.notation import text
from zhdsl.averaging.flows.angles import Angle, acute_angle, norm_of
from zhdsl.averaging.flows.chart import Chart
from zhdsl.averaging.flows.composition import Coefficients
from zhdsl.averaging.piecewise.walls import Wall, find_walls, known_sign, section
from zhdsl.averaging.setup.frame import Frame
from zhdsl.averaging.switching import Signs, is_met, smooth_piece, switching_functions
from zhdsl.errors import UnsuitedScale, ZhError
from zhdsl.runtime import limits
from zhdsl.words.sentences import in_words

# Walls are followed at least this far, so that every order finds the same thin zones.
_WALL_ORDER = 3
_SMALL = "at eps = 0 each zone must be a linear centre; multiply what else there is by eps"


@dataclass(frozen=True)
class Zone:
    """A zone's field is kept with its own phase as time, in which it turns once in 2 pi."""

    linear: Matrix
    field: list[Coefficients]
    """This is the field without its linear part."""
    speed: Frac
    """This is the rate of the zone's phase, in real time."""


@dataclass(frozen=True)
class Sector:
    zone: Zone
    entry: Wall
    exit: Wall
    angle: Angle
    """This is the phase that passes in it at eps = 0."""


def sectors(chart: Chart, frame: Frame, order: int) -> list[Sector]:
    """Return the sectors in order, from the section once around and back to it."""
    model = chart.model
    sides = model.field(order)
    functions = switching_functions([*sides, *model.conditions])
    signs, walls = find_walls(functions, chart, frame.dimension, max(order, _WALL_ORDER))
    chart.expander.loosen_roots(filter(None, (norm_of(wall.ray[1]) for wall in walls)))
    zones: dict[tuple[sp.Expr, ...], Zone] = {}
    found: list[Sector] = []
    entry, start = section(order), 0

    def zone_of(crossed: Wall | None) -> Zone:
        model.check_zones([is_met(condition, signs) for condition in model.conditions], _named(signs))
        piece = tuple(smooth_piece(side, signs) for side in sides)
        if piece not in zones:
            zones[piece] = _zone(piece, chart, frame, order, _named(signs), crossed or (walls[-1] if walls else None))
        return zones[piece]

    zone = zone_of(None)
    for wall in [*walls, section(order)]:
        signs = {f: -sign if f in wall.functions else sign for f, sign in signs.items()}
        following = zone_of(wall)
        if following is not zone or not wall.functions:
            if wall.place != start or any(entry.offset[: order + 1]) or any(wall.offset[: order + 1]):
                since = _phase(zone, entry, chart) if start else Angle.quarters(0)
                found.append(Sector(zone, entry, wall, _phase(zone, wall, chart).plus(since, chart.reduce, -1)))
            zone, entry, start = following, wall, wall.place
        if len(found) > limits.ZONES + 1:
            raise ZhError(f"this field is past the limit of {limits.ZONES} zones", "use fewer switching surfaces")
    return found


def _named(signs: Signs) -> str:
    shown = [f"{text(function)} {'<=>'[sign + 1]} 0" for function, sign in signs.items()]
    return f"where {in_words(shown if len(shown) <= 6 else [*shown[:5], 'so on'])}"


def _zone(piece: Sequence[sp.Expr], chart: Chart, frame: Frame, order: int, name: str, wall: Wall | None) -> Zone:
    size, expander, reduce = frame.dimension, chart.expander, chart.reduce
    rates = chart.field(piece, order)
    whole = matrices.mapped(reduce, matrices.jacobian([rate[0] for rate in rates], chart.names))
    origin = dict.fromkeys(chart.names, Frac.of(0))
    if any(rate[0].substitute(origin) for rate in rates):
        message = f"{name}, the field has a constant term as large as the rotation, so orbits may slide"
        raise UnsuitedScale(message, "multiply that term by a further eps" if any(chart.weights) else _SMALL)
    if not variables_of(entry for row in whole for entry in row).isdisjoint(chart.names):
        raise UnsuitedScale(f"{name}, the field is not linear at eps = 0", _SMALL)
    if any(_strays(whole, frame, chart)):
        raise ZhError(f"{name}, the linear part has another axis than in the first zone, or other eigenvalues", _SMALL)
    (a, b, *_), (c, d, *_), *_ = whole
    square = reduce((a * d - b * c) / frame.frequency**2)
    if reduce(a + d) or not expander.require(square, ">"):
        raise ZhError(f"{name}, the linear part at eps = 0 is not a centre", _SMALL)
    if not expander.require(c / frame.frequency, ">"):
        surface = f" on {text(wall.functions[0])} = 0" if wall and wall.functions else ""
        raise ZhError(
            f"orbits slide{surface} at eps = 0: {name}, the field turns the other way than in the first zone",
            "the method needs orbits that cross every switching surface",
        )
    if reduce(a) or reduce(b + c):
        expander.domain, root = expander.domain.square_root(square)
        speed = reduce(root * known_sign(root, chart, f"the speed of the zone {name}") * frame.frequency)
    else:
        speed = c
    removed = dict.fromkeys(chart.names[size:], Frac.of(0))
    field = [[Frac.of(0), *(reduce(term.substitute(removed) / speed) for term in rate[1:])] for rate in rates[:size]]
    return Zone([[reduce(entry / speed) for entry in row[:size]] for row in whole[:size]], field, speed)


def _strays(linear: Matrix, frame: Frame, chart: Chart) -> Iterator[Frac]:
    """Yield the entries by which it differs from the frame's. Only the action of the rotating pair is free."""
    for i, row in enumerate(linear):
        for j, entry in enumerate(row):
            if j >= 2 or i >= frame.dimension:
                yield chart.reduce(entry - frame.jordan[i][j])


def _phase(zone: Zone, wall: Wall, chart: Chart) -> Angle:
    """Return the phase that passes from the section to the wall.

    The wall's ray is a multiple of cos * e + sin * M e, for e = (1, 0).
    """
    (p, q), c, d = wall.ray, zone.linear[0][0], zone.linear[1][0]
    # Their common denominator is positive, since the zone turns forward.
    cos, sin = chart.reduce(p * d - q * c), q
    right, up = (known_sign(value, chart, "the angle of a zone") for value in (cos, sin))
    if not up:
        return Angle.quarters(2 if right < 0 else 4)
    if not right:
        return Angle.quarters(up % 4)
    slope = chart.reduce(sin / cos * (right * up))
    if free := chart.expander.domain.free(slope.variables):
        raise ZhError(f"the angle of a zone depends on {free[0]}", f"give {free[0]} a value")
    nearest = Angle.quarters(2 if right < 0 else 0 if up > 0 else 4)
    acute = acute_angle(slope, chart.expander)
    return nearest.plus(acute, chart.reduce, right * up)
