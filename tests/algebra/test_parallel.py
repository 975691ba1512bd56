import os

import pytest
from support import JERK, last

from zhdsl.runtime import parallel

pytestmark = pytest.mark.skipif(parallel.cores() < 2, reason="needs two cores")


def test_the_work_is_shared_and_keeps_its_order():
    results = parallel.parallel_map(lambda n: (n, os.getpid()), range(7), is_slow=True)
    assert [n for n, _ in results] == list(range(7)) and len({pid for _, pid in results}) > 1


def test_the_first_fault_is_raised():
    with pytest.raises(KeyError, match="1"):
        parallel.parallel_map(lambda n: {0: 0}[n], range(4), is_slow=True)


def test_a_lost_helper_loses_nothing():
    parent = os.getpid()
    assert parallel.parallel_map(lambda n: n if os.getpid() == parent else os._exit(1), range(4), True) == [0, 1, 2, 3]


@pytest.mark.parametrize("query", ["count stable cycles", "count cycles where R > 1 with beta = 2", "maximize cycles"])
def test_the_answer_is_that_of_one_core(monkeypatch, query):
    monkeypatch.setattr(parallel, "_PATIENCE", 0)
    shared = str(last(JERK + query))
    monkeypatch.setenv("ZHDSL_CORES", "1")
    assert str(last(JERK + query)) == shared
