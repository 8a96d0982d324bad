"""A released import path, kept for bridges that were written against it."""

from crane_twin.simulation.crane import SimulatedCrane

__all__ = ["SimulatedCrane"]
