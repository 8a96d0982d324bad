"""Onlookers that command nothing: the record of a run, and the proximity warning."""
