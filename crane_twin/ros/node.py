"""What every node shares: the site, the settings, the time, diagnostics, and a clean end."""

from __future__ import annotations

import os
import signal
import sys
import time
from collections.abc import Callable
from dataclasses import asdict, fields
from typing import Any, TypeVar

import rclpy
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rcl_interfaces.msg import FloatingPointRange, IntegerRange, ParameterDescriptor
from rclpy.clock import Clock, ClockType
from rclpy.exceptions import ParameterException
from rclpy.node import Node
from rclpy.publisher import Publisher
from rclpy.qos import QoSProfile
from rclpy.signals import SignalHandlerOptions
from rclpy.timer import Timer

from crane_twin.control.settings import Settings, live_site
from crane_twin.files.site import load_site
from crane_twin.model.errors import BAD_INPUT, InputError
from crane_twin.ros import topics
from crane_twin.ros.executor import make_executor
from crane_twin.ros.messages.convert import to_time
from crane_twin.ros.topics import Topic

T = TypeVar("T", str, bool, int, float)

OK, WARN, ERROR = DiagnosticStatus.OK, DiagnosticStatus.WARN, DiagnosticStatus.ERROR
_PARENT = os.getppid()
_START_UP = 15.0  # s during which a node that has never been well is only waiting for the others
_CLOCK_STALL = 5.0  # s


class TwinNode(Node):  # type: ignore[misc]
    """A node of one block. Set `exit_status` to end its process."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.exit_status: int | None = None
        defaults = asdict(Settings())
        self.settings = Settings(
            **{
                f.name: self.parameter(f.name, defaults[f.name], **f.metadata)
                for f in fields(Settings)
            }
        )
        path = self.parameter("site", "", "The site file; empty for the study's site")
        self.site_as_given = load_site(path or None)
        self.site = live_site(self.site_as_given, self.settings)
        self._simulated = bool(self.get_parameter("use_sim_time").value)
        self._latest_stamp = 0.0
        self._steady = Clock(clock_type=ClockType.STEADY_TIME)
        self._diagnostics = self.publisher(topics.DIAGNOSTICS)
        self._health: tuple[bytes, str] = WARN, "starting"
        self._quiet_until = time.monotonic() + _START_UP
        self._clock_moved = 0.0, time.monotonic()
        self.details: dict[str, str] = {}  # Shown with the node's diagnostics.
        self.wall_timer(1.0, self._each_second)

    def parameter(
        self, name: str, default: T, description: str, range: tuple[T, T] | None = None
    ) -> T:
        """Declare a read-only parameter and return it. `50` passes where `50.0` is meant."""
        descriptor = ParameterDescriptor(
            description=description, read_only=True, dynamic_typing=True
        )
        if range and isinstance(default, int):
            descriptor.integer_range = [IntegerRange(from_value=range[0], to_value=range[1])]
        elif range:
            span = FloatingPointRange(from_value=range[0], to_value=range[1])
            descriptor.floating_point_range = [span]
        try:
            value = self.declare_parameter(name, default, descriptor).value
        except ParameterException as error:
            raise InputError(f"parameter {name}: {error}") from None
        if isinstance(default, float) and type(value) is int:
            value = float(value)
        if not isinstance(value, type(default)) or (range and not range[0] <= value <= range[1]):
            wanted = f"from {range[0]} to {range[1]}" if range else f"a {type(default).__name__}"
            raise InputError(f"parameter {name}: must be {wanted}, not {value!r}")
        return value

    def crane_parameter(self) -> int:
        """Return the index of the crane that this node serves."""
        return self.parameter("crane", 1, "The crane's number, 1 or 2", (1, 2)) - 1

    def publisher(self, topic: Topic, crane: int = 0) -> Publisher:
        name = topic.name.format(crane=self.site.cranes[crane].name)
        return self.create_publisher(topic.type, name, topic.offered)

    def subscribe(
        self,
        topic: Topic,
        callback: Callable[[Any], None],
        crane: int = 0,
        qos: QoSProfile | None = None,
        raw: bool = False,
    ) -> None:
        name = topic.name.format(crane=self.site.cranes[crane].name)
        self.create_subscription(topic.type, name, callback, qos or topic.requested, raw=raw)

    def wall_timer(self, period: float, callback: Callable[[], None]) -> Timer:
        """Return a timer that keeps going whatever the simulated or system clock does."""
        return self.create_timer(period, callback, clock=self._steady)

    def now(self, stamp: float | None = None) -> float:
        """Return the time. Pass the stamp of a message just received.

        A simulator's `/clock` is capped, so at high speed the cranes' stamps run ahead of it.
        """
        now: float = self.get_clock().now().nanoseconds / 1e9
        if stamp is not None:
            self._latest_stamp = stamp
        return max(now, self._latest_stamp) if self._simulated else now

    def report(self, level: bytes, message: str) -> None:
        """Set the node's health. Trouble, and its end, are published and logged at once."""
        previous, self._health = self._health, (level, message)
        if previous != self._health and not level == previous[0] == OK:
            self._publish_health()
            if time.monotonic() > self._quiet_until:
                self._log_health(level, message)
        if level == OK:
            self._quiet_until = 0.0

    def close(self) -> None:
        """Release what the node holds. Safety never rests on this being called."""

    def _log_health(self, level: bytes, message: str) -> None:
        if level == OK:
            self.get_logger().info(message)
        else:
            self.get_logger().warning(message)

    def _each_second(self) -> None:
        if os.getppid() != _PARENT:
            self.exit_status = 0
        if 0 < self._quiet_until < time.monotonic():
            self._quiet_until = 0.0
            self._log_health(*self._health)
        if (now := self.now()) != self._clock_moved[0]:
            self._clock_moved = now, time.monotonic()
        self._publish_health()

    def _publish_health(self) -> None:
        level, message = self._health
        if self._simulated and time.monotonic() - self._clock_moved[1] > _CLOCK_STALL:
            level, message = WARN, f"the simulator is silent and its clock stands; {message}"
        status = DiagnosticStatus(
            level=level,
            name=self.get_fully_qualified_name(),
            message=message,
            hardware_id=self.site.name,
            values=[KeyValue(key=key, value=value) for key, value in self.details.items()],
        )
        array = DiagnosticArray(status=[status])
        array.header.stamp = to_time(self.now())
        self._diagnostics.publish(array)


def run(make: Callable[[], TwinNode]) -> None:
    """Run a node until it is done, signalled or orphaned. Bad input ends it with status 2."""
    signalled: list[int] = []
    for number in signal.SIGINT, signal.SIGTERM:
        signal.signal(number, lambda number, _: signalled.append(number))
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    try:
        node = make()
        executor = make_executor()
        executor.add_node(node)
        while node.exit_status is None and not signalled:
            # Without a time-out, the events executor of rclpy 7.1.6 spins and never returns.
            executor.spin_once(timeout_sec=1.0)
        node.close()
        node.destroy_node()
        status = node.exit_status or 0
    except InputError as error:
        print(error, file=sys.stderr)
        status = BAD_INPUT
    rclpy.shutdown()
    # A second Ctrl-C, as `ros2 launch` sends, must not turn a clean end into a death by signal.
    for number in signal.SIGINT, signal.SIGTERM:
        signal.signal(number, signal.SIG_IGN)
    sys.exit(status)
