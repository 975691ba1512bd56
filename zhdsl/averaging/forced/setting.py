"""What a forced system is averaged in: its phase, its period, and coordinates that split the linear part."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from math import gcd, lcm

import sympy as sp

from zhdsl.algebra.arithmetic import matrices
from zhdsl.algebra.arithmetic.conversion import to_sympy
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.matrices import Matrix
from zhdsl.algebra.arithmetic.polynomial import variables_of
from zhdsl.algebra.arithmetic.trigonometry import COS, SIN
from zhdsl.algebra.classification.domain import Domain
from zhdsl.algebra.notation import text
from zhdsl.averaging.flows.chart import Chart
from zhdsl.averaging.forced.forcing import Forcing, read_forcing
from zhdsl.averaging.forced.resonance import Resonance, split_by_resonance
from zhdsl.averaging.forced.switching_times import Stretch, stretches
from zhdsl.averaging.model import Model
from zhdsl.averaging.setup.expansion import Expander
from zhdsl.errors import UnsuitedScale, ZhError
from zhdsl.runtime import limits


@dataclass(frozen=True)
class Setting:
    forcing: Forcing
    frequency: Frac
    """This is the rate of theta at eps = 0. It is positive."""
    stretches: list[Stretch]
    """They make up one period."""
    chart: Chart
    linear: Matrix
    """This is the linear part, in the chart and in real time."""
    resonance: Resonance
    harmonics: list[int]
    """These are the resonant frequencies, with theta as time."""


def find_setting(model: Model, assumed: Domain, inherited: Matrix | None) -> Setting:
    """An `inherited` basis is kept where it serves."""
    expander = Expander(assumed, model.root)
    values = {sp.Symbol(name): to_sympy(value) for name, value in assumed.solved.items()}
    forcing = read_forcing([*model.field(), *model.conditions], model.variables, values)
    (frequency,) = expander.expand([forcing.rate], {}, 1)
    if not frequency:
        raise ZhError(
            f"the forcing's frequency {text(forcing.rate)} is 0 at eps = 0", "rescale time, so that it is not"
        )
    if not expander.require(frequency, ">"):
        forcing, frequency = forcing.slowed(-1), -frequency
    _check_period(forcing.multiples)
    _check_harmonics(forcing)
    chart = _plain_chart(model, expander)
    linear = _linear_part(chart, stretches(forcing, 2 * sp.pi, model, expander))
    resonance = split_by_resonance(linear, frequency, expander, inherited)
    slowing = lcm(*(ratio.denominator for ratio in resonance.ratios))
    forcing, harmonics = forcing.slowed(slowing), [int(ratio * slowing) for ratio in resonance.ratios]
    _check_period([*forcing.multiples, *harmonics])
    _check_harmonics(forcing)
    if resonance.sizes[0] < len(linear):
        chart = _split_chart(chart, resonance)
        linear = matrices.mapped(chart.reduce, matrices.multiply(chart.inverse, matrices.multiply(linear, chart.basis)))
    pieces = stretches(forcing, 2 * sp.pi / gcd(forcing.repeats, *harmonics), model, expander)
    return Setting(forcing, frequency / slowing, pieces, chart, linear, resonance, harmonics)


def _check_period(multiples: Iterable[int]) -> None:
    if (most := max(multiples)) > limits.PERIODS:
        raise ZhError(
            f"the common period is {most:,} times the shortest, which is past the limit of {limits.PERIODS}",
            "write a frequency near a resonance as 1 + eps*sigma",
        )


def _check_harmonics(forcing: Forcing) -> None:
    if (highest := forcing.highest_harmonic) > limits.HARMONIC:
        raise ZhError(
            f"the forcing reaches the harmonic {highest:,}, which is past the limit of {limits.HARMONIC:,}",
            "use a lower power; a sharp pulse can be written with `sign` or `if`",
        )


def _plain_chart(model: Model, expander: Expander) -> Chart:
    """Return the chart of the user's own variables. Those that are scaled are taken from the equilibrium."""
    size = len(model.variables)
    if model.coordinates:
        raise ZhError("a forced system takes no `coordinates`", "its unknowns are its own variables at t = 0")
    if len(model.weights) not in (1, size):
        raise ZhError(f"the scale has {len(model.weights)} entries for {size} variables", "give one for each")
    weights = model.weights * (size // len(model.weights))
    centre = [
        model.perturbed(x) if w else sp.S.Zero
        for x, w in zip(model.equilibrium or [sp.S.Zero] * size, weights, strict=True)
    ]
    return Chart(model, expander, centre, matrices.identity(size), matrices.identity(size), model.variables, weights)


def _linear_part(chart: Chart, pieces: Sequence[Stretch]) -> Matrix:
    found = []
    for stretch in pieces:
        rates = [rate[0] for rate in chart.field(stretch.sides, 0)]
        found.append(matrices.mapped(chart.reduce, matrices.jacobian(rates, chart.names)))
        for name, row in zip(chart.names, found[-1], strict=True):
            if not variables_of(row).isdisjoint(chart.names):
                raise UnsuitedScale(
                    f"the unperturbed part is nonlinear, in the equation for {name}'",
                    "multiply the nonlinear terms by eps",
                )
            if not variables_of(row).isdisjoint([COS, SIN]) or found[-1] != found[0]:
                raise ZhError("the linear part depends on time at eps = 0", "multiply the parametric forcing by eps")
    return found[0]


def _split_chart(chart: Chart, resonance: Resonance) -> Chart:
    if len(set(chart.weights)) > 1:
        raise ZhError("with non-resonant directions, all variables need the same scale", "give `scale` one entry")
    names = [f"X{i}" for i in range(1, len(chart.names) + 1)]
    if taken := chart.model.parameters().union(chart.model.variables).intersection(names):
        raise ZhError(f"`{min(taken)}` is needed for a coordinate on the resonant subspace", "choose another name")
    return replace(chart, basis=resonance.basis, inverse=resonance.inverse, names=names)
