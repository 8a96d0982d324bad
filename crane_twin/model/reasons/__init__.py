"""Why something waits, stands or is refused: a code with values, and its words.

`cranes.py`, `tasks.py` and `loads.py` are the tables of codes, and the only place that words them.
All other code compares codes.
"""
