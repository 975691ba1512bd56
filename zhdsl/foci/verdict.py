"""Focus or centre: the first Lyapunov quantity that does not vanish, or a proof that none is to be found."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from random import Random

import sympy as sp
from flint import arb, fmpq

from zhdsl.algebra.arithmetic.auxiliary import PI, auxiliaries, plain_names
from zhdsl.algebra.arithmetic.balls import BITS, ball_sign
from zhdsl.algebra.arithmetic.constants import enclose
from zhdsl.algebra.arithmetic.conversion import to_sympy
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.classification.domain import Domain
from zhdsl.algebra.notation import text
from zhdsl.averaging.model import Model
from zhdsl.errors import ZhError
from zhdsl.foci.centres import Prover
from zhdsl.foci.focus import WeakFocus
from zhdsl.foci.setting import for_every_eps
from zhdsl.results import foci
from zhdsl.results.foci import CentreProof
from zhdsl.words.family import Family

# These amounts of work take about a fifth of a second and five seconds. Invariant curves are sought in between.
_SHORT_SEARCH, _LONG_SEARCH = 300_000, 20_000_000
# A field that is no polynomial has new terms at each order, and a centre manifold makes them costly.
_PLANAR_SERIES, _ON_MANIFOLD = 10, 5
# A quantity that holds transcendental functions is evaluated at this many seeded points, until one shows it is not 0.
_TRIALS = 5
_IN_BRIEF: dict[type, str] = {
    foci.Hamiltonian: "a Hamiltonian",
    foci.Reversible: "an axis of symmetry",
    foci.Holomorphic: "its holomorphic form",
    foci.Composition: "Cherkas's condition",
    foci.FirstIntegral: "a first integral",
    foci.IntegratingFactor: "an integrating factor",
    foci.LiouvillianFactor: "an integrating factor",
}


@dataclass(frozen=True, eq=False)
class Verdict:
    """This says what the equilibrium is at the general point of a domain."""

    focus: WeakFocus
    vanishing: int
    """This many quantities were computed and found to vanish."""
    quantity: Frac | None = None
    """For a weak focus, this is the next quantity."""
    proof: CentreProof | None = None

    @property
    def order(self) -> int | None:
        return None if self.quantity is None else self.vanishing + 1


def _last_order(focus: WeakFocus) -> int:
    """Return the order at which to give up. For the degree n, no focus of an order above n^2 + 3 n is known."""
    if focus.degree:
        return focus.degree * (focus.degree + 3)
    return _PLANAR_SERIES if focus.is_planar else _ON_MANIFOLD


def _check_nonzero(quantity: Frac, domain: Domain) -> None:
    """Refuse a quantity that may vanish by an identity that polynomials do not see, such as sin(a)^2 + cos(a)^2 = 1."""
    if not auxiliaries(quantity.num.variables) - domain.triangular.generators - {PI}:
        return
    expression, random = to_sympy(Frac(quantity.num)), Random(0)
    for _ in range(0 if plain_names(domain.triangular.closure(quantity.variables) & domain.bound) else _TRIALS):
        values = {symbol: arb(fmpq(random.randint(1, 200), 101)) for symbol in sp.ordered(expression.free_symbols)}
        with suppress(ZhError, ZeroDivisionError):
            if ball_sign(enclose(expression, BITS, values)):
                return
    raise ZhError(
        f"undecided, because it is not known whether the Lyapunov quantity {text(quantity)[:80]} vanishes",
        "simplify the coefficients of the system, or put parameters in their place",
    )


def decide(focus: WeakFocus) -> Verdict:
    prover = Prover(focus)
    vanishing = 0
    # The cheap steps of each kind come before the costly ones of the other.
    for work, prove in ((0, prover.by_structure), (_SHORT_SEARCH, prover.by_curves), (_LONG_SEARCH, None)):
        while not vanishing or (vanishing < _last_order(focus) and focus.work < work):
            if quantity := focus.quantity(vanishing + 1):
                _check_nonzero(quantity, focus.domain)
                return Verdict(focus, vanishing, quantity)
            vanishing += 1
        if prove and (proof := prove()):
            return Verdict(focus, vanishing, proof=proof)
    return Verdict(focus, vanishing)


def lasting_centre(model: Model, domain: Domain) -> str | None:
    """Return in a few words why the equilibrium is a centre for every eps, if that can be proved.

    The return map is then the identity, and every averaged function vanishes.
    """
    if model.is_forced or model.is_piecewise or isinstance(model.equations, Family):
        return None
    linear = for_every_eps(model, domain)
    if linear is None or linear.pair_sum:
        return None
    try:
        prover = Prover(focus := WeakFocus(linear.model, linear.domain))
        proof = prover.by_structure()
        if not proof and prover.applies and not focus.quantity(1) and not focus.quantity(2):
            proof = prover.by_curves()
    except ZhError:
        return None
    return _IN_BRIEF[type(proof)] if proof else None
