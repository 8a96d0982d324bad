"""YAML and JSON, with the line of each value, checked against a schema."""
