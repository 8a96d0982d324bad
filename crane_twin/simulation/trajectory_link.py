"""What becomes of a controller's command on its way to a crane over ROS."""

from __future__ import annotations

from crane_twin.control.messages import DriveAction, DriveCommand, DriveState
from crane_twin.model.motion import Knot, move
from crane_twin.model.site import Crane


class TrajectoryLink:
    """A move travels as a trajectory, of which a crane takes the end and the highest speed.

    For a short move that is below the axis's limit, which matters to a drive that lags.
    """

    def __init__(self, limits: Crane) -> None:
        self._rates = [axis.acceleration for axis in limits.axes.values()]
        self._heading: object = None
        self._peaks: tuple[float, ...] = ()

    def carry(self, command: DriveCommand, state: DriveState) -> DriveCommand:
        """Return a command as the crane gets it. `state` is the one that it answers."""
        heading = None if command.action is DriveAction.BRAKE else (command.targets, command.speeds)
        if heading and heading != self._heading:
            axes = zip(state.positions, state.velocities, *heading, self._rates, strict=False)
            self._peaks = tuple(
                max(abs(knot.velocity) for knot in move(Knot(0.0, x, v), target, speed, rate))
                for x, v, target, speed, rate in axes
            )
        self._heading = heading
        return command._replace(speeds=self._peaks) if heading else command
