"""XPPAUT's model files. Where XPPAUT is installed, it is the judge of what they mean."""

import random
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
import sympy as sp
from support import ROOT, cases, cli, error_of, last, session

import zhdsl

needs_xppaut = pytest.mark.skipif(not shutil.which("xppaut"), reason="needs xppaut")
INSTALLED = Path("/usr/share/doc/xppaut/examples/ode")
SAMPLE = r"""# A forced relaxation oscillator
" {a=2} A comment with an action
params A=1.5, b=-.25  c
number half=.5
!twice=2*a
g(u,X)=x-u^3/3
drive=c*cos(T)+\
   half
dV/dt=g(v,V)-w+drive
w' = twice*(v+b)
aux P.E.=v^2
init v=1e-1
w(0)=-2
set other {a=3}
@ total=10,meth=qualrk
done
Anything may follow: x'=delay(
"""
VAN_DER_POL = "par a=1,b=4,eps=.1\nx'=y\ny'=-x+eps*y*(a-b*x^2)\n"


def loading(text, name="model.ode"):
    Path(name).write_text(text, encoding="utf-8")
    return f'load "{name}"\n'


def model_of(script):
    return session(script)._interpreter.context.problem.model


def test_a_model_is_read_with_its_values():
    model = model_of(loading(SAMPLE))
    v, w, a, b, c, t = sp.symbols("V w A b c t")
    assert (model.name, model.variables, model.is_forced) == ("model", ("V", "w"), True)
    expected = v - v**3 / 3 - w + c * sp.cos(t) + sp.S.Half, 2 * a * (v + b)
    assert [sp.expand(ours - right) for ours, right in zip(model.field(), expected, strict=True)] == [0, 0]
    assert dict(model.defaults) == {"A": sp.Rational(3, 2), "b": sp.Rational(-1, 4), "c": 0}
    assert dict(model.initial) == {"V": sp.Rational(1, 10), "w": -2}


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.replace("\n", "\r").encode("utf-16"),
        lambda text: text.replace(" ", "\t").replace("\n", " \n\n").replace("\\ \n", "\\").encode(),
        lambda text: text.replace(" ", "\xa0").replace("-", "−").replace("'", "’").replace('"', "“").encode(),
        lambda text: text.replace("oscillator", "oscillateur forcé").replace("+b)", "+b) # é").encode("cp1252"),
    ],
)
def test_however_it_was_saved(change):
    plain = model_of(loading(SAMPLE))
    Path("model.ode").write_bytes(change(SAMPLE))
    assert model_of('load "model.ode"') == plain


def test_a_saved_session_holds_the_model_itself():
    before = model_of(loading(SAMPLE) + 'save "again.zh"')
    Path("model.ode").unlink()
    assert model_of('load "again.zh"') == before


def test_the_manuals_model_is_the_script_beside_it():
    page = (ROOT / "docs/manual/xppaut.md").read_text(encoding="utf-8")
    model, script = re.findall(r"```(?:ode|zh)\n(.*?)```", page, re.S)[:2]
    assert model_of(loading(model, "vdp.ode")) == model_of(script.partition("scale")[0])


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("2^3^2", 64),
        ("-2**2", -4),
        ("1+2<4", 2),
        ("3<2*2", 0),
        ("-1<0", 0),
        ("1+1&0", 1),
        ("8/2/2-(1-3)", 4),
        ("heav(z)+2*(z>0)+4*(z>=0)+8*(z==0)+16*(z<=0)+32*(z<0)", 29),
        ("if(z)then(5)else(7)+not(z)", 8),
        ("(z|3)+(z&3)", 1),
        ("log10(100)+ln(1)", 2),
        ("(asin(1)+acos(z-1)+atan2(z,-1))/pi", 2.5),
    ],
)
def test_a_formula_means_what_it_means_to_xppaut(formula, value):
    assert float(last(loading(f"par z=0\nx'={formula}\ny'=x") + "vector_field().x with z = 0").value) == value


def test_an_unusual_precedence_is_pointed_out():
    notes = [note.message for note in session().run(loading("x'=y\ny'=if(x+1<y)then(1)else(2)"))]
    assert any("brackets in line 2" in note for note in notes)
    assert not any("brackets" in note.message for note in session().run(loading("x'=y^2\ny'=((x+1)<y)&(x>0)")))


NAMES = "R theta X3 order in e E I D d dx f F y O Pi_ lambda gamma root sum _a a__own x_1 epsilon scale tau Sin xy undo"


@pytest.mark.parametrize("name", NAMES.split())
def test_any_name_may_be_a_parameter_or_a_variable(name):
    for text in (f"par {name}=3,k=2\nx'=k*{name}/2*q\nq'=x", f"par k=2\nx'=k*{name}/2*q\nq'=x\n{name}'=x\n{name}(0)=3"):
        model = model_of(loading(text + "\ninit q=5"))
        assert model.field()[0].subs({sp.Symbol(n): value for n, value in model.defaults + model.initial}) == 15


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("z'=delay(x,1)", "a delay"),
        ("wiener n", "noise"),
        ("z'=ran(1)", "noise"),
        ("z(t+1)=z", "a map"),
        ("@ total=5, METH=disc", "a map"),
        ("z[1..3]'=z[j]", "an array"),
        ("q[1..3]=x\nz'=q2", "an array"),
        ("z'=sum(0,1)of(shift(x,i'))", "an array"),
        ("z'=int{exp(-t)#x}", "an integral equation"),
        ("0=x+z", "an algebraic constraint"),
        ("global 1 x-1 {x=0}", "a reset"),
        ("markov z 2", "a Markov process"),
        ("table h h.tab", "a table"),
        ("export {x} {y}", "a compiled library"),
        ("#include more.ode", "another file"),
        ("z'=mod(t,2)", "`mod`"),
        ("z'=erf(x)", "`erf`"),
        ("par a=1/2", "not a number"),
        ("par a=1,5", "a name is missing"),
        ("z(0)=1", "not a variable"),
        ("par X=1", "already a variable"),
        ("z'=2x", "not expected"),
        ("z'=(x", "ends too soon"),
        ("z'=x(y)", "used as a function"),
        ("z'=sin(x,y)", "takes 1 argument"),
        ("z'=oops", "unknown name"),
        ("a=b\nb=x\nz'=a", "before it is defined"),
        ("f(u)=f(u)\nz'=f(x)", "through itself"),
        ("!a=x\nz'=a", "depends on a variable"),
        ("x''=1", "not a line"),
    ],
)
def test_a_refusal_names_its_cause_and_its_place(line, words):
    error = error_of(loading(f"x'=y\ny'=-x\n{line}"))
    assert words in error.message and error.hint
    assert (error.span.source.name, error.line) == ("model.ode", 3)
    alone = error_of("model.ode")
    assert (alone.message, alone.line, alone.others) == (error.message, 3, ())


@pytest.mark.long
@pytest.mark.parametrize(
    "definitions",
    [
        ["f0(u)=u", *(f"f{i + 1}(u)=f{i}(u)+f{i}(u)" for i in range(40))],
        ["f0(u)=1", *(f"f{i + 1}(u)=f{i}(f{i}(u))" for i in range(40))],
        ["f40(u)=" + "(" * 5000 + "u" + ")" * 5000],
        ["f40(u)=u" + "|u" * 100_000],
    ],
    ids=["long", "slow", "deep", "chained"],
)
def test_a_model_that_explodes_is_refused(definitions):
    assert re.search("limit|too deeply", error_of(loading("\n".join([*definitions, "x'=f40(y)\ny'=x"]))).message)


@pytest.mark.long
def test_defaults_apply_only_where_a_number_is_needed():
    ours = session(loading(VAN_DER_POL) + "scale 1")
    assert last("count cycles", ours).kind == "classification"
    for statement, radius in [
        ("verify cycles", 1),
        ("verify cycles with a = 4", 2),
        ("assume b = a; verify cycles", 2),
    ]:
        (cycle,) = last(statement, ours).cycles
        assert cycle.status == "confirmed" and cycle.zero["R"] == pytest.approx(radius)
    assert last("forget; defaults b = 1/4; verify cycles", ours).cycles[0].zero["R"] == pytest.approx(4)
    assert last("undo; verify cycles", ours).question.values == {"a": 1, "b": 4, "eps": sp.Rational(1, 10)}


@pytest.mark.long
def test_neither_a_proof_nor_an_axis_takes_a_default():
    ours = session(loading(VAN_DER_POL) + "scale 1")
    assert last("prove cycles", ours).question.values == {"a": 1, "b": 4}
    assert last('plot response (a in 1..2) to "a.png"', ours).path


def test_defaults_is_checked_and_stays_free_as_a_name():
    assert last("defaults = 3; defaults*2").value == 6
    assert last("defaults = x; defaults with x = 2").value == 2
    for statement, words in [("defaults R = 1", "not a parameter"), ("defaults a = b", "not a number")]:
        assert words in error_of(loading(VAN_DER_POL) + statement).message


@pytest.mark.long
def test_the_command_line_runs_and_checks_a_model():
    loading(VAN_DER_POL)
    assert "vector_field().x = y" in cli("run", "model.ode").stdout
    assert cli("check", "model.ode").returncode == 0
    assert cli("run", "-i", "model.ode", stdin="scale 1; bound cycles; _ + 41\n").stdout.endswith("42\n")


@pytest.mark.parametrize("seed", cases(long=[0], exhaustive=range(1, 20)))
def test_a_damaged_model_is_read_or_refused(seed):
    chance = random.Random(seed)
    pieces = [*re.findall(r"\w+|\W", SAMPLE), *"[]{}<>|&!%\0é", "if(", ")then(", "1e999999", "/0", "^", "eps", "heav("]
    read = 0
    for _ in range(400):
        words = re.findall(r"\w+|\W", SAMPLE)
        for _ in range(chance.randint(1, 3)):
            at = chance.randrange(len(words))
            words[at : at + chance.randint(0, 2)] = chance.choices(pieces, k=chance.randint(0, 2))
        try:
            read += bool(zhdsl.run(loading("".join(words))))
        except zhdsl.ZhError as error:
            assert "internal fault" not in error.message and error.hint and error.span, "".join(words)
    assert 40 < read < 360


def distance_from_xppaut(text, step, steps, shift=0.0):
    """Returns the greatest relative distance between the two trajectories, each by the classical Runge-Kutta method."""
    model = model_of(loading(text))
    values = {sp.Symbol(name): value for name, value in model.defaults}
    sides = [side.xreplace(values) for side in model.field()]
    compiled = sp.lambdify([sp.Symbol("t"), list(map(sp.Symbol, model.variables))], sides, "math", dummify=True)
    point = np.array([float(value) + shift * i for i, (_, value) in enumerate(model.initial, 1)])
    start = float(stated[1]) if (stated := re.search(r"\bt0=([-.\de]+)", text, re.I)) else 0.0

    # The model's own choices of method and output give way to ours.
    lines = re.sub(r"(?im)^(@|only |set ).*", "", re.split(r"(?im)^d(?:one)?\s*$", text.replace("\\\n", ""))[0])
    for name, value in zip(model.variables, point, strict=True) if shift else ():
        lines += f"\ninit {name.removesuffix('__own')}={value}"
    options = f"meth=rungekutta,dt={step},total={step * steps},t0={start},bound=1e9"
    Path("theirs.ode").write_text(f"{lines}\n@ {options}\ndone\n", encoding="utf-8")
    Path("output.dat").unlink(missing_ok=True)
    subprocess.run(["xppaut", "theirs.ode", "-silent"], capture_output=True, stdin=subprocess.DEVNULL, timeout=60)
    theirs = np.loadtxt("output.dat", ndmin=2)[:, 1 : len(point) + 1]
    # XPPAUT stops early if the solution runs off to infinity.
    assert len(theirs) >= steps or np.abs(theirs[-1]).max() > 1e5

    def rate(time, at):
        return np.array(compiled(time, at), dtype=float)

    ours = []
    for time in start + step * np.arange(len(theirs)):
        ours.append(point)
        k1 = rate(time, point)
        k2 = rate(time + step / 2, point + step / 2 * k1)
        k3 = rate(time + step / 2, point + step / 2 * k2)
        k4 = rate(time + step, point + step * k3)
        point = point + step / 6 * (k1 + 2 * k2 + 2 * k3 + k4)
    return np.max(np.abs(ours - theirs) / (1 + np.abs(theirs)))


def random_formula(chance, depth):
    """Its value stays moderate, and it leaves out brackets wherever XPPAUT's precedence is to decide."""
    if not depth:
        return chance.choice(["x", "Y", "a", "t", "q", ".7", "2", "z"])
    u, v, w = (random_formula(chance, depth - 1) for _ in range(3))
    return (
        chance.choice(
            [
                *(f"{u}{operator}{v}" for operator in "+-*"),
                *(f"({u}){operator}({v}+.123)" for operator in ("<", ">", "<=", ">=")),
                *(f"{name}({u})" for name in ("sin", "tanh", "abs", "f", "-cos")),
                f"(({u})>.31){chance.choice('&|')}(({v})<.29)",
                f"({u})/(2+sin({v}))^2^.5",
                f"if(({u})>.37)then({v})else({w})",
                f"max({u},{v}+.1)",
                f"atan2({u}+.11,{v}+.13)",
                f"acos(sin({u})/2)",
                f"heav({u}-.41)",
            ]
        )
        .join(chance.choice([("", ""), ("(", ")")]))
        .replace("-cos", "0-cos")
    )


@needs_xppaut
@pytest.mark.parametrize("seed", cases(long=[0], exhaustive=range(1, 20)))
def test_random_formulas_give_xppauts_trajectory(seed):
    chance = random.Random(seed)
    for _ in range(8):
        rates = f"x'=sin({random_formula(chance, 2)})\ny'=cos({random_formula(chance, 2)})"
        text = f"par a=1.3,z=0\nf(x)=x*a-y\nq=x*y\n{rates}\ninit x=.53,y=-.87\n"
        assert distance_from_xppaut(text, 0.0103, 50) < 1e-6, text


@needs_xppaut
@pytest.mark.exhaustive
@pytest.mark.parametrize("path", sorted(INSTALLED.glob("*.ode")), ids=lambda path: path.stem)
def test_xppauts_own_examples_agree_or_are_refused_by_name(path):
    text = path.read_text(encoding="latin-1")
    try:
        zhdsl.run(loading(text))
    except zhdsl.ZhError as error:
        assert re.match("this model (uses|has .* variables|is a single equation)", error.message)
        return
    # The Oregonator is stiff. Many models start at an equilibrium, so each is also started a little way off.
    # The step is no round number, so that no stage falls exactly on a switch, where the two may take either side.
    step = 1e-4 if path.stem == "fieldnoy" else 2.03e-3
    assert max(distance_from_xppaut(text, step, 2500, shift) for shift in (0, 0.013)) < 1e-6
