"""What the playground's worker sends to its page. `tests/manual/test_playground.py` tries the page itself."""

import json
from pathlib import Path

from support import JERK, THREE_CYCLES

from zhdsl.shell.browser import run_script


def messages(script, *keys):
    sent = []
    run_script(script, lambda message: sent.append(json.loads(json.dumps(message))))
    return [message[key] for message in sent for key in keys if key in message]


def test_an_error_ends_the_run_and_is_placed_in_javascripts_units():
    result, error = messages("6*7  # 𝑥\n1/0\n2", "result", "error")
    assert result["text"] == "42"
    assert (error["line"], error["from"], error["to"]) == (2, 12, 13)


def test_a_file_is_sent_and_not_written():
    (file,) = messages('k = 2\nsave "folder/mine.zh"', "file")
    assert file["name"] == "mine.zh" and "k = 2" in file["text"]
    assert list(Path().iterdir()) == []


def test_a_query_without_its_library_is_skipped_with_what_reads_its_result(monkeypatch):
    def without_scipy(*_):
        raise ModuleNotFoundError(name="scipy.integrate")

    monkeypatch.setattr("zhdsl.queries.verify.verify_cycles", without_scipy)
    script = f"{JERK}5*7\nverify cycles {THREE_CYCLES}, eps = 1/100\nassert _ = 3\n6*7\nassert _ = 3"
    *_, query, assertion, result, error = messages(script, "result", "skipped", "error")
    assert "SciPy" in query["message"] and "pip install" in query["hint"]
    assert assertion["message"].endswith(f"result of line {query['line']}")
    assert result["text"] == "42" and error["line"] == query["line"] + 3


def test_a_very_long_result_is_not_typeset():
    short, long = messages("10^30\n10^30000", "result")
    assert "lines" in short and "lines" not in long and len(long["text"]) > 30_000
