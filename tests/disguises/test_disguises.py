"""A system's cycles do not depend on how it is written: every statement, on every class, under every disguise.

Answers must agree with those for the plain system, or be refused. An internal fault is a failure.
"""

import re
from dataclasses import replace
from random import Random

import pytest
from comparing import CHECKS, Comparison
from disguises import DISGUISES
from subjects import SUBJECTS
from support import cases

from zhdsl.averaging.smooth.smooth_map import SmoothReturnMap
from zhdsl.orbits import plain_check
from zhdsl.orbits.field import Timetable
from zhdsl.proofs import further, small_eps
from zhdsl.queries import prove, verify_tori

# These take seconds, so they are run on one subject of each class under every disguise, and on the rest under a few.
SLOW = ["proof", "proof_of_a_range", "pictures"]
QUICK = [name for name in CHECKS if name not in SLOW]
ONE_OF_EACH_CLASS = ["circle", "piecewise", "small forced"]

# A single disguise may be refused only for one of the limits that the manual states.
LIMITS = re.compile(
    "averaged to order 1 only|proofs need an analytic field|a range is not covered|only in a smooth field"
)


@pytest.fixture(autouse=True)
def short_ranges(monkeypatch):
    """A rough bound gives a shorter range of eps by the same argument, in a fraction of the time."""
    monkeypatch.setattr(small_eps, "FINE", small_eps.ROUGH)
    monkeypatch.setattr(prove, "_FURTHER_ORDERS", {1: 3})
    monkeypatch.setattr(further, "MOST_STEPS", 300)


def disguised(name, *disguises, seed=0):
    subject, random = SUBJECTS[name], Random(f"{name} {' '.join(disguises)}" + f" {seed}" * bool(seed))
    for disguise in disguises:
        subject = DISGUISES[disguise](subject, random) or subject
    return Comparison(name, subject)


def applies(name, disguise):
    return DISGUISES[disguise](SUBJECTS[name], Random(0)) is not None


PAIRS = [f"{name}, {disguise}" for name in SUBJECTS for disguise in DISGUISES if applies(name, disguise)]


def assert_answered(comparison, statements):
    refusals = comparison.refusals(statements)
    assert not {statement: reason for statement, reason in refusals.items() if not LIMITS.search(reason)}


@pytest.mark.parametrize("pair", cases(long=PAIRS))
def test_a_disguise_changes_no_answer(pair):
    name, disguise = pair.split(", ")
    assert_answered(disguised(name, disguise), list(CHECKS) if name in ONE_OF_EACH_CLASS else QUICK)


@pytest.mark.parametrize("seed", cases(long=range(1, 31), exhaustive=range(31, 300)))
def test_nor_do_several_at_once(seed):
    random = Random(seed)
    name = list(SUBJECTS)[seed % len(SUBJECTS)]
    comparison = disguised(name, *random.sample(list(DISGUISES), random.choice([2, 3])), seed=seed)
    comparison.refusals([name for name in QUICK if name != "maximum"] + ["proof"] * (seed <= len(SUBJECTS)))


def test_one_quick_case():
    assert not disguised("circle", "moved with eps", "reversed in time").refusals(["count", "verification", "proof"])


# A fault of each kind that a release has had is put back, and the disguises must show it.


def proof_ignores_the_moving_centre(monkeypatch):
    section = prove._section

    def as_stated(query, values):
        return {name: side - side.subs("R", 0) for name, side in section(query, values).items()}

    monkeypatch.setattr(prove, "_section", as_stated)


def proof_ignores_the_scale_of_a_removed_direction(monkeypatch):
    exact_field = SmoothReturnMap.exact_field

    def at_the_common_scale(self):
        coordinates = self.coordinates
        self.coordinates = replace(coordinates, weights=(min(coordinates.weights),) * len(coordinates.weights))
        try:
            return exact_field(self)
        finally:
            self.coordinates = coordinates

    monkeypatch.setattr(SmoothReturnMap, "exact_field", at_the_common_scale)


def steps_pass_over_a_pulse(monkeypatch):
    monkeypatch.setattr(Timetable, "stretch_at", lambda self, time: (self.signs[0], float("inf")))


def torus_is_judged_without_the_other_directions(monkeypatch):
    monkeypatch.setattr(verify_tori, "_stability", lambda curve: "stable" if min(curve.exponents) < 0 else "repelling")


def stability_ignores_the_direction_of_time(monkeypatch):
    stability = small_eps.stability
    monkeypatch.setattr(small_eps, "stability", lambda slope, factor, direction: stability(slope, factor, -direction))


FAULTS = {
    proof_ignores_the_moving_centre: ("circle", "moved with eps", "proof"),
    proof_ignores_the_scale_of_a_removed_direction: ("hyperbolic", "with a scale for each coordinate", "proof"),
    steps_pass_over_a_pulse: ("pulse", "faster", "verification"),
    torus_is_judged_without_the_other_directions: ("torus", "with a repelling direction", "tori"),
    stability_ignores_the_direction_of_time: ("circle", "reversed in time", "proof_of_a_range"),
}


@pytest.mark.long
@pytest.mark.parametrize("fault", FAULTS, ids=lambda fault: fault.__name__)
def test_a_fault_that_is_put_back_is_caught(fault, monkeypatch):
    name, disguise, statement = FAULTS[fault]
    comparison = disguised(name, disguise)
    fault(monkeypatch)
    # The last check would stop some of these faults before the disguises see them.
    monkeypatch.setattr(plain_check.PlainSystem, "is_periodic_orbit", lambda *_: True)
    with pytest.raises(AssertionError):
        assert_answered(comparison, [statement])
