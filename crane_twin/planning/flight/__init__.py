"""Flight: hoisting no higher than the way needs, while travelling, and going round obstacles."""
