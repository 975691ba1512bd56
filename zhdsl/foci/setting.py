"""The system near its equilibrium, with eps taken as an ordinary parameter or given a value."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

import sympy as sp

from zhdsl.algebra.arithmetic import matrices
from zhdsl.algebra.arithmetic.auxiliary import is_transcendental_function
from zhdsl.algebra.arithmetic.conversion import to_sympy
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.hurwitz import hurwitz_minors
from zhdsl.algebra.arithmetic.polynomial import variables_of
from zhdsl.algebra.arithmetic.series import EPS
from zhdsl.algebra.arithmetic.signs import Sign
from zhdsl.algebra.classification.domain import Domain
from zhdsl.algebra.notation import text
from zhdsl.averaging.model import Model
from zhdsl.averaging.setup.expansion import Expander
from zhdsl.averaging.setup.frame import centre_of, linear_part
from zhdsl.averaging.setup.spectrum import eigenvalues_in_words, squared_frequencies
from zhdsl.errors import ZhError
from zhdsl.words.sentences import in_words

SMALL = sp.Symbol("epsilon")
"""This stands for eps, or its root, as a parameter. No script can declare the name, since it is read as `eps`."""


def check_smooth(model: Model) -> None:
    if model.is_forced:
        raise ZhError("a forced system has no weak focus, since it depends on time", "`count cycles` applies to it")
    if model.is_piecewise:
        raise ZhError("Lyapunov quantities need a smooth field, and this is piecewise", "`count cycles` applies to it")


def has_eps(model: Model) -> bool:
    return any(side.has(sp.Symbol(EPS)) for side in model.field())


def with_eps(model: Model, value: sp.Expr) -> Model:
    """Return the system in which eps has this value, which may be `SMALL`."""

    def put(expressions: Sequence[sp.Expr]) -> tuple[sp.Expr, ...]:
        whole = (model.perturbed(expression) for expression in expressions)
        rooted = map(model.in_root, whole) if value == SMALL and model.root > 1 else whole
        return tuple(expression.xreplace({sp.Symbol(EPS): value}) for expression in rooted)

    change = model.coordinates and replace(model.coordinates, expressions=put(model.coordinates.expressions))
    equilibrium = model.equilibrium and put(model.equilibrium)
    return Model(model.name, model.variables, put(model.bare_field()), equilibrium=equilibrium, coordinates=change)


def shown(value: Frac | sp.Expr, model: Model) -> sp.Expr:
    """Return the value as the user writes it, with eps again in the place of `SMALL`."""
    expression = to_sympy(value) if isinstance(value, Frac) else value
    return expression.xreplace({SMALL: model.eps_power(1)}) if expression.has(SMALL) else expression


def is_algebraic(names: Iterable[str]) -> bool:
    """Return whether none of these variables stands for a function of the parameters such as exp(a)."""
    return not any(map(is_transcendental_function, names))


def check_solvable(names: Iterable[str]) -> None:
    """Refuse an equation in exp(a) or sin(a), which would be solved as if they could take any value."""
    if functions := sorted(filter(is_transcendental_function, names)):
        expression = functions[0].expression
        raise ZhError(
            f"undecided, because {text(expression)} is not an algebraic function of the parameters",
            f"give {in_words(sorted(map(str, expression.free_symbols)))} a value, or put a parameter in its place",
        )


def for_all_eps(value: Frac) -> list[Sign]:
    """Return the equations under which the value vanishes whatever eps is."""
    return [Sign(Frac(part), "=") for part in value.num.coefficients(SMALL.name).values()]


class Linearisation:
    """This is the linear part at the declared equilibrium of a system without eps."""

    def __init__(self, model: Model, domain: Domain, small: str = EPS) -> None:
        """`small` is what the user writes for `SMALL`."""
        self.model, self._small = model, small
        self.expander = Expander(domain)
        self.point = centre_of(model, self.expander)
        self.matrix = linear_part(model, self.point, self.expander)
        self.characteristic = [self.domain.reduce(c) for c in matrices.characteristic(self.matrix)]

    @property
    def domain(self) -> Domain:
        return self.expander.domain

    @property
    def pair_sum(self) -> Frac:
        """This vanishes exactly where two eigenvalues sum to zero. In the plane it is the trace, but for its sign."""
        return self.domain.reduce(hurwitz_minors(self.characteristic)[-2])

    def weak_parts(self, preference: Sequence[str]) -> list[Domain]:
        """Return the parts of the domain on which there is a pair of imaginary eigenvalues, and no eigenvalue 0."""
        check_solvable(self.domain.triangular.closure(variables_of([self.pair_sum, self.characteristic[-1]])))
        determinant = Sign(self.characteristic[-1], ">" if len(self.matrix) == 2 else "!=")
        parts = self.domain.parts([*for_all_eps(self.pair_sum), determinant], preference)
        return list(filter(self.has_imaginary_pair, parts))

    def has_imaginary_pair(self, part: Domain) -> bool:
        return bool(squared_frequencies(list(map(part.reduce, self.characteristic)), Expander(part)))

    @property
    def eigenvalues(self) -> str:
        return eigenvalues_in_words(self.characteristic).replace(SMALL.name, self._small)

    def no_weak_focus(self) -> ZhError:
        return ZhError(
            f"the equilibrium is neither a weak focus nor a centre; its eigenvalues are {self.eigenvalues}",
            "one pair must be imaginary, and none 0; `count cycles` applies to a zero-Hopf point"
            if len(self.matrix) > 2 and not self.characteristic[-1]
            else "one pair must be imaginary; state another point with `equilibrium (...)`, or free a parameter",
        )


def for_every_eps(model: Model, domain: Domain) -> Linearisation | None:
    """Return the linear part with eps as a parameter, if the declared point is an equilibrium whatever eps is."""
    positive = domain.restricted([Sign(Frac.variable(SMALL.name), ">")])
    assert positive
    try:
        return Linearisation(
            with_eps(model, SMALL), positive, EPS if model.root == 1 else f"({text(model.eps_power(1))})"
        )
    except ZhError:
        # If the fault does not lie with eps, it shows again at eps = 0.
        return None
