"""What a query is about, and what the statements share.

Start at `query.py`: one question about a `problem.py`. `at_values.py` answers it at given values, and `checking.py`
holds every theorem against those answers.
"""
