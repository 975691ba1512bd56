"""Classification, counting at a point and mixed volumes, against QEPCAD, msolve or Singular, and PHCpack."""

import ast
import re
import shutil
import tempfile
from dataclasses import replace
from fractions import Fraction
from functools import partial
from pathlib import Path
from random import Random

import sympy as sp
from measure import Recorder, call, median, program, ratio, statements, verdict, whole_process
from peers import phc_mixed_volume, qepcad
from positive_roots import agrees_with, positive_solutions
from support import random_field, session, spell, system_text

from zhdsl.algebra.solving.mixed_volume import mixed_volume

x, y, a, b, c, d, e, R = sp.symbols("x y a b c d e R")
QEPCAD_SECONDS = 40

# The equations, and the counts of positive solutions that QEPCAD is asked for.
CLASSIFICATIONS = {
    "jerk system": (
        [
            (a**2 - 3) * x + 4 * a**4 * b - 12 * a**2 * y**2 - 4 * a**2 * c,
            y * ((a**2 - 3) * x - 2 * a**2 * y**2 - 2 * a**2 * c),
        ],
        None,
    ),
    "cubic, 3 parameters": ([x**3 + a * x**2 + b * x + c], 3),
    "quartic, 4 parameters": ([x**4 + a * x**3 + b * x**2 + c * x + d], 2),
    "quintic, 3 parameters": ([x**5 + a * x**3 + b * x**2 + c * x + 1], 2),
    "sextic, 3 parameters": ([x**6 + a * x**4 + b * x**2 + c * x - 1], 3),
    "two conics, 3 parameters": ([x**2 + y**2 + a * x - 1, x * y + b * y + c], None),
    "two conics, 4 parameters": ([x * y + a * x + b, y**2 + c * x + d * y + 1], None),
    "Lorenz cubic, 5 parameters": ([a * (a + b) + b * c * x + (d - c**2) * x**2 - 4 * e**2 * x**3], 3),
    "cubic, 5 mixed parameters": ([(a + b * c) * x**3 + (b - d * e) * x**2 + (c * d + a) * x + e + a * b], 3),
}


def classify(equations, counts, formula):
    def work():
        classifier = positive_solutions(equations, [x, y][: len(equations)])
        return classifier, [classifier.condition(n) for n in classifier.counts]

    parameters = sorted(sp.Tuple(*equations).free_symbols - {x, y}, key=str)
    return work, lambda found: formula is None or agrees_with(found[0], counts, formula, parameters, Random(0), 300)


def classification_table():
    yield "System", "QEPCAD is asked for", "QEPCAD", "zhdsl, all counts", "Times faster", "Answer"
    for name, (equations, count) in CLASSIFICATIONS.items() if shutil.which("qepcad") else ():
        parameters, recorder = sorted(sp.Tuple(*equations).free_symbols - {x, y}, key=str), Recorder()
        quantifiers = [(f"X{count}", x)] if count else [("E", x), ("E", y)]
        formula = qepcad(parameters, quantifiers, [*((p, "=") for p in equations), (x, ">")], recorder, QEPCAD_SECONDS)
        ours = call(classify, equations, [count] if count else range(1, 99), formula, timeout=QEPCAD_SECONDS)
        theirs, asked = recorder.run, f"exactly {count}" if count else "at least 1"
        if formula is None:
            yield name, asked, f"fails after {theirs.seconds:.0f} s" if theirs.megabytes else theirs, ours, "", ""
        else:
            yield name, asked, theirs, ours, ratio(theirs, ours), verdict(ours.answer) if ours.megabytes else ""


def averaged_equations(script):
    """The numerators of f[2], in x = R^2, X3, ..."""
    radial, *slow = session(script).run("f[2]/pi")[-1].value
    return [sp.Poly(sp.expand(side).subs(R, sp.sqrt(x))).clear_denoms()[1].as_expr() for side in (radial / R, *slow)]


def by_msolve(equations, unknowns):
    with tempfile.NamedTemporaryFile("w") as given:
        Path(given.name).write_text(f"{','.join(map(str, unknowns))}\n0\n" + ",\n".join(map(spell, equations)) + "\n")
        run = program(["msolve", "-f", given.name], "", 600)
    text = re.sub(
        r"(-?\d+) / 2(?:\^(\d+))?", lambda m: repr(float(Fraction(int(m[1]), 2 ** int(m[2] or 1)))), run.answer
    )
    run.answer = sum(box[0][0] > 0 for box in ast.literal_eval(text.strip().rstrip(":"))[1][1])
    return run


def by_singular(equations, unknowns):
    ring = f"ring r = 0, ({','.join(map(str, unknowns))}), dp; ideal i = std(ideal({','.join(map(spell, equations))}));"
    script = f'LIB "rootsmr.lib"; {ring} ideal b = qbase(i); print(sturmquery(x, b, i) + sturmquery(1, b, i)); quit;'
    run = program(["Singular", "-q"], script, 120)
    run.answer = run.megabytes and int(run.answer.split()[-1]) // 2
    return run


def dense_cubic(dimension, seed):
    return system_text(*random_field(Random(seed), dimension, 3, 2, density=1)) + "average to order 2"


def count_averaged(script, another):
    """Like the peer, zhdsl has started and holds the averaged equations."""
    session(another).run("count cycles")
    return statements(f"{script}; g = f[2]", "count cycles")


def counting_table():
    yield "Complex zeros", "Peer", "Its solving", "zhdsl's", "Times faster", "Whole process, peer and zhdsl", "Answer"
    peer, solve = ("msolve", by_msolve) if shutil.which("msolve") else ("Singular", by_singular)
    for dimension in (5, 6, 7) if shutil.which(peer) else ():
        script = dense_cubic(dimension, dimension)
        ours = call(count_averaged, script, dense_cubic(5, 1))
        equations, unknowns = averaged_equations(script), [x, *sp.symbols(f"X3:{dimension + 1}")]
        whole = median(partial(solve, equations, unknowns))
        theirs = replace(whole, seconds=whole.seconds - median(partial(solve, [x - 1], [x])).seconds)
        processes = f"{whole.seconds:.3g} s and {whole_process(f'{script}; count cycles').seconds:.3g} s"
        agreement = verdict(ours.answer.count == theirs.answer) if theirs.megabytes else ""
        yield 3 ** (dimension - 2), peer, theirs, ours, ratio(theirs, ours), processes, agreement


def volume(supports):
    return lambda: mixed_volume(supports), int


def volume_table():
    yield "Dimension", "Mixed volume", "PHCpack", "zhdsl", "Times faster", "Answer"
    for dimension in range(3, 8) if shutil.which("phc") else ():
        # The supports of the table's families, which are the same for every degree.
        script = dense_cubic(dimension, 1)
        unknowns = [x, *sp.symbols(f"X3:{dimension + 1}")]
        supports = [{(0,) * len(unknowns), *sp.Poly(p, *unknowns).monoms()} for p in averaged_equations(script)]
        recorder, ours = Recorder(), call(volume, supports)
        theirs = phc_mixed_volume(supports, recorder)
        yield dimension, ours.answer, recorder.run, ours, ratio(recorder.run, ours), verdict(theirs == ours.answer)
