"""Each way in which a crane's signals can fail, judged by where the crane really goes."""

import math
from dataclasses import replace

import pytest
from support.loops import Loop, goal
from support.yards import at, plain_site

from crane_twin.control.messages import DriveAction, DriveMode, TaskGoal, TaskState, Verdict
from crane_twin.control.safety.motion_watch import blind_overrun
from crane_twin.control.settings import Settings
from crane_twin.model.errors import InputError
from crane_twin.model.site import Axis, Hoist
from crane_twin.simulation.crane import GANTRY, HOIST, TROLLEY, SensorFault
from crane_twin.simulation.disturbances import Disturbances

AXES = {"gantry": GANTRY, "trolley": TROLLEY, "hoist": HOIST}
HOISTING = plain_site(
    handling_time=2.0,
    cranes=tuple(
        replace(crane, hoist=Hoist(1.5, 0.75, 0.5, travel_height=18.0))
        for crane in plain_site().cranes
    ),
)
QUICK = plain_site(
    distance=5.0,
    handling_time=1.0,
    runway=(0.0, 30.0),
    cranes=tuple(
        replace(crane, home=at(x), gantry=Axis(4.0, 3.0, 2.0))
        for crane, x in zip(plain_site().cranes, (0, 30), strict=True)
    ),
)
every_axis = pytest.mark.parametrize("axis", AXES)


class Rig(Loop):
    """West sets off along every axis, while east is busy at its own end."""

    def __init__(self, site=HOISTING, **options):
        errand = TaskGoal("a", at(40, 15).name, at(10, 2).name, "1")
        super().__init__(errand, goal("b", 95, 70, 2), site=site, **options)
        self.west, self.body = self.rail.cranes[0], self.bodies[0]

    def reach_full_speed(self, axis):
        top = self.site.cranes[0].axes[axis].speed_empty
        self.until(lambda: abs(self.body.velocities[AXES[axis]]) == top)
        self.run(1)

    def stick(self, axis, velocity=0.0):
        self.west.wear.sensors[AXES[axis]] = SensorFault(self.position(axis), velocity)

    def position(self, axis):
        return self.body.positions[AXES[axis]]

    def seconds_until_braked(self):
        """Return how long west went on, once both cranes stand and are held."""
        began = self.now
        self.until(lambda: self.statuses[0].fault, 30)
        took = self.now - self.settings.period - began
        self.run(6)
        assert self.standing
        assert self.statuses[1].code == self.statuses[0].code == self.cause.code
        return took

    @property
    def cause(self):
        (cause,) = self.supervisors[0].restrictions.causes
        return cause

    def tamper(self, change):
        """Let a function change every state that west reports."""
        self.west.state = lambda honest=self.west.state: change(honest())

    def repair(self):
        self.west.wear.sensors, self.west.wear.load_signal = {}, None
        vars(self.west).pop("state", None)

    def finish_well(self):
        self.finish()
        assert {self.status(name).state for name in "ab"} == {TaskState.DONE}
        assert self.least_gap >= 10


def response_time(axis):
    """Return the time that docs/safety.md gives an axis to set off in."""
    return 1.0 + math.sqrt(4 * 0.05 / HOISTING.cranes[0].axes[axis].acceleration)


@pytest.mark.parametrize("axis", ["gantry", "trolley"])
def test_position_that_sticks_at_speed_is_braked_for_at_the_next_report(axis):
    rig = Rig()
    rig.reach_full_speed(axis)
    rig.stick(axis)
    stuck_at, limits = rig.position(axis), rig.site.cranes[0].axes[axis]
    assert rig.seconds_until_braked() <= 0.2 + 1e-6
    speed = limits.speed_empty
    assert rig.position(axis) - stuck_at <= speed * 0.2 + speed**2 / limits.acceleration / 2 + 1e-6
    assert f"check the {axis} position sensor" in rig.activity(1)
    assert rig.cause[:2] == ("west", f"{axis}_stuck")


@every_axis
def test_position_that_sticks_at_rest_is_braked_for_within_the_response_time(axis):
    rig = Rig()
    rig.stick(axis)
    stuck_at = rig.position(axis)
    rig.until(lambda: rig.position(axis) != stuck_at)
    allowed = response_time(axis) + 0.4
    assert rig.seconds_until_braked() + 0.2 <= allowed
    rate = rig.site.cranes[0].axes[axis].acceleration
    assert abs(rig.position(axis) - stuck_at) <= rate * allowed**2
    assert rig.cause.code == f"{axis}_stuck"


@pytest.mark.parametrize("moment", ["lowering", "locking", "raising"])
def test_hoist_that_sticks_in_a_stop_is_braked_for_within_the_response_time(moment):
    rig = Rig()
    rig.reach_full_speed("hoist")
    if moment == "locking":
        rig.until(lambda: not rig.body.velocities[HOIST])
    elif moment == "raising":
        rig.until(lambda: rig.body.loaded and rig.position("hoist") > 9)
    rig.stick("hoist")
    rig.until(lambda: rig.body.velocities[HOIST])
    assert rig.seconds_until_braked() <= response_time("hoist") + 0.4
    assert rig.cause.code == "hoist_stuck"


@pytest.mark.parametrize(("above", "rest"), [(0.8, 0), (0.4, 2 + 5), (0.2, 2 * (2 + 5))])
def test_hoist_that_sticks_just_above_its_load_is_given_only_the_time_to_lock(above, rest):
    rig = Rig()
    rig.until(lambda: rig.position("hoist") < rig.west.command.height + 1.2)
    rig.west.wear.sensors[HOIST] = SensorFault(rig.west.command.height + above, 0.0)
    assert rest < rig.seconds_until_braked() <= rest + response_time("hoist") + 0.6
    assert rig.cause.code == "hoist_stuck"


def test_noisy_hoist_position_that_sticks_just_below_the_top_is_braked_for_as_soon():
    rig = Rig(disturbances=Disturbances(noise=0.02))
    rig.until(lambda: rig.position("hoist") < 17.8)
    rig.west.wear.sensors[HOIST] = SensorFault(17.75, 0.0)
    assert rig.seconds_until_braked() <= response_time("hoist") + 0.4


@every_axis
def test_position_that_sticks_beside_a_live_velocity_is_braked_for(axis):
    rig = Rig()
    rig.reach_full_speed(axis)
    rig.stick(axis, velocity=None)
    assert rig.seconds_until_braked() <= 1.4
    assert rig.cause.code == f"{axis}_signals"


def test_position_that_sticks_while_a_live_velocity_creeps_is_braked_for():
    rig = Rig()
    rig.west.wear.speed_factor = 0.05
    rig.run(5)
    rig.stick("gantry", velocity=None)
    stuck_at = rig.x(0)
    rig.seconds_until_braked()
    assert rig.x(0) - stuck_at < 1.0


def test_position_that_sticks_just_short_of_its_target_is_not_driven_on():
    rig = Rig()
    rig.until(lambda: rig.x(0) > 39.75)
    rig.west.wear.sensors[GANTRY] = SensorFault(39.85, 0.0)
    rig.run(2.2 * response_time("gantry") + 0.6)
    assert rig.west.command.action is DriveAction.BRAKE
    rig.run(60)
    assert rig.speed(0) == 0
    assert rig.x(0) < 41.5
    assert "gantry stands 0.150 m from where it was sent" in rig.activity(0)


def test_position_that_sticks_within_tolerance_is_driven_on_only_a_little_way():
    rig = Rig(site=plain_site())
    rig.until(lambda: rig.x(0) > 39.9)
    rig.west.wear.window = 0.001  # Its position loop goes on until it reads the very target.
    rig.west.wear.sensors[GANTRY] = SensorFault(39.96, 0.0)
    rig.run(120)
    assert rig.standing
    assert 40.2 < rig.x(0) < 42.0
    assert "check each position sensor" in rig.activity(0)


def test_crane_that_was_too_long_in_beginning_a_stop_is_asked_again_on_resume():
    rig = Rig(disturbances=Disturbances(short=0.03))
    rig.west.wear.window = 0.001
    rig.until(lambda: rig.statuses.get(0) and rig.statuses[0].alarm)
    rig.run(15)
    assert rig.west.command.action is DriveAction.BRAKE
    rig.west.wear.window = 0.05
    rig.operate("pause")
    rig.operate("resume")
    rig.finish_well()


def _least_gap(overrun, crane, periods, velocity):
    """Stick a gantry's position on its way to a place that the other crane gives up."""
    settings, cranes = Settings(overrun=overrun), list(QUICK.cranes)
    cranes[1 - crane] = replace(cranes[1 - crane], home=at(15))
    errand = goal("a", 16, 30, 2) if crane else goal("a", 14, 0, 1)
    later = goal("b", 15, 15, 2 - crane, release=100.0)
    loop = Loop(errand, later, site=replace(QUICK, cranes=tuple(cranes)), settings=settings)
    loop.run(periods * settings.period)
    stuck = loop.rail.cranes[crane]
    stuck.wear.sensors[GANTRY] = SensorFault(loop.x(crane), velocity)
    loop.until(lambda: loop.supervisors[0].hold or loop.alarms, 60)
    loop.run(3)
    assert "sensor" in loop.supervisors[0].hold + "".join(loop.alarms)
    return loop.least_gap


@pytest.mark.parametrize("velocity", [0.0, None], ids=["with its velocity", "alone"])
@pytest.mark.parametrize("crane", [0, 1])
def test_overrun_keeps_the_distance_wherever_a_position_sticks(crane, velocity):
    overrun, moments = blind_overrun(QUICK, Settings()), range(36, 0, -2)
    assert min(_least_gap(overrun, crane, moment, velocity) for moment in moments) >= 5
    assert any(_least_gap(0.0, crane, moment, velocity) < 5 for moment in moments)


def test_overrun_yields_where_the_other_crane_can_back_off_no_further():
    loop = Loop(
        goal("a", 25, 0, 1), goal("b", 5, 30, 2), site=QUICK, settings=Settings(overrun=4.0)
    )
    loop.finish()
    assert loop.least_gap == pytest.approx(5)
    said = [item.position for plan in loop.forecasts for item in plan.plan.avoidances]
    assert (min(said), max(said)) == (0, 30)


def test_position_that_sticks_between_frequent_brakes_is_still_noticed():
    rig = Rig()
    rig.stick("gantry")
    rig.until(lambda: rig.speed(0))
    for _ in range(12):
        rig.until(lambda: rig.speed(0) or rig.statuses[0].fault)
        rig.run(0.6)
        rig.operate("pause")
        rig.run(2)
        rig.operate("resume")
    assert rig.statuses[0].code == "gantry_stuck"


def test_claim_does_not_shrink_to_a_position_that_sticks_as_the_crane_brakes():
    rig = Rig()
    rig.reach_full_speed("gantry")
    rig.supervisors[0].pause()
    rig.run(0.4)
    rig.stick("gantry")
    for _ in range(50):
        rig.step()
        assert rig.statuses[0].claim >= rig.x(0)


@pytest.mark.parametrize("restart", [False, True])
def test_resume_is_refused_until_a_stuck_position_has_been_seen_to_change(restart):
    rig = Rig()
    rig.reach_full_speed("gantry")
    rig.stick("gantry")
    rig.seconds_until_braked()
    rig.west.drive_by_hand()
    rig.run(2)
    rig.west.hand_back()
    if restart:
        rig.power_cut(2)
        rig.run(2.2)
        assert rig.operate("resume").verdict is Verdict.REFUSED
    rig.run(8)
    answer = rig.operate("resume")
    assert answer.verdict is Verdict.REFUSED
    assert "check the gantry position sensor" in answer.message
    assert rig.statuses[0].claim >= rig.x(0)
    rig.repair()
    rig.run(2)
    assert rig.operate("resume").verdict is Verdict.DONE
    rig.finish_well()


def test_position_that_sticks_again_is_suspected_again_unless_an_operator_jogged_it_there():
    lane = replace(at(0), manual=True)
    rig = Rig(site=replace(HOISTING, places={"Lane": lane}))
    rig.west.wear.speed_factor = 1e-9
    rig.until(lambda: rig.supervisors[0].hold)
    rig.run(2)
    axis, stuck_at = AXES[rig.cause.code.removesuffix("_stuck")], rig.cause.position
    for by_hand in False, True:
        if by_hand:
            rig.west.drive_by_hand()
        for position in stuck_at + 0.2, stuck_at:
            rig.body.positions[axis] = position
            rig.run(2)
        rig.west.hand_back()
        rig.run(2)
        assert rig.operate("resume").verdict is (Verdict.DONE if by_hand else Verdict.REFUSED)


def test_position_that_is_mended_while_the_power_is_off_needs_only_resume():
    rig = Rig()
    rig.reach_full_speed("gantry")
    rig.stick("gantry")
    rig.seconds_until_braked()
    rig.power_cut(2)
    rig.repair()
    rig.run(8)
    assert rig.operate("resume").verdict is Verdict.DONE


@every_axis
@pytest.mark.parametrize("forward", [True, False])
def test_position_that_jumps_or_bounces_at_speed_holds_both_cranes(axis, forward):
    rig = Rig()
    rig.reach_full_speed(axis)
    jump = math.copysign(2.5, rig.body.velocities[AXES[axis]]) * (1 if forward else -1)
    rig.west.wear.sensors[AXES[axis]] = SensorFault(offset=jump)
    rig.step()
    assert axis in rig.statuses[0].fault
    rig.repair()
    rig.seconds_until_braked()
    assert rig.operate("resume").verdict is Verdict.DONE
    rig.finish_well()


@every_axis
def test_position_that_drifts_fast_holds_both_cranes(axis):
    rig = Rig()
    rig.reach_full_speed(axis)
    began, way = rig.now, math.copysign(1.0, rig.body.velocities[AXES[axis]])
    while not rig.statuses[0].fault:
        assert rig.now - began < 4
        rig.west.wear.sensors[AXES[axis]] = SensorFault(offset=way * (rig.now - began))
        rig.step()
    assert rig.statuses[0].code == f"{axis}_signals"


@every_axis
@pytest.mark.parametrize("at_speed", [True, False])
def test_velocity_that_sticks_at_zero_holds_both_cranes_and_is_named(axis, at_speed):
    rig = Rig()
    if at_speed:
        rig.reach_full_speed(axis)
    rig.west.wear.sensors[AXES[axis]] = SensorFault(velocity=0.0)
    rig.until(lambda: rig.body.velocities[AXES[axis]])
    assert rig.seconds_until_braked() <= 1.4
    assert rig.cause.code == f"{axis}_signals"


@every_axis
def test_velocity_that_sticks_at_a_value_holds_both_cranes(axis):
    rig = Rig()
    rig.reach_full_speed(axis)
    rig.west.wear.sensors[AXES[axis]] = SensorFault(velocity=rig.body.velocities[AXES[axis]])
    rig.seconds_until_braked()
    assert rig.cause.code == f"{axis}_signals"
    assert rig.operate("resume").verdict is Verdict.REFUSED


def test_velocity_that_drops_out_once_at_speed_does_not_shrink_the_claim():
    rig = Rig()
    rig.reach_full_speed("gantry")
    rig.supervisors[0].pause()
    rig.run(0.4)
    rig.west.wear.sensors[GANTRY] = SensorFault(velocity=0.0)
    rig.step()
    claim = rig.statuses[0].claim
    rig.repair()
    rig.run(5)
    assert claim >= rig.x(0)


def test_hoist_that_sinks_without_a_command_holds_both_cranes():
    rig = Rig()
    rig.reach_full_speed("gantry")
    rig.west.wear.runaway = {HOIST: -0.2}
    rig.body.positions[HOIST] -= 0.01
    rig.until(lambda: rig.supervisors[0].hold, 3)
    assert "west moved without a command: its hoist" in rig.supervisors[0].hold


def test_load_signal_that_drops_out_in_travel_brakes_the_crane_until_it_is_back():
    rig = Rig()
    rig.until(lambda: rig.body.loaded and rig.speed(0) == 1)
    rig.west.wear.load_signal = False
    rig.step()
    assert rig.controllers[0].drive(rig.now).action is DriveAction.BRAKE
    rig.run(10)
    assert rig.speed(0) == 0
    assert "lost the load of task a" in rig.activity(0)
    rig.repair()
    rig.finish_well()


def test_load_signal_that_bounces_in_a_stop_does_not_end_it():
    rig = Rig()
    rig.until(lambda: rig.body.loaded and rig.body.velocities[HOIST] < -0.5)
    for signal in (False, None) * 5:
        rig.west.wear.load_signal = signal
        rig.run(0.4)
    assert rig.status("a").state is TaskState.DROPPING
    rig.finish_well()


def test_load_signal_that_sticks_on_is_an_alarm_at_the_drop():
    rig = Rig()
    rig.until(lambda: rig.body.loaded)
    rig.west.wear.load_signal = True
    rig.until(lambda: rig.statuses[0].alarm, 300)
    assert "could not unlock" in rig.statuses[0].alarm
    assert rig.status("a").state is not TaskState.DONE


def test_load_signal_that_sticks_off_fails_the_pick():
    rig = Rig()
    rig.west.wear.load_signal = False
    rig.west.wear.jams = lambda _: True
    rig.until(lambda: rig.status("a").state.final, 600)
    assert rig.status("a").state is TaskState.FAILED


def test_mode_that_bounces_holds_both_cranes_until_resume():
    rig = Rig()
    rig.reach_full_speed("gantry")
    rig.tamper(lambda state: state._replace(mode=DriveMode.FAULT))
    rig.step()
    rig.repair()
    rig.run(6)
    assert (rig.standing, rig.cause.code) == (True, "drive_fault")


@pytest.mark.parametrize(("to", "code"), [(None, "gantry_stuck"), (-5.0, "uncommanded_motion")])
def test_mode_that_sticks_at_automatic_is_noticed_by_the_motion(to, code):
    rig = Rig()
    rig.run(4)
    rig.west.drive_by_hand(to)
    rig.tamper(lambda state: state._replace(mode=DriveMode.AUTO))
    rig.until(lambda: rig.supervisors[0].hold, 6)
    assert rig.cause.code in (code, "trolley_stuck" if to is None else code)


def test_handling_signal_that_sticks_on_is_an_alarm():
    rig = Rig()
    rig.until(lambda: rig.west.handling)
    rig.tamper(lambda state: state._replace(handling=True))
    rig.until(lambda: rig.statuses[0].alarm, 90)
    assert "gets nowhere with the pick of task a" in rig.statuses[0].alarm


def test_handling_signal_that_sticks_off_holds_both_cranes():
    rig = Rig()
    rig.tamper(lambda state: state._replace(handling=False))
    rig.until(lambda: rig.supervisors[0].hold, 90)
    assert rig.cause.crane == "west"


@pytest.mark.parametrize(("ahead", "code"), [(0, "no_echo"), (1000, "false_echo")])
def test_echo_that_sticks_or_jumps_ahead_brakes_both_cranes_until_it_is_back(ahead, code):
    rig = Rig()
    rig.reach_full_speed("gantry")
    sequence = rig.controllers[0].state.sequence + ahead
    rig.tamper(lambda state: state._replace(sequence=sequence))
    rig.until(lambda: rig.statuses[0].code == code, 2)
    rig.run(5)
    assert rig.standing
    rig.repair()
    rig.finish_well()


def test_stop_echo_that_sticks_loses_no_stop():
    rig = Rig()
    rig.tamper(lambda state: state._replace(stop=0))
    rig.finish_well()


HONEST = [
    {"lag": 2.0},
    {"slow": 0.95, "handling": 20.0},
    {"lag": 0.8, "slow": 0.8, "noise": 0.02, "short": 0.025, "speed_offset": -0.025},
    {"delay": 0.6, "noise": 0.045, "speed_offset": 0.025, "failed_picks": 0.3, "seed": 3},
]


@pytest.mark.parametrize("flaws", HONEST, ids=str)
def test_honest_crane_that_lags_or_is_slow_is_not_held(flaws):
    rig = Rig(disturbances=Disturbances(**flaws))
    rig.until(lambda: rig.supervisors[0].hold or not rig.dispatcher.ledger.tasks)
    assert rig.supervisors[0].hold == ""


@pytest.mark.parametrize(("setting", "held"), [(1.0, True), (3.0, False)])
def test_response_time_allows_for_a_drive_that_is_slow_to_set_off(setting, held):
    rig = Rig(settings=Settings(response_time=setting))
    rig.west.wear.speed_factor = 1e-9
    rig.until(lambda: rig.statuses.get(0) and rig.statuses[0].code == "travelling")
    rig.run(2.6)
    rig.west.wear.speed_factor = 1.0
    rig.run(5)
    assert bool(rig.supervisors[0].hold) == held


def test_readings_that_are_renewed_only_every_third_period_are_no_fault():
    rig, kept = Rig(), {}

    def sample_and_hold(state):
        slot = round(state.stamp / 0.2) // 3
        positions = kept.setdefault(slot, state.positions)
        return state._replace(positions=positions)

    rig.tamper(sample_and_hold)
    rig.until(lambda: rig.supervisors[0].hold or rig.west.handling)
    assert rig.supervisors[0].hold == ""


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("stuck_position=8", "gantry_stuck"),
        ("stuck_position=8,live_velocity=1", "gantry_signals"),
        ("stuck_velocity=8,sensor_axis=1", "trolley_signals"),
        ("position_jump=8", "gantry_signals"),
        ("position_drift=8", "gantry_signals"),
    ],
)
def test_disturbance_fails_a_sensor_for_a_while(text, code):
    rig = Rig(disturbances=Disturbances.parse(f"{text},seed=1"))
    rig.run(14)
    assert rig.cause.code == code
    rig.run(10)
    assert rig.operate("resume").verdict is Verdict.DONE
    rig.finish_well()


def test_disturbance_of_a_hoist_needs_one():
    with pytest.raises(InputError, match="has no hoist"):
        Loop(disturbances=Disturbances(sensor_axis=2))
