"""The parts of a task list, which `files.tasks` puts together."""
