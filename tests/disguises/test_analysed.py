"""`analyse` finds a disguised system's cycles again, with no declaration to help it."""

from random import Random

import pytest
from disguises import DISGUISES
from subjects import SUBJECTS
from support import cases, last

# Each subject has the greatest number of cycles that its family has at the order of its own script.
MOST = {"circle": 1, "planar": 2, "zero-Hopf": 1, "hyperbolic": 1, "piecewise": 1}
PAIRS = [
    f"{name}, {disguise}" for name in MOST for disguise in DISGUISES if DISGUISES[disguise](SUBJECTS[name], Random(0))
]
# With a hyperbolic direction, a piecewise system is averaged to order 1 only.
PAIRS.remove("hyperbolic, cut into zones")


@pytest.mark.parametrize("pair", cases(long=PAIRS[::11], exhaustive=[p for i, p in enumerate(PAIRS) if i % 11]))
def test_analyse_sees_through_a_disguise(pair):
    name, disguise = pair.split(", ")
    subject = DISGUISES[disguise](SUBJECTS[name], Random(pair))
    bare = [line for line in subject.script.splitlines() if line.startswith(("system", "assume"))]
    best = max(last("\n".join([*bare, "analyse"])).findings, key=lambda finding: finding.cycles)
    assert best.cycles >= MOST[name]
    assert [orbit.status for orbit in last(best.script).cycles] == ["confirmed"] * best.cycles
