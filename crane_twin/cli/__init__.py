"""The `crane-twin` command: one small module for each subcommand."""
