"""Completion offers what the parser would accept, and nothing that it would refuse."""

import pytest
from prompt_toolkit.completion import CompleteEvent
from prompt_toolkit.document import Document

from zhdsl.shell.completion import ZhCompleter
from zhdsl.syntax.expected import what_follows
from zhdsl.syntax.vocabulary import STATEMENTS


def offered(typed):
    return [c.text for c in ZhCompleter(lambda: ["beta", "w0"]).get_completions(Document(typed), CompleteEvent())]


@pytest.mark.parametrize(
    ("typed", "texts"),
    [
        ("aver", ["average to order"]),
        ("repo", ['report to "']),
        ("count ", ["cycles", "repelling cycles", "saddle cycles", "stable cycles", "unstable cycles"]),
        ("conditions for at least 2 stable cycles w", ["where", "with"]),
        ("count cycles with beta = 2*β w", ["where", "with", "w0"]),
        ("for k in 1..2 {\n  find z", ["zero-hopf points"]),
        ("find tori ", ["in", "to", "where", "with"]),
        ("system s { x' = -y; y' = sinh", ["sinh("]),
        ("help bor", ["border"]),
        ("2*\\omeg", ["ω"]),
        ("count cycles si", []),
        ("1 + ) + bet", ["beta"]),
    ],
)
def test_what_is_offered(typed, texts):
    assert offered(typed) == texts


def test_every_statement_is_offered_at_the_start():
    assert {phrase.split()[0] for phrase in what_follows("").phrases} >= STATEMENTS.keys() - {"generic"}
