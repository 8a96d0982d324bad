import pytest

from crane_twin.ros.clock_steps import ClockSteps


class Clocks:
    """Reading the system clock takes `delay` seconds."""

    def __init__(self):
        self.steady, self.offset, self.delay = 50.0, 1.8e9, 0.0
        self.steps = ClockSteps(self.system, lambda: self.steady)

    def system(self):
        self.steady += self.delay
        return self.steady + self.offset


@pytest.mark.parametrize("step", [-3600.0, 2.0])
def test_step_is_told_once(step):
    clocks = Clocks()
    clocks.offset += step
    assert [clocks.steps.take(), clocks.steps.take()] == [pytest.approx(step), 0.0]


def test_neither_a_frozen_process_nor_a_slewed_clock_is_a_step():
    clocks = Clocks()
    for delay in [0.0, 30.0] + [0.0] * 500:
        clocks.steady += 100.0
        clocks.offset += 0.001
        clocks.delay = delay
        assert clocks.steps.take() == 0.0
