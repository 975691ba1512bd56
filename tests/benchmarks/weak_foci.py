"""Lyapunov quantities and small cycles, against the times that they are meant to stay under."""

from known_foci import GENERAL_CUBIC, high_focus, holomorphic
from measure import call, statements, verdict

# This loads the mathematics of weak foci, which is not to be timed.
WARM = "system w { x' = a*x - y + x^3; y' = x }\nfind cyclicity\nlyapunov(1)\n"


def table():
    yield "Problem", "Target", "zhdsl", "Answer"
    for n, target in ((14, "0.4 s"), (26, "")):
        run = call(statements, WARM + high_focus(n), "classify equilibrium")
        yield f"a weak focus of order {(n - 1) ** 2}", target, run, verdict(run.answer.order == (n - 1) ** 2)
    quantities = "for k in 1..5 { g = lyapunov(k) }"
    run = call(statements, WARM + GENERAL_CUBIC, quantities, "assume a1 = 0, a2 = 0, a3 = 0; 8*lyapunov(1) with b1 = 0")
    expected = "3*a4 + a6 - b2*b3 + b5 + 3*b7"
    yield "L1 to L5 of the general cubic", "5 s", run, verdict(str(run.answer.value) == expected)
    for n, target in ((5, "60 s"), (13, "300 s"), (16, "")):
        run, cycles = call(statements, WARM + holomorphic(n), "find cyclicity"), n**2 + n - 2
        yield f"{cycles} small cycles in degree {n}", target, run, verdict(run.answer.reached == cycles)
