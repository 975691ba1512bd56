"""The choice of an unfolding: where cycles may be born in a bare system, and how small each quantity must be there.

Start at `choice.py`. It takes the limits that `searches.py` finds, gives each the sizes of `balance.py`, and returns a
`plan.py` for each. Nothing here decides a count. A plan is only a list of declarations, and the ordinary
queries judge it.
"""
