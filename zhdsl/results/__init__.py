"""What statements answer. Every front end renders these frozen values; expressions are SymPy objects.

Start at `base.py`, which says what all results have in common. Each family of statements has a file beside it.
"""

from zhdsl.results.analysis import Analysis, Finding, Unfolding
from zhdsl.results.base import Answer, Note, Question, Result, Value
from zhdsl.results.counts import Bound, Case, Classification, Count, Samples
from zhdsl.results.cycles import Cycle, Cycles, Expansion, Orbit, OrbitPiece, OrbitSeries, Verification
from zhdsl.results.finite import Continuation, FoundCycles
from zhdsl.results.foci import CentreComponent, Centres, Cyclicity, Equilibrium, NestedCycles
from zhdsl.results.hopf import Hopf, HopfPoint
from zhdsl.results.maximum import GreatestCount, Maximum, VanishingBranch
from zhdsl.results.points import Branches, PointFamily, Points
from zhdsl.results.proofs import Proof, ProvedCycle
from zhdsl.results.tori import NumericalTorus, Tori, Torus, TorusVerification

__all__ = [
    "Analysis",
    "Answer",
    "Bound",
    "Branches",
    "Case",
    "CentreComponent",
    "Centres",
    "Classification",
    "Continuation",
    "Count",
    "Cycle",
    "Cycles",
    "Cyclicity",
    "Equilibrium",
    "Expansion",
    "Finding",
    "FoundCycles",
    "GreatestCount",
    "Hopf",
    "HopfPoint",
    "Maximum",
    "NestedCycles",
    "Note",
    "NumericalTorus",
    "Orbit",
    "OrbitPiece",
    "OrbitSeries",
    "PointFamily",
    "Points",
    "Proof",
    "ProvedCycle",
    "Question",
    "Result",
    "Samples",
    "Tori",
    "Torus",
    "TorusVerification",
    "Unfolding",
    "Value",
    "VanishingBranch",
    "Verification",
]
