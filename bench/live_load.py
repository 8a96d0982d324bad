"""Latency, processor share and memory of the real graph: `python bench/live_load.py [PART...]`.

The parts are `real-time`, `reorder`, `goals`, `quiet` and `memory`. Each starts its graphs in DDS
domains of their own. Times depend on the machine, so only their ratios are held against the docs.
"""

from __future__ import annotations

import os
import random
import statistics
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from documented import Page
from rclpy.executors import SingleThreadedExecutor

from crane_twin import Client, TaskGoal
from crane_twin.control.dispatch.planner.rules import DISPATCHES
from crane_twin.control.settings import Settings
from crane_twin.ros import topics
from crane_twin.ros.messages.convert import to_seconds

sys.path.insert(0, str(Path(__file__).parents[1] / "test"))
from support.graph import CLI, Onlooker, Run, own_domain

WINDOW = 30.0  # s of each real-time measurement
REPLANNED = 200
SEARCHED = 20  # A short queue is planned again more often than a long one.
ROUNDS = 4  # Of each dispatch in turn. One round has too few reports for a 99th percentile.
IMMINENT = Settings().period / 4  # s for which the supervisor waits for the other crane's report
SOAK, SOAK_BATCH = 10_000, 100
QUEUES, BURST, SINGLES = (10, 1000), 100, 20
SAME = 1 / 3  # The share by which a ratio of two times may differ from run to run.
SETTLING = 10.0  # s


@contextmanager
def real_time_graph(plant: str, *options: str) -> Iterator[Run]:
    """Run on the simulator, or on soft PLCs, whose clock does not wait for the predictor."""
    with ExitStack() as stack:
        if plant == "simulator":
            yield stack.enter_context(Run(*CLI, "sim", *options))
            return
        journal = Path(stack.enter_context(tempfile.TemporaryDirectory()), "journal.sqlite3")
        stack.enter_context(Run(*CLI, "plc", "serve", plant))
        line = *CLI, "plc", "run", plant, "--mode", "command", "--journal", journal
        yield stack.enter_context(Run(*line, *options))


def fill(client: Client, count: int, prefix: str = "t") -> None:
    """Queue moves between random slots of the study's site."""
    rng = random.Random(0)
    goals = [
        TaskGoal(
            id=f"{prefix}{n}", origin=str(rng.randint(1, 400)), destination=str(rng.randint(1, 400))
        )
        for n in range(count)
    ]
    assert not any(status.refused for status in client.submit_all(goals))


def real_time(_: Page) -> None:
    for plant in "simulator", "modbus":
        with own_domain(), real_time_graph(plant) as run, Client(patience=60) as client:
            fill(client, REPLANNED)
            time.sleep(3)
            before = processor_time(run)
            time.sleep(WINDOW)
            share = (processor_time(run) - before) / WINDOW
            print(f"{plant}: {len(run.nodes())} nodes take {share:.1%} of a core")
            for replanning in False, True:
                print(f"{plant}: {latencies(replanning)}")


def reorder(page: Page) -> None:
    """Compare the dispatches while goals keep coming, on cranes that do not wait for a plan."""
    rounds: dict[str, list[Latencies]] = {dispatch: [] for dispatch in DISPATCHES}
    for dispatch in DISPATCHES * ROUNDS:
        with (
            own_domain(),
            real_time_graph("modbus", "--dispatch", dispatch),
            Client(patience=120) as client,
        ):
            fill(client, SEARCHED)
            time.sleep(3)
            rounds[dispatch].append(latencies(replanning=True))
    before, after = (Latencies.pooled(rounds[dispatch]) for dispatch in DISPATCHES)
    for dispatch, measured in zip(DISPATCHES, (before, after), strict=True):
        print(f"{dispatch}: {measured}")
    ratio = statistics.median(after.prompted) / statistics.median(before.prompted)
    page.check(f"the median under `reorder` is {ratio:.1f} times", relative=SAME)


class Latencies(NamedTuple):
    """Seconds from each report of a crane to the command, and to the orders, that answer it.

    The supervisor waits for the other crane's report if that is imminent, and how far apart two
    bridges poll is chance. `prompted` leaves that out: it counts from the later of the two reports.
    """

    commands: list[float]
    prompted: list[float]
    orders: list[float]
    plans: int

    @staticmethod
    def pooled(rounds: list[Latencies]) -> Latencies:
        return Latencies(
            commands=[delay for one in rounds for delay in one.commands],
            prompted=[delay for one in rounds for delay in one.prompted],
            orders=[delay for one in rounds for delay in one.orders],
            plans=sum(one.plans for one in rounds),
        )

    def __str__(self) -> str:
        figures = (
            f"{name} median {statistics.median(delays) * 1e3:.1f} ms, "
            f"99th percentile {p99(delays) * 1e3:.1f} ms"
            for name, delays in (
                ("to command", self.commands),
                ("from the later report", self.prompted),
                ("to orders", self.orders),
            )
        )
        return f"over {len(self.commands)} reports and {self.plans} new plans, {'; '.join(figures)}"


def p99(values: list[float]) -> float:
    return statistics.quantiles(values, n=100, method="inclusive")[-1]


def latencies(replanning: bool) -> Latencies:
    """Time the answers to each drive state, by DDS's own stamps."""
    sent: dict[tuple[str, str, float], int] = {}
    orders: list[int] = []
    # The events executor cannot pass a message's stamps to a callback.
    with Onlooker(executor=SingleThreadedExecutor) as seen:
        for crane in "crane_1", "crane_2":
            for topic in topics.DRIVE_STATE, topics.DRIVE_COMMAND:
                seen.listen(topic, _stamper(sent, crane, topic.name), crane=crane)
        seen.listen(topics.ORDERS, lambda _, info: orders.append(info["source_timestamp"]))
        # DDS may take seconds to connect each topic, and until then a report would seem unanswered.
        seen.until(lambda: orders and len({key[:2] for key in sent}) == 4)
        sent.clear()
        goals = seen.node.create_publisher(topics.TASK_GOALS.type, topics.TASK_GOALS.name, 10)
        if replanning:
            seen.node.create_timer(
                0.7,
                lambda: goals.publish(
                    topics.TASK_GOALS.type(id=str(time.time()), origin="1", destination="2")
                ),
            )
        end = time.monotonic() + WINDOW
        seen.until(lambda: time.monotonic() > end)
    reports = [key for key in sent if key[1] == topics.DRIVE_STATE.name]
    stamps = sorted(stamp for _, _, stamp in reports)
    measured = Latencies(commands=[], prompted=[], orders=[], plans=len(seen.plans) - 1)
    reported = [sent[key] for key in reports]
    for crane, name, stamp in reports:
        if stamps[0] + 1 < stamp < stamps[-1] - 1:  # The ends may lack their pair.
            at = sent[crane, name, stamp]
            never = at + WINDOW * 1e9  # A report that nothing answered counts as the whole window.
            command = sent.get((crane, topics.DRIVE_COMMAND.name, stamp), never)
            measured.commands.append((command - at) / 1e9)
            awaited = (t for t in reported if at <= t < min(command, at + IMMINENT * 1e9))
            measured.prompted.append((command - max(awaited)) / 1e9)
            measured.orders.append((min((t for t in orders if t > at), default=never) - at) / 1e9)
    return measured


def _stamper(sent: dict[tuple[str, str, float], int], crane: str, topic: str) -> Any:
    def note(message: Any, info: dict[str, int]) -> None:
        sent.setdefault((crane, topic, to_seconds(message.stamp)), info["source_timestamp"])

    return note


def goals(page: Page) -> None:
    """Time goals on a paused block: many at once, and then one by one with a new plan between."""
    for dispatch in DISPATCHES:
        costs = []
        for queued in QUEUES:
            with paused_block(queued, dispatch) as (run, client):
                predictor = run.nodes()["predictor"]
                before = main_thread_time(predictor)
                fill(client, BURST, "burst ")
                costs.append((main_thread_time(predictor) - before) / BURST)
                times = []
                for number in range(SINGLES):
                    time.sleep(0.3)
                    start = time.perf_counter()
                    assert not client.submit(f"single {number}", 1, 2).refused
                    times.append(time.perf_counter() - start)
            print(
                f"{dispatch}, {queued} queued: a goal takes {costs[-1] * 1e3:.2f} ms of the "
                f"control loop's CPU, and is answered in {statistics.median(times) * 1e3:.1f} ms"
            )
        page.check(f"a goal takes {costs[-1] / costs[0]:.1f} times the CPU time", absolute=0.6)


def quiet(page: Page) -> None:
    """Count what the predictor sends of a full queue that is paused."""
    for dispatch in DISPATCHES:
        with paused_block(QUEUES[-1], dispatch), Onlooker() as seen:
            seen.until(lambda: settled(seen), patience=300)
            sizes: dict[str, list[bytes]] = {}
            for topic in topics.PLAN, topics.TASK_STATUS, topics.MOVE_STATUS:
                note = sizes.setdefault(topic.name, []).append
                seen.node.create_subscription(topic.type, topic.name, note, topics.QUEUED, raw=True)
            end = time.monotonic() + WINDOW
            seen.until(lambda: time.monotonic() > end)  # noqa: B023
        print(f"{dispatch}:", ", ".join(f"{len(sent)} on {name}" for name, sent in sizes.items()))
        count = sum(map(len, sizes.values()))
        page.check(f"sends {count} plans and statuses in {WINDOW:g} s")


def settled(seen: Onlooker) -> bool:
    """Tell whether the whole queue has been planned, and the statuses of that plan have come."""
    if not (seen.plans and seen.joints["crane_1_gantry"]):
        return False
    plan, (now, _, _) = seen.plans[-1], seen.joints["crane_1_gantry"][-1]
    stops = sum(len(crane.stops) for crane in plan.cranes)
    return stops >= 2 * QUEUES[-1] and now > to_seconds(plan.header.stamp) + SETTLING


@contextmanager
def paused_block(queued: int, dispatch: str) -> Iterator[tuple[Run, Client]]:
    options = "--dispatch", dispatch, "--settings", f"queue_limit={queued + BURST + SINGLES}"
    with (
        own_domain(),
        real_time_graph("simulator", *options) as run,
        Client(patience=120) as client,
    ):
        client.pause()
        fill(client, queued)
        yield run, client


def memory(page: Page) -> None:
    """Feed the graph stops of no length at each crane's home, so that a task takes least time."""
    samples = []
    with own_domain(), Run(*CLI, "sim", "--speed", 10_000) as run, Client(patience=60) as client:
        for start in range(0, SOAK, SOAK_BATCH):
            goals = [
                TaskGoal(
                    id=f"t{n}",
                    origin=home,
                    destination=home,
                    crane=str(n % 2 + 1),
                    pick_time=0.0,
                    drop_time=0.0,
                )
                for n in range(start, start + SOAK_BATCH)
                for home in [("Entrance", "Exit")[n % 2]]
            ]
            assert not any(status.refused for status in client.submit_all(goals))
            for goal in goals[-2:]:
                client.wait(goal.id)
            if (start + SOAK_BATCH) % (SOAK // 5) == 0:
                samples.append({name: resident(pid) for name, pid in run.nodes().items()})
    print(f"resident MB after each {SOAK // 5} tasks")
    for name in sorted(samples[0]):
        print(f"{name:20}", *(f"{sample[name]:7.1f}" for sample in samples))
    growth = max(samples[-1][name] - first for name, first in samples[0].items())
    page.check(f"no node grows by more than {growth:.1f} MB", absolute=3)


def processor_time(run: Run, node: str = "") -> float:
    """Return the seconds of CPU that one node has used, or all of them and their runner."""
    ticks, nodes = 0, run.nodes()
    for pid in [nodes[node]] if node else [run.process.pid, *nodes.values()]:
        fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
        ticks += int(fields[11]) + int(fields[12])
    return ticks / os.sysconf("SC_CLK_TCK")


def main_thread_time(pid: int) -> float:
    return int(Path(f"/proc/{pid}/task/{pid}/schedstat").read_text().split()[0]) / 1e9


def resident(pid: int) -> float:
    return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE") / 1e6


if __name__ == "__main__":
    parts = {
        "real-time": real_time,
        "reorder": reorder,
        "goals": goals,
        "quiet": quiet,
        "memory": memory,
    }
    performance = Page("performance.md")
    for name in sys.argv[1:] or parts:
        parts[name](performance)
    performance.conclude()
