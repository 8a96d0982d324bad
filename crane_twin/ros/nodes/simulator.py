"""The simulator: two cranes under their own limits, and the clock."""

from __future__ import annotations

from functools import partial

from crane_twin.control.messages import DriveCommand
from crane_twin.ros import topics
from crane_twin.ros.drive_link import CraneEnd, joint_state
from crane_twin.ros.node import TwinNode, run
from crane_twin.ros.simulated_world import SimulatedWorld


class SimulatorNode(TwinNode):
    def __init__(self) -> None:
        super().__init__("simulator")
        self._joints = self.publisher(topics.JOINT_STATES)
        self._ends = [CraneEnd(self, crane, partial(self._on_command, crane)) for crane in (0, 1)]
        self._parties = [f"{crane.name}'s controller" for crane in self.site.cranes]
        self._world = SimulatedWorld(self, self._parties, self._step)

    def _on_command(self, crane: int, command: DriveCommand) -> None:
        self._world.rail.cranes[crane].accept(command)
        self._world.lockstep.answered(self._parties[crane], command.stamp)

    def _step(self, time: float) -> float:
        self._world.advance(time)
        states = self._world.rail.sense()
        self._joints.publish(joint_state(self.site, dict(enumerate(states))))
        for end, state in zip(self._ends, states, strict=True):
            end.publish(state)
        return states[0].stamp


def main() -> None:
    run(SimulatorNode)


if __name__ == "__main__":
    main()
