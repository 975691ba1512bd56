"""Whatever zhdsl prints as a system, as text or as LaTeX, reads back as the same system."""

import re
from random import Random

import pytest
import sympy as sp
from support import cases, holds, last, session

from zhdsl.algebra.notation import text
from zhdsl.interpreter.renaming import outward
from zhdsl.render.latex.report import render_setting
from zhdsl.results.artifacts import Report
from zhdsl.results.own_symbols import with_symbols

VARIABLES = [["x", "y"], ["x1", "x2"], ["u_1", "u_2"], ["theta", "R"], ["Ca", "V"], ["xi", "X3"], ["q", "xbar"]]
PARAMETERS = [
    "a",
    "b1",
    "c_2",
    "mu",
    "lambda",
    "omega0",
    "k_on",
    "Vmax",
    "e",
    "d",
    "H",
    "f",
    "O",
    "p_1_20",
    "my_long_name",
]
TIMES = ["t", "t", "tau", "s"]
NUMBERS = ["2", "3", "1/2", "-1", "-5/7", "sqrt(2)", "pi", "2^(1/3)", "exp(1)", "root(t^3 - t - 1, 1)", "log(2)"]
SHAPES = [
    *("({} + {})", "({} - {})", "{}*{}", "{}*{}", "{}*({} + {})", "({})^2", "({})^3", "{}/(2 + ({})^2)"),
    *("sin({})", "cos({})^2", "exp({})", "atan({})", "tanh({})", "tan({})", "log(1 + ({})^2)", "sqrt(1 + ({})^2)"),
    *("(1 + ({})^2)^(-3/2)", "abs({})", "{}*abs({})", "sign({})", "heaviside({})", "max({}, {})", "min({}, 0)^2"),
]


def random_system(random):
    """Returns a system's script, with its parameters and its time."""
    first, second = random.choice(VARIABLES)
    parameters, time = random.sample(PARAMETERS, 4), random.choice(TIMES)
    is_second_order = random.random() < 0.4
    state = [first, second, *([f"{first}'"] if is_second_order else [])]

    def term(depth):
        if not depth:
            return random.choice([*state, *state, *parameters, "eps", f"({random.choice(NUMBERS)})", f"cos(2*{time})"])
        shape = random.choice(SHAPES)
        return shape.format(*(term(depth - random.randint(1, depth)) for _ in range(shape.count("{}"))))

    def side():
        return " + ".join(f"{random.choice(state)}*{term(random.randint(1, 3))}" for _ in range(random.randint(1, 3)))

    def condition():
        one, other = (
            f"{random.choice(state)} {random.choice('<>')} {random.choice(['0', '1', *parameters])}" for _ in "12"
        )
        return random.choice([one, one, f"{one} and {other}", f"{one} or {other}", f"not ({one} and {other})"])

    top, bottom = f"{first}{chr(39) * (1 + is_second_order)}({time}) = {side()}", f"{second}'({time}) = "
    zones = f"if {condition()} {{ {bottom}{side()} }} else if {condition()} {{ {bottom}{side()} }} else {{ {bottom}1 }}"
    rest = zones if random.random() < 0.4 else bottom + side()
    return f"system s({', '.join(parameters)}) {{\n{top}\n{rest}\n}}", parameters, time


def field_of(script):
    result = last("vector_field()", session(script))
    return dict(zip(result.labels, result.value, strict=True))


def as_text(field, time):
    rows = (f"{name}'({time}) = {text(side)}" for name, side in field.items() if side != sp.Symbol(f"{name}'"))
    return "\n".join(rows)


def as_latex(script):
    state = session(script)._interpreter.context.state
    model = state.problem.model
    equations = dict(zip(model.variables, model.field(), strict=True))
    report = Report(name="s", equations=equations, parameters=(), perturbation={}, is_forced=model.is_forced)
    return re.search(
        r"\\begin\{(align|equation)\*?\}.*\\end\{\1\*?\}", render_setting(outward(report, state.renaming)), re.S
    )[0]


def values_of(field, point):
    at = {symbol: point(symbol.name) for side in field.values() for symbol in side.free_symbols}
    return {name: complex(first_that_holds(with_symbols(side, at)).evalf(30)) for name, side in field.items()}


def is_met(condition):
    if isinstance(condition, sp.Not):
        return not is_met(condition.args[0])
    if isinstance(condition, sp.And | sp.Or):
        return (all if isinstance(condition, sp.And) else any)(map(is_met, condition.args))
    return holds(condition, {})


def first_that_holds(value):
    return next(piece for piece, condition in value.args if is_met(condition)) if value.is_Piecewise else value


@pytest.mark.parametrize("seed", cases(long=range(5)))
def test_a_printed_system_reads_back(seed):
    random = Random(seed)
    for _ in range(10):
        script, parameters, time = random_system(random)
        field = field_of(script)
        for printed in (as_text(field, time), as_latex(script)):
            again = field_of(f"system s({', '.join(parameters)}) {{\n{printed}\n}}")
            for place in range(3):

                def point(name, place=place):
                    return sp.Rational(Random(f"{name} {place}").randint(-150_000, 150_000) * 2 + 1, 200_002)

                assert values_of(again, point) == pytest.approx(values_of(field, point), rel=1e-12), (
                    f"{script}\n{printed}"
                )
