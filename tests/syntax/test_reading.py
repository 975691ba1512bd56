"""Equations as people have them: what has one reading is read, and what has two is refused."""

from pathlib import Path
from random import Random

import pytest
import sympy as sp
from support import JERK, error_of, last, session

import zhdsl
from zhdsl.algebra.notation import text
from zhdsl.errors import Source
from zhdsl.render.errors import error_text
from zhdsl.syntax.faults import check_script

PIECES = r"""
x y z a b t e d dx dt xy ax 2 1/2 0.5 ' '' ( ) [ ] { } ^ _ = == , . ; + - * / | & $ % : ˙ ¨ ² ẋ ẍ ε √ sin
Sin exp D diff( D[ (t) [t] \\ \frac \dot \ddot \left( \right) \left\{ \right. \sqrt \alpha \begin{aligned} \bar
\end{aligned} \prime \, \mathrm \text{ \[ \{ \} \sin \label{a} _{1} ^{2} with eps f R undo
sum( i in .. 0..2 a_i \sum_{i=0}^{2} _{i+1} \begin{cases} \end{cases} \begin{pmatrix} \end{pmatrix} \text{if} where and
g(u) g(x) g'( u := -> > (* *) piecewise( O( (2.1) ^2_1 theta dtau tau NDSolve[{ x(0) x_ ... np. @(
"""
JERK_FIELD = "[y, z, -a*z - b*x + c*y + x*y^2 - x^3]"


def field(equations, parameters="a, b, c"):
    return last(f"system s({parameters}) {{ {equations} }}\nvector_field()").value


def same(first, second):
    return all(sp.simplify(a - b) == 0 for a, b in zip(first, second, strict=True))


@pytest.mark.parametrize(
    ("typed", "plain"),
    [
        ("2x + a x y", "2*x + a*x*y"),
        ("a(y - x)^2", "a*(y - x)^2"),
        ("xy^2 - (xy)^2", "x*y^2 - x^2*y^2"),
        ("-ax^2y", "-a*x^2*y"),
        ("eps[1 - x^2]y", "eps*(1 - x^2)*y"),
        ("y[1 - x^2] + [a - x]*y + [b]", "y*(1 - x^2) + (a - x)*y + b"),
        ("(x + 1)(y - 1)^2[a + b]", "(x + 1)*(y - 1)^2*(a + b)"),
        ("x^2(y + 1) + x^-1y", "x^2*(y + 1) + y/x"),
        ("2x/3 + a x/b + x/(ab) + x/2*y", "2*x/3 + a*x/b + x/(a*b) + x*y/2"),
        ("εx²y + ½x + a√2", "eps*x^2*y + x/2 + a*sqrt(2)"),
        ("bsin(x) - sin x cos y + sin^2 x - sin 2x", "b*sin(x) - sin(x)*cos(y) + sin(x)^2 - sin(2*x)"),
        ("sin(x)y + sin^2(x + y)x + 2sin(x)^2", "sin(x)*y + x*sin(x + y)^2 + 2*sin(x)^2"),
        ("e^x + ln(1 + y) + arctan(x)", "exp(x) + log(1 + y) + atan(x)"),
        ("Sin[x[t]] y[t]^2 + Sqrt[2] Pi x(t)", "sin(x)*y^2 + sqrt(2)*pi*x"),
        ("a|x| - |y|x", "a*abs(x) - abs(y)*x"),
        (r"\frac{a}{2}x + \frac12 y - \frac{x}{a + b} y + \tfrac a3", "a*x/2 + y/2 - x*y/(a + b) + a/3"),
        (r"\varepsilon\left(1 - x^{2}\right)\,y \cdot a", "eps*(1 - x^2)*y*a"),
        (r"\Big[a + \big\{x - y\big\}^{2}\Big]{x}^{3}y", "(a + (x - y)^2)*x^3*y"),
        (r"\sqrt{a}x + \sqrt[3]{2}y + x^{a}y", "sqrt(a)*x + 2^(1/3)*y + x^a*y"),
        (r"a\sin x + \mathrm{e}^{-xy} + \operatorname{sgn}(a)\left|x\right|", "a*sin(x) + exp(-x*y) + sign(a)*abs(x)"),
        ("y\n - x\n + a", "y - x + a"),
    ],
)
def test_products(typed, plain):
    assert same(field(f"x' = {typed}; y' = x"), field(f"x' = {plain}; y' = x"))


@pytest.mark.parametrize(
    "equations",
    [
        "x˙ = y,\ny˙ = z,\nz˙ = −az − bx + cy + xy² − x³.",
        "˙x = y, ˙y = z, ˙z = −az − bx + cy + x y^2 − x^3, (1.2)",
        "dx/dt = y; -dy/dt = -z; dz/dt + a dy/dt = -b x + c dx/dt + x y^2 - x^3",
        r"\dot x = y, \quad \dot{y} = z, \quad \frac{\mathrm{d}z}{\mathrm{d}t} = -az - bx + cy + xy^{2} - x^3",
        "\\begin{equation}\\label{eq:1}\n\\left\\{\\begin{array}{ll}\nx^{\\prime} &= y, \\\\[2pt] % first\n"
        "\\frac{d}{dt}y &= z, \\\\\nz' &= -az - bx\n+ cy \\\\\n &\\quad + xy^2 - \\\\ & x^3.\n"
        "\\end{array}\\right.\n\\end{equation}",
        r"$$\begin{cases} \dot{x} = y \\ \dot{y} = z \\ \dot{z} = -az - bx + cy + xy^2 - x^3 \end{cases}$$",
        "diff(x(t), t) = y(t), D(y)(t) = z(t), diff(z(t),t) = -a*z(t)-b*x(t)+c*y(t)+x(t)*y(t)^2-x(t)^3",
        "{x'[t] == y[t], D[y[t], t] == z[t],\n z'[t] == -a z[t] - b x[t] + c y[t] + x[t] y[t]^2 - x[t]^3}",
        "x' + y' = y + z; x' - y' = y - z; 2z' = 2(-az - bx + cy + xy^2 - x^3)",
    ],
)
def test_the_jerk_system_as_it_is_pasted(equations):
    assert same(field(equations), last(JERK_FIELD).value)


@pytest.mark.parametrize(
    "equation",
    [
        "x''' + a x'' - c x' + b x = x (x')^2 - x^3",
        "x‴ + ax″ − cx′ + bx = xx′² − x³",
        r"\dddot{x} + a\ddot x - c\dot{x} + bx = x\dot{x}^2 - x^3",
        r"x^{(3)} + a\frac{d^2x}{dt^2} - c\frac{dx}{dt} + bx = x\left(\frac{dx}{dt}\right)^2 - x^3",
        "d^3x/dt^3 + a d²x/dt² - c dx/dt + b x = x (dx/dt)^2 - x^3",
        "diff(x(t), t$3) + a*diff(diff(x(t), t), t) - c*D(x)(t) + b*x(t) = x(t)*diff(x(t), t)^2 - x(t)^3",
        "D[x[t], {t, 3}] + a Derivative[2][x][t] - c x'[t] + b x[t] == x[t] x'[t]^2 - x[t]^3",
        "0 = x x'(t)^2 - x^3 - (D@@3)(x)(t) - aẍ + cẋ - bx",
    ],
)
def test_the_jerk_equation(equation):
    x1, x2 = sp.symbols(["x'", "x''"])
    assert same(field(equation), [side.subs({"y": x1, "z": x2}) for side in last(JERK_FIELD).value])


def test_a_derivative_is_a_variable_like_any_other():
    ours = session("system s(m) { mx'' + x = eps(1 - x^2)x' }; scale 1; coordinates (u, v) { x = u; x' = -v }")
    assert last("x'^2 with x' = 3", ours).value == 9
    assert last("verify cycles with m = 1, eps = 1/10", ours).variables == ("x", "x'")


def test_coupled_highest_derivatives():
    x, y, a = sp.symbols("x y a")
    _, first, _, second = field("x'' + a y'' = -x; a x'' + y'' = -y")
    assert same([first + a * second, a * first + second], [-x, -y])


def test_indices():
    typed = r"\dot{x}_1 = \beta_{1}x_{2}, \dot{x_2} = -\bar{a}x_1x_2 + a_{1,2}, x'_{3} = x_3"
    assert same(
        field(typed, "beta_1, abar, a_1_2"),
        field("x_1' = beta_1*x_2; x_2' = a_1_2 - abar*x_1*x_2; x_3' = x_3", "beta_1, abar, a_1_2"),
    )


@pytest.mark.parametrize(
    ("typed", "readings"),
    [
        ("a x2", ["x^2", "2*x"]),
        ("xy2", ["x*y^2", "2*x*y"]),
        ("x 2", ["x^2", "x*2"]),
        ("1/2x", ["(1/2)*x", "1/(2*x)"]),
        ("1/2 x", ["(1/2)*x", "1/(2*x)"]),
        ("y/ax", ["(y/a)*x", "y/(a*x)"]),
        ("y/a(x + 1)", ["(y/a)*(x + 1)", "y/(a*(x + 1))"]),
        ("x^ab", ["x^(a*b)", "x^a*b"]),
        ("bcx", ["bc*x", "b*c*x"]),
        ("sin x y", ["sin(x*y)", "sin(x)*y"]),
        ("sin x/2", ["sin(x)/2", "sin(x/2)"]),
        ("a(t)", ["a*t", "function of time"]),
        ("x (2)", ["x*2", "label"]),
        ("a[1]", ["a*1", "index"]),
        ("x˙y", ["x' y", "x y'"]),
    ],
)
def test_two_readings(typed, readings):
    error = error_of(f"system s(a, b, c, bc) {{ x' = {typed}; y' = x }}")
    assert all(reading in error.explanation for reading in readings)
    assert error.span.text in typed


def test_a_note_says_how_a_name_was_read():
    (note,) = zhdsl.run("system s(a) { x' = ay + xy; y' = -x + xy }")
    assert note.message == "Read `ay` as `a*y` and `xy` as `x*y`."


@pytest.mark.parametrize(
    ("statement", "meant"),
    [
        ("assume ab = 1", "a*b"),
        ("assume betta = 1", "beta"),
        ("assume Beta = 1", "beta"),
        ("perturb a = eps*bbeta", "b*beta"),
        ("perturb a = eps*a1, b = eps*a_1", None),
        ("perturb a = eps*a1, beta = beta0 + eps^2*beta_2", None),
        ("assume delta^2 = beta^2 + 1, delta > 0", None),
    ],
)
def test_a_new_name_stays_a_parameter_with_a_note(statement, meant):
    ours = session("system s(a, b, beta) { x' = y; y' = -x + eps*y*(a - b*beta*x^2) }")
    notes = ours.run(statement)
    assert [meant in note.message for note in notes] == ([True] if meant else [])
    if meant:
        name = notes[0].message.split("`")[1]
        assert last(name, ours).value == sp.Symbol(name)


@pytest.mark.parametrize(
    ("script", "value"),
    [
        ("system s(a, ax, dx, dt) { x' = ax + dx/dt; y' = x }; vector_field()[1]", "ax + dx/dt"),
        ("system s(a) { x' = ax; ax' = -x }; vector_field()", "[ax, -x]"),
        ("system s(dt) { dx/dt = dt; dy/dt = x }; vector_field()", "[dt, x]"),
        ("system s(t) { x' = diff(t^2*y, t); y' = diff(sin(t), t) }; vector_field()", "[2*t*y, cos(t)]"),
        ("system s(Δx, e) { x ' = Δx; y' = e^x }; vector_field()", "[Deltax, e^x]"),
        ("v = [1, 2]; (v + v)[2] + [3][1] + (2*v)[1]", "9"),
        ("2*[x]", "[2*x]"),
        ("undo = 2; restart = 3; at = 4; undo*restart*at", "24"),
        ("(n) = 2; n", "2"),
        ("system = 2; for i in 1..2 { system = system + 1 }; 1*system", "4"),
    ],
)
def test_released_scripts_keep_their_meaning(script, value):
    assert text(last(script).value) == value


def test_all_undeclared_parameters_are_listed_at_once():
    error = error_of("system s(a) { x' = -mu*y + bx; y' = a*x + nu + kxy }")
    assert all(f"`{name}`" in error.message for name in ("mu", "bx", "nu", "kxy"))
    assert "`system s(a, mu, b, nu, k)`" in error.hint


def test_errors_point_into_what_was_typed():
    error = error_of(
        "system s() {\n\\begin{aligned}\n\\dot{x} &= \\frac{y}{2} \\\\\n\\dot{y} &= \\frac{\\kappa}3\n\\end{aligned}\n}"
    )
    assert (error.line, error.span.text) == (4, "kappa")


def test_undo_and_restart():
    ours = session(JERK + "n = 1; n = 2; f[2]")
    assert "n = 2" in last("undo", ours).message and last("n", ours).value == 1
    ours.run("undo; undo")
    assert any(last("f[1]", ours).value)
    assert "no system" in error_of("restart; count cycles", ours).message
    ours.run('undo; save "a.zh"')
    assert Path("a.zh").read_text().split("\n")[-3:] == ["average to order 2", "f[1]", ""]
    assert "nothing to undo" in error_of("undo").message
    check_script(Source("", "system s(a) { x'' = -ax }; restart; undo; assume a > 0"))


def test_at_least_and_at_most():
    ours = session(JERK)
    assert [case.count for case in last("conditions for at least 2 cycles", ours).cases] == [2, 3]
    assert [case.count for case in last("conditions for at most 1 cycle", ours).cases] == [0, 1]
    assert "never at least 4" in str(last("conditions for at least 4 cycles", ours))
    assert last("samples for at least 1 stable cycle with beta = 1", ours).count == 2


@pytest.mark.parametrize(
    ("asked", "says"),
    [("help with", "fixes"), ("help border", "claims nothing"), ("help(count)", "count ["), ("?undo", "Takes back")],
)
def test_help(asked, says):
    assert says in last(asked).message


@pytest.mark.long
@pytest.mark.parametrize("seed", range(4))
def test_any_text_gives_a_result_or_an_error(seed):
    pieces = PIECES.split()
    random, outcomes = Random(seed), set()
    for _ in range(1500):
        noise = "".join(random.choice(pieces) + random.choice(["", "", " "]) for _ in range(random.randint(1, 7)))
        frame = random.choice(
            ["system s(a, b) { x' = @; y' = x }", "system s(a) { @ = x }", "system s { x'' = -x }; @", "@"]
        )
        try:
            outcomes.add(bool(zhdsl.run(frame.replace("@", noise))))
        except zhdsl.ZhError as error:
            assert "internal fault" not in error.message and error.hint and error.line, frame.replace("@", noise)
            assert error_text(error) and error.span.start <= len(error.span.source.text)
            outcomes.add(None)
    assert outcomes == {True, False, None}
