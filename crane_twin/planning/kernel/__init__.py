"""The timing rules, and the searches over them: one source that runs plain or compiled.

So these functions allocate nothing, and use only arithmetic that rounds alike on every machine:
the four operations and the square root. `forms.py` gives them lists or arrays to work on.
"""
