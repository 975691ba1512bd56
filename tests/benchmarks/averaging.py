"""The jerk system's averaged functions, against the paper's algorithm on SymPy and against Maxima's averm."""

import re
import shutil

import recurrence
import sympy as sp
from measure import call, program, ratio, verdict
from support import JERK_SYSTEM, eps

import zhdsl

# Another system first, so that neither side is timed loading its code.
WARM_UP = """
system s(p, q) { x' = q*y; y' = p*y - q^3*x - y^3 }
perturb p = series(p, 2)
assume q != 0
coordinates (u, v) { x = u/q; y = -v }
average to order 2; f[2]
"""
COORDINATES = "coordinates (u, v, w) { x = v/beta + w; y = u; z = -beta*v }\n"


def jerk_standard_form(order):
    new, (beta, a1, a2, b1, b2, c1, c2) = sp.symbols("u v w"), sp.symbols("beta a1 a2 b1 b2 c1 c2")
    a, b, c = eps * a1 + eps**2 * a2, eps * b1 + eps**2 * b2, -(beta**2) + eps * c1 + eps**2 * c2
    old = sp.Matrix([new[1] / beta + new[2], new[0], -beta * new[1]])
    x, y, z = eps * old
    field = old.jacobian(new).inv() * sp.Matrix([y, z, -a * z - b * x + c * y + x * y**2 - x**3]) / eps
    return recurrence.standard_form(list(field.expand()), new, order)


def by_sympy(order, integrate):
    def work():
        return recurrence.averaged_functions(recurrence.integral_functions(*jerk_standard_form(order), integrate))[-1]

    return work, list


def by_zhdsl(order, assumption=""):
    session = zhdsl.Session()
    session.run(WARM_UP)
    script = f"{JERK_SYSTEM}{COORDINATES}average to order {order}; {assumption}; f[{order}]"
    return lambda: session.run(script), lambda results: results[-1].value


def by_maxima(order):
    """averm starts from the standard form. Its first non-vanishing term is that of f over 2 pi. It fails if c1 != 0."""
    terms, unknowns = jerk_standard_form(order)
    names = {
        **dict(zip(unknowns, sp.symbols("x1 x2"), strict=True)),
        recurrence.theta: sp.Symbol("t"),
        "a1": 0,
        "b1": 0,
        "c1": 0,
    }
    sides = [sum(eps**k * term[i] for k, term in enumerate(terms)).subs(names).subs("beta", "w") for i in range(2)]
    answers = ["y", "n", "2", *(str(side).replace("**", "^") for side in sides), str(order)]
    script = 'display2d: false$ linel: 1000000$ load("averm.mac")$ r: averm()$\n' + "".join(f"{a};\n" for a in answers)
    run = program(["maxima", "--very-quiet"], script + 'print("FOUND", coeff(expand(r), eps, 2))$\n', 60)
    if found := re.search(r"FOUND\s*(\[.*\])", run.answer):
        back = {"y1": unknowns[0], "y2": unknowns[1], "w": sp.Symbol("beta")}
        run.answer = [2 * sp.pi * side for side in sp.parse_expr(found[1].replace("^", "**"), back)]
    return run


def same(first, second):
    return verdict(all(sp.expand(a - b) == 0 for a, b in zip(first, second, strict=True)))


def table():
    yield "Jerk system", "Peer", "Its cost", "zhdsl", "Times faster", "Answer"
    routes = {"recurrence, `sympy.integrate`": recurrence.integrate_by_sympy}
    routes["recurrence, a table of integrals"] = recurrence.integrate_by_monomials
    for order in (2, 3):
        ours = call(by_zhdsl, order)
        for name, integrate in routes.items():
            theirs = call(by_sympy, order, integrate, repeats=1)
            yield (
                f"f[{order}]",
                name,
                theirs,
                ours,
                ratio(theirs, ours),
                same(ours.answer, theirs.answer) if theirs.megabytes else "",
            )
    if shutil.which("maxima"):
        second = call(by_zhdsl, 2, "assume a1 = 0, b1 = 0, c1 = 0")
        for order in (2, 4):
            theirs, ours = by_maxima(order), call(by_zhdsl, order, "assume a1 = 0, b1 = 0, c1 = 0")
            agreement = same(second.answer, theirs.answer) if theirs.megabytes else ""
            yield f"order {order}, a1 = b1 = c1 = 0", "Maxima `averm`", theirs, ours, ratio(theirs, ours), agreement


DUFFING = "system duffing(s, a) { x'' + x = eps*(a*cos(t) + s*x - x^3 - x'/2) }"


def duffing_by_zhdsl(order):
    session = zhdsl.Session()
    session.run("system s(p) { x' = eps*(p*x^2 + cos(t)*y); y' = eps*x*sin(t) }; average to order 2; f[2]")
    script = f"{DUFFING}; average to order {order}; g = f[{order}]"
    return lambda: session.run(script), lambda _: [result.value for result in session.run("f[1]; f[2]")]


def duffing_by_maxima(order):
    """Its mean field, and its transformation at t = 0, through eps^2 and in (x, -x')."""
    answers = ["y", "y", "1", "a*cos(t) + s*z - z^3 - zdot/2", "1", "1", str(order)]
    script = 'display2d: false$ linel: 1000000$ load("averm.mac")$ r: averm()$\n' + "".join(f"{a};\n" for a in answers)
    run = program(["maxima", "--very-quiet"], script + 'print("FOUND", expand([r, subst(0, t, trafo)]))$\n', 300)
    if found := re.search(r"FOUND\s*(\[.*\])", run.answer):
        run.answer = list(map(sp.Matrix, sp.parse_expr(found[1].replace("^", "**"))))
    return run


def is_conjugate(terms, mean, transformation):
    """averm's mean field is the logarithm of the period map, in other coordinates. They are compared through eps^2."""
    state, new = sp.symbols("x x'"), sp.symbols("y1 y2")
    first, second = map(sp.Matrix, terms)
    drift = (eps * first + eps**2 * (second - first.jacobian(state) * first / 2)) / (2 * sp.pi)
    old = sp.diag(1, -1) * transformation.applyfunc(lambda entry: entry.coeff(eps, 0) + eps * entry.coeff(eps, 1))
    gap = (old.jacobian(new) * mean - drift.subs(dict(zip(state, old, strict=True)))).expand()
    return all(entry.coeff(eps, k) == 0 for entry in gap for k in (1, 2))


def forced_table():
    yield "Order", "Maxima `averm`", "zhdsl", "Times faster", "Answer"
    for order in (2, 3, 4) if shutil.which("maxima") else ():
        theirs, ours = duffing_by_maxima(order), call(duffing_by_zhdsl, order)
        agreement = verdict(is_conjugate(ours.answer, *theirs.answer)) if theirs.megabytes else ""
        yield order, theirs, ours, ratio(theirs, ours), agreement
