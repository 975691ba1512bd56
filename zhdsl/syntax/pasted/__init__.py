"""From other people's notations to the ASCII that the grammar reads.

Start at `normalise.py`. Every character keeps its place in the source, which `transcript.py` records.
"""
