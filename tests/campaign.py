"""Audits many random families, each in its own process: `python tests/campaign.py [FIRST [CASES [SECONDS]]]`."""

import multiprocessing
import sys
from collections import Counter

from families import audit, question

import zhdsl


def judge(seed, answers):
    try:
        answers.put(("agrees" if audit(*question(seed), tries=20) else "nothing to compare", ""))
    except AssertionError as fault:
        answers.put(("false", str(fault)))
    except zhdsl.ZhError as error:
        answers.put(("refused", error.explanation))


def campaign(first=0, cases=200, seconds=10):
    tally = Counter()
    zhdsl.run("1")
    for seed in range(first, first + cases):
        answers = multiprocessing.SimpleQueue()
        worker = multiprocessing.Process(target=judge, args=(seed, answers))
        worker.start()
        worker.join(seconds)
        lost = "out of time" if worker.is_alive() else "crashed"
        worker.kill()
        verdict, detail = (lost, "") if answers.empty() else answers.get()
        tally[verdict] += 1
        if verdict not in ("agrees", "nothing to compare"):
            print(f"seed {seed}: {verdict} {detail}"[:600], flush=True)
    return tally


if __name__ == "__main__":
    outcome = campaign(*map(int, sys.argv[1:]))
    print(", ".join(f"{count} {verdict}" for verdict, count in outcome.most_common()))
    sys.exit(any(outcome[verdict] for verdict in ("false", "refused", "crashed")))
