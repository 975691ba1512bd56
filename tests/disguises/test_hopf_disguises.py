"""A system's Hopf points do not depend on how it is written."""

from functools import cache
from random import Random

import pytest
import sympy as sp
from disguises import DISGUISES
from subjects import Subject, a, b, x, y, z
from support import cases, last, system_text, with_values


def subject(variables, sides):
    """Here `torus_in` is the parameter that varies, since the disguises keep track of its name."""
    return Subject(variables, sides, {a: sp.S(2), b: sp.S.One}, sp.S.Zero, power=sp.S.One, torus_in=b)


SUBJECTS = {
    "brusselator": subject((x, y), (a - (b + 1) * x + x**2 * y, b * x - x**2 * y)),
    "lorenz": subject((x, y, z), (10 * (y - x), b * x - y - x * z, x * y - a * z)),
    "transcendental": subject((x, y), (y, a - sp.exp(x) + (b - x) * y - y**3)),
}
NAMES = [
    *("moved", "moved by a surd", "mixed", "renamed", "reordered", "faster", "of period one", "reversed in time"),
    *("with a symbolic clock", "with an attracting direction", "with a repelling direction"),
]


def points_of(subject):
    values = {name: value for name, value in subject.values.items() if name != subject.torus_in}
    system = system_text(subject.variables, subject.sides, subject.values)
    return last(f"{system}find hopf points in {subject.torus_in} {with_values(values)}").points


@cache
def plain_points(name):
    return points_of(SUBJECTS[name])


def check(name, disguises, seed=0):
    disguised, random = SUBJECTS[name], Random(f"{name} {disguises} {seed}")
    for disguise in disguises:
        disguised = DISGUISES[disguise](disguised, random)
    found = sorted(points_of(disguised), key=lambda point: disguised.undo(point.decimal.equilibrium)[0])
    assert len(found) == len(plain_points(name)) > 0
    for point, plain in zip(found, plain_points(name), strict=True):
        assert point.decimal.critical == pytest.approx(plain.decimal.critical)
        assert point.decimal.frequency == pytest.approx(plain.decimal.frequency * abs(disguised.clock))
        assert list(disguised.undo(point.decimal.equilibrium)) == pytest.approx(plain.decimal.equilibrium, abs=1e-9)
        assert point.side == plain.side
        assert (point.type == plain.type) == (disguised.clock > 0)
        own = {"stable": [-1], "repelling": [1], "saddle": [-1, 1]}[plain.stability]
        grows = {rate > 0 for rate in (*(sign * disguised.clock for sign in own), *disguised.rates)}
        assert point.stability == ("saddle" if len(grows) > 1 else "repelling" if grows == {True} else "stable")


PAIRS = [f"{name}, {disguise}" for name in SUBJECTS for disguise in NAMES]


@pytest.mark.parametrize("pair", cases(quick=PAIRS[:1], long=PAIRS[1:]))
def test_a_disguise_changes_no_hopf_point(pair):
    name, disguise = pair.split(", ")
    check(name, [disguise])


@pytest.mark.parametrize("seed", cases(long=range(6), exhaustive=range(6, 60)))
def test_nor_do_several_at_once(seed):
    check(list(SUBJECTS)[seed % len(SUBJECTS)], Random(seed).sample(NAMES, 3), seed)
