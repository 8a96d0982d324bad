"""Why something waits, stands or is refused: a code with values, and its words.

The other modules here are the tables of codes, and the only place that words them.
All other code compares codes.
"""
