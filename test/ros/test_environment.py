import os
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

from crane_twin.model.errors import InputError
from crane_twin.resources import shipped
from crane_twin.ros import environment

ROOT = Path(__file__).resolve().parents[2]

needs_ros = pytest.mark.skipif(not find_spec("rclpy"), reason="ROS 2 is not installed")
needs_wheels = pytest.mark.skipif(
    not find_spec("ros_wheels_bootstrapper"), reason="the ROS 2 wheels are not installed"
)

# Serializing loads the same type support as publishing does, and needs no DDS domain.
ROUND_TRIP = """
from crane_twin.action import MoveLoad
from crane_twin.msg import TaskGoal
from crane_twin.srv import Open
from rclpy.serialization import deserialize_message, serialize_message
goal = serialize_message(MoveLoad.Goal(task=TaskGoal(id="box 7")))
serialize_message(Open.Request())
print(deserialize_message(goal, MoveLoad.Goal).task.id)
"""


def python(*arguments, cwd, env=None):
    command = [sys.executable, *arguments]
    return subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True)


@needs_ros
@pytest.mark.parametrize("folder", [ROOT, ROOT.parent, Path("/")], ids=["root", "above", "away"])
def test_script_uses_the_messages_from_any_folder(folder):
    done = python("-c", ROUND_TRIP, cwd=folder)
    assert done.stdout == "box 7\n", done.stderr


@needs_wheels
@pytest.mark.skipif("AMENT_PREFIX_PATH" in os.environ, reason="this install needs its workspace")
def test_wheels_need_no_environment_variable(tmp_path):
    done = python("-c", ROUND_TRIP, cwd=tmp_path, env={"PATH": os.defpath})
    assert done.stdout == "box 7\n", done.stderr


def test_without_ros_the_error_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "rclpy", None)
    with pytest.raises(InputError, match=r"crane_twin\[ros\]"):
        environment.require_ros()


def test_without_ros_importing_the_messages_is_an_import_error():
    done = python("-c", "import sys; sys.modules['rclpy'] = None; import crane_twin.msg", cwd=ROOT)
    assert done.stderr.splitlines()[-1].startswith("ImportError: this needs ROS 2")


@needs_wheels
def test_wheels_under_another_sourced_ros_are_refused(tmp_path):
    with pytest.raises(InputError, match="is sourced too"):
        environment._refuse_two_installs(tmp_path / "rclpy" / "__init__.py")


def test_sourced_build_is_used_only_while_its_messages_are_the_same(tmp_path):
    version = "python{}.{}".format(*sys.version_info)
    package = tmp_path / "lib" / version / "site-packages" / "crane_twin"
    (package / "msg").mkdir(parents=True)
    for kind in "msg", "action", "srv":
        built = shutil.copytree(shipped(kind), tmp_path / "share" / "crane_twin" / kind)
    assert environment._colcon_package([tmp_path]) == package
    (built / "Open.srv").write_text("string id\n")
    assert environment._colcon_package([tmp_path]) is None
