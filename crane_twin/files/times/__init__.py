"""Columns of times: durations, times of day and date-times, as seconds from time 0."""
