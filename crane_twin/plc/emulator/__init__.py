"""A soft PLC: a PLC program round a simulated crane, behind a real server."""
