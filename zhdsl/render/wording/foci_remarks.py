"""The wording of the facts about a weak focus or a centre."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import sympy as sp

from zhdsl.render.wording.parts import EPS, Equation, Math, Part, enumerated, relations
from zhdsl.results import foci
from zhdsl.words.sentences import counted, in_words

_IN_SPACE = {"stable": "stable", "repelling": "repelling", "saddle": "unstable, as a saddle is"}


def _quantity(order: int) -> sp.Symbol:
    return sp.Symbol(f"L{order}")


def _zero(expression: sp.Expr) -> Math:
    return Math(sp.Eq(expression, 0, evaluate=False))


def _subject(proof: foci.CentreProof) -> list[Part]:
    parts: list[Part] = ["The field"]
    if proof.subsystem:
        parts += [" of ", *enumerated(list(map(sp.Symbol, proof.subsystem))), " alone"]
    if proof.surface:
        parts = ["On the invariant surface ", *relations(proof.surface), ", the field"]
    return [*parts, ", multiplied by ", Math(proof.multiplier), ","] if proof.multiplier is not None else parts


def _hamiltonian(proof: foci.Hamiltonian) -> list[Part]:
    if proof.function is None:
        return [*_subject(proof), " is Hamiltonian, since its divergence vanishes."]
    return [*_subject(proof), " has the Hamiltonian ", Math(proof.function), "."]


def _reversible(proof: foci.Reversible) -> list[Part]:
    axis = "the line " if proof.is_one_line else "any of the lines on which "
    return [*_subject(proof), f" is reversed by a reflection in {axis}", _zero(proof.axes), "."]


def _holomorphic(proof: foci.Holomorphic) -> list[Part]:
    parts: list[Part] = [Math(proof.real), " and the imaginary part ", Math(proof.imaginary)]
    return [*_subject(proof), " is holomorphic in the variable with the real part ", *parts, ", and so linearisable."]


def _composition(proof: foci.Composition) -> list[Part]:
    equation: list[Part] = [" gives a Lienard equation for ", Math(sp.Symbol(proof.variable))]
    condition = ", in which the integrals of the damping and of the force are both polynomials in "
    return [*_subject(proof), *equation, condition, Math(proof.inner), ". This is Cherkas's condition."]


def _first_quantity(fact: foci.FirstQuantity) -> list[Part]:
    parts: list[Part] = ["The first Lyapunov quantity that does not vanish is "]
    parts += [Equation(_quantity(fact.order).name, fact.value), "."]
    return parts if fact.sign else [*parts, " The focus is stable where this is negative, and unstable where positive."]


def _vanishing(fact: foci.QuantitiesVanish) -> list[Part]:
    found = "quantity vanishes" if fact.count == 1 else f"{fact.count} Lyapunov quantities vanish"
    return [f"The first {found}, but no Hamiltonian, symmetry or integrating factor was found to prove a centre."]


def _on_manifold(fact: foci.OnCentreManifold) -> list[Part]:
    whole = f" In the whole space the equilibrium is {_IN_SPACE[fact.stability]}." if fact.stability else ""
    return [f"This is about the flow on the centre manifold.{whole}"]


def _independent(fact: foci.IndependentQuantities) -> list[Part]:
    parts: list[Part] = [f"There the equilibrium is a weak focus of order {fact.order}."]
    if fact.proof:
        parts = ["There the equilibrium is a centre. ", *WORDING[type(fact.proof)](fact.proof)]
    elif not fact.order:
        parts = ["There the equilibrium may be a centre."]
    if not fact.rank:
        return [*parts, " The family does not change the real part of its eigenvalues to first order."]
    if fact.rank == 1:
        return [*parts, " The family changes one Lyapunov quantity, or the real part of the pair, to first order."]
    ending = "have independent linear parts in the family, if the real part of the pair is counted among them."
    return [*parts, f" Of the Lyapunov quantities that vanish there, {fact.rank} {ending}"]


def _generated(fact: foci.GeneratedIdeal) -> list[Part]:
    if not fact.orders:
        return ["None is born, since every member is a centre."]
    names = enumerated([_quantity(order) for order in fact.orders])
    opening = f"No more than {len(fact.orders) - 1} can be born, since every Lyapunov quantity is in the ideal of "
    return [opening, *names, "."]


def _complete_family(fact: foci.CompleteFamily) -> list[Part]:
    systems = f"planar systems whose nonlinear terms have the degree {in_words(map(str, fact.degrees), 'or')}"
    ideal = f"the first {fact.count} Lyapunov quantities were found to generate the ideal of all"
    return [f"No more than {fact.count} can be born, since for the {systems}, {ideal}."]


WORDING: dict[type, Callable[[Any], list[Part]]] = {
    foci.Hamiltonian: _hamiltonian,
    foci.Reversible: _reversible,
    foci.Holomorphic: _holomorphic,
    foci.Composition: _composition,
    foci.FirstIntegral: lambda proof: [*_subject(proof), " has the first integral ", Math(proof.function), "."],
    foci.IntegratingFactor: lambda proof: [*_subject(proof), " has the integrating factor ", Math(proof.function), "."],
    foci.LiouvillianFactor: lambda proof: [
        *_subject(proof),
        " has an integrating factor whose logarithm has the gradient (",
        *relations(proof.gradient),
        ").",
    ],
    foci.Hyperbolic: lambda fact: [f"Its eigenvalues are {fact.eigenvalues}."],
    foci.ZeroEigenvalue: lambda fact: [f"Its eigenvalues are {fact.eigenvalues}, and one that is 0 decides nothing."],
    foci.SignVaries: lambda fact: ["It depends on the sign of ", Math(fact.value), "; assume one, or give values."],
    foci.FirstQuantity: _first_quantity,
    foci.QuantitiesVanish: _vanishing,
    foci.AtEpsZero: lambda _: [
        "This is at ",
        Equation(EPS.name, sp.S.Zero),
        ", since the perturbation moves the equilibrium or changes its linear part.",
    ],
    foci.WherePairIsImaginary: lambda fact: [
        "This is for ",
        *enumerated(fact.conditions),
        ", where a pair of eigenvalues is imaginary.",
    ],
    foci.OnCentreManifold: _on_manifold,
    foci.SearchWasPartial: lambda _: [
        "The family is too large to be searched whole, so other members may shed more. Try `assume` or `with`."
    ],
    foci.IndependentQuantities: _independent,
    foci.HighestOrder: lambda fact: [
        f"No more than {counted(fact.order, 'cycle')} can be born where a pair of eigenvalues is imaginary, "
        f"since the family has no centre and no weak focus of an order above {fact.order}."
    ],
    foci.GeneratedIdeal: _generated,
    foci.CompleteFamily: _complete_family,
}
