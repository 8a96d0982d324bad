"""The simulated yard of a node, set up from that node's parameters."""

from __future__ import annotations

from pathlib import Path

from crane_twin.control.sidecars import YardFile
from crane_twin.control.simulated_yard import Disturbances, SimulatedYard
from crane_twin.ros.node import TwinNode


def restored_yard(node: TwinNode) -> tuple[SimulatedYard, YardFile | None, float]:
    """Return the yard as it was last saved, the file to save it in, and its time."""
    disturb = node.parameter("disturb", "", "Disturbances, such as slow=0.3,noise=0.01,seed=7")
    journal = node.parameter("journal", "", "The journal, beside which the cranes are kept")
    file = YardFile(Path(journal), node.site) if journal else None
    time, bodies = file.load() if file else (0.0, None)
    yard = SimulatedYard(node.site, node.settings, Disturbances.parse(disturb), time, bodies)
    return yard, file, time
