"""The one table of processes, which both the launch files and the commands start. No ROS here."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field

from crane_twin.control.settings import Settings
from crane_twin.model.errors import BAD_INPUT
from crane_twin.model.site import Site

Parameter = str | bool | int | float

# A simulation stays on this machine, so that it cannot meet a real crane.
LOOPBACK_ONLY = {
    "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST",
    "ROS_STATIC_PEERS": "",
}
RESPAWN_DELAY = 0.5  # s
SPEED_RANGE = 0.01, 1e6
PLC_MODES = "monitor", "command"  # The first is the default.


@dataclass(frozen=True)
class Process:
    """A node. `executable` is its module in `ros.nodes`."""

    executable: str
    name: str
    parameters: Mapping[str, Parameter]
    ends_run: bool = False

    def ends_run_with(self, status: int) -> bool:
        """Tell whether the run is over when the node exits so. If not, it is started again."""
        return status == BAD_INPUT or (self.ends_run and status >= 0)


@dataclass(frozen=True)
class BlockConfig:
    """What one block is started with. Paths are absolute, or empty for none."""

    site: Site
    site_path: str
    journal: str
    tasks: str = ""
    policy: str = "optimal"
    report: str = ""
    namespace: str = ""
    use_sim_time: bool = True
    settings: Settings = field(default_factory=Settings)

    def process(
        self, executable: str, name: str = "", ends_run: bool = False, **parameters: Parameter
    ) -> Process:
        common: dict[str, Parameter] = {"site": self.site_path, "use_sim_time": self.use_sim_time}
        return Process(
            executable,
            name or executable,
            {**common, **asdict(self.settings), **parameters},
            ends_run,
        )

    @property
    def remappings(self) -> list[tuple[str, str]]:
        """A simulated block in a namespace has a clock of its own, so that several can run."""
        return [("/clock", "clock")] if self.use_sim_time and self.namespace.strip("/") else []


def twin(block: BlockConfig) -> list[Process]:
    """Return the nodes above the seam, which are the same for simulated and real cranes."""
    return [
        block.process("predictor", tasks=block.tasks, policy=block.policy, journal=block.journal),
        block.process("supervisor", journal=block.journal),
        *(
            block.process("controller", f"{crane.name}_controller", crane=number)
            for number, crane in enumerate(block.site.cranes, 1)
        ),
        block.process("visualizer"),
        block.process("recorder", ends_run=True, tasks=block.tasks, report=block.report),
    ]


def simulation(block: BlockConfig, speed: float, disturb: str = "") -> list[Process]:
    """Return the whole graph, with the simulator as the cranes."""
    return [_plant(block, "simulator", speed, disturb), *twin(block)]


def real_cranes(block: BlockConfig, tags: str, mode: str) -> list[Process]:
    """Return the graph for real cranes, with bridges if there are tags."""
    watchers = [block.process("monitor"), block.process("visualizer")]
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
        False,
        use_sim_time=False,
        speed=speed,
        idle_speed=min(speed, 1.0) if block.tasks else speed,
        wait_for="recorder",
        disturb=disturb,
        journal=block.journal,
        **parameters,
    )


def _bridge(block: BlockConfig, crane: int, **parameters: Parameter) -> Process:
    name = f"{block.site.cranes[crane].name}_bridge"
    return block.process("bridge", name, False, crane=crane + 1, **parameters)
