"""A bridge on a clock that steps."""

from contextlib import closing

import pytest
from support.plcs import PlcTime, loaded, map_data, serving, wired
from support.yards import plain_site

from crane_twin.control.messages import DriveAction, DriveCommand, DriveMode
from crane_twin.control.settings import Settings
from crane_twin.plc.bridge import Bridge

SITE, SETTINGS = plain_site(), Settings()


class SteppedBridge:
    def __init__(self, plc, soft_plc):
        self.time, self.offset, self.sequence = PlcTime(soft_plc, scan_time=0.1), 1.7e9, 0
        steady = self.time.timer.now
        self.bridge = Bridge(plc, SITE, 0, SETTINGS, self.clock, command=True, steady=steady)
        self.close = self.bridge.close

    def clock(self):
        return self.offset + self.time.now

    def drive(self, periods):
        """Command a move for some periods, and return the states."""
        states = []
        for _ in range(periods):
            self.time.sleep(SETTINGS.period)
            states.append(state := self.bridge.poll())
            assert state.stamp == self.clock()
            self.sequence += 1
            move = DriveAction.MOVE, (80.0, 0.0), (2.0, 1.0)
            self.bridge.send(DriveCommand(state.stamp, 1, self.sequence, *move))
        return states


@pytest.fixture
def rig(tmp_path):
    plc = loaded(tmp_path, map_data("modbus"))[0]
    with (
        serving(plc, SITE) as soft_plc,
        wired(plc) as (wire, far),
        closing(SteppedBridge(far, soft_plc)) as stepped,
    ):
        assert stepped.drive(20)[-1].velocities[0] == 2
        yield stepped, wire


@pytest.mark.parametrize("step", [-3600, -1.2, 1.2, 3600])
def test_clock_step_does_not_disturb_a_moving_crane(rig, step):
    stepped, _ = rig
    stepped.offset += step
    states = stepped.drive(15)
    assert {(state.mode, state.reason, state.velocities[0]) for state in states} == {
        (DriveMode.AUTO, "", 2)
    }
    assert states[-1].sequence == stepped.sequence - 1


def test_clock_step_does_not_put_off_reconnecting(rig):
    stepped, wire = rig
    wire.cut()
    assert stepped.drive(1)[0].mode is DriveMode.UNKNOWN
    wire.down, stepped.offset = False, stepped.offset - 3600
    assert stepped.drive(8)[-1].mode is DriveMode.AUTO
