"""All that keeps the cranes apart. It knows nothing of plans, tasks or loads."""
