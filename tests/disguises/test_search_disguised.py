"""The numerical search must find the cycles of the plain system under every disguise, without the help of averaging."""

from random import Random

import pytest
import sympy as sp
from comparing import Comparison
from disguises import DISGUISES
from subjects import SUBJECTS, eps
from support import cases, with_values

from zhdsl.queries import continue_cycles, find_cycles

NAMES = ["circle", "planar", "hyperbolic", "resonant", "piecewise"]
PAIRS = [f"{name}, {d}" for name in NAMES for d in DISGUISES if DISGUISES[d](SUBJECTS[name], Random(0)) is not None]
SMOOTH = [pair for pair in PAIRS if not pair.startswith("piecewise") and "zones" not in pair]


@pytest.fixture(autouse=True)
def without_averaging(monkeypatch):
    for module in (find_cycles, continue_cycles):
        monkeypatch.setattr(module, "averaged_guesses", lambda *_: ())


def compared(pair):
    name, disguise = pair.split(", ")
    ours = Comparison(name, DISGUISES[disguise](SUBJECTS[name], Random(pair)))
    ours.ask(ours.subject.script)
    return ours


def some(pairs, step):
    return cases(long=pairs[::step], exhaustive=[pair for pair in pairs if pair not in pairs[::step]])


@pytest.mark.parametrize("pair", some(SMOOTH, 9) + cases(exhaustive=[pair for pair in PAIRS if pair not in SMOOTH]))
def test_the_search_finds_the_same_cycles(pair):
    ours = compared(pair)
    cycles = ours.ask(f"find cycles {ours.at_eps}").cycles
    orbits = [ours.orbit_through(cycle.point, 1e-6) for cycle in cycles]
    assert len(orbits) == len(set(orbits)) == len(ours.orbits)
    for cycle, orbit in zip(cycles, orbits, strict=True):
        assert cycle.period == pytest.approx(ours.period(orbit), rel=1e-8)
        assert sorted(map(abs, cycle.multipliers)) == pytest.approx(ours.moduli(orbit), rel=1e-6)


@pytest.mark.parametrize("pair", some([pair for pair in SMOOTH if pair.startswith(("circle", "resonant"))], 13))
def test_a_branch_in_eps_ends_on_the_same_cycles(pair):
    ours = compared(pair)
    end = sp.sympify(ours.subject.eps)
    assert any(side.has(eps) for side in ours.subject.sides)
    low, high = sorted([end * 3 / 4, end])
    answer = ours.ask(f"continue cycles (eps in {low}..{high}) {with_values(ours.subject.values)}")
    ends = [orbit for branch in answer.branches for orbit in branch.orbits if orbit.value == float(end)]
    assert len({ours.orbit_through(orbit.point, 1e-5) for orbit in ends}) == len(ends) == len(ours.orbits)
    assert sorted(orbit.stability for orbit in ends) == ours.stabilities
