"""What people and programs ask for: goals, cancels, amendments, resolutions, corrections."""
