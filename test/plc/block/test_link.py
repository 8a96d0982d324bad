"""The reference block toward the twin: registers, handshake, restarts and whole tasks."""

from contextlib import closing
from dataclasses import replace
from random import Random

import pytest
from support.block_crane import (
    BOX,
    MAP,
    SCAN,
    SETTINGS,
    TRAVEL_HEIGHT,
    BlockCrane,
    Link,
    Rig,
    since,
    site,
    stuck,
)
from support.flying import obstacle
from support.plcs import loaded, map_data, need
from support.yards import task

from crane_twin.control.goals import goals_from
from crane_twin.control.messages import DriveMode
from crane_twin.model.airspace import Clearance
from crane_twin.plc.commissioning.brake_link import BrakeLink
from crane_twin.plc.commissioning.conformance import Verdict, check
from crane_twin.plc.commissioning.timing import Timer
from crane_twin.plc.connection import implementation
from crane_twin.plc.emulator.program import PlcProgram
from crane_twin.plc.signals import ECHO, STATUS, WRAP, WRITTEN, Result, checksum
from crane_twin.plc.tag_map import load_tag_map
from crane_twin.simulation.closed_loop import ClosedLoop
from crane_twin.simulation.crane import SimulatedCrane

FIELDS = {"action": "action_code", "constant": "constant_code"}  # Both are keywords.
RELEASED_MAP = "test/released/9cc7445/files/plc/modbus.yaml"


def _any_value(rng, tag):
    bits = {"int16": 15, "int32": 31}.get(tag.type)
    return rng.randrange(-(2**bits), 2**bits) if bits else rng.random() < 0.5


@pytest.mark.parametrize("seed", range(8))
def test_each_signal_lies_on_the_registers_that_the_modbus_map_names(seed):
    rng, crane = Random(seed), BlockCrane()
    command = {tag: _any_value(rng, tag) for tag in MAP.among(WRITTEN)}
    crane.write(command)
    crane.reader(registers=crane.registers)
    for tag, value in command.items():
        assert getattr(crane.reader.command, FIELDS.get(tag.name, tag.name)) == value

    status = {tag.name: _any_value(rng, tag) for tag in MAP.among(STATUS)}
    for name, value in status.items():
        setattr(crane.writer.status, FIELDS.get(name, name), value)
    crane.writer(registers=crane.registers)
    assert crane.read(MAP.among(STATUS)) == status


def _any_command(rng, sequence):
    return dict.fromkeys(WRITTEN, 1000) | {
        "session": rng.choice([0, 7, 7, 7, 7, 9]),
        "sequence": sequence,
        "action": rng.randrange(-1, 9),
        "stop": rng.randrange(2**31),
        "gantry_target": rng.choice([5000] * 9 + [200_000]),
        "hoist_target": rng.choice([3000] * 9 + [9000]),
    }


@pytest.mark.parametrize("seed", range(4))
def test_handshake_agrees_with_the_soft_plcs_on_random_commands_and_restarts(seed):
    rng, crane = Random(seed), BlockCrane()
    crane.mode = 0  # It echoes all the same, and stands.
    soft = PlcProgram(MAP, SimulatedCrane(site(), 0, 1.51), 1.51)
    beats, results = [], set()  # Each side's heartbeat, in every scan since the restart.
    sequence, commands = 0, [dict.fromkeys(WRITTEN, 0)] * 2
    for scan in range(2500):
        if restart := scan == 0 or rng.random() < 0.002:
            crane.block.first_scan = True
            soft.restart()
            beats.clear()
        if beats and scan % 400 < 300 and rng.random() < 0.3:
            sequence = (sequence + rng.choice([1, 1, 1, -1, 16000])) % WRAP
            raw, spoil = _any_command(rng, sequence), rng.random() < 0.1
            commands = [{**raw, "heartbeat_echo": beat} for beat in rng.choice(beats[-90:])]
            for command in commands:
                command["checksum"] = checksum(command) ^ spoil
        crane.write({MAP.tags[name]: value for name, value in commands[0].items()})
        crane.scan()
        soft.crane.advance(crane.time / 1000)
        soft.take(commands[1])
        ours = crane.read(MAP.among(STATUS))
        theirs = {tag.name: value for tag, value in soft.status(soft.crane.state()).items()}
        assert (ours["result"], ours["session_echo"]) == (theirs["result"], theirs["session_echo"])
        assert not ours["session_echo"] or ours["sequence_echo"] == theirs["sequence_echo"]
        if not restart:
            beats.append((ours["heartbeat"], theirs["heartbeat"]))
        results.add(ours["result"])
    assert results == set(Result)


def test_block_passes_plc_check_over_modbus_and_across_the_heartbeats_wrap(tmp_path):
    need("modbus")
    plc, crane = loaded(tmp_path, map_data("modbus"))[0], BlockCrane()
    crane.block.handshake.beats = WRAP - 3000
    server = implementation("emulator.servers", "modbus").Server
    with closing(server(plc.connection, list(plc.tags.values()))) as memory:

        def sleep(seconds):
            crane.write({plc.tags[n]: v for n, v in memory.read(plc.among(WRITTEN)).items()})
            for _ in range(2):
                crane.scan()
            memory.write({plc.tags[n]: v for n, v in crane.read(plc.among(STATUS)).items()})

        sleep(0)
        timer = Timer(now=lambda: crane.time / 1000, sleep=sleep)
        with closing(BrakeLink(plc, site(), 0, SETTINGS, timer)) as link:
            link.open()
            rows = list(check(link, SETTINGS, wait_for_wrap=True))
    assert [row for row in rows if row.verdict is Verdict.FAILED] == []
    assert sum(row.verdict is Verdict.PASSED for row in rows) == 15


def _clock_runs_on(crane):
    pass


def _clock_starts_again(crane):
    crane.clock_offset = -crane.time


def _clock_stood_and_the_plc_flags_its_first_scan(crane):
    crane.clock_offset -= 5000
    crane.block.first_scan = True


def _nothing_is_retained(crane):
    crane.cold_start()


@pytest.mark.parametrize(
    "restart",
    [
        _clock_runs_on,
        _clock_starts_again,
        _clock_stood_and_the_plc_flags_its_first_scan,
        _nothing_is_retained,
    ],
)
@pytest.mark.parametrize("during", ["a move", "a drop"])
def test_no_command_from_before_a_stop_of_the_plc_is_carried_out(restart, during):
    rig = Rig()
    crane = rig.crane
    if during == "a move":
        rig.order(30.0, 0.0)
        rig.run(2)
    else:
        rig.stop()
        rig.begin_stop()
        rig.until(lambda: crane.clearance < 40)
    crane.running = False
    rig.run(1)  # The bridge goes on writing, and the server takes it.
    rig.connected = False
    rig.run(4)
    restart(crane)
    crane.running, before = True, (crane.positions, crane.turned)
    rig.run(3)
    assert (crane.positions, crane.turned) == before
    assert (crane.block.status.session_echo, crane.block.status.stop_echo) == (0, 0)
    rig.connected = True
    rig.until(lambda: not crane.stands)
    assert (rig.fault, crane.harm) == (0, set())


@pytest.mark.parametrize("offset", [0, 2**31 - 3000, 2**32 - 3000], ids=["", "DINT", "UDINT"])
def test_watchdog_keeps_time_across_the_wrap_of_the_clock(offset):
    rig = Rig()
    rig.crane.clock_offset = offset
    rig.order(30.0, 0.0)
    rig.run(1.4)
    rig.connected = False
    assert rig.until(lambda: not rig.crane.block.gantry_drive.forward) == pytest.approx(1.52)


def test_watchdog_keeps_time_when_scans_come_late():
    rig = Rig()
    rig.order(30.0, 0.0)
    rig.run(1)
    rig.connected, crane = False, rig.crane
    rig.each_scan = lambda: setattr(crane, "running", crane.time % 100 == 0)
    assert rig.until(lambda: not crane.block.status.session_echo) < 1.65


def test_clock_that_stands_brakes_the_crane_and_stops_the_heartbeat():
    rig = Rig()
    rig.order(30.0, 0.0)
    rig.run(0.6)
    rig.crane.faults["clock"] = stuck()
    assert rig.until(lambda: not rig.crane.block.status.session_echo) <= 52 * SCAN / 1000
    rig.run(2)
    assert (rig.state.reason, rig.crane.stands) == ("the PLC's heartbeat has stopped", True)


def test_released_tag_map_works_the_block_at_travel_height(request):
    rig = Rig(plc=load_tag_map(request.config.rootpath / RELEASED_MAP)[0])
    rig.stop(targets=(3.0, 1.0))
    assert (rig.state.flies, rig.state.loaded, rig.state.mode) == (False, True, DriveMode.AUTO)
    assert rig.crane.positions[2] == pytest.approx(TRAVEL_HEIGHT, abs=20)


class Yard:
    """Two blocks in the place of the closed loop's simulated cranes."""

    def __init__(self, *tasks, airspace=None, **inputs):
        self.bodies = [BlockCrane(x=x, **inputs) for x in (0, 40_000)]
        self.loop = ClosedLoop(replace(self.bodies[0].site, **airspace or {}), SETTINGS)
        self.loop.rail = self
        self.cranes = [Link(body, index) for index, body in enumerate(self.bodies)]
        self.least_gap, self.causes = 40_000, set()
        for goal in goals_from(tasks):
            self.loop.dispatcher.desk.submit(0.0, goal)

    def sense(self):
        return [link.poll() for link in self.cranes]

    def advance(self, time):
        while self.bodies[0].time < round(1000 * time):
            for body in self.bodies:
                body.scan()
        west, east = (body.positions[0] for body in self.bodies)
        self.least_gap = min(self.least_gap, east - west)
        self.causes.update(status.activity for status in self.loop.statuses.values())

    def until(self, condition):
        while not condition():
            assert self.loop.now < 120, self.causes
            self.loop.step()


def test_twin_carries_out_tasks_on_two_blocks():
    yard = Yard(task("w", 2, 28, crane=0), task("e", 33, 40, crane=1))
    west, east = yard.bodies
    yard.until(lambda: west.carries)
    yard.until(lambda: not (west.carries or east.carries))
    assert [round(body.positions[0], -2) for body in yard.bodies] == [28_000, 40_000]
    assert (west.harm, east.harm, west.ground) == (set(), set(), BOX)
    assert yard.least_gap >= 10_000


@pytest.mark.parametrize("top", [3050, 1400])
def test_twin_bears_with_a_landing_anywhere_in_the_window_and_with_a_failed_try(top):
    yard = Yard(task("w", 0, 3, crane=0))
    west = yard.bodies[0]
    west.ground, west.jam = top, lambda _, to: to > 0.5 and west.block.status.stop_echo == first
    yard.until(lambda: west.block.status.stop_echo)
    first = west.block.status.stop_echo
    yard.until(lambda: west.carries)
    assert west.block.status.stop_echo != first
    yard.until(lambda: not (west.carries or west.block.status.handling))
    assert (bool(yard.loop.hold.get()), west.harm) == (False, set())


@pytest.mark.parametrize("value", [0, 1])
@pytest.mark.parametrize("signal", ["loaded", "handling", "stop_echo", "mode"])
def test_status_that_sticks_on_its_way_to_the_twin_does_the_load_no_harm(signal, value):
    yard = Yard(task("w", 0, 8, crane=0))
    west = yard.bodies[0]
    yard.until(lambda: west.carries)
    yard.cranes[0].faults[signal], end = stuck(value), yard.loop.now + 24
    yard.until(lambda: yard.loop.now > end)
    assert not west.harm
    assert west.carries or round(west.positions[0], -2) == 8000


@pytest.mark.parametrize("may_fly", [True, False])
def test_twin_flies_a_block_low_over_an_obstacle_only_if_it_may_fly(may_fly):
    saw = obstacle((12, 14), (-4, 4), 4.0)
    airspace = {"clearance": Clearance(above=0.3, beside=0.2), "obstacles": (saw,)}
    yard = Yard(task("w", 0, 26, crane=0), airspace=airspace, travel_height=9000, may_fly=may_fly)
    west, over_the_saw, overlapped = yard.bodies[0], [], False
    yard.until(lambda: west.carries)
    while west.carries:
        yard.until(lambda now=yard.loop.now: yard.loop.now > now)
        gantry, hoist = west.drives["gantry"], west.drives["hoist"]
        overlapped |= min(abs(gantry.velocity), abs(hoist.velocity)) > 100
        if abs(gantry.position - 13_000) < 1000 + 3030:  # Half the saw, and half the load.
            over_the_saw.append(west.clearance - 4000)
    assert (round(west.positions[0], -2), west.harm, overlapped) == (26_000, set(), may_fly)
    assert min(over_the_saw) >= 300
    assert (max(over_the_saw) < 1000) == may_fly


def _run_at_the_other_crane():
    yard = Yard(task("w", 0, 29, crane=0))
    west = yard.bodies[0]
    yard.until(lambda: west.positions[0] > 9000)
    return yard, west


def test_gantry_encoder_that_freezes_in_mid_move_keeps_the_distance_and_is_named():
    yard, west = _run_at_the_other_crane()
    west.faults = {"gantry_position": stuck(), "gantry_velocity": stuck(0)}
    yard.until(lambda: west.stands)
    assert west.positions[0] < 12_500
    assert yard.loop.hold.get()
    assert any("gantry position" in text.replace("'s", "") for text in yard.causes)


@pytest.mark.parametrize(
    ("signal", "fault"),
    [
        ("heartbeat", stuck),
        ("sequence_echo", stuck),
        *((name, lambda: stuck(0)) for name in ECHO),
        *((name, lambda: since(lambda true, ms: true + 999)) for name in ECHO),
    ],
)
def test_echo_or_heartbeat_that_fails_on_the_way_brakes_the_crane_while_it_lasts(signal, fault):
    yard, west = _run_at_the_other_crane()
    yard.cranes[0].faults[signal], began = fault(), yard.loop.now
    yard.until(lambda: not west.block.gantry_drive.forward)
    assert yard.loop.now - began <= SETTINGS.timeout + 3 * SETTINGS.period
    yard.cranes[0].faults.clear()
    yard.until(lambda: not west.carries)
    assert (round(west.positions[0], -2), west.harm) == (29_000, set())
