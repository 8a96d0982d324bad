"""The one table of processes, which both the launch files and the commands start. No ROS here."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from crane_twin.control.dispatch.planner.rules import DISPATCHES as DISPATCHES
from crane_twin.control.settings import Settings
from crane_twin.model.site import Site
from crane_twin.web.access import Access

Parameter = str | bool | int | float

# A simulation stays on this machine, so that it cannot meet a real crane.
LOOPBACK_ONLY = {
    "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST",
    "ROS_STATIC_PEERS": "",
}
POWER_CUT = 3  # A simulator that ends with this status takes every node down with it.
SPEED_RANGE = 0.01, 1e6
PLC_MODES = "monitor", "command"  # The first is the default.
VIEWERS = "robot_state_publisher", "rviz2"  # Other packages' nodes, which only launch files start.


@dataclass(frozen=True)
class Process:
    """A node. `executable` is its module in `ros.nodes`. An `onlooker` outlasts a power cut.

    However an `optional` one fails, the run goes on.
    """

    executable: str
    name: str
    parameters: Mapping[str, Parameter]
    ends_run: bool = False
    onlooker: bool = False
    optional: bool = False


@dataclass(frozen=True)
class BlockConfig:
    """What one block is started with. Paths are absolute, or empty for none.

    `origin` is the time on the graph's clock at which the run began. `by_node` holds what a
    parameter file gives single nodes. `nodes` are those that start on this host, by name or by
    executable; none means all.
    """

    site: Site
    site_path: str
    journal: str
    tasks: str = ""
    policy: str = "optimal"
    report: str = ""
    namespace: str = ""
    use_sim_time: bool = True
    settings: Settings = field(default_factory=Settings)
    dispatch: str = DISPATCHES[0]
    start: str = ""
    columns: str = ""  # A line for each `--column`.
    date_format: str = ""
    origin: float = 0.0
    events: str = ""
    inventory: str = ""
    inventory_out: str = ""
    results: str = ""
    trace: str = ""
    web: Access | None = None
    greeting: str = ""  # To be shown before any node starts.
    by_node: Mapping[str, Mapping[str, Parameter]] = field(default_factory=dict)
    nodes: tuple[str, ...] = ()
    click_goals: bool = False

    def starts(self, executable: str, name: str = "") -> bool:
        """Tell whether a node starts on this host."""
        return not self.nodes or executable in self.nodes or name in self.nodes

    def process(self, executable: str, name: str = "", **parameters: Parameter) -> Process:
        name = name or executable
        common: dict[str, Parameter] = {"site": self.site_path, "use_sim_time": self.use_sim_time}
        return Process(
            executable=executable,
            name=name,
            parameters={
                **common,
                **asdict(self.settings),
                **parameters,
                **self.by_node.get(name, {}),
            },
            ends_run=executable == "recorder",
            onlooker=executable in ("recorder", "visualizer", "web"),
            optional=executable == "web",
        )

    def given(self, *names: str) -> dict[str, Any]:
        """Return some fields, as the parameters of the same names."""
        return {name: getattr(self, name) for name in names}

    @property
    def script(self) -> dict[str, Any]:
        """Return the parameters that say what is there, and what is to happen when."""
        return self.given(
            "tasks", "events", "inventory", "start", "origin", "columns", "date_format"
        )

    @property
    def remappings(self) -> list[tuple[str, str]]:
        """A simulated block in a namespace has a clock of its own, so that several can run."""
        return [("/clock", "clock")] if self.use_sim_time and self.namespace.strip("/") else []


def twin(block: BlockConfig) -> list[Process]:
    """Return the nodes above the drives, which are the same for simulated and real cranes."""
    planning = block.given("policy", "dispatch", "journal")
    outputs = block.given("dispatch", "report", "results", "inventory_out")
    # In a simulation the plant writes the trace, as only it knows the true positions.
    trace = "" if block.use_sim_time else block.trace
    return [
        block.process("predictor", **block.script, **planning),
        block.process("supervisor", journal=block.journal),
        *(
            block.process(
                "controller", f"{crane.name}_controller", crane=number, journal=block.journal
            )
            for number, crane in enumerate(block.site.cranes, 1)
        ),
        # On the real clock, or a fast simulation would expire a result before it is fetched.
        block.process("action_server", use_sim_time=False),
        block.process("visualizer", **block.given("click_goals")),
        block.process("recorder", **block.script, **outputs, trace=trace),
        *_web(block, "simulation" if block.use_sim_time else "command"),
    ]


def simulation(block: BlockConfig, speed: float, disturb: str = "") -> list[Process]:
    """Return the whole graph, with the simulator as the cranes."""
    return [_plant(block, "simulator", speed, disturb), *twin(block)]


def real_cranes(block: BlockConfig, tags: str, mode: str) -> list[Process]:
    """Return the graph for real cranes, with bridges if there are tags."""
    watchers = [
        block.process("monitor", **block.given("trace", "origin")),
        block.process("visualizer"),
        *_web(block, "monitor"),
    ]
    above = twin(block) if mode == "command" else watchers
    return [*(_bridge(block, crane, tags=tags, mode=mode) for crane in (0, 1) if tags), *above]


def plc_simulation(
    block: BlockConfig, speed: float, disturb: str, protocol: str, ports: Sequence[int]
) -> list[Process]:
    """Return the whole graph, with bridges that reach only its own soft PLCs, on loopback."""
    soft_plc = _plant(
        block, "soft_plc", speed, disturb, tags=protocol, port_1=ports[0], port_2=ports[1]
    )
    bridges = (
        _bridge(block, crane, tags=protocol, mode="command", soft_plc_port=port)
        for crane, port in enumerate(ports)
    )
    return [soft_plc, *bridges, *twin(block)]


def _plant(
    block: BlockConfig, executable: str, speed: float, disturb: str, **parameters: Parameter
) -> Process:
    """Return the node that owns the clock. Once a task file is done, time need not race on."""
    return block.process(
        executable,
        executable,
        use_sim_time=False,
        speed=speed,
        idle_speed=min(speed, 1.0) if block.tasks else speed,
        wait_for="recorder",
        disturb=disturb,
        **block.given("journal", "trace"),
        **block.script,
        **parameters,
    )


def _web(block: BlockConfig, mode: str) -> list[Process]:
    return [block.process("web", mode=mode, **asdict(block.web))] if block.web else []


def bridge_name(site: Site, crane: int) -> str:
    return f"{site.cranes[crane].name}_bridge"


def _bridge(block: BlockConfig, crane: int, **parameters: Parameter) -> Process:
    return block.process("bridge", bridge_name(block.site, crane), crane=crane + 1, **parameters)
