"""Choose the allocation and the order of tasks, as well as the right of way."""
