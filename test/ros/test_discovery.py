import os

import pytest

from crane_twin.ros.discovery import client_range, mark_simulation

WIDE = {"ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET", "ROS_STATIC_PEERS": "crane.example"}


@pytest.fixture(autouse=True)
def sourced(monkeypatch, tmp_path):
    """Only the variables are read here. No node is started under them."""
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    for name, value in WIDE.items():
        monkeypatch.setenv(name, value)


def range_of_a_client(namespace):
    with client_range(namespace):
        return {name: os.environ[name] for name in WIDE}


def test_client_stays_on_this_machine_while_a_simulation_runs_in_its_namespace():
    with mark_simulation("/block"):
        assert list(range_of_a_client("block").values()) == ["LOCALHOST", ""]
        assert range_of_a_client("other") == WIDE
    assert range_of_a_client("block") == WIDE
