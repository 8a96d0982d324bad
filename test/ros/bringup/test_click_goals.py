import pytest

from crane_twin import InputError
from crane_twin.ros.bringup import arguments
from crane_twin.ros.bringup.checks import checked_block
from crane_twin.ros.bringup.plc_checks import checked_real_cranes
from crane_twin.ros.bringup.processes import twin


@pytest.mark.parametrize(
    ("simulated", "asked", "on"),
    [(True, None, True), (True, False, False), (False, None, False), (False, True, True)],
)
def test_clicks_give_real_cranes_goals_only_when_asked_for(simulated, asked, on):
    block = checked_block(site=None, journal=None, use_sim_time=simulated, click_goals=asked)
    [visualizer] = (process for process in twin(block) if process.name == "visualizer")
    assert visualizer.parameters["click_goals"] is on


def test_launch_file_for_real_cranes_has_clicks_off():
    assert [one.default for one in arguments.PLC if one.name == "click_goals"] == ["false"]


def test_clicks_cannot_be_asked_for_in_monitor_mode():
    block = checked_block(site=None, journal=None, use_sim_time=False, click_goals=True)
    with pytest.raises(InputError, match="need command mode"):
        checked_real_cranes(block, "own", "monitor")
