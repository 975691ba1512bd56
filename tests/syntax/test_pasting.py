"""Systems as papers and worksheets have them. Each is read as its plain spelling is, or is refused with its reason."""

import re
from random import Random

import pytest
import sympy as sp
from support import error_of, last, session

import zhdsl
from zhdsl.errors import Source
from zhdsl.render.errors import error_text
from zhdsl.syntax.expected import what_follows
from zhdsl.syntax.faults import script_errors


def field(script):
    script = script if "system " in script else f"system s {{\n{script}\n}}"
    result = last("vector_field()", session(script))
    return dict(zip(result.labels, result.value, strict=True))


def notes(script):
    return " ".join(result.message for result in zhdsl.run(script) if result.kind == "note")


PASTED = {
    "chua": (
        r"""\begin{equation}\label{chua} \begin{aligned}
        \frac{dx}{dt} &= \alpha\left(y - x - f(x)\right),\\ \frac{dy}{dt} &= x - y + z,\\ \frac{dz}{dt} &= -\beta y,
        \end{aligned} \end{equation}
        where $f(x) = m_1 x + \frac{1}{2}(m_0 - m_1)(|x+1| - |x-1|)$ and $\alpha, \beta > 0$ are real parameters.""",
        "x' = alpha*(y - x - m_1*x - (m_0 - m_1)*(abs(x + 1) - abs(x - 1))/2); y' = x - y + z; z' = -beta*y",
    ),
    "double sums": (
        r"""\begin{eqnarray} \dot{x} &=& -y + \varepsilon \sum_{i+j=1}^{2} a_{ij}x^iy^j, \nonumber\\
        \dot{y} &=& x - \sum_{0\le i+j\leq 1} b_{i,j} x^i y^j. \end{eqnarray}""",
        "x' = -y + eps*(a_10*x + a_01*y + a_20*x^2 + a_11*x*y + a_02*y^2); y' = x - b_0_0 - b_1_0*x - b_0_1*y",
    ),
    "computed index": (
        r"$\dot x = y - F(x)$, $\dot y = -x$, where $F(x) = \sum_{k=0}^{n} a_{2k+1}x^{2k+1}$ and $n = 1$.",
        "x' = y - a_1*x - a_3*x^3; y' = -x",
    ),
    "index as a factor": (
        r"\dot x = -x\sum_{k=1}^{2} k c_k x^k + 1, \dot y = x - \sum_{k=1}^2 \cos kt",
        "x' = 1 - x*(c_1*x + 2*c_2*x^2); y' = x - cos(t) - cos(2*t)",
    ),
    "typed sums": (
        "x' = sum(a_ij*x^i*y^j, i in 0..1, j in 0..i); y' = sum(k*x^k, k = 1..2)",
        "x' = a_00 + a_10*x + a_11*x*y; y' = x + 2*x^2",
    ),
    "lorenz from a pdf": (
        "ẋ = σ(y − x),\nẏ = ρx − y − xz          (1.1a)\nż = xy − βz,",
        "x' = sigma*(y - x); y' = rho*x - y - x*z; z' = x*y - beta*z",
    ),
    "glued": ("mx'' + cx' + kx = F cos(wt)", "m*x'' + c*x' + k*x = F*cos(w*t)"),
    "greek side by side": ("x'' + 2ζω₀x' + x = 0", "x'' + 2*zeta*omega0*x' + x = 0"),
    "predator and prey": (
        r"\frac{dN}{dt} = rN - \frac{aNP}{1 + ahN} \qquad \frac{dP}{dt} = \mathit{Re}N - kV_{max}P + \bar{b}N^2",
        "system s(r, a, h, Re, k, V_max, bbar) { N' = r*N - a*N*P/(1 + a*h*N); P' = Re*N - k*V_max*P + bbar*N^2 }",
    ),
    "long names": (
        "x' = Vmax*x/(Km + x) - k_on*x*y; y' = x0 - decay*y",
        "system s(Vmax, Km, k_on, x0, decay) { x' = Vmax*x/(Km + x) - k_on*x*y; y' = x0 - decay*y }",
    ),
    "matrices": (
        r"""\frac{d}{dt}\begin{pmatrix} x \\ y \end{pmatrix} = \left(\begin{array}{cc} \mu & -2 \\ 1 & 0 \end{array}
        \right)\begin{pmatrix} x \\ y \end{pmatrix} - \varepsilon x^2\begin{bmatrix} x \\ 3y\end{bmatrix}""",
        "x' = mu*x - 2*y - eps*x^3; y' = x - 3*eps*x^2*y",
    ),
    "vectors by cases": (
        r"(\dot x, \dot y) = \begin{cases} (-y, x + a), & \text{if } y>0, \\ (-2y, x) & \text{otherwise}. \end{cases}",
        "if y > 0 { x' = -y; y' = x + a } else { x' = -2*y; y' = x }",
    ),
    "a function by cases": (
        r"""\ddot x = -F(x), \quad \text{where } F(x) = \left\{\begin{array}{ll}
        k(x+1), & x<0,\\ 0 & x = 0, \\ 2 & \mbox{for $x>0$}\end{array}\right.""",
        "if x < 0 { x'' = -k*(x + 1) }; if x > 0 { x'' = -2 }",
    ),
    "a helper for each zone": (
        "if y > 0 { k = a } else { k = b }\nx' = -y + k*x; y' = x",
        "if y > 0 { x' = -y + a*x } else { x' = -y + b*x }; y' = x",
    ),
    "maple's cases": ("x'' = piecewise(x > 0, -1, a)", "if x > 0 { x'' = -1 } else { x'' = a }"),
    "maple": (
        """> restart; with(DEtools):
        > g := u -> u^2 - 1;
        > ode1 := diff(x(s),s) = y(s);
        > ode2 := diff(y(s),s) = -mu*g(x(s))*y(s) + diff(g(x), x) + cos(s);
        > sys := {ode1, ode2}; ics := x(0) = 1, D(x)(0) = 1;""",
        "x' = y; dy/ds = -mu*(x^2 - 1)*y + 2*x + cos(s)",
    ),
    "mathematica": (
        r"""f[x_, y_] := x^2 - y; (* damping *)
        In[3]:= sol = NDSolve[{x''[t] + \[Mu] f[x[t], 1] x'[t] == A Cos[\[Omega] t], x[0] == 1}, x, {t, 0, 100}];""",
        "x'' + mu*(x^2 - 1)*x' = A*cos(omega*t)",
    ),
    "named sides": ("x' = P(x, y) = -y + a x^2\ny' = Q(x, y) = x", "x' = -y + a*x^2; y' = x"),
    "an argument with a prime": (
        r"\ddot x + x = h(\dot x, x), \text{ with } h(u, \dot u) = u^2\dot u, \quad 0 < \varepsilon \ll 1",
        "x'' + x = x'^2*x",
    ),
    "scripts in either order": (
        r"\ddot x_1 + \dot x^2_1 + x^{3}_{1} = \omega^2_0 x_1^{\prime 3}",
        "x_1'' + x_1'^2 + x_1^3 = omega_0^2*x_1'^3",
    ),
    "unseen braces": (r"\ddot x = a x {- x^3} + b{x + 1} + {a x}^2", "x'' = a*x - x^3 + b*x + 1 + a*x^2"),
    "braces from a pdf": ("x'' = eps{1 - x^2}x'", "x'' = eps*(1 - x^2)*x'"),
    "the time ends an argument": (
        r"\ddot x = \cos\frac{1}{3}t + a\sin^2(1 + \epsilon)t + \sin{2x} x + \exp\sin x",
        "x'' = cos(t/3) + a*sin((1 + eps)*t)^2 + sin(2*x)*x + exp(sin(x))",
    ),
    "a variable after the time": (
        r"\ddot x = \cos 2t\,\dot x + \sin\omega t\,x^2",
        "x'' = cos(2*t)*x' + sin(omega*t)*x^2",
    ),
    "morris and lecar": (
        r"\ddot V = g_L(V - 1) + m_\infty(V)(V - V_{Ca}) \text{(3)}, \quad m_\infty(V) = 1 + \tanh\frac{V - V_1}{V_2}",
        "V'' = g_L*(V - 1) + (1 + tanh((V - V_1)/V_2))*(V - V_Ca)",
    ),
    "mathematica's cases": (
        "x''[t] == Piecewise[{{1, x[t] > 1}, {Subscript[a, 1], x[t] > 0}}]; y'[t] == Piecewise[{{1, x[t] > 0}}, 2]",
        "if x > 1 { x'' = 1 } else if x > 0 { x'' = a_1 } else { x'' = 0 }; if x > 0 { y' = 1 } else { y' = 2 }",
    ),
    "the time inside a factor": (r"x''[t] == a (x[t]^2 - 1) + b(1 + \cos t)", "x'' = a*(x^2 - 1) + b*(1 + cos(t))"),
    "bars": (r"\ddot x = |x||\dot x| + \left|a \left|x\right| - 1\right|", "x'' = abs(x)*abs(x') + abs(a*abs(x) - 1)"),
    "a sign before a function": ("x'' = -sin 2x", "x'' = -sin(2*x)"),
    "functions": (
        "F(u) = u^3/3 - bu; G(x, y) := F(y) - x\nsystem s { x' = F'(2y); y' = G(y, x) }",
        "x' = 4*y^2 - b; y' = x^3/3 - b*x - y",
    ),
    "a derivative in a body": ("g(u) = diff(u*x, u)\nsystem s { x'' = g(x) }", "x'' = x"),
    "an expression in its variable": ("g := x^2 - 1\nsystem s { x'' = g(x)*x' }", "x'' = (x^2 - 1)*x'"),
    "a bound number": ("k = 3\nsystem s { x'' = k(x) }", "x'' = 3*x"),
}


@pytest.mark.parametrize("name", PASTED)
def test_a_pasted_system(name):
    pasted, plain = map(field, PASTED[name])
    assert list(pasted) == list(plain)
    assert all(side == plain[x] or sp.expand(side - plain[x]) == 0 for x, side in pasted.items())


@pytest.mark.parametrize(
    ("script", "reason"),
    [
        (r"\ddot x = \sin\frac{\pi}{2} x", "two readings"),
        ("x'' = cos ½x", "two readings"),
        (r"\ddot x = \sin{x + 1}", "two readings"),
        ("x'' = x {- x^3}", "two readings"),
        (r"\ddot x = 2\frac{1}{2}x", "their sum and their product"),
        ("x'' = -x (2.1a)", "label"),
        ("r2 = x^2 + y^2\nsystem s { x' = r2(x); y' = x }", "two readings"),
        ("r2 = x^2 + y^2; x' = r2(x); y' = x", "two readings"),
        ("p = x^2; g(x) = p + 1; x'' = g(2*x)", "may or may not be the argument"),
        ("x'' + f(x)x' + x = 0", "not defined"),
        (r"\ddot x + \psi(x^2) = 0", "not defined"),
        ("x'' + p(t + 1)x = 0", "not defined"),
        ("ẍ + ω2x = cos ωt", "two readings"),
        ("x'' = -x + higher order terms", "remainder"),
        ("x'' + h(x - 1) = 0", "not defined"),
        ("system s(a) { x'' + a g(x) = 0 }", "not defined"),
        ("g(u) = g(u); x'' = g(x)", "through itself"),
        ("g(u) = u; x'' = g(x, x)", "1 argument"),
        ("a = 1; a = 2; x'' = a", "defined twice"),
        ("system s(a) { a = 1; x'' = a }", "listed as a parameter"),
        ("v = x' = y; y' = v", "more than one `=`|names an equation"),
        ("x'(t) = -x(t - 1)", "delay"),
        ("x'' = x(2t)", "delay"),
        (r"\dot x = -x_\tau, \dot y = x", "delay"),
        ("x'' + x = eps*cos(tau)", "may be the time"),
        ("d^2x/dtau^2 = cos(tau) + cos(t)", "the time is `tau`"),
        (r"\frac{\partial u}{\partial t} = \frac{\partial^2 u}{\partial x^2}", "taken by t and x"),
        ("dy/dx = 1; dx/dx = y", "also a variable"),
        ("x' = y + O(x^4); y' = -x", "remainder"),
        (r"\ddot x = x + \mathcal{O}(\varepsilon^2)", "remainder"),
        (r"\ddot x = x + \cdots", "remainder"),
        ("x'' = x + h.o.t.", "remainder"),
        ("x_{n+1} = r x_n", "is not a number"),
        (r"\dot z = i\omega z, \dot w = z", "imaginary"),
        ("x'' = ax2", "two readings"),
        ("x'' = kx*x'", "two readings"),
        (r"\ddot u + mu = 0", "two readings"),
        ("x'' = Fcosωt", "`cos` inside"),
        ("x'' = cot x", "no function `cot`"),
        (r"\ddot x = \sqrt\frac{a}{2}", "letter is expected"),
        (r"\ddot x = \sum_{i=0}^{n} a_i x^i", "whole number"),
        (r"\ddot x = \sum_{i=0}^{2} a_{2i} x^i", "two readings"),
        (r"\ddot x = \sum_{i=0}^{2} a_i x^i + b_i", "index of a sum"),
        ("x'' = sum(x, i in 0..999999)", "limit"),
        (r"\ddot x = -x \quad \text{if } x > 0", "which equations"),
        ("x'' = -x, x > 0", "which equations"),
        (r"(\dot x, \dot y) = (y, x, 1)", "differ in shape"),
    ],
    ids=lambda value: value[:40],
)
def test_what_is_refused(script, reason):
    error = error_of(script if "system " in script else f"system s {{ {script}\n}}")
    assert any(words in error.message for words in reason.split("|")) and error.hint


@pytest.mark.parametrize(
    ("script", "says"),
    [
        ("system s { x'' + mu*x' + k*x = 0 }", "The parameters are mu and k."),
        ("system s { x'' = -x; x(0) = 1; x'(0) = 0 }", "`x(0) = 1` and `x'(0) = 0`"),
        ("system s(g) { x'' = g(x) }", "`g(x)` is a product"),
        ("system s(tau) { d^2x/dtau^2 = cos(tau) }", "the time and not a parameter"),
        ("system s { d^2x/dtau^2 = cos(t) }", "`t` is read as the time tau"),
        ("system s { x' = y; y' = z; z = -x }", "`z` has no derivative"),
        (r"system s { \ddot x + \phi x + \varphi x^2 = 0 }", "two shapes of phi"),
        ("system s { x'' = -x; k = 2 }", "No equation uses `k`"),
        ("system s { x'' = -a x, a > 0 }", "`assume`"),
        ("system s { x'' = -a x, where a is small }", '"a is small" are not read'),
        (r"system s { \ddot x = a{x + 1} }", "group nothing"),
    ],
)
def test_a_note_tells_what_was_taken_or_left(script, says):
    assert says in notes(script)


def test_cases_are_checked_for_gaps_like_zones():
    script = r"system s { \ddot x + x = \epsilon\begin{cases} \dot x & x > 0 \end{cases} }; scale 1; f[1]"
    assert "gap" in error_of(script).message


def test_functions_outside_a_system():
    ours = session("k = 2; g(u) = k*u^2; h(u, v) = g(u) - v")
    assert last("h(3, 1) + g'(1)", ours).value == 21
    assert last("k = 1; g(3)", ours).value == 9
    assert "g(u) = k*u^2" in last("g?", ours).message
    assert last("system s(g) { x'' = -x }; g(x + 1)", ours).value == sp.Symbol("g") * (sp.Symbol("x") + 1)
    assert last("undo; g(3)", ours).value == 9
    assert last("sum = 2; sum*sum").value == 4


def test_a_sum_follows_the_variable_of_a_loop():
    results = zhdsl.run("for n in 1..2 { system s { x'' = sum(a_i*x^i, i in 0..n) } }")
    assert [note.message for note in results] == [
        "The parameters are a_0 and a_1.",
        "The parameters are a_0, a_1 and a_2.",
    ]


@pytest.mark.long
def test_definitions_that_double_are_stopped():
    helpers = "; ".join(f"h{i + 1} = h{i}*(h{i} + 1)" for i in range(18))
    assert "limit" in error_of(f"system s {{ h0 = x; {helpers}; x'' = h18 }}").message


@pytest.mark.long
@pytest.mark.parametrize("seed", range(3))
def test_damaged_pastes_give_a_system_or_a_placed_error(seed):
    """The check without computing must also agree with the run, and completion must bear any prefix."""
    random, outcomes = Random(seed), set()
    texts = [re.findall(r"\\[A-Za-z]+|\w+|\s+|.", pasted) for pasted, _ in PASTED.values()]
    for _ in range(350):
        pieces = list(random.choice(texts))
        for _ in range(random.randint(1, 3)):
            place, other = random.randrange(len(pieces) + 1), random.choice(texts)
            start = random.randrange(len(other))
            pieces[place : place + random.randint(0, 2)] = other[start : start + random.randint(0, 3)]
        script = "".join(pieces)
        script = script if "system " in script else f"system s {{\n{script}\n}}"
        faults = script_errors(Source("", script))
        assert what_follows(script[: random.randrange(len(script))])
        try:
            zhdsl.run(script)
        except zhdsl.ZhError as error:
            assert "internal fault" not in error.message, script
            assert all(fault.hint and fault.line and error_text(fault) for fault in (error, *faults)), script
            outcomes.add(False)
        else:
            assert not faults, script
            outcomes.add(True)
    assert outcomes == {True, False}
