"""Every message below is compared with its snapshot in errors.txt."""

from pathlib import Path

from support import JERK, error_of, last, session

from zhdsl.render.errors import error_text

SYSTEM = "system s(a, beta) { x' = -y + eps*a*x; y' = x; z' = z^2 }\n"

WRONG = [
    "system s { x' = 1/2x; y' = x }",
    "system s { x' = x2; y' = x }",
    "system s { x' = y y' = x }",
    "system s { x = y; y = x }",
    "system s { x''^2 = -x }",
    "system s { x' + y' = x; 2x' + 2y' = y }",
    "system s { x'' = y' }",
    "system s { x' = y; y' = -x(0) }",
    "system s() { x' = ay + b; y' = -mu*x }",
    "system s(epsilon) { x'' = -x }",
    r"system s { \dot{x} = \alpa y; \dot{y} = -x }",
    r"system s { x' = \frac{y}; y' = -x }",
    r"system s { \begin{aligned} x'' = -x }",
    SYSTEM + "subs(a = 1, f[1])",
    SYSTEM + "acos(x)",
    SYSTEM + "asume a > 0",
    SYSTEM + "for i in 1..2 { undo }",
    "System s { x' = y; y' = -x }",
    "system s { x' = y\n y' = -x",
    "system s { x' = (y + 1; y' = -x }",
    "system s { x' = y\n  * x; y' = -x }",
    "system s { x' = y; y' = -x }; cos(t)",
    "system s() { x' = y; y' = -mu*x }",
    "system s { x' = y; x' = -x }",
    SYSTEM + "parameters R",
    "system s(eps) { x' = y; y' = -x }",
    "system s { x' = x }",
    "system s { x' = y; y' = é }",
    "x' = y",
    "1 +",
    "count cycles",
    SYSTEM + "Count cycles",
    SYSTEM + "cuont cycles",
    SYSTEM + "count cylces",
    SYSTEM + "count",
    SYSTEM + "count cycles with betta = 1",
    SYSTEM + "count cycles with R = 1",
    SYSTEM + "count cycles with a = beta",
    SYSTEM + "count cycles with a = sqrt(-1)",
    SYSTEM + "count cycles with a = 1 beta = 2",
    SYSTEM + "count cycles where x > 0",
    SYSTEM + "count cycles where X4 > 0",
    SYSTEM + "count cycles where R",
    SYSTEM + "count cycles where sin(R) > 0",
    SYSTEM + "bound stable cycles",
    SYSTEM + "expand cycles",
    SYSTEM + "conditions for -1 cycles",
    SYSTEM + "average to order 0",
    SYSTEM + "average to order 1.5",
    SYSTEM + "average order 2",
    SYSTEM + "f(1)",
    SYSTEM + "f[1].X4",
    SYSTEM + "f[1] + 1",
    SYSTEM + "a = 1",
    SYSTEM + "sine(x)",
    SYSTEM + "diff(x)",
    SYSTEM + "perturb x = eps",
    SYSTEM + "perturb a = beta, beta = a",
    SYSTEM + "perturb a = eps*a1; assume a > 0",
    SYSTEM + "assume a > 0; perturb a = eps*a1",
    SYSTEM + "assume b > 0",
    SYSTEM + "assume a > 0; assume a < 0",
    SYSTEM + "assume a*beta = 0",
    SYSTEM + "assume a > 0 or beta > 0",
    SYSTEM + "assume f[1] = 0",
    SYSTEM + "assume a > 0; count cycles with a = -1",
    SYSTEM + "equilibrium (0, 0)",
    SYSTEM + "equilibrium (1, 0, 0); f[1]",
    SYSTEM + "coordinates (u, v, w) { x = 2*u; y = v; z = w }; f[1]",
    SYSTEM + "coordinates (u, v, w) { x = u; y = u; z = w }; f[1]",
    SYSTEM + "coordinates (u, v, w) { x = u^2; y = v; z = w }; f[1]",
    SYSTEM + "coordinates (u, v) { x = u; y = v }",
    SYSTEM + "scale 2*eps",
    SYSTEM + "scale (eps, eps^2, eps)",
    SYSTEM + "scale 1; f[1]",
    SYSTEM + "assert 1 = 2",
    SYSTEM + 'load "missing.zh"',
    SYSTEM + "load missing.zh",
    SYSTEM + 'report to "no/such/folder/a.tex"',
    SYSTEM + 'plot regions (a, beta) to "a.jpeg"',
    SYSTEM + "help cuont",
    "system s { x' = x; y' = -2*y; z' = x*y }; count cycles",
    "system s { x' = -y; y' = x; z' = w; w' = x^2 }; f[1]",
    "system s { x' = -y; y' = x; z' = -2*w; w' = 2*z }; f[1]",
    "system s { x' = -y + floor(x); y' = x }; f[1]",
    "system s { x' = piecewise(1, y > 0, 2); y' = x }",
    "system s { if x = 0 { x'' = -x } }",
    "system s { if x > 0: x'' = -x }",
    "system s { if x > 0 { x'' = -x } elif x < 0 { x'' = -x } }",
    "system s { if x > 0 { x'' = -x } else x'' = -x }",
    "system s { else { x'' = -x } }",
    "system s { if x' > 0 { x' = -y; y' = x } }",
    "system s { if x > 0 { x' + y' = -y; y' = x } }",
    "system s { x' = -y; if y > 0 { x' = -y; y' = x } }",
    "system s { if x > 0 { x'' = -x } }; f[1]",
    "system s { if x > 0 { x'' = -x } else { x'' = -x }; if x' > 0 { x'' = -x } }; f[1]",
    "system s { if y > 0 { x' = -y + eps*x; y' = x } else { x' = y; y' = -x } }; scale 1; f[1]",
    "system s { if x > 0 and y > 0 { x' = -4y; y' = x } else { x' = -y; y' = x } }; scale 1; f[1]",
    "system s { x'' + x = sign(x') }; f[1]",
    "system s { x'' + x = eps*sign(x') }; f[1]",
    "system s { x'' + x = eps*abs(x - 1) }; f[1]",
    "system s(k) { x'' + x = eps*sign(x' - k*x) }; scale 1; f[1]",
    "system s { x'' + x = eps*sign(x') }; scale 1; F[1]",
    "system s { x' = eps*t*x }; f[1]",
    "system s { x' = eps*x*(cos(t) + sin(sqrt(2)*t)) }; f[1]",
    "system s { x' = eps*x*exp(cos(t)) }; f[1]",
    "system s { x'' + x = cos(t) + eps*x^3 }; f[1]",
    "system s { x'' + x + x^3 = eps*cos(t) }; f[1]",
    "system s { x'' + x*cos(t) = eps }; f[1]",
    "system s { x'' = eps*cos(t) }; f[1]",
    "system s { x'' + x = eps*cos(1.01t) }; f[1]",
    "system s { x'' + 2x = eps*cos(t) }; f[1]",
    "system s(w) { x'' + x = eps*cos(w*t) }; f[1]",
    "system s { x'' + x = eps*(cos(t) - sign(x')) }; f[1]",
    "system s(a) { x' = eps*a*cos(t) }; perturb a = t",
    "system s(a, b) { x' = eps*(a - b*x^2 + cos(t)) }; plot response (a)",
    "system s { x' = -y + x*sqrt(y); y' = x }; f[1]",
    "system s { x' = -y + x^3/y; y' = x }; f[1]",
    "system s { x' = -y + eps*sin(x); y' = x }; scale 1; f[1]",
    "system s { x' = -y; y' = x; z' = eps + x^2 }; f[1]",
    "system s(a) { x' = -y + eps*x/a; y' = x }; count cycles with a = 0",
    "1/(2 - 2)",
    "1/x with x = 0",
    "9^9^9^9",
    "(" * 200,
    "for i in 1..10^9 { i }",
    "expand((x + y + z + w)^5000)",
    "system g = generic(dimension=99, degree=2, order=1)",
    "system g = generic(dimension=12, degree=6, order=5)",
    "system g = generic(dimension=3, degree=2)",
    "formula(20, 20)",
]


def test_messages(matches_file):
    snapshot = "".join(f"{error_text(error_of(script))}\n\n" for script in WRONG)
    matches_file(Path(__file__).with_name("errors.txt"), snapshot)


def test_every_error_has_a_place_and_a_hint():
    assert all(error.line and error.column and error.hint for error in map(error_of, WRONG))


def test_a_failed_statement_changes_nothing():
    ours = session(JERK + "kept = 5; 7")
    for script in (
        "for i in 1..2 { kept = 6; forget; 1/0 }",
        "system t { x' = 1/0; y' = x }",
        "assume q = 1, beta = 0",
    ):
        error_of(script, ours)
    assert last("_ + kept", ours).value == 12
    assert ours.run("assert f[1] = 0") == []
    assert "unknown name" in error_of("q", ours).message


def test_loads_are_relative_and_may_not_go_round():
    Path("parts").mkdir()
    Path("parts/a.zh").write_text('load "b.zh"\nn = n + 1\n')
    Path("parts/b.zh").write_text("n = 1\n")
    assert last('load "parts/a.zh"; n').value == 2
    Path("parts/b.zh").write_text('\nload "a.zh"\n')
    error = error_of('load "parts/a.zh"')
    assert "a.zh -> b.zh -> a.zh" in error.message
    assert (Path(error.span.source.name).name, error.line) == ("b.zh", 2)
