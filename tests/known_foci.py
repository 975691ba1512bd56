"""Families from the literature on weak foci, as scripts. The tests and the benchmarks share them."""

from math import comb

GENERAL_CUBIC = """system cubic {
    x' = -y + a1*x^2 + a2*x*y + a3*y^2 + a4*x^3 + a5*x^2*y + a6*x*y^2 + a7*y^3
    y' = x + b1*x^2 + b2*x*y + b3*y^2 + b4*x^3 + b5*x^2*y + b6*x*y^2 + b7*y^3
}
"""


def _sides(powers, conjugate_powers=()):
    """Return x' and y' for z' = i z plus these powers of z and of its conjugate."""
    sides = ["-y", "x"]
    for sign, exponents in ((1, powers), (-1, conjugate_powers)):
        for n in exponents:
            for j in range(n + 1):
                sides[j % 2] += f" {comb(n, j) * sign**j * (-1) ** (j // 2):+}*x^{n - j}*y^{j}"
    return sides


def high_focus(n):
    """The system z' = i z + conj(z)^(n - 1) + z^n has a weak focus of order (n - 1)^2."""
    return "system s {{ x' = {}; y' = {} }}\n".format(*_sides([n], [n - 1]))


def perturbed(first, second, degree):
    sizes = f"degree={degree}, order=1"
    return f"x' = {first} + perturbation(p, {sizes}); y' = {second} + perturbation(q, {sizes})"


def holomorphic(n):
    """The centre z' = i z + z^2 + ... + z^n, perturbed in degree n (Liang and Torregrosa, 2015)."""
    return f"system s {{ {perturbed(*_sides(range(2, n + 1)), n)} }}\n"
