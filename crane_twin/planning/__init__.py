"""Prediction: who goes first, when each stop is made, and whether a plan is valid."""
