"""Trying a tag map, a connection and a PLC program before any crane is commanded."""
