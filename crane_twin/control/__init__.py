"""The live system as state machines: each takes the time and its inputs, and has no clock."""
