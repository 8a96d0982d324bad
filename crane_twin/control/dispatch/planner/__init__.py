"""When to plan, from what, and the forecast that comes of it."""
