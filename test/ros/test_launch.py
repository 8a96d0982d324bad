import os
import shutil
import signal

import pytest
from support.graph import Onlooker, Run, own_domain
from support.small_block import small_block

from crane_twin import load_site
from crane_twin.ros.bringup.processes import BlockConfig, simulation


def test_ros2_launch_starts_the_table_restarts_a_node_and_ends_with_the_tasks(tmp_path):
    pytest.importorskip("launch_ros", reason="launch_ros is not on PyPI; source a ROS 2")
    if not shutil.which("ros2"):
        pytest.skip("the ros2 command is not installed")
    site_path, tasks = small_block(tmp_path)
    table = simulation(BlockConfig(load_site(site_path), "", ""), 1.0)
    arguments = f"site:={site_path}", f"tasks:={tasks}", "speed:=20", "namespace:=yard"
    with (
        own_domain(),
        Onlooker("yard") as seen,
        Run("ros2", "launch", "crane_twin", "sim.launch.py", *arguments) as run,
    ):
        seen.until(lambda: seen.speed("west_gantry") > 1)
        assert set(run.nodes()) == {process.name for process in table}
        os.kill(run.nodes()["supervisor"], signal.SIGKILL)
        seen.until(lambda: not run.running)
        assert "Tasks done: 3 of 3" in run.output
        assert "Traceback" not in run.output
        assert run.nodes() == {}
