"""Every statement and built-in, described once for help, completion, highlighting and the manual."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Entry:
    usage: str
    summary: str
    example: str
    """It runs after the declarations of the jerk example."""
    arguments: tuple[int, int] = (1, 1)
    """A function takes at least and at most this many arguments."""


_AT = "with beta = 2, a2 = 1, b2 = 5"
_NUMERIC = f"{_AT}, c1 = 0, c2 = 0, eps = 1/100"

STATEMENTS = {
    "system": Entry(
        "system NAME(p, ...) { x' = ... }",
        "Starts a new problem. The equations may hold the time t, and `if` blocks. With no list, parameters are found.",
        "system vdp { x' = y; y' = eps*y*(1 - x^2) - x }",
    ),
    "generic": Entry(
        "system NAME = generic(dimension=n, degree=N, order=k)",
        "The general family of frequency b; c3_1_020 is the coefficient of eps^1 x2^2 in x3'.",
        "system g = generic(dimension=3, degree=2, order=1)",
    ),
    "perturb": Entry(
        "perturb p = EXPR, ...", "Expands parameters in eps. New names become parameters.", "perturb a = series(a, 3)"
    ),
    "parameters": Entry("parameters p, ...", "Declares further parameters.", "parameters x0"),
    "defaults": Entry(
        "defaults p = VALUE, ...",
        "Values for the statements that need a number, where `with` gives none. A variable's is its initial value.",
        "defaults eps = 1/100",
    ),
    "equilibrium": Entry(
        "equilibrium (e1, ..., en)", "The point to expand around; the origin by default.", "equilibrium (0, 0, 0)"
    ),
    "coordinates": Entry(
        "coordinates (u, v, w) { x = ...; ... }",
        "An affine change to real Jordan form, old variables in terms of new. Without it, one is found.",
        "coordinates (u, v, w) { x = v/beta + w; y = u; z = -beta*v }",
    ),
    "scale": Entry(
        "scale eps",
        "The size of the new coordinates: 1, sqrt(eps), eps, eps^2, or one for each. By default eps, or 1 if forced.",
        "scale (eps, eps, eps^2)",
    ),
    "average": Entry(
        "average to order k", "The highest order that queries may use; 1 by default.", "average to order 3"
    ),
    "assume": Entry(
        "assume REL, ...",
        "Inequalities and equations on parameters. `assume f[j] = 0` makes an averaged function vanish.",
        "assume a2 > 0",
    ),
    "forget": Entry("forget", "Drops the assumptions.", "forget"),
    "count": Entry(
        "count [KIND] cycles [where COND] [with p = VALUE, ...]",
        "The number of cycles; with free parameters, each possible number and its condition.",
        f"count stable cycles {_AT}",
    ),
    "conditions": Entry(
        "conditions for [at least] N [KIND] cycles [where ...] [with ...]",
        "When there are exactly N, or at least or at most N.",
        "conditions for 3 cycles",
    ),
    "samples": Entry(
        "samples for [at least] N [KIND] cycles [where ...] [with ...]",
        "Parameter values that give that many, each checked by an exact count.",
        "samples for 3 cycles",
    ),
    "bound": Entry(
        "bound cycles [with ...]", "The Bernstein-Khovanskii-Kushnirenko (BKK) bound on their number.", "bound cycles"
    ),
    "maximize": Entry(
        "maximize cycles [by branch] [with ...]",
        "For each order, the greatest number of cycles anywhere in the family: a sample, and a proved bound.",
        "maximize cycles",
    ),
    "list": Entry(
        "list [KIND] cycles [where ...] [with ...]",
        "Each zero with its enclosure, eigenvalues and stability; with free parameters, closed forms.",
        f"list cycles {_AT}",
    ),
    "expand": Entry(
        "expand cycles to order m [with ...]",
        "Each orbit in the original variables, and its period, as a series in eps.",
        f"expand cycles to order 2 {_AT}",
    ),
    "verify": Entry(
        "verify cycles with ..., eps = VALUE, or verify tori [in p] with ..., eps = VALUE",
        "Finds each orbit numerically in the original system, with its Floquet multipliers; "
        "or each torus, with its size and rotation number.",
        f"verify cycles {_NUMERIC}",
    ),
    "prove": Entry(
        "prove [KIND] cycles [with ..., eps = VALUE]",
        "Proves each cycle in the original system: at that eps, or for every eps up to a bound that it finds.",
        "prove stable cycles with beta = 2, a2 = 1, b2 = 5, c1 = 0, c2 = 0, eps = 1/100",
    ),
    "continue": Entry(
        "continue cycles (p in A..B) [with ...]",
        "Follows the branches of periodic orbits numerically as p varies, and locates their Hopf points, folds, "
        "period doublings and torus points.",
        "system s(a) { x' = y; y' = -x + (a - x^2)*y }; continue cycles (a in -1..1)",
    ),
    "plot": Entry(
        'plot cycles with ..., eps = VALUE [to "FILE"], or plot tori with ..., eps = VALUE [to "FILE"], '
        'or plot response (p [in A..B]) [with ...] [to "FILE"], '
        'or plot regions (p [in A..B], q [in C..D]) [with ...] [to "FILE"]',
        "The orbits, or a phase portrait where averaging does not apply; "
        "the tori and their section; each cycle's amplitude against one parameter; "
        "or the plane of two parameters coloured by count. As PNG, SVG or PDF.",
        'plot regions (a2, b2) with beta = 2 to "regions.png"',
    ),
    "report": Entry('report to "FILE.tex"', "Writes the analysis so far as a LaTeX document.", 'report to "jerk.tex"'),
    "solve": Entry(
        "solve f[j] = 0", "The branches on which f[j] vanishes identically, without adopting one.", "solve f[1] = 0"
    ),
    "find": Entry(
        "find hopf points [in p] [where ...] [with ...], or find zero-hopf points [with ...], "
        "or find tori in p [with ...], or find centres [with ...], or find cyclicity [with ...], "
        "or find [KIND] cycles [with ...]",
        "The equilibria and parameter values at which the system has such a point, within the declarations; "
        "or the values of p at which a cycle sheds an invariant torus; or the centres of a family; "
        "or how many small cycles it can shed; "
        "or the periodic orbits that a numerical search finds, with no need of eps.",
        "find zero-hopf points",
    ),
    "analyse": Entry(
        "analyse [with ...]",
        "Finds where cycles are born, chooses the unfolding, the scale and the order, and gives the theorems.",
        "analyse with beta = 2",
    ),
    "classify": Entry(
        "classify equilibrium [with ...]",
        "Its type; for a weak focus, its order and stability; and `centre` only with a proof.",
        "system s { x' = -y + x^2; y' = x + x^2 }; classify equilibrium",
    ),
    "for": Entry(
        "for n in A..B { ... }", "Repeats statements for each whole number from A to B.", "for k in 1..2 { f[k] }"
    ),
    "assert": Entry(
        "assert REL, ...", "Stops with an error unless the relations follow from the assumptions.", "assert f[1] = 0"
    ),
    "load": Entry(
        'load "FILE.zh"',
        "Runs another script, or reads an XPPAUT model from `FILE.ode`; the path is relative to the one that loads it.",
        'save "a.zh"; load "a.zh"',
    ),
    "save": Entry('save "FILE.zh"', "Writes the successful statements so far as a script.", 'save "session.zh"'),
    "help": Entry("help [NAME], or NAME?", "Explains a statement, a function, or a name of the problem.", "help count"),
}

_PIECEWISE = "In a system, it makes the field piecewise."

FUNCTIONS = {
    "jordan_form": Entry("jordan_form()", "The linear part in the new coordinates.", "jordan_form()", (0, 0)),
    "change_of_variables": Entry(
        "change_of_variables()", "The old variables in terms of the new.", "change_of_variables()", (0, 0)
    ),
    "vector_field": Entry("vector_field()", "The perturbed right-hand sides.", "jacobian(vector_field())", (0, 0)),
    "standard_form": Entry("standard_form(k)", "d(R, X3, ...)/dtheta through eps^k.", "standard_form(1)", (0, 1)),
    "semialgebraic_system": Entry(
        "semialgebraic_system()", "The relations whose real solutions are the cycles.", "semialgebraic_system()", (0, 0)
    ),
    "lyapunov": Entry(
        "lyapunov(k)",
        "The Lyapunov quantity L_k. Where the earlier ones vanish, R' = L_k*R^(2k + 1) in the normal form.",
        "system s(a) { x' = -y + a*x^3; y' = x }; lyapunov(1)",
    ),
    "slow_flow": Entry("slow_flow(k)", "The rates of R, X3, ... in real time, through eps^k.", "slow_flow(2)"),
    "frequency": Entry("frequency(k)", "2*pi over the return time from R, X3, ..., through eps^k.", "frequency(1)"),
    "formula": Entry("formula(k, n)", "The integrand of y_k for any system in n variables.", "formula(2, 2)", (2, 2)),
    "series": Entry("series(a, k)", "eps*a1 + ... + eps^k*ak.", "series(a, 2)", (2, 2)),
    "sum": Entry(
        "sum(e, i in A..B)",
        "The sum over whole numbers. Within it, a_i is a_0, a_1, ..., and a_ij at i = 1, j = 0 is a_10.",
        "sum(x^i/i, i in 1..3)",
        (2, 20),
    ),
    "perturbation": Entry(
        "perturbation(p, degree=N, order=k)",
        "In a system: every term eps^j*x^M*y^N up to these sizes, with a new coefficient p_j_MN.",
        "system s { x' = -y + perturbation(p, degree=2, order=1); y' = x }",
        (3, 3),
    ),
    "expand": Entry("expand(e)", "Multiplies out.", "expand(f[2].R)"),
    "factor": Entry("factor(e)", "Factors over the rationals.", "factor(x^2 - y^2)"),
    "simplify": Entry("simplify(e)", "Looks for a shorter form.", "simplify(sin(x)^2 + cos(x)^2)"),
    "collect": Entry("collect(e, x, ...)", "Groups terms by powers of x.", "collect(f[2].R, R)", (2, 20)),
    "diff": Entry("diff(e, x [, n])", "The derivative, or the n-th derivative.", "diff(f[2].R, R)", (2, 20)),
    "solve": Entry(
        "solve(equations, unknowns)",
        "All solutions of one equation or a list of them, or a remark on those left out.",
        "solve(x^2 = 2, x)",
        (1, 20),
    ),
    "jacobian": Entry(
        "jacobian(v [, variables])", "The Jacobian matrix; of f[k], in R, X3, ...", "jacobian(f[2])", (1, 2)
    ),
    "det": Entry("det(m)", "The determinant of a list of rows.", "det(jacobian(f[2]))"),
    "eigenvalues": Entry(
        "eigenvalues(m)", "The eigenvalues, each as often as it occurs.", "eigenvalues(jordan_form())"
    ),
    "numerator": Entry("numerator(e)", "The numerator in lowest terms.", "numerator(f[2].R)"),
    "denominator": Entry("denominator(e)", "The denominator in lowest terms.", "denominator(f[2].R)"),
    "numeric": Entry("numeric(e [, digits])", "A decimal approximation.", "numeric(pi, 30)", (1, 2)),
    "latex": Entry("latex(e)", "LaTeX for an expression; `latex(_)` typesets the last answer.", "latex(f[2].R)"),
    "mixed_volume": Entry(
        "mixed_volume(polynomials [, variables])",
        "The mixed volume of the supports with the origin added, which bounds all isolated zeros; "
        "or that of lists of points, as they are.",
        "mixed_volume([x*y - 1, x^2 + y - 3], [x, y])",
        (1, 20),
    ),
    "bell": Entry(
        "bell(n [, k [, arguments]])",
        "The Bell number, or the partial Bell polynomial in x1, x2, ...",
        "bell(4, 2)",
        (1, 3),
    ),
    "root": Entry(
        "root(p, k)", "The k-th real root of a polynomial in one variable, from the left.", "root(t^3 - 2, 1)", (2, 2)
    ),
    "sqrt": Entry("sqrt(e)", "The square root.", "sqrt(8)"),
    "sin": Entry("sin(e)", "The sine.", "sin(pi/6)"),
    "cos": Entry("cos(e)", "The cosine.", "cos(pi/6)"),
    "tan": Entry("tan(e)", "The tangent.", "tan(pi/4)"),
    "atan": Entry("atan(e)", "The inverse tangent.", "atan(1)"),
    "exp": Entry("exp(e)", "The exponential function.", "exp(0)"),
    "log": Entry("log(e)", "The natural logarithm.", "log(1)"),
    "tanh": Entry("tanh(e)", "The hyperbolic tangent.", "tanh(0)"),
    "sinh": Entry("sinh(e)", "The hyperbolic sine.", "sinh(0)"),
    "cosh": Entry("cosh(e)", "The hyperbolic cosine.", "cosh(0)"),
    "abs": Entry("abs(e)", f"The absolute value. {_PIECEWISE}", "abs(-2)"),
    "sign": Entry("sign(e)", f"-1, 0 or 1. {_PIECEWISE}", "sign(-2)"),
    "floor": Entry("floor(e)", "The whole part. It may not appear in a system.", "floor(pi)"),
    "heaviside": Entry("heaviside(e)", f"The unit step. {_PIECEWISE}", "heaviside(2)"),
    "max": Entry("max(a, b, ...)", f"The greatest. {_PIECEWISE}", "max(1, 2)", (2, 20)),
    "min": Entry("min(a, b, ...)", f"The least. {_PIECEWISE}", "min(1, 2)", (2, 20)),
}

RESERVED_FUNCTIONS = FUNCTIONS.keys() - {"lyapunov", "slow_flow", "frequency"}
"""The other built-ins are words that a user may also take for a parameter or a function without declaring it."""
ELEMENTARY = ("sqrt", "sin", "cos", "tan", "atan", "exp", "log", "tanh", "sinh", "cosh", "abs", "sign", "heaviside")
"""These are the functions whose argument may stand without parentheses, as in `sin x`."""
FUNCTION_SYNONYMS = {
    **{name.title(): name for name in (*ELEMENTARY, "max", "min", "floor")},
    **{"ln": "log", "arctan": "atan", "ArcTan": "atan", "sgn": "sign", "signum": "sign", "HeavisideTheta": "heaviside"},
    **{"max": "max", "min": "min", "UnitStep": "heaviside"},
}
"""These are the names that LaTeX, Maple and Mathematica give the same functions."""
OTHER_FUNCTIONS = {
    *("cot", "sec", "csc", "coth", "sech", "csch", "asin", "acos", "arcsin", "arccos", "arctanh", "atanh", "atan2"),
    *("erf", "sat", "piecewise", "subs", "eval", "substitute", "replaceall", "int", "integrate", "mod", "hot"),
}
"""Functions that people write and the language lacks. Such a word is never taken for a parameter."""
ALIASES = {"epsilon": "eps", "varepsilon": "eps"}

SEQUENCES = {
    "f": Entry(
        "f[k]",
        "The averaged function of order k: the eps^k term of the return map. `f[k].R` is a component.",
        "f[2].X3",
    ),
    "F": Entry("F[k]", "The eps^k term of the standard form.", "F[1]"),
    "y": Entry("y[k]", "The integral function of order k; f[k] is y[k]/k! at theta = 2*pi.", "y[1]"),
}

SESSION_WORDS = {
    "undo": Entry("undo", "Takes back the last statement that changed the problem or a name.", "forget; undo"),
    "restart": Entry("restart", "Drops the problem and every name.", "restart"),
}
"""These statements have one word, and a declared name hides them."""

TOPICS = {
    "centres": "`find centres [with ...]` lists the conditions on the parameters under which the equilibrium is a "
    "centre. Each comes with its proof, or is marked as a candidate.",
    "cyclicity": "`find cyclicity [with ...]` gives a number of small cycles that the family can shed from its "
    "equilibrium, and a bound where one is proved. With eps, it is about the members near eps = 0.",
    "with": "`with p = VALUE, ...` after a query fixes parameters for that statement, at rational or real algebraic "
    "values. After an expression it substitutes: `f[1].R with R = 2`.",
    "where": "`where COND` keeps the zeros that meet polynomial inequalities in R, X3, ..., "
    "joined by `and`, `or`, `not`.",
    "kind": "KIND is `stable`, `saddle`, `repelling`, or `unstable` for the last two together.",
    "hopf": "`find hopf points in p` gives each equilibrium and value of p at which a pair of eigenvalues crosses the "
    "imaginary axis, with the side, the stability, the amplitude and the period of the cycle that is born. It needs "
    "no eps. `where` selects equilibria by their coordinates.",
    "tori": "`find tori in p` gives the value of p at which a cycle sheds an invariant torus, as a series in eps, "
    "with the torus's stability and side. `verify tori` finds it in the original system, and `plot tori` draws it.",
    "if": "In a system, `if COND { ... } else if COND { ... } else { ... }` gives each zone its own equations. "
    "Equations outside the blocks hold in every zone.",
    "time": "In a system, the time is `t`, or whatever the derivatives are taken by, as in `dy/dx`. The forcing must "
    "be periodic. The unknowns are then the "
    "variables at t = 0, the scale is 1, and `cycles` are the solutions with the least common period.",
    "function": "`g(u) = u^2 - mu` defines a function, before a system or inside it, and `g'(x)` is its derivative. "
    "Inside a system, `r2 = x^2 + y^2` defines a helper.",
    "response": "`plot response (p in A..B)` draws the amplitude of each cycle against p: stable branches solid, "
    "unstable ones dashed, with the folds marked. If every other parameter has a value, eps included, it draws the "
    "true branches of `continue cycles`, over those that averaging predicts.",
    "border": "The border of an answer is a list of polynomials in the parameters. The answer claims nothing where one "
    "of them vanishes: there cycles may merge, escape or change their stability. To count at such values, give them "
    "using `with`, or `assume` that the polynomial is 0.",
}

METHOD_NAMES = {
    "eps": "The small parameter.",
    "R": "The radius in the rotating plane, divided by its scale.",
    "theta": "The angle in the rotating plane.",
}

CLAUSE_WORDS = {
    "cycles",
    "cycle",
    "centres",
    "cyclicity",
    "regions",
    "response",
    "if",
    "else",
    "tori",
    "where",
    "with",
    "to",
    "order",
    "in",
    "and",
    "or",
    "not",
    "points",
    "at least",
    "at most",
    "by branch",
    "zero-hopf",
    "hopf",
}
KINDS = {"stable", "unstable", "saddle", "repelling"}
KEYWORDS = frozenset({*STATEMENTS, *CLAUSE_WORDS, *KINDS})

GREEK = {
    "alpha": "α", "beta": "β", "gamma": "γ", "delta": "δ", "eps": "ε", "zeta": "ζ", "eta": "η", "theta": "θ",
    "iota": "ι", "kappa": "κ", "lambda": "λ", "mu": "μ", "nu": "ν", "xi": "ξ", "pi": "π", "rho": "ρ", "sigma": "σ",
    "tau": "τ", "upsilon": "υ", "phi": "φ", "chi": "χ", "psi": "ψ", "omega": "ω", "Gamma": "Γ", "Delta": "Δ",
    "Theta": "Θ", "Lambda": "Λ", "Xi": "Ξ", "Sigma": "Σ", "Phi": "Φ", "Psi": "Ψ", "Omega": "Ω",
}  # fmt: skip
