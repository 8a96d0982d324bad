"""The simulated rail of a node, set up from that node's parameters."""

from __future__ import annotations

from pathlib import Path

from crane_twin.ros.node import TwinNode
from crane_twin.simulation.rail import Disturbances, SimulatedRail
from crane_twin.simulation.state_file import StateFile


def restored_rail(node: TwinNode) -> tuple[SimulatedRail, StateFile | None, float]:
    """Return the rail as it was last saved, the file to save it in, and its time."""
    disturb = node.parameter("disturb", "", "Disturbances, such as slow=0.3,noise=0.01,seed=7")
    journal = node.parameter("journal", "", "The journal, beside which the cranes are kept")
    file = StateFile(Path(journal), node.site) if journal else None
    time, bodies = file.load() if file else (0.0, None)
    rail = SimulatedRail(node.site, node.settings, Disturbances.parse(disturb), time, bodies)
    return rail, file, time
