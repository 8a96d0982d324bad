"""The one record of tasks, moves and the inventory, and the journal that holds it."""
