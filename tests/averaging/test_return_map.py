"""The layers above the return map use only what it states about itself."""

import re

import pytest
import sympy as sp
from support import JERK, ROOT, THREE_CYCLES, counts_at, last

import zhdsl
from zhdsl.averaging.section import Section
from zhdsl.averaging.smooth.smooth_map import SmoothReturnMap
from zhdsl.problem import workspace

FOLD = "system s(a, b) { x' = -y + eps*x*(a - z); y' = x + eps*y*(a - z); z' = eps*(x^2 + y^2 - z^2 + b*z) }; scale 1\n"


@pytest.fixture
def restate(monkeypatch):
    """Makes every system one of a class that has no symmetry, and only these unknowns positive."""

    def start(positive):
        def return_map_of(*arguments):
            found = SmoothReturnMap(*arguments)
            found.section = Section(found.unknowns, positive)
            return found

        monkeypatch.setattr(workspace, "return_map_of", return_map_of)

    return start


@pytest.mark.parametrize("clauses", ["cycles", "stable cycles", "cycles where R > X3"])
def test_a_class_without_the_symmetry_gets_the_same_theorem(restate, clauses):
    folded = last(f"{FOLD}count {clauses}")
    restate(["R"])
    plain = last(f"{FOLD}count {clauses}")
    points = [{"a": sp.Rational(a, 3), "b": sp.Rational(b, 7)} for a in (-5, -1, 2, 4) for b in (-9, -1, 3, 20)]
    assert [counts_at(plain, point) for point in points] == [counts_at(folded, point) for point in points]
    assert len(plain.cases) == 2


def test_it_gets_the_same_orbits(restate):
    script = f"{JERK}list cycles {THREE_CYCLES}; expand cycles to order 2 {THREE_CYCLES}"
    *_, listing, expansion = zhdsl.run(script)
    restate(["R"])
    *_, plain_listing, plain_expansion, verified = zhdsl.run(f"{script}; verify cycles {THREE_CYCLES}, eps = 1/100")
    for plain, folded in zip(plain_listing.cycles, listing.cycles, strict=True):
        assert (plain.zero, plain.stability) == (pytest.approx(folded.zero), folded.stability)
        assert plain.eigenvalues == pytest.approx(folded.eigenvalues)
    at = {sp.Symbol("theta"): 1}
    for plain, folded in zip(plain_expansion.cycles, expansion.cycles, strict=True):
        assert float(plain.orbit["x"][2].subs(at)) == pytest.approx(float(folded.orbit["x"][2].subs(at)))
    assert [cycle.status for cycle in verified.cycles] == ["confirmed"] * 3


def test_without_a_region_every_simple_zero_counts(restate):
    restate([])
    answer = last("system s { x' = y; y' = -x + eps*(1 - x^2)*y }; scale 1; list cycles")
    assert [cycle.zero["R"] for cycle in answer.cycles] == [-2, 0, 2]
    assert "R > 0" not in answer.remarks[-1]


@pytest.mark.parametrize("folder", ["queries", "orbits", "proofs"])
def test_no_line_above_the_return_map_asks_for_the_class(folder):
    asking = re.compile(
        r"is_forced|is_piecewise\b|is_polar|period is (not )?None|isinstance\(.*(PolarAngle|ForcingTime)"
    )
    files = sorted((ROOT / "zhdsl" / folder).glob("*.py"))
    assert files and not [path.name for path in files if asking.search(path.read_text(encoding="utf-8"))]
