"""Latency, processor share and memory of the real graph: `python bench/live_load.py [PART...]`.

The parts are `real-time` and `memory`. Each starts a graph in a DDS domain of its own.
"""

from __future__ import annotations

import multiprocessing
import os
import random
import statistics
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import rclpy
from rclpy.executors import SingleThreadedExecutor
from std_msgs.msg import Empty

from crane_twin import Client
from crane_twin.control.messages import TaskGoal
from crane_twin.control.settings import Settings
from crane_twin.ros import topics
from crane_twin.ros.messages.convert import to_seconds

sys.path.insert(0, str(Path(__file__).parents[1] / "test"))
from support.graph import CLI, Onlooker, Run, own_domain

WINDOW = 30.0  # s of each real-time measurement
REPLANNED = 200
SOAK, SOAK_BATCH = 10_000, 100
FLAT = 1.05  # The most that memory may grow from the first fifth of the soak to its end.


def bare_round_trip() -> float:
    """Return the median time for a message to another plain rclpy process and back."""
    echo = multiprocessing.get_context("spawn").Process(target=_echo, daemon=True)
    echo.start()
    with Onlooker() as seen:
        ping, replies, times = seen.node.create_publisher(Empty, "ping", 10), [], []
        seen.node.create_subscription(Empty, "pong", replies.append, 10)
        timer = seen.node.create_timer(0.2, lambda: ping.publish(Empty()))
        seen.until(lambda: replies)
        seen.node.destroy_timer(timer)
        for _ in range(500):
            replies.clear()
            start = time.perf_counter()
            ping.publish(Empty())
            seen.until(lambda: replies)
            times.append(time.perf_counter() - start)
    echo.kill()
    return statistics.median(times)


def _echo() -> None:
    rclpy.init()
    node = rclpy.create_node("echo")
    node.create_subscription(Empty, "ping", node.create_publisher(Empty, "pong", 10).publish, 10)
    rclpy.spin(node)


@contextmanager
def real_time_graph(plant: str) -> Iterator[Run]:
    """Run on the simulator, or on soft PLCs, whose clock does not wait for the predictor."""
    with ExitStack() as stack:
        if plant == "simulator":
            yield stack.enter_context(Run(*CLI, "sim"))
            return
        journal = Path(stack.enter_context(tempfile.TemporaryDirectory()), "journal.sqlite3")
        stack.enter_context(Run(*CLI, "plc", "serve", plant))
        line = *CLI, "plc", "run", plant, "--mode", "command", "--journal", journal
        yield stack.enter_context(Run(*line))


def real_time() -> bool:
    with own_domain():
        trip = bare_round_trip()
    target = Settings().period + 5 * trip
    print(f"bare round trip {trip * 1e3:.2f} ms, so the target is {target * 1e3:.1f} ms")
    met = True
    for plant in "simulator", "modbus":
        with own_domain(), real_time_graph(plant) as run, Client(patience=60) as client:
            rng = random.Random(0)
            goals = [
                TaskGoal(f"t{n}", str(rng.randint(1, 400)), str(rng.randint(1, 400)))
                for n in range(REPLANNED)
            ]
            assert not any(status.refused for status in client.submit_all(goals))
            time.sleep(3)
            before = processor_time(run)
            time.sleep(WINDOW)
            share = (processor_time(run) - before) / WINDOW
            print(f"{plant}: {len(run.nodes())} nodes take {share:.1%} of a core (target 25%)")
            met &= share <= 0.25
            for replanning in False, True:
                delays, plans = latencies(replanning)
                p99 = statistics.quantiles(delays, n=100)[-1]
                print(
                    f"{plant}: report to command over {len(delays)} reports and {plans} new "
                    f"plans: median {statistics.median(delays) * 1e3:.1f} ms, "
                    f"99th percentile {p99 * 1e3:.1f} ms"
                )
                met &= p99 <= target
    return met


def latencies(replanning: bool) -> tuple[list[float], int]:
    """Time each drive state to the first drive command that answers it, by DDS's own stamps."""
    sent: dict[tuple[str, str, float], int] = {}
    # The events executor cannot pass a message's stamps to a callback.
    with Onlooker(executor=SingleThreadedExecutor) as seen:
        for crane in "crane_1", "crane_2":
            for topic in topics.DRIVE_STATE, topics.DRIVE_COMMAND:
                seen.listen(topic, _stamper(sent, crane, topic.name), crane=crane)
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
    reports = sorted(key for key in sent if key[1] == topics.DRIVE_STATE.name)
    stamps = sorted(stamp for _, _, stamp in reports)
    # A report that nothing answered counts as the whole window. The ends may lack their pair.
    return [
        (sent.get((crane, topics.DRIVE_COMMAND.name, stamp), sent[key] + WINDOW * 1e9) - sent[key])
        / 1e9
        for key in reports
        for crane, _, stamp in [key]
        if stamps[0] + 2 < stamp < stamps[-1] - 1
    ], len(seen.plans) - 1


def _stamper(sent: dict[tuple[str, str, float], int], crane: str, topic: str) -> Any:
    def note(message: Any, info: dict[str, int]) -> None:
        sent.setdefault((crane, topic, to_seconds(message.stamp)), info["source_timestamp"])

    return note


def memory() -> bool:
    """Feed the graph stops of no length at each crane's home, so that a task takes least time."""
    samples = []
    with own_domain(), Run(*CLI, "sim", "--speed", 10_000) as run, Client(patience=60) as client:
        for start in range(0, SOAK, SOAK_BATCH):
            goals = [
                TaskGoal(f"t{n}", home, home, str(n % 2 + 1), pick_time=0.0, drop_time=0.0)
                for n in range(start, start + SOAK_BATCH)
                for home in [("Entrance", "Exit")[n % 2]]
            ]
            assert not any(status.refused for status in client.submit_all(goals))
            for goal in goals[-2:]:
                client.wait(goal.id)
            if (start + SOAK_BATCH) % (SOAK // 5) == 0:
                samples.append({name: resident(pid) for name, pid in run.nodes().items()})
    print(f"resident MB after each {SOAK // 5} tasks (target: growth under {FLAT - 1:.0%})")
    for name in sorted(samples[0]):
        print(f"{name:20}", *(f"{sample[name]:7.1f}" for sample in samples))
    return all(samples[-1][name] <= FLAT * first for name, first in samples[0].items())


def processor_time(run: Run) -> float:
    ticks = 0
    for pid in run.process.pid, *run.nodes().values():
        fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
        ticks += int(fields[11]) + int(fields[12])
    return ticks / os.sysconf("SC_CLK_TCK")


def resident(pid: int) -> float:
    return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE") / 1e6


if __name__ == "__main__":
    parts = {"real-time": real_time, "memory": memory}
    results = [parts[name]() for name in sys.argv[1:] or parts]
    sys.exit(not all(results))
