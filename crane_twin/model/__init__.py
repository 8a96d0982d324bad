"""Immutable values: the site, its tasks, axis motion and plans."""
