"""One suite over every way of classifying. Small problems would take only the first, so each is forced."""

from dataclasses import replace
from random import Random

import pytest
from families import Family, audit, family
from support import error_of, last

from zhdsl.algebra.arithmetic.effort import TooLarge
from zhdsl.algebra.classification import branches, classifier, compounds
from zhdsl.algebra.classification.sign_table import SignTableBuilder
from zhdsl.algebra.classification.sign_tree import SignTree
from zhdsl.cycles import analysis
from zhdsl.queries import classify

FORMS = ["named", "one_equation", "relaxed"]
METHODS = {"cells": lambda table: table.by_cells(bounded=False), "signatures": SignTableBuilder.by_signatures}


def rotating(radial, *slow, parameters="abc"):
    lines = [f"x' = -y + eps*x*({radial})", f"y' = x + eps*y*({radial})"]
    lines += [f"{name}' = eps*({side})" for name, side in zip("zw", slow, strict=False)]
    body = "; ".join(lines).replace("r", "(x^2 + y^2)")
    return Family(f"system s({', '.join(parameters)}) {{ {body} }}; scale 1\n", list(parameters), "", "")


MIRROR = rotating("r + 4*z^2 - a*p - b*q*c", "z*(2*r + z^2 - b*q*c)", parameters="abcpq")
# With whether each branch can be one equation.
PROBLEMS = {
    "a cubic": (rotating("r^3 + a*r + b + c"), True),
    "a product": (rotating("(r - a*b)*(r^2 + b*r + c)"), True),
    "a leading coefficient that vanishes": (rotating("(a - b)*r^2 + c*r + a"), True),
    "a fold": (rotating("r - z - a", "z^2 + b*c - r"), True),
    "a zero that escapes": (rotating("r^2 + a*r + b", "(c - a)*z + r"), True),
    "a mirror pair": (MIRROR, False),
    "two pairs with one radius each": (rotating("r^2 + a*r + b", "z^2 - c*r"), False),
    "a constant radius": (rotating("r - 1", "z^2 - a*b + c"), False),
}


@pytest.fixture
def force(monkeypatch):
    """The check before showing is switched off, so that a fault cannot hide behind it."""
    taken = []

    def start(form, method, eager):
        def route(forms):
            problem = getattr(forms, form) or forms.named
            builder = SignTableBuilder(problem.branches, problem.border, problem.domain)
            try:
                table, used = METHODS[method](builder), method
            except TooLarge:
                table, used = builder.by_cells(bounded=False), "cells"
            taken.append((form if getattr(forms, form) else "named", used, bool(forms.named.compounds)))
            return problem, table

        monkeypatch.setattr(classifier, "choose_route", route)
        monkeypatch.setattr(classify, "check", lambda *_: [])
        if eager:
            monkeypatch.setattr(compounds, "_FEW", 0)
            monkeypatch.setattr(compounds, "_MANY", 1)
        return taken

    return start


@pytest.mark.parametrize("name", PROBLEMS)
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("form", FORMS)
def test_every_route_gives_the_direct_counts(force, form, method, name):
    problem, is_one_equation = PROBLEMS[name]
    taken = force(form, method, eager=False)
    assert audit(problem, "count", Random(name), tries=16) >= 6
    assert taken[0][:2] == ((form, method) if is_one_equation else ("named", "cells"))


@pytest.mark.parametrize("kind", ["", "stable"])
@pytest.mark.parametrize("assumption", ["a > 0", "a < p^2", "a*b = 1"])
def test_a_compound_whose_coefficient_can_vanish(force, assumption, kind):
    problem = rotating("r^2 + (a*c + b*d)*r + a - p", parameters="abcdp")
    problem = Family(f"{problem.declarations}assume {assumption}\n", problem.parameters, kind, "")
    taken = force("named", "cells", eager=True)
    assert audit(problem, "count", Random(0), tries=24) >= 4
    assert taken[0][2]


@pytest.mark.long
@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(
    ("form", "method"), [("one_equation", "cells"), ("relaxed", "cells"), ("relaxed", "signatures")]
)
def test_routes_on_random_families(force, form, method, seed):
    random = Random(seed)
    force(form, method, eager=True)
    shapes = ["planar", "mirror", "even", "factorable", "apart", "curve"]
    assert audit(family(random, shapes, most=3, selects=0), "count", random)


@pytest.fixture
def by_tree(monkeypatch):
    def route(forms):
        return forms.named, SignTree(forms.named.branches, forms.named.domain, [], most=10**4)

    monkeypatch.setattr(classifier, "choose_route", route)
    monkeypatch.setattr(classify, "check", lambda *_: [])


@pytest.mark.parametrize("name", PROBLEMS)
@pytest.mark.parametrize(("kind", "where"), [("", ""), ("stable", ""), ("", "where R > 1")])
def test_the_tree_of_signs_gives_the_direct_counts(by_tree, kind, where, name):
    problem, _ = PROBLEMS[name]
    assert audit(replace(problem, kind=kind, where=where), "count", Random(name), tries=16) >= 4


@pytest.mark.long
@pytest.mark.parametrize("seed", range(12))
def test_the_tree_of_signs_on_random_families(by_tree, seed):
    random = Random(seed)
    problem = family(random, ["mirror", "even", "fold", "factorable", "neutral"], most=4, selects=1.5, assumes=0)
    assert audit(problem, "count", random, tries=20)


def test_a_case_that_cells_show_to_be_empty_is_left_out(force):
    force("relaxed", "signatures", eager=False)
    problem = rotating("r^2 + (a + b)*r + a + b - 1 - c^2 - (a + b)^2")
    assert [case.count for case in last(problem.declarations + "count cycles").cases] == [1]


def lose_the_mirror_image(monkeypatch):
    monkeypatch.setattr(branches.SolutionBranch, "_has_a_root_for_each_solution", lambda *_: True)


def test_the_audit_notices_a_restatement_that_loses_a_mirror_image(force, monkeypatch):
    lose_the_mirror_image(monkeypatch)
    force("one_equation", "cells", eager=False)
    with pytest.raises(AssertionError):
        audit(MIRROR, "conditions for 3", Random(0), tries=30)


@pytest.mark.parametrize("question", ["count cycles", "conditions for 3 cycles", "samples for 9 cycles; count cycles"])
def test_a_false_theorem_is_stopped_before_it_is_shown(monkeypatch, question):
    lose_the_mirror_image(monkeypatch)
    assert "direct count" in error_of(MIRROR.declarations + question).message


def test_a_missing_border_is_stopped_too(monkeypatch):
    monkeypatch.setattr(analysis.Analysis, "higher_order_border", lambda _: [])
    system = "system s(m) { x' = -y + eps*m*x + eps^2*x - x^3; y' = x }; average to order 2\n"
    assert "direct count" in error_of(system + "conditions for 1 cycle").message


@pytest.mark.parametrize("curve", ["(a - b)*z - r", "z - a*r - b"])
def test_one_member_shows_the_curves_of_a_large_family(monkeypatch, curve):
    system = f"system s(a, b) {{ x' = -y + eps^2*x*(1 - z); y' = x; z' = eps*({curve.replace('r', '(x^2 + y^2)')}) }}"
    script = f"{system}; scale 1; average to order 2; count cycles"
    plain = last(script)
    monkeypatch.setattr(analysis, "_SYMBOLIC_PARAMETERS", 0)
    assert last(script) == plain and plain.order == 2


def test_the_bound_of_a_large_family_holds_where_its_function_does_not_vanish(monkeypatch):
    monkeypatch.setattr(analysis, "_SYMBOLIC_PARAMETERS", 0)
    system = "system s(m) { x' = -y + eps*m*x + eps^2*x - x^3; y' = x }; average to order 2\n"
    assert list(map(str, last(system + "bound cycles").border)) == ["m"]
