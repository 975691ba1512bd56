"""The averaged functions by the textbook route: the standard form, then the recurrence with Bell polynomials.

It is written plainly on SymPy expressions and shares nothing with the product.
"""

from functools import cache
from itertools import product

import sympy as sp

eps, R, theta = sp.symbols("eps R theta")
cos, sin = sp.cos(theta), sp.sin(theta)


def standard_form(field, xs, order):
    """[F_1, ..., F_order] and the unknowns, for a rescaled field whose eps^0 part is (-b x2, b x1, 0, ...)."""
    unknowns = [R, *sp.symbols(f"X3:{len(xs) + 1}")]
    polar = dict(zip(xs, [R * cos, R * sin, *unknowns[1:]], strict=True))
    b = sp.expand(field[1]).coeff(eps, 0).coeff(xs[0])
    u, v, *slow = (sp.expand(side - side.subs(eps, 0)).xreplace(polar) / b for side in field)
    spin = sp.expand((cos * v - sin * u) / R)
    speeds, terms = [sp.expand(side) for side in (cos * u + sin * v, *slow)], []
    for i in range(1, order + 1):
        earlier = [sum(spin.coeff(eps, j) * terms[i - j - 1][s] for j in range(1, i)) for s in range(len(speeds))]
        terms.append([sp.expand(speed.coeff(eps, i) - e) for speed, e in zip(speeds, earlier, strict=True)])
    return terms, unknowns


@cache
def _integrate_monomial(monomial):
    t = sp.Dummy(real=True)
    total = 0
    for term in sp.Add.make_args(sp.expand(monomial.subs(theta, t).rewrite(sp.exp))):
        rate = sp.expand(sp.diff(term, t) / term).coeff(t, 0)
        power = sp.expand(term * sp.exp(-rate * t))
        if rate:
            by_parts = ((-1) ** j * sp.diff(power, t, j) / rate ** (j + 1) for j in range(sp.degree(power, t) + 1))
            total += sum(by_parts) * sp.exp(rate * t)
        else:
            total += sp.integrate(power, t)
    return sp.expand(sp.expand_trig(sp.expand_complex(total - total.subs(t, 0)))).subs(t, theta)


def integrate_by_monomials(integrand):
    pairs = (term.as_independent(theta, as_Add=False) for term in sp.Add.make_args(integrand))
    return sp.expand(sp.Add(*(constant * _integrate_monomial(monomial) for constant, monomial in pairs)))


def integrate_by_sympy(integrand):
    return sp.expand(sp.integrate(integrand, (theta, 0, theta)))


def integrand(terms, ys, unknowns, i, component):
    """y_i' for one component. Each monomial of a Bell polynomial is fed to the multilinear derivative."""
    marks, total = sp.symbols(f"m1:{i + 1}"), terms[i - 1][component]
    for ell in range(1, i):
        for m in range(1, ell + 1):
            for powers, weight in sp.Poly(sp.bell(ell, m, marks), *marks).terms():
                vectors = [ys[j] for j, power in enumerate(powers) for _ in range(power)]
                for indices in product(range(len(unknowns)), repeat=m):
                    derivative = sp.diff(terms[i - ell - 1][component], *(unknowns[s] for s in indices))
                    factors = (vector[s] for vector, s in zip(vectors, indices, strict=True))
                    total += weight / sp.factorial(ell) * derivative * sp.Mul(*factors)
    return sp.expand(sp.factorial(i) * total)


def integral_functions(terms, unknowns, integrate=integrate_by_monomials):
    ys = []
    for i in range(1, len(terms) + 1):
        ys.append([integrate(integrand(terms, ys, unknowns, i, s)) for s in range(len(unknowns))])
    return ys


def averaged_functions(ys):
    return [[sp.expand(y.subs(theta, 2 * sp.pi) / sp.factorial(i)) for y in vector] for i, vector in enumerate(ys, 1)]
