"""A log in a ROS 2 bag of `joint_states`. Reading one needs no ROS."""

from __future__ import annotations

from array import array
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from crane_twin.calibration.log import TIME, Log, Progress, continued
from crane_twin.calibration.sources import Sources
from crane_twin.files.reading import problems_in, refuse
from crane_twin.model.errors import InputError
from crane_twin.model.names import quote

MAX_MESSAGES = 5_000_000

_JOINT_STATE = "sensor_msgs/msg/JointState"
_METADATA = "metadata.yaml"
_STORAGES = (".mcap", ".db3")


def is_bag(path: Path) -> bool:
    return path.is_dir() or path.name == _METADATA or path.suffix.lower() in _STORAGES


def read_bag_log(path: Path, sources: Sources, progress: Progress, topic: str | None = None) -> Log:
    """Read every topic of joint states, or the one named. Joints stand for a table's columns."""
    stamps = array("d")
    # Each joint's positions, and the number of the message that held each.
    positions: dict[str, array[float]] = defaultdict(lambda: array("d"))
    messages: dict[str, array[int]] = defaultdict(lambda: array("q"))
    topics: dict[str, set[str]] = defaultdict(set)
    for name, stamp, state in _joint_states(path, topic, progress):
        for joint, position in zip(state.name, state.position.tolist(), strict=False):
            positions[joint].append(position)
            messages[joint].append(len(stamps))
            topics[joint].add(name)
        stamps.append(stamp)
    joints = list(positions)
    if not joints:
        raise InputError(f"{path}: its joint states hold no positions")
    found = sources.find(joints, sources.signals)
    problems = (
        sources.problems([TIME, *found], joints, "joint")
        + [
            f"{quote(joints[at.column])} is in {' and '.join(sorted(heard))}; "
            "choose one with --topic"
            for at in found.values()
            if len(heard := topics[joints[at.column]]) > 1
        ][:1]
    )
    refuse(path, [f"{path}: {problem}" for problem in problems])
    times = continued(np.array(stamps))
    samples = {
        name: (
            times[np.array(messages[joints[at.column]])],
            np.array(positions[joints[at.column]]) * (at.unit or 1.0),
        )
        for name, at in found.items()
    }
    with problems_in(path):
        return Log.of(samples, (), (name for name, at in found.items() if not at.unit))


def _parts(path: Path) -> list[Path]:
    """Return a bag, or its files if it has no metadata, as when its recorder was killed."""
    folder = path.parent if path.name == _METADATA else path
    if not folder.is_dir() or (folder / _METADATA).exists():
        return [folder]
    files = [file for file in folder.iterdir() if file.suffix.lower() in _STORAGES]
    # They are numbered with no leading zeros.
    return sorted(files, key=lambda file: (len(file.name), file.name)) or [folder]


def _joint_states(
    path: Path, topic: str | None, progress: Progress
) -> Iterator[tuple[str, float, Any]]:
    """Yield each message with its topic and its stamp, or when it was recorded if it has none."""
    try:
        from rosbags.rosbag2 import Reader
        from rosbags.typesys import Stores, get_typestore
    except ImportError:
        raise InputError(f"{path}: reading a bag needs: pip install 'crane_twin[bags]'") from None
    types = get_typestore(Stores.ROS2_JAZZY)
    try:
        with ExitStack() as stack:
            bags = [stack.enter_context(Reader(part)) for part in _parts(path)]
            known = [
                item for bag in bags for item in bag.connections if item.msgtype == _JOINT_STATE
            ]
            chosen = [item for item in known if not topic or item.topic == f"/{topic.lstrip('/')}"]
            total = sum(item.msgcount for item in chosen)
            if not chosen:
                others = f"; it has {', '.join(item.topic for item in known)}" if known else ""
                named = f" {quote(topic)}" if topic else ""
                raise InputError(f"{path}: has no topic{named} of joint states{others}")
            topics = {item.topic for item in chosen}
            messages = chain.from_iterable(
                bag.messages(own)
                for bag in bags
                if (own := [item for item in bag.connections if item.topic in topics])
            )
            for count, (connection, recorded, data) in enumerate(messages):
                if count >= MAX_MESSAGES:
                    raise InputError(f"{path}: has more than the limit of {MAX_MESSAGES:,} states")
                if count % 5000 == 0:
                    progress(count / max(total, count, 1))
                state: Any = types.deserialize_cdr(data, _JOINT_STATE)
                stamp = state.header.stamp.sec + state.header.stamp.nanosec / 1e9
                yield connection.topic, stamp or recorded / 1e9, state
    except InputError:
        raise
    except Exception as error:  # A damaged bag fails in whichever library stores or packs it.
        raise InputError(f"{path}: cannot be read as a ROS 2 bag: {error}") from None
