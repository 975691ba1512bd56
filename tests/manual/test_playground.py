"""The built site in headless Chromium. Loading zhdsl takes seconds, so most tests share one page."""

import re
from itertools import groupby
from pathlib import Path
from random import Random

import pytest
from browsing import PATIENCE, SITE, chromium, playground, run, served
from support import EXAMPLES, JERK, ROOT, THREE_CYCLES, last, random_field, system_text

from zhdsl.render.text import render_text
from zhdsl.syntax.highlight import ZhLexer

pytestmark = pytest.mark.browser

ENDLESS = "1 + 1\nsystem s = generic(dimension=3, degree=3, order=9)\nf[9]"


@pytest.fixture(scope="module")
def server():
    with served() as server:
        yield server


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def visits(browser, server):
    """A reader's browser, which lists what goes wrong in it: requests to other hosts, dialogs and exceptions."""
    with browser.new_context(permissions=["clipboard-read", "clipboard-write"]) as context:
        faults = []

        def asked(request):
            if not request.url.startswith((server.address, "data:", "blob:")):
                faults.append(request.url)

        context.on("request", asked)
        context.on("weberror", lambda event: faults.append(event.error))
        context.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        yield context, faults


@pytest.fixture
def reader(visits):
    context, faults = visits
    faults.clear()
    yield context
    assert faults == []


@pytest.fixture(scope="module")
def shared_page(visits):
    return visits[0].new_page()


@pytest.fixture
def opened(reader, shared_page, server):
    def open_script(script):
        # From one script to another, only the part after `#` changes, and the worker stays.
        shared_page.goto(playground(server, script))
        shared_page.wait_for_selector("#results:empty")
        shared_page.wait_for_selector("#stop:disabled")
        return shared_page

    return open_script


def editor_text(page):
    return "\n".join(page.locator(".cm-line").all_text_contents())


def copied(page, button):
    button.click()
    page.wait_for_selector("text=Copied")
    return page.evaluate("navigator.clipboard.readText()")


def test_the_first_visit_gives_the_jerk_theorem(browser, server):
    with browser.new_context() as newcomer:
        server.sent.clear()
        page = newcomer.new_page()
        page.goto(playground(server))
        assert "Theorem (jerk)" in run(page)
        labels = page.locator(".classification .label").all_text_contents()
        assert [label.split()[0] for label in labels if label.strip().endswith("when")] == ["0", "1", "2", "3"]
        assert page.locator(".classification .katex").count() > 10
        assert page.locator("article.error, .katex-error").count() == 0
        assert sum(size for _, size in server.sent) < 40e6


def test_an_error_is_shown_at_its_place(opened):
    page = opened("1 + 1  # 𝑥 is two units long in JavaScript\nsystem s { x' = -y; y' = x }\ncount cylces")
    assert "did you mean `cycles`" in run(page)
    assert page.locator(".cm-lintRange-error").all_text_contents() == ["cylces"]
    page.click("text=line 3")
    page.keyboard.type("# ")
    assert editor_text(page).endswith("\n# count cylces")


def test_stop_ends_a_computation_and_the_next_one_runs(opened):
    page = opened(ENDLESS)
    page.click("#run")
    page.wait_for_selector("#status:has-text('line 3')", timeout=PATIENCE)
    page.click("#stop")
    assert page.locator("article.result").count() == 1
    assert "Stopped." in page.inner_text("article.notice")
    assert "42" in run(opened("6*7"))


def test_a_link_carries_the_script_and_does_not_run_it(reader, opened):
    script = "# β + 100% & #1\n6*7"
    page = opened("")
    page.click(".cm-content")
    page.keyboard.insert_text(script)
    link = copied(page, page.locator("#share"))
    with reader.new_page() as other:
        other.goto(link)
        other.wait_for_selector("#status:text-is('Ready')", timeout=PATIENCE)
        assert editor_text(other) == script
        assert other.inner_text("#results") == ""
        assert "42" in run(other)


def test_text_stays_text(opened):
    markup = "<img src=x onerror=alert(1)><b>"
    script = f'# {markup}\n1\nsave "{markup}.zh"\nload "{markup}"'
    page = opened(script)
    assert run(page).count(markup) >= 2
    assert editor_text(page) == script
    assert page.locator("#results img, #results b, .cm-line b").count() == 0


def test_the_menu_opens_an_example_and_back_returns(opened):
    page = opened("6*7")
    assert page.locator("#examples option").count() == 1 + len(EXAMPLES)
    page.select_option("#examples", "jerk")
    assert "system jerk" in editor_text(page)
    page.go_back()
    page.wait_for_selector(".cm-line:has-text('6*7')")
    assert editor_text(page) == "6*7"


def test_statements_without_their_library_say_so(opened):
    script = f"{JERK}verify cycles {THREE_CYCLES}, eps = 1/100\nassert _ = 3\nplot regions (a2, b2) with beta = 2\n6*7"
    page = opened(script)
    assert "42" in run(page)
    verifying, asserting, plotting = page.locator("article.skipped").all_text_contents()
    assert "SciPy" in verifying and "result of line" in asserting and "Matplotlib" in plotting
    assert "pip install" in verifying


def test_numpy_is_fetched_for_a_large_count(opened):
    script = system_text(*random_field(Random(5), 5, 3, 2, density=1)) + "average to order 2\ncount cycles"
    page = opened(script)
    run(page)
    assert copied(page, page.get_by_text("copy text")) == render_text(last(script))


def test_a_file_becomes_a_download(opened):
    page = opened(f'{JERK}count cycles\nreport to "papers/jerk.tex"')
    run(page)
    with page.expect_download() as download:
        page.click("text=Download jerk.tex")
    assert "\\begin{theorem}" in Path(download.value.path()).read_text(encoding="utf-8")


def test_the_deepest_input_does_not_end_the_worker(opened):
    assert "42" in run(opened("(1 + " * 41 + "1" + ")" * 41 + "\n" + "-(" * 48 + "1" + ")" * 48))
    assert "nested" in run(opened("(1 + " * 500 + "1" + ")" * 500))


def test_the_editor_colours_as_pygments_does(opened):
    script = (ROOT / "examples" / "jerk.zh").read_text(encoding="utf-8")
    page = opened(script + 'x″ + 2.5e3β² ≤ "a # b"')
    spans = page.eval_on_selector_all(".cm-line > span", "all => all.map(s => [s.className, s.textContent])")
    tokens = [(f"zh-{'-'.join(token)}", text) for token, text in ZhLexer().get_tokens(editor_text(page))]
    assert by_colour(spans) == by_colour(tokens)


def by_colour(tokens):
    # To JavaScript, β is no letter. Neither a name nor plain text has a colour.
    visible = [("zh-Text" if name == "zh-Name" else name, text) for name, text in tokens if text.strip()]
    return [(name, "".join(text for _, text in same)) for name, same in groupby(visible, key=lambda token: token[0])]


def test_a_phone_needs_no_sideways_scrolling(opened):
    page = opened(f"{JERK}f[2]\ncount cycles")
    wide = page.viewport_size
    page.set_viewport_size({"width": 360, "height": 740})
    run(page)
    width = page.evaluate("document.documentElement.scrollWidth")
    page.set_viewport_size(wide)
    assert width == 360


def test_a_failed_download_is_reported_and_can_be_tried_again(browser, server):
    with browser.new_context() as context:
        server.withheld.add("imported.zip")
        page = context.new_page()
        page.goto(playground(server, "6*7"))
        page.wait_for_selector("#status:text-is('Not loaded')", timeout=PATIENCE)
        server.withheld.clear()
        assert "imported.zip could not be fetched" in page.inner_text("#results")
        assert "42" in run(page)


def test_the_manual_has_its_formulas_and_links_and_asks_no_other_host(reader, server):
    with reader.new_page() as page:
        for path in sorted(SITE.glob("*.html")):
            if path.name != "404.html":
                page.goto(server.address + path.name)
                assert page.locator(".try a").count() == page.locator(".language-zh").count()
                prose = " ".join(page.locator("p").all_inner_texts())
                # LaTeX that a user may paste is shown as code on purpose.
                for code in page.locator("p code").all_inner_texts():
                    prose = prose.replace(code, "") if "\\" in code else prose
                assert not re.search(r"\\(frac|varepsilon|theta)", prose)
        page.goto(f"{server.address}method.html")
        assert page.locator("math").count() > 10
        page.goto(f"{server.address}index.html")
        page.click(".try a")
        page.wait_for_selector(".cm-line:has-text('system genesio')")
        assert "Theorem" in run(page)
