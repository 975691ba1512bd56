"""`continue cycles` beside AUTO-07p, on the same equations and the same range.

AUTO is given an equilibrium, follows it, and then follows the cycles from the first Hopf point. It is timed without its
compilation. zhdsl is given the equations alone, also searches for other branches, and follows the doubled ones.
"""

import resource
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import sympy as sp
from measure import verdict
from scipy.optimize import fsolve
from support import last, session, system_text

AUTO = Path("/usr/lib/auto-07p/lib")
TYPES = {3: "hopf", 5: "fold", 7: "period doubling", 8: "torus"}
x, y, z, w, p = sp.symbols("x y z w p")
R, exp = sp.Rational, sp.exp


def gate(value, opening, closing):
    return opening * (1 - value) - closing * value


# Each has its field, its range, and a guess of the equilibrium at the lower end.
PROBLEMS = {
    "Rössler": ([-y - z, x + p * y, 2 + z * (x - 4)], (R(1, 10), R(7, 20)), [0, -0.5, 0.5]),
    "Langford": (
        [
            (z - R(7, 10)) * x - 7 * y / 2,
            7 * x / 2 + (z - R(7, 10)) * y,
            R(3, 5) + p * z - z**3 / 3 - (x**2 + y**2) * (1 + z / 4) + z * x**3 / 10,
        ],
        (-1, R(4, 5)),
        [0, 0, 0.5],
    ),
    "Hodgkin-Huxley": (
        [
            p - 120 * y**3 * z * (x - 115) - 36 * w**4 * (x + 12) - R(3, 10) * (x - R(10599, 1000)),
            gate(y, (25 - x) / 10 / (exp((25 - x) / 10) - 1), 4 * exp(-x / 18)),
            gate(z, R(7, 100) * exp(-x / 20), 1 / (exp((30 - x) / 10) + 1)),
            gate(w, (10 - x) / 100 / (exp((10 - x) / 10) - 1), exp(-x / 80) / 8),
        ],
        (0, 200),
        [0, 0.05, 0.6, 0.3],
    ),
}

_SOURCE = """
subroutine func(ndim, u, icp, par, ijac, f, dfdu, dfdp)
  integer :: ndim, icp(*), ijac
  double precision :: u(ndim), par(*), f(ndim), dfdu(ndim, *), dfdp(ndim, *), x, y, z, w, p
  p = par(1)
{field}
end subroutine
subroutine stpnt(ndim, u, par, t)
  integer :: ndim
  double precision :: u(ndim), par(*), t
{start}
end subroutine
""" + "".join(f"subroutine {name}\nend subroutine\n" for name in ("bcnd", "icnd", "fopt", "pvls"))
# These are ordinary settings. With an EPSS of 1e-6, AUTO gives only five digits of some special points.
_CONSTANTS = """NDIM={size}, NTST=60, NCOL=4, IAD=3, ISP=2, ILP=1, ISW=1, NMX=3000, NPR=3000, MXBF=0, IID=0, JAC=0
EPSL=1e-8, EPSU=1e-8, EPSS=1e-8, ITMX=20, DS={step}, DSMIN=1e-7, DSMAX={longest}, IADS=1
NPAR=11, RL0={low}, RL1={high}
"""


def _stop_before_a_second_hopf_point(found):
    """AUTO would turn there, and run back along the branch."""
    return "".join(f"UZSTOP={{1: {value * 0.999}}}\n" for _, value in found[1:2])


def with_auto(field, limits, guess):
    """Return AUTO's special points, and its seconds of processor time."""
    names, (low, high) = [x, y, z, w][: len(field)], map(float, limits)
    start = fsolve(sp.lambdify([names], [side.subs(p, low) for side in field]), guess, xtol=1e-13)
    lines = [f"{name} = u({i})" for i, name in enumerate(names, 1)]
    lines += [sp.fcode(side.evalf(17), f"f({i})", source_format="free") for i, side in enumerate(field, 1)]
    first = [f"{name} = {value:.17e}".replace("e", "d") for name, value in [("par(1)", low)]]
    first += [f"u({i}) = {value:.17e}".replace("e", "d") for i, value in enumerate(start, 1)]
    longest = min((high - low) / 5, 0.25)
    common = _CONSTANTS.format(size=len(field), step=longest / 100, longest=longest, low=low, high=high)
    found, seconds = [], 0.0
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "s.f90").write_text(_SOURCE.format(field="\n".join(lines), start="\n".join(first)))
        subprocess.run(["gfortran", "-O2", "-fopenmp", "s.f90", *AUTO.glob("*.o"), "-o", "s"], cwd=folder, check=True)
        for run in ("IPS=1, IRS=0, ICP=[1]", "IPS=2, IRS='HB1', ICP=[1, 11]"):
            (folder / "fort.2").write_text(f"{common}{run}\n{_stop_before_a_second_hopf_point(found)}")
            before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
            options = {"env": {"OMP_NUM_THREADS": "1"}, "capture_output": True, "timeout": 300}
            subprocess.run([folder / "s"], cwd=folder, check=True, **options)
            seconds += sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
            rows = [row.split() for row in (folder / "fort.7").read_text().splitlines() if row.split()[0] != "0"]
            found += [(TYPES[kind], float(row[4])) for row in rows if (kind := abs(int(row[2])) % 10) in TYPES]
            shutil.copy(folder / "fort.8", folder / "fort.3")
    return found, seconds


def table():
    yield "Problem", "Special points, AUTO and zhdsl", "AUTO", "zhdsl", "Times slower", "AUTO's points, to six digits"
    if not (AUTO.is_dir() and shutil.which("gfortran")):
        return
    # This loads the modules.
    session("system s(p) { x' = y; y' = -x - p*y }\ncontinue cycles (p in 1..2)")
    for name, (field, limits, guess) in PROBLEMS.items():
        theirs, seconds = with_auto(field, limits, guess)
        within, start = session(system_text([x, y, z, w][: len(field)], field, [p])), time.process_time()
        answer = last(f"continue cycles (p in {limits[0]}..{limits[1]})", within)
        own_seconds = time.process_time() - start
        ours = [(event.type, event.value) for event in answer.events if 1 in event.branches]
        is_same = theirs and all(any(a == b and abs(u - v) < 5e-7 * abs(u) for b, v in ours) for a, u in theirs)
        times = f"{seconds:.2g} s", f"{own_seconds:.2g} s", f"{own_seconds / seconds:.0f}"
        yield name, f"{len(theirs)} and {len(ours)}", *times, verdict(is_same)
