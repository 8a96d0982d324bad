"""The simulator: two cranes under their own limits, and the clock."""

from __future__ import annotations

from functools import partial

from crane_twin.control.messages import DriveCommand
from crane_twin.ros import topics
from crane_twin.ros.drive_link import CraneEnd, joint_state
from crane_twin.ros.lockstep import Lockstep
from crane_twin.ros.node import TwinNode, run
from crane_twin.ros.simulated_rail import restored_rail


class SimulatorNode(TwinNode):
    def __init__(self) -> None:
        super().__init__("simulator")
        self._rail, self._file, time = restored_rail(self)
        self._joints = self.publisher(topics.JOINT_STATES)
        self._ends = [CraneEnd(self, crane, partial(self._on_command, crane)) for crane in (0, 1)]
        self._parties = [f"{crane.name}'s controller" for crane in self.site.cranes]
        self._lockstep = Lockstep(self, self._parties, self._step, time)

    def _on_command(self, crane: int, command: DriveCommand) -> None:
        self._rail.cranes[crane].accept(command)
        self._lockstep.answered(self._parties[crane], command.stamp)

    def _step(self, time: float) -> float:
        self._rail.advance(time)
        if self._file:
            self._file.save(time, [crane.body for crane in self._rail.cranes])
        states = self._rail.sense()
        self._joints.publish(joint_state(self.site, dict(enumerate(states))))
        for end, state in zip(self._ends, states, strict=True):
            end.publish(state)
        return states[0].stamp


def main() -> None:
    run(SimulatorNode)


if __name__ == "__main__":
    main()
