"""The launch files, under the real `ros2 launch`."""

import os
import shutil
import signal
import subprocess

import pytest
from ament_index_python import get_packages_with_prefixes
from std_msgs.msg import String
from support.files import written
from support.graph import PATIENCE, Onlooker, Run, own_domain
from support.small_block import small_block

from crane_twin import Client, load_site
from crane_twin.ros import topics
from crane_twin.ros.bringup.processes import BlockConfig, simulation

pytest.importorskip("launch_ros", reason="launch_ros is not on PyPI; source a ROS 2")
pytestmark = pytest.mark.skipif(not shutil.which("ros2"), reason="the ros2 command is missing")

SIM = "ros2", "launch", "crane_twin", "sim.launch.py"
PARAMS = """\
/port/north/**:
  ros__parameters: {site: stacking_site.yaml, queue_limit: 7, speed: 20}
/port/south/**:
  ros__parameters: {site: factory_site.yaml}
"""
INCLUDING = """\
<launch><group>
  <push_ros_namespace namespace="port"/>
  <include file="$(find-pkg-share crane_twin)/launch/sim.launch.py">
    <arg name="namespace" value="north"/>
    <arg name="params_file" value="mine.yaml"/>
    <arg name="settings" value="queue_limit=1"/>
  </include>
</group></launch>
"""
TWO_BLOCKS = """\
<launch>
  <let name="params_file" value="mine.yaml"/>
  <let name="file" value="$(find-pkg-share crane_twin)/launch/sim.launch.py"/>
  <include file="$(var file)"><arg name="namespace" value="port/north"/></include>
  <include file="$(var file)"><arg name="namespace" value="port/south"/></include>
</launch>
"""


@pytest.fixture(autouse=True)
def _apart(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with own_domain():
        yield


def test_ros2_launch_starts_the_table_restarts_a_node_and_ends_with_the_tasks(tmp_path):
    site_path, tasks = small_block(tmp_path)
    table = simulation(BlockConfig(load_site(site_path), "", ""), 1.0)
    arguments = f"site:={site_path}", f"tasks:={tasks}", "speed:=20", "namespace:=yard"
    with Onlooker("yard") as seen, Run(*SIM, *arguments) as run:
        seen.until(lambda: seen.speed("west_gantry") > 1)
        assert set(run.nodes()) == {process.name for process in table}
        os.kill(run.nodes()["supervisor"], signal.SIGKILL)
        seen.until(lambda: not run.running)
        assert "Tasks done: 3 of 3" in run.output
        assert "Traceback" not in run.output
        assert "at least 2 nodes" not in run.output
        assert run.nodes() == {}


def test_included_block_takes_its_params_file_has_a_model_and_restarts_in_its_namespace(tmp_path):
    written(tmp_path / "mine.yaml", PARAMS)
    with (
        Onlooker("port/north") as seen,
        Run("ros2", "launch", written(tmp_path / "port.launch.xml", INCLUDING)) as run,
        Client("port/north", PATIENCE) as client,
    ):
        models = []
        seen.node.create_subscription(String, "robot_description", models.append, topics.LATCHED)
        seen.until(lambda: seen.plans)
        os.kill(run.nodes()["predictor"], signal.SIGKILL)
        seen.until(lambda: "predictor ended" in run.output)
        assert client.site_path().endswith("stacking_site.yaml")
        assert not client.submit("a", "Entrance", 1, release=1e5).refused
        assert "queue is full" in client.submit("b", "Entrance", 2).reason
        seen.until(lambda: models or "There is no TF" in run.output)
        assert all("port/north/crane_1" in model.data for model in models)


def test_two_included_blocks_each_take_their_own_site_from_one_params_file(tmp_path):
    written(tmp_path / "mine.yaml", PARAMS)
    with Run("ros2", "launch", written(tmp_path / "two.launch.xml", TWO_BLOCKS)):
        for namespace, site in ("north", "stacking_site.yaml"), ("south", "factory_site.yaml"):
            with Client(f"port/{namespace}", PATIENCE) as client:
                assert client.site_path().endswith(site)


def test_missing_rviz_ends_launch_before_any_node_starts():
    if "rviz2" in get_packages_with_prefixes():
        pytest.skip("RViz is installed")
    with Run(*SIM, "launch_rviz:=true") as run:
        assert run.process.wait(PATIENCE) != 0
        assert "rviz2 is not installed" in run.output
        assert "process started" not in run.output


def test_no_node_outlives_a_launch_that_is_killed_while_they_start():
    with Onlooker() as seen, Run(*SIM) as run:
        seen.until(lambda: "recorder" in run.nodes())
        run.process.kill()
        run.process.wait()
        seen.until(lambda: run.nodes() == {})


def test_bad_argument_ends_launch_with_its_cause_before_any_node_starts():
    with Run(*SIM, "tasks:=study_tasks.csv", "results:=out.txt") as run:
        assert run.process.wait(PATIENCE) != 0
        assert "out.txt: the name must end in .csv or .xlsx" in run.output
        assert "process started" not in run.output


@pytest.mark.parametrize(
    ("module", "argument", "remedy"),
    [("numba", "dispatch:=reorder", "pip install numba"), ("aiohttp", "web:=0", "rosdep install")],
)
def test_missing_library_is_named_before_any_node_starts(
    tmp_path, monkeypatch, module, argument, remedy
):
    written(tmp_path / f"{module}.py", "raise ModuleNotFoundError(__name__, name=__name__)")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    with Run(*SIM, argument) as run:
        assert run.process.wait(PATIENCE) != 0
        assert module in run.output
        assert remedy in run.output
        assert "process started" not in run.output


def test_launch_fails_if_a_node_ends_the_run_on_bad_input(tmp_path):
    written(tmp_path / "journal", "not a journal")
    with Run(*SIM, "journal:=journal", "nodes:=predictor,supervisor") as run:
        assert run.process.wait(PATIENCE) != 0
        assert "journal: is damaged" in run.output
        assert run.output.count("process started") == 2
        assert run.nodes() == {}


def test_dump_of_running_nodes_is_a_params_file(tmp_path):
    pytest.importorskip("ros2param")
    names = "simulator", "predictor", "visualizer", "crane_1_controller", "web"
    with Onlooker() as seen, Run(*SIM, "site:=stacking", "web:=0"):
        seen.until(lambda: {f"/{name}" for name in names} <= {s.name for s in seen.diagnostics})
        line = "ros2", "param", "dump", "--no-daemon", "--timeout", "60"
        dumps = [subprocess.check_output([*line, name], text=True) for name in names]
    written(tmp_path / "dump.yaml", "".join(dumps))
    with Run(*SIM, "params_file:=dump.yaml"), Client("", PATIENCE) as client:
        assert client.site_path().endswith("stacking_site.yaml")
