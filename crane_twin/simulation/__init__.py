"""Simulated cranes, their disturbances, and the closed loop in one process."""
