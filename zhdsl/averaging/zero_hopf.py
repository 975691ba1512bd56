"""The search for zero-Hopf equilibria of a system with parameters.

There the field vanishes and the characteristic polynomial is x^n + w x^(n-2) with w > 0. Those are polynomial
conditions on the point and the parameters together, and each real component of them is one family.

>>> x, y, z, a = sp.symbols("x y z a")
>>> (family,) = zero_hopf_points(Model("s", ("x", "y", "z"), (-y, x, a + z**2)), ["a"])
>>> family.equilibrium, family.perturbation
((0, 0, 0), {'a': a2*eps**2})
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain, count

import sympy as sp

from zhdsl.algebra.arithmetic import matrices
from zhdsl.algebra.arithmetic.auxiliary import auxiliaries, plain_names
from zhdsl.algebra.arithmetic.conversion import from_sympy, relation_to_sympy, to_sympy
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import name_order, variables_of
from zhdsl.algebra.arithmetic.series import EPS
from zhdsl.algebra.arithmetic.signs import Sign
from zhdsl.algebra.classification.domain import EVERYTHING, Domain
from zhdsl.algebra.notation import text
from zhdsl.algebra.solving.closure import in_description
from zhdsl.algebra.solving.decomposition import Branch
from zhdsl.averaging.assumptions import describe_branch
from zhdsl.averaging.model import Model
from zhdsl.averaging.short_relations import ImplicitForm, is_lengthy
from zhdsl.errors import ZhError
from zhdsl.results import PointFamily
from zhdsl.words.family import Family
from zhdsl.words.renaming import OWN


def zero_hopf_points(model: Model, parameters: Sequence[str], given: Sequence[Sign] = ()) -> list[PointFamily]:
    """Return every family of equilibria and `parameters` of the bare system with eigenvalues +-ib and otherwise 0.

    Only where the relations `given` hold, and at the model's equilibrium if it has one.
    """
    if isinstance(model.equations, Family):
        raise ZhError(
            "a generic family has its zero-Hopf point at the origin already", "use this on a system of your own"
        )
    if model.is_forced or model.is_piecewise:
        raise ZhError("the search needs a smooth autonomous system", _instead(model))
    sides = [side.subs(sp.Symbol(EPS), 0) for side in model.equations]
    slopes = sp.Matrix(sides).jacobian(sp.symbols(model.variables))
    if model.equilibrium and any(
        f.has(*sp.symbols(model.variables)) for side in sides for f in side.atoms(sp.Function)
    ):
        # At a stated point, a function of the variables becomes a constant.
        point = [entry.subs(sp.Symbol(EPS), 0) for entry in model.equilibrium]
        at = dict(zip(sp.symbols(model.variables), point, strict=True))
        sides, slopes = [side.xreplace(at) for side in sides], slopes.xreplace(at)
    field = [from_sympy(side) for side in sides]
    linear = matrices.mapped(from_sympy, slopes.tolist())
    for name in sorted(auxiliaries(variables_of([*field, *chain(*linear)]))):
        if name.relation is None and name.expression.free_symbols:
            raise ZhError(
                f"undecided, because the equilibria solve an equation in {text(name.expression)}",
                f"the search needs an algebraic field; {_instead(model)}, or try `find hopf points`",
            )
    _, trace, square, *rest = matrices.characteristic(linear)
    relations = [*(Sign(value, "=") for value in (*field, trace, *rest)), Sign(square, ">")]
    relations += given
    for variable, entry in zip(model.variables, model.equilibrium or (), strict=False):
        relations.append(Sign(Frac.variable(variable) - from_sympy(entry.subs(sp.Symbol(EPS), 0)), "="))
    used = [name for name in parameters if any(side.has(sp.Symbol(name)) for side in model.equations)]
    preference = [*reversed(model.variables), *used]
    equations = [relation.value.num for relation in relations if relation.operator == "="]

    parts = EVERYTHING.components(relations, preference, inside=in_description)
    simple = [part for part in parts if not any(map(is_lengthy, part.solved.values()))]
    families: list[PointFamily] = []
    implicit: list[tuple[ImplicitForm, bool]] = []
    for part in parts:
        describer = _Describer(model, used, part, linear, square, {*parameters, *model.variables})
        if part in simple:
            families.append(describer.solved_family())
        elif not any(form.holds_on(part) and nilpotent == describer.is_nilpotent for form, nilpotent in implicit):
            form = ImplicitForm.of(part, equations, simple)
            is_own = not any(form.holds_on(other) for other in parts if len(other.bound) < len(part.bound))
            families.append(describer.implicit_family(form, given) if is_own else describer.solved_family())
            if is_own:
                implicit.append((form, describer.is_nilpotent))
    return sorted(
        families, key=lambda family: (family.nilpotent, len(text([*family.equilibrium, *family.perturbation.values()])))
    )


def _instead(model: Model) -> str:
    if model.equilibrium:
        return "choose the critical values with `perturb`, and ask `count cycles` at the equilibrium that you stated"
    return "state the point yourself with `equilibrium (...)`"


class _Describer:
    """Turns one component into declarations that can be pasted."""

    def __init__(
        self, model: Model, parameters: list[str], part: Domain, linear: matrices.Matrix, square: Frac, taken: set[str]
    ) -> None:
        self.model = model
        self.parameters = parameters
        self.part = part
        self.taken = taken
        self.square = part.reduce(square)
        self.stated_square = square
        self.is_hopf = len(model.variables) == 2
        self.slow_forms = matrices.kernel(matrices.transpose(linear), part.reduce)
        self.renamed = {name: sp.Symbol(self._fresh(name, 0)) for name in (*model.variables, *parameters)}

    def _perturbing(self, name: str) -> sp.Expr:
        """A parameter must move by eps^2, not eps, if it pushes the equilibrium along a zero eigenvector.

        So must any parameter of a Hopf point, whose cycle is as large as the square root of the move.
        """
        eps = sp.Symbol(EPS)
        sides = self.model.bare_field()
        push = [from_sympy(side.diff(sp.Symbol(name)).subs(eps, 0)) for side in sides]
        pushes = any(map(self.part.reduce, matrices.apply(self.slow_forms, push)))
        order = 2 if pushes or self.is_hopf else 1
        return eps**order * sp.Symbol(self._fresh(name, order))

    def _fresh(self, stem: str, index: int | None = None) -> str:
        # A new name is shown as it is, so it must not hold the mark of a name that the method shares with the user.
        stem = stem.replace(OWN, "").replace("'", "p")
        joint = "_" if stem[-1].isdigit() or stem == "X" else ""
        first = stem if index is None else f"{stem}{joint}{index}"
        options: Iterator[str] = (f"{first}_{i}" if i else first for i in count())
        name = next(option for option in options if option not in self.taken)
        self.taken.add(name)
        return name

    def _frequency_as_parameter(self) -> tuple[dict[str, Frac], list[Sign]]:
        """Trade a parameter for the frequency, as papers do, where the squared frequency is linear in one."""
        triangular, square = self.part.triangular, self.square
        others = [c for c in self.part.conditions if c.value != square]
        for name in sorted(
            square.num.variables - square.den.variables - triangular.closure(triangular.generators), key=name_order
        ):
            slope = square.num.initial(name)
            if name in self.parameters and square.num.degree(name) == 1 and len(slope) == 1:
                omega = Frac.variable(self._fresh("omega"))
                change = {name: (omega**2 * square.den - square.num.coefficient(name, 0)) / slope}
                return change, [Sign(omega, ">"), *(Sign(c.value.substitute(change), c.operator) for c in others)]
        return {}, list(self.part.conditions)

    @property
    def is_nilpotent(self) -> bool:
        return len(self.slow_forms) < len(self.model.variables) - 2

    def solved_family(self) -> PointFamily:
        change, conditions = self._frequency_as_parameter()
        values = {name: self.part.reduce(Frac.variable(name)).substitute(change) for name in self.renamed}
        relations = describe_branch(Domain(Branch({}, self.part.triangular), self.part.conditions), Branch())
        return self._family(values, relations, conditions, self.square.substitute(change))

    def implicit_family(self, form: ImplicitForm, given: Sequence[Sign]) -> PointFamily:
        values = {name: form.values.get(name, Frac.variable(name)) for name in self.renamed}
        square = self.stated_square.substitute(form.values)
        inequalities = [Sign(c.value.substitute(form.values), c.operator) for c in given if c.operator != "="]
        conditions = [Sign(square, ">"), *inequalities, *form.inequations]
        return self._family(values, list(map(relation_to_sympy, form.equations)), conditions, square)

    def _family(
        self, values: dict[str, Frac], relations: list[sp.Basic], conditions: list[Sign], square: Frac
    ) -> PointFamily:
        conditions += [Sign(Frac(value.den), "!=") for value in values.values()]
        known = EVERYTHING
        for condition in (c for c in conditions if plain_names(c.variables)):
            known = known.adjoin(condition.variables)
            known = Domain(known.branch, (*known.conditions, *known.simplified(condition)))
        perturbation = {name: to_sympy(values[name], self.renamed) + self._perturbing(name) for name in self.parameters}
        equilibrium = tuple(to_sympy(values[name], self.renamed) for name in self.model.variables)
        relations += [relation_to_sympy(c) for c in known.conditions if plain_names(c.variables)]
        symbols = {sp.Symbol(name): symbol for name, symbol in self.renamed.items()}
        assumptions = tuple(dict.fromkeys(r.func(r.lhs.xreplace(symbols), r.rhs, evaluate=False) for r in relations))
        mentioned = set().union(*(e.free_symbols for e in (*equilibrium, *assumptions)))
        introduced = set().union(*(value.free_symbols for value in perturbation.values()))
        return PointFamily(
            parameters=tuple(sorted(mentioned - introduced, key=str)),
            perturbation=perturbation,
            equilibrium=equilibrium,
            assumptions=assumptions,
            frequency_squared=to_sympy(square, self.renamed),
            nilpotent=self.is_nilpotent,
            hopf=self.is_hopf,
        )
