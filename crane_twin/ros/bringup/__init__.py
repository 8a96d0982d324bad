"""Starting a block: its checks, its table of processes, and what runs that table."""
