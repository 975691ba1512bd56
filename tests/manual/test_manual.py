"""Every script in the manual and the README runs, and what stands beside it is the real output.

A page is one session. A comment such as <!-- examples/jerk.zh --> fills the next block with that file, and one such
as <!-- LIMITS --> is followed by a table made from the source.
"""

import doctest
import re
import shutil
from pathlib import Path

import pytest
from support import ROOT, cases

import zhdsl
from zhdsl.render.errors import error_text
from zhdsl.render.text import render_text
from zhdsl.runtime import limits
from zhdsl.syntax.vocabulary import FUNCTIONS, SEQUENCES, SESSION_WORDS, STATEMENTS

MANUAL = ROOT / "docs" / "manual"
BLOCK = re.compile(
    r"(?:<!-- (examples/\w+\.zh)(?:, without its output)? -->\n)?```zh\n(.*?)```\n(?:\n```text\n.*?```\n)?", re.S
)
DECIMAL = re.compile(r"-?\d+\.\d+(?:e[-+]\d+)?")

LIMITS = {
    "Bytes in a file": limits.FILE_BYTES,
    "Depth of brackets, signs or powers": limits.NESTING,
    "Digits of a number": limits.NUMBER_DIGITS,
    "Exponent of anything but a rational number": limits.EXPONENT,
    "Terms of an expression that is multiplied out": limits.EXPANDED_TERMS,
    "Steps of a loop, nested loops multiplied": limits.LOOP_STEPS,
    "Depth of `load`": limits.LOAD_DEPTH,
    "Statements that `undo` can take back": limits.UNDO_STEPS,
    "Dimension": limits.DIMENSION,
    "Degree of an equation": limits.DEGREE,
    "Order": limits.ORDER,
    "Order of a Lyapunov quantity": limits.FOCUS_ORDER,
    "Zones of a piecewise field, or switches of a forcing in one period": limits.ZONES,
    "The common period of a forced system, divided by the shortest": limits.PERIODS,
    "The highest harmonic of a forcing, once its powers are multiplied out": limits.HARMONIC,
    "Coefficients of a generic family that reach the order": limits.GENERIC_PARAMETERS,
    "Terms of `formula`": limits.FORMULA_TERMS,
}


ENTRIES = STATEMENTS | SESSION_WORDS
CALLS = SEQUENCES | FUNCTIONS
GROUPS = {
    "STATING": (
        ENTRIES,
        "system generic perturb parameters defaults equilibrium coordinates scale average assume forget solve",
    ),
    "COUNTING": (ENTRIES, "analyse count conditions samples bound maximize find classify"),
    "INSPECTING": (ENTRIES, "list expand verify prove continue plot report"),
    "SCRIPTING": (ENTRIES, "for assert load save help undo restart"),
    "METHOD": (
        CALLS,
        "f F y jordan_form change_of_variables vector_field standard_form semialgebraic_system formula series "
        "perturbation lyapunov slow_flow frequency",
    ),
    "ALGEBRA": (
        CALLS,
        "sum expand factor simplify collect diff solve jacobian det eigenvalues numerator denominator numeric latex "
        "mixed_volume bell root",
    ),
}


def usages(entries, names):
    rows = [entries[name] for name in names.split()]
    return [("`" + entry.usage.replace(", or ", "`, or `") + "`", entry.summary) for entry in rows]


TABLES = {
    **{group: [("Form", "Meaning"), *usages(*members)] for group, members in GROUPS.items()},
    "LIMITS": [("What", "At most"), *((name, f"{value:,}") for name, value in LIMITS.items())],
}


def table(match):
    header, *rows = (f"| {' | '.join(row)} |\n" for row in TABLES[match[1]])
    return "".join([f"<!-- {match[1]} -->\n\n", header, "|---|---|\n", *rows])


def with_real_output(page):
    session = zhdsl.Session()

    def block(match):
        script, shown = (ROOT / match[1]).read_text(encoding="utf-8") if match[1] else match[2], []
        try:
            for result in session.stream(script):
                shown.append(render_text(result))
                if result.kind == "note" and result.path:
                    # A saved session is shorter than any plot or report.
                    assert Path(result.path).stat().st_size > (400 if result.path.endswith(".zh") else 1000)
            assert "# refused" not in script
        except zhdsl.ZhError as error:
            assert "# refused" in script, error
            shown.append(error_text(error))
        output = ("\n\n" if any("\n" in text for text in shown) else "\n").join(shown)
        marker = match[0].partition("```")[0]
        shown = [] if "without its output" in marker else shown
        return f"{marker}```zh\n{script}```\n" + (f"\n```text\n{output}\n```\n" if shown else "")

    return BLOCK.sub(block, re.sub(rf"<!-- ({'|'.join(TABLES)}) -->\n(?:\n(?:\|.*\n)+)?", table, page))


def words_and_decimals(page):
    """The last digits of a numerical orbit depend on the machine."""
    page = re.sub(r"residual +\S+;", "residual", page)
    return DECIMAL.sub("#", page), [float(number) for number in DECIMAL.findall(page)]


SLOW = [MANUAL / f"{name}.md" for name in ("finite", "gallery", "proofs", "tori", "tutorial")]
PAGES = [ROOT / "README.md", *sorted(set(MANUAL.glob("*.md")) - set(SLOW))]


@pytest.mark.parametrize("path", cases(PAGES, long=SLOW), ids=lambda path: path.name)
def test_the_page_shows_the_real_output(path, request):
    real = with_real_output(path.read_text(encoding="utf-8"))
    if request.config.getoption("--rewrite"):
        path.write_text(real, encoding="utf-8")
        for picture in Path().glob("*.png") if path.name in ("gallery.md", "finite.md") else ():
            shutil.copy(picture, MANUAL / "images")
    (words, decimals), (real_words, real_decimals) = map(words_and_decimals, (path.read_text(encoding="utf-8"), real))
    assert words == real_words, "if the change is meant, run pytest with --rewrite"
    assert decimals == pytest.approx(real_decimals, rel=1e-6, abs=1e-12)
    for picture in re.findall(r"\]\((\S+\.png)\)", real):
        assert (path.parent / picture).exists()
        assert path.name == "README.md" or Path(Path(picture).name).exists(), f"no script on the page draws {picture}"


def test_the_python_examples():
    outcome = doctest.testfile(str(MANUAL / "api.md"), module_relative=False, encoding="utf-8")
    assert outcome.attempted and not outcome.failed


def test_the_public_names_are_documented():
    page = (MANUAL / "api.md").read_text(encoding="utf-8")
    assert [name for name in zhdsl.__all__ if not re.search(rf"`(zhdsl\.)?{name}\b", page)] == []


def test_the_reference_has_every_statement_and_function():
    page = (MANUAL / "language.md").read_text(encoding="utf-8")
    assert [e.usage for e in ENTRIES.values() if f"`{e.usage.partition(', or ')[0]}`" not in page] == []
    assert [name for name, entry in CALLS.items() if f"`{name}`" not in page and f"`{entry.usage}`" not in page] == []
