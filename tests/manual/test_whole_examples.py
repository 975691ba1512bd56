"""An example that opens in the playground runs alone, and gives what the page shows."""

import re

import pytest
from support import ROOT, cases
from whole_examples import EXAMPLE, whole_examples

import zhdsl
from zhdsl.render.wording.phrases import CAVEAT

MANUAL = ROOT / "docs" / "manual"
PAGES = sorted(path.name for path in MANUAL.glob("*.md"))
SLOW = ["tori.md", "tutorial.md"]


def page_of(*scripts):
    return "".join(f"```zh\n{script}\n```\n" for script in scripts)


def test_an_example_gets_only_what_it_needs():
    first, second = "system a { x' = -y; y' = x }", "system b(p) { x' = -y; y' = x + eps*y*(p - x^2) }"
    page = page_of(f"{first}\nscale eps^2", f"{second}\nscale 1\nk = 2\nunused = 3\nf[1]", "count cycles with p = k")
    *_, script = whole_examples(page)
    assert script == f"# From earlier on the page:\n{second}\nscale 1\nk = 2\n\ncount cycles with p = k\n"


def test_a_refused_statement_is_not_repeated():
    *_, script = whole_examples(page_of("k = 2\nk = 1/0  # refused", "k + 1"))
    assert zhdsl.run(script)[-1].value == 3


def sentences(text):
    """A session's first answer has its caveat as a remark, and the later ones have it in brackets."""
    return re.split(r"(?<=[.:]) ", " ".join(text.split()).replace(CAVEAT, ""))


def outcomes(session, script):
    shown = []
    try:
        shown += (str(result) for result in session.stream(script) if result.kind != "note")
    except zhdsl.ZhError as error:
        shown.append(error.message)
    return shown


@pytest.mark.parametrize("name", cases(long=[name for name in PAGES if name not in SLOW], exhaustive=SLOW))
def test_the_manuals_examples_run_alone(name):
    page, session = (MANUAL / name).read_text(encoding="utf-8"), zhdsl.Session()
    pairs = list(zip(EXAMPLE.findall(page), whole_examples(page), strict=True))
    # Those after the last one that was completed run alone as they stand.
    while pairs and pairs[-1][0] == pairs[-1][1]:
        pairs.pop()
    for example, script in pairs:
        expected = outcomes(session, example)
        if script != example:
            alone = outcomes(zhdsl.Session(), script)
            # A remark that a session makes once may come again.
            for text, wanted in zip(alone[len(alone) - len(expected) :], expected, strict=True):
                assert [part for part in sentences(text) if part in sentences(wanted)] == sentences(wanted)
