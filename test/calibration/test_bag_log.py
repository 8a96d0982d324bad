import sys

import numpy as np
import pytest
from support.calibration import sample_site

from crane_twin.calibration.bag_log import is_bag, read_bag_log
from crane_twin.calibration.sources import Sources
from crane_twin.model.errors import InputError

rosbag2 = pytest.importorskip("rosbags.rosbag2")
typesys = pytest.importorskip("rosbags.typesys")

STORE = typesys.get_typestore(typesys.Stores.ROS2_JAZZY)
KIND = "sensor_msgs/msg/JointState"


def write_bag(path, topics, storage="SQLITE3", stamped=True):
    """Write five states of each topic's joints, 0.2 s apart, and recorded 1 s apart."""
    plugin = rosbag2.StoragePlugin[storage]
    with rosbag2.Writer(path, version=9, storage_plugin=plugin) as bag:
        for topic, joints in topics.items():
            connection = bag.add_connection(topic, KIND, typestore=STORE)
            for n in range(5):
                time = STORE.types["builtin_interfaces/msg/Time"](
                    sec=50 * stamped, nanosec=n * 200_000_000 * stamped
                )
                state = STORE.types[KIND](
                    header=STORE.types["std_msgs/msg/Header"](stamp=time, frame_id=""),
                    name=joints,
                    position=n + 10.0 * np.arange(len(joints)),
                    velocity=np.empty(0),
                    effort=np.empty(0),
                )
                bag.write(connection, (n + 1) * 10**9, STORE.serialize_cdr(state, KIND))
    return path


def read(path, *columns, topic=None):
    assert is_bag(path)
    log = read_bag_log(path, Sources.of(sample_site(), columns), lambda done: None, topic)
    return {name: np.round(signal, 6).tolist() for name, signal in log.signals.items()}


@pytest.mark.parametrize(("storage", "file"), [("SQLITE3", "bag.db3"), ("MCAP", "bag.mcap")])
def test_bag_is_read_by_its_folder_or_a_file_in_it(tmp_path, storage, file):
    bag = write_bag(tmp_path / "bag", {"/joint_states": ["door", "crane_2_hoist"]}, storage)
    for path in bag, bag / file, bag / "metadata.yaml":
        assert read(path) == {"crane_2_hoist": [[0, 0.2, 0.4, 0.6, 0.8], [10, 11, 12, 13, 14]]}


@pytest.mark.parametrize("storage", ["SQLITE3", "MCAP"])
def test_bag_needs_no_metadata(tmp_path, storage):
    bag = write_bag(tmp_path / "bag", {"/joint_states": ["crane_1_gantry"]}, storage)
    (bag / "metadata.yaml").unlink()
    assert read(bag)["crane_1_gantry"][1] == [0, 1, 2, 3, 4]


def test_joints_can_be_renamed_and_states_need_no_stamp(tmp_path):
    bag = write_bag(tmp_path / "bag", {"/joint_states": ["bridge"]}, stamped=False)
    assert read(bag, "crane_1_gantry=bridge") == {"crane_1_gantry": [[0, 1, 2, 3, 4]] * 2}


def test_two_blocks_in_one_bag_need_a_topic(tmp_path):
    topics = {"/a/joint_states": ["crane_1_gantry"], "/b/joint_states": ["x", "crane_1_gantry"]}
    bag = write_bag(tmp_path / "bag", topics)
    with pytest.raises(InputError, match="/a/joint_states and /b/joint_states; choose"):
        read(bag)
    with pytest.raises(InputError, match="no topic 'c' of joint states; it has /a/joint_states"):
        read(bag, topic="c")
    assert read(bag, topic="b/joint_states")["crane_1_gantry"][1][0] == 10


def test_what_is_no_bag_is_refused(tmp_path):
    (tmp_path / "cut.mcap").write_bytes(b"\x89MCAP0\r\n")
    for path in tmp_path, tmp_path / "cut.mcap", tmp_path / "absent.db3":
        with pytest.raises(InputError, match="cannot be read as a ROS 2 bag"):
            read(path)


def test_missing_extra_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "rosbags.rosbag2", None)
    with pytest.raises(InputError, match=r"crane_twin\[bags\]"):
        read(tmp_path)
