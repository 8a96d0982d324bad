"""What every node shares: the site, the settings, the time, diagnostics, and a clean end."""

from __future__ import annotations

import faulthandler
import gc
import signal
import sys
import time
import traceback
from collections.abc import Callable, Sequence
from dataclasses import asdict, fields, replace
from typing import Any, TypeVar

import rclpy
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rcl_interfaces.msg import (
    FloatingPointRange,
    IntegerRange,
    ParameterDescriptor,
    SetParametersResult,
)
from rclpy.clock import Clock, ClockType
from rclpy.context import Context
from rclpy.exceptions import ParameterException
from rclpy.executors import Executor, SingleThreadedExecutor
from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.publisher import Publisher
from rclpy.qos import QoSProfile
from rclpy.service import Service as Server
from rclpy.signals import SignalHandlerOptions
from rclpy.timer import Timer

from crane_twin.control.messages import Answer, Verdict
from crane_twin.control.safety.motion_watch import blind_overrun
from crane_twin.control.settings import Settings, live_site
from crane_twin.files.site import load_site
from crane_twin.model.errors import BAD_INPUT, InputError
from crane_twin.model.names import printable
from crane_twin.ros import topics
from crane_twin.ros.discovery import calling_every_participant, mark_simulation, where_it_looks
from crane_twin.ros.messages.convert import to_message, to_time
from crane_twin.ros.orphans import is_orphan
from crane_twin.ros.topics import Service, Topic

T = TypeVar("T", str, bool, int, float)
Responder = Callable[[Any], dict[str, Any]]  # From a service's request to its response's fields.

OK, WARN, ERROR = DiagnosticStatus.OK, DiagnosticStatus.WARN, DiagnosticStatus.ERROR
CRASHED = 1  # The exit status after an exception.
_START_UP = 15.0  # s during which a node that has never been well is only waiting for the others
_CLOCK_STALL = 5.0  # s
_ASKED_AGAIN = 2.0  # s within which a client repeats a request that is pending
_LONGEST_CALLBACK = 120  # s until SIGALRM ends a node that hangs, so that it is started again
_LONGEST_EXIT = 20  # s until SIGALRM ends the process; Fast DDS can spin for ever as it closes.
DISCOVERY = 3.0  # s within which a new node hears of a crane that another node is in charge of


class TwinNode(Node):  # type: ignore[misc]
    """A node of one block. Set `exit_status` to end its process."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.exit_status: int | None = None
        self.failure: Exception | None = None  # Ends the process, as if a callback raised it.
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
        self.simulated = bool(self.get_parameter("use_sim_time").value)
        if self.settings.overrun < 0 and not self.simulated:
            self.settings = replace(self.settings, overrun=blind_overrun(self.site, self.settings))
        self._marker = mark_simulation(self.get_namespace()) if self.simulated else None
        self._pending: dict[str, float] = {}  # When each line about such a request last applied.
        self._awaited: list[str] = []  # The topics of the control loop that it subscribes to.
        self._latest_stamp = 0.0
        self._steady = Clock(clock_type=ClockType.STEADY_TIME)
        self._diagnostics = self.publisher(topics.DIAGNOSTICS)
        self._health: tuple[bytes, str] = WARN, "starting"
        self._quiet_until = time.monotonic() + _START_UP
        self._clock_moved = 0.0, time.monotonic()
        self.details: dict[str, str] = {}  # Shown with the node's diagnostics.
        self.wall_timer(1.0, self._each_second)

    def parameter(
        self,
        name: str,
        default: T,
        description: str,
        range: tuple[T, T] | None = None,
        on_change: Callable[[T], None] | None = None,
    ) -> T:
        """Declare a parameter and return it. It is read-only unless there is an `on_change`."""
        descriptor = ParameterDescriptor(
            description=description, read_only=on_change is None, dynamic_typing=True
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

        def on_set(parameters: list[Parameter]) -> SetParametersResult:
            try:
                for parameter in parameters:
                    if parameter.name == name and on_change:
                        on_change(_checked(name, parameter.value, default, range))
            except InputError as error:
                return SetParametersResult(successful=False, reason=str(error))
            return SetParametersResult(successful=True)

        if on_change:
            self.add_on_set_parameters_callback(on_set)
        return _checked(name, value, default, range)

    def choice(self, name: str, choices: Sequence[str], description: str) -> str:
        """Declare a parameter that is one of some words, by default the first, and return it."""
        words = " or ".join(choices)
        value = self.parameter(name, choices[0], f"{description}: {words}")
        if value not in choices:
            raise InputError(f"parameter {name}: must be {words}, not {value!r}")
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
        if topic in topics.CONTROL_LOOP:
            self._awaited.append(name)

    def serve(self, service: Service, respond: Responder) -> Server:
        return self.create_service(
            service.type, service.name, lambda request, _: service.type.Response(**respond(request))
        )

    def answered(self, request: str, answer: Answer) -> dict[str, Any]:
        """Log what came of an operator's request, and return that as a response's fields."""
        self.log_request(request, answer)
        return {"answer": to_message(answer)}

    def log_request(self, request: str, answer: Answer) -> None:
        """Log a request with its answer. One that is pending is asked often, and logged once."""
        pending, now = answer.verdict is Verdict.PENDING, time.monotonic()
        outcome = f"pending: {answer.message}" if pending else answer.message or "done"
        line = printable(f"{request[:200]}: {outcome}")
        self._pending = {old: at for old, at in self._pending.items() if now - at < _ASKED_AGAIN}
        if line not in self._pending:
            self.get_logger().info(line)
        if pending:
            self._pending[line] = now

    def soon(self, work: Callable[[], None]) -> None:
        """Run work after the callbacks that are waiting. Any thread may call this."""

        def guarded() -> None:
            try:
                work()
            except Exception as error:  # The events executor of rclpy 7.1.6 would segfault on it.
                self.failure = self.failure or error

        self.executor.create_task(guarded)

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
        return max(now, self._latest_stamp) if self.simulated else now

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
        message = printable(message)
        if level == OK:
            self.get_logger().info(message)
        elif level == WARN:
            self.get_logger().warning(message)
        else:
            self.get_logger().error(message)

    def _log_unfound(self) -> None:
        """Tell a node that is slow from one that DDS has not found."""
        if unfound := [name for name in self._awaited if not self.count_publishers(name)]:
            self.get_logger().warning(
                f"finds nobody who publishes {' or '.join(unfound)} in {self.get_namespace()}. "
                f"If that node runs, check the network and discovery: {where_it_looks()}"
            )

    def _each_second(self) -> None:
        if is_orphan():
            self.exit_status = 0
        if 0 < self._quiet_until < time.monotonic():
            self._quiet_until = 0.0
            self._log_health(*self._health)
            self._log_unfound()
        if (now := self.now()) != self._clock_moved[0]:
            self._clock_moved = now, time.monotonic()
        self._publish_health()

    def _publish_health(self) -> None:
        level, message = self._health
        if self.simulated and time.monotonic() - self._clock_moved[1] > _CLOCK_STALL:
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


def _checked(name: str, value: Any, default: T, range: tuple[T, T] | None) -> T:
    """Return a parameter's value, or raise `InputError`. `50` passes where `50.0` is meant."""
    if isinstance(default, float) and type(value) is int:
        value = float(value)
    if not isinstance(value, type(default)) or (range and not range[0] <= value <= range[1]):
        wanted = f"from {range[0]} to {range[1]}" if range else f"a {type(default).__name__}"
        raise InputError(f"parameter {name}: must be {wanted}, not {value!r}")
    return value


def make_executor(context: Context | None = None) -> Executor:
    """Return rclpy's events executor, or the classic one where rclpy is too old to have it.

    The classic one rebuilds its wait set in Python twice for every message.
    """
    try:
        from rclpy.experimental import EventsExecutor
    except ImportError:
        return SingleThreadedExecutor(context=context)
    return EventsExecutor(context=context)


def run(make: Callable[[], TwinNode], executor_of: Callable[[], Executor] = make_executor) -> None:
    """Run a node until it is done, signalled or orphaned.

    Bad input ends it with its cause and status 2, any other exception with its trace and status 1.
    """
    signalled: list[int] = []
    for number in signal.SIGINT, signal.SIGTERM:
        signal.signal(number, lambda number, _: signalled.append(number))
    faulthandler.register(signal.SIGALRM, chain=True)
    gc.freeze()  # No collection, in a control period or at exit, need look at the imports again.
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    try:
        with calling_every_participant():
            node = make()
        executor = executor_of()
        executor.add_node(node)
        while node.exit_status is None and not signalled:
            signal.alarm(_LONGEST_CALLBACK)
            # Without a time-out, the events executor of rclpy 7.1.6 spins and never returns.
            executor.spin_once(timeout_sec=1.0)
            if node.failure:
                raise node.failure
        signal.alarm(0)  # A long shift's report may take its time.
        node.close()
        signal.alarm(_LONGEST_EXIT)
        node.destroy_node()
        status = node.exit_status or 0
    except InputError as error:
        print(*map(printable, error.problems), sep="\n", file=sys.stderr)
        status = BAD_INPUT
    except Exception:
        traceback.print_exc()
        status = CRASHED
    rclpy.shutdown()
    # A second Ctrl-C, as `ros2 launch` sends, must not turn a clean end into a death by signal.
    for number in signal.SIGINT, signal.SIGTERM:
        signal.signal(number, signal.SIG_IGN)
    sys.exit(status)
