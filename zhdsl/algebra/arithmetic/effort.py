"""Giving up on a computation. It is always by a size and never by the clock, so that every run gives one answer."""


class TooLarge(Exception):
    """A computation was given up, because it would have had very many cells, cases or terms."""
