"""A site's own bridge: the four topics between a controller and its crane, in plain rclpy.

    python examples/own_bridge.py [SITE]
    crane-twin plc run own TASKS --mode command [--site SITE]

Replace `SimulatedCrane` with your hardware. docs/plc.md lists what it must guarantee.
"""

import sys
from contextlib import suppress

import rclpy
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.time import Time
from sensor_msgs.msg import JointState
from trajectory_msgs.msg import JointTrajectory

from crane_twin import load_site, msg
from crane_twin.control.messages import DriveAction, DriveCommand
from crane_twin.control.simulated_crane import SimulatedCrane
from crane_twin.model.site import Site

PERIOD, WATCHDOG = 0.2, 1.5  # s; the settings `period` and `timeout`
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)


class OwnBridge:
    def __init__(self, node: Node, site: Site, index: int) -> None:
        name, self.joints = site.cranes[index].name, site.cranes[index].joints
        self.clock = node.get_clock()
        self.crane = SimulatedCrane(site, index, WATCHDOG, self.clock.now().nanoseconds / 1e9)
        self.trajectory = JointTrajectory()
        self.joint_states = node.create_publisher(JointState, "joint_states", 10)
        self.drive_states = node.create_publisher(msg.DriveState, f"{name}/drive_state", 10)
        node.create_subscription(JointTrajectory, f"{name}/joint_trajectory", self.keep, LATCHED)
        node.create_subscription(msg.DriveCommand, f"{name}/drive_command", self.obey, 10)
        node.create_timer(PERIOD, self.report)

    def keep(self, trajectory: JointTrajectory) -> None:
        self.trajectory = trajectory

    def obey(self, message: msg.DriveCommand) -> None:
        stamp = Time.from_msg(message.stamp).nanoseconds / 1e9
        command = DriveCommand(stamp, message.epoch, message.sequence)  # So far, a brake.
        if message.action != message.BRAKE:
            if message.trajectory != self.trajectory.header.stamp:
                return  # Its trajectory is still on its way. The next command will say the same.
            points = self.trajectory.points
            command = command._replace(
                action=DriveAction(message.action),
                targets=tuple(points[-1].positions),
                speeds=tuple(max(abs(point.velocities[i]) for point in points) for i in (0, 1)),
                stop=message.stop,
                height=message.height,
                dwell=message.dwell,
            )
        self.crane.accept(command)  # It ignores one that is out of order, or too old.

    def report(self) -> None:
        now = self.clock.now()
        self.crane.advance(now.nanoseconds / 1e9)  # It brakes if commands have stopped.
        state = self.crane.state()
        joints = JointState(name=self.joints, position=state.positions, velocity=state.velocities)
        joints.header.stamp = now.to_msg()
        self.joint_states.publish(joints)
        self.drive_states.publish(
            msg.DriveState(
                stamp=now.to_msg(),
                mode=int(state.mode),
                reason=state.reason,
                epoch=state.epoch,
                sequence=state.sequence,
                loaded=state.loaded,
                handling=state.handling,
                stop=state.stop,
            )
        )


def main() -> None:
    rclpy.init()
    node, site = Node("own_bridge"), load_site(sys.argv[1] if sys.argv[1:] else None)
    for index in (0, 1):
        OwnBridge(node, site, index)
    with suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(node)


if __name__ == "__main__":
    main()
