"""Fit a site's speeds, accelerations and stop times to the log of a real crane."""
