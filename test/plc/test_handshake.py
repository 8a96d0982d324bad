"""Both sides of the handshake, joined directly."""

import math
from dataclasses import replace
from random import Random

import pytest
from support.yards import plain_site

from crane_twin.control.messages import DriveAction, DriveCommand
from crane_twin.control.settings import Settings
from crane_twin.model.site import Hoist
from crane_twin.plc.emulator.panel import USAGE, operate
from crane_twin.plc.emulator.program import PlcProgram
from crane_twin.plc.handshake import Handshake
from crane_twin.plc.readings import Reader
from crane_twin.plc.signals import FLIGHT, WRAP, Result, checksum
from crane_twin.plc.tag_map import load_tag_map
from crane_twin.simulation.crane import SimulatedCrane

SITE, SETTINGS, PLC = plain_site(), Settings(), load_tag_map("modbus")[0]
HOIST = Hoist(1.5, 0.75, 0.5, travel_height=18.0)
WITH_HOISTS = replace(SITE, cranes=tuple(replace(crane, hoist=HOIST) for crane in SITE.cranes))
VERSION_1 = replace(PLC, tags={name: tag for name, tag in PLC.tags.items() if name not in FLIGHT})
FLIGHT_MOVE = {"targets": (30.0, 0.0, 12.0), "speeds": (2.0, 1.0, 0.8)}
EPOCH = 7 << 32 | 12345


class Pair:
    def __init__(self, seed=0, site=SITE, plc=PLC, bridges_map=None):
        self.site, self.map = site, bridges_map or plc
        self.rng, self.now, self.sequence = Random(seed), 0.0, 0
        self.crane = SimulatedCrane(site, 0, SETTINGS.timeout)
        self.plc = PlcProgram(plc, self.crane, SETTINGS.timeout)
        self.restart_bridge()
        self.scan()
        self.scan()

    def restart_bridge(self):
        self.reader = Reader(self.map, self.site, 0, SETTINGS)
        self.bridge = Handshake(self.map, self.site, 0, SETTINGS, self.rng)

    def scan(self, signals=None):
        self.plc.take(signals or {"session": 0})
        self.now += SETTINGS.period
        self.crane.advance(self.now)
        self.raw = {tag.name: raw for tag, raw in self.plc.status(self.crane.state()).items()}
        self.state = self.bridge.observe(self.reader.state(self.now, self.now, self.raw), self.raw)

    def command(self, x=None, **changes):
        self.sequence += 1
        move = () if x is None else (DriveAction.MOVE, (x, 0.0), (2.0, 1.0))
        command = DriveCommand(self.now, EPOCH, self.sequence, *move)._replace(**changes)
        return self.bridge.signals(self.now, command)


@pytest.fixture
def pair():
    pair = Pair()
    pair.scan(pair.command())
    return pair


def test_plc_sees_small_numbers_and_the_controller_its_own(pair):
    signals = pair.command(30.0009, sequence=2**40)
    pair.scan(signals)
    assert max(signals["session"], signals["sequence"]) < WRAP
    assert signals["gantry_target"] == 30_000
    assert (pair.state.epoch, pair.state.sequence) == (EPOCH, 2**40)
    assert pair.state.velocities[0] > 0


def test_move_is_neither_sent_nor_echoed_until_a_session_is_open():
    pair = Pair()
    signals = pair.command(30.0)
    pair.scan(signals)
    assert (signals["action"], pair.state.sequence) == (DriveAction.BRAKE, 0)
    assert pair.raw["session_echo"] == signals["session"]


def test_old_command_or_one_for_another_state_is_not_written(pair):
    assert pair.command(30.0, epoch=EPOCH - 1) is None
    assert pair.command(30.0, sequence=1) is None
    assert pair.command(30.0, stamp=pair.now - 0.01) is None
    stamp = pair.now
    for _ in range(8):
        pair.scan(pair.command())
    assert pair.command(30.0, stamp=stamp) is None


@pytest.mark.parametrize("change", [{"x": math.nan}, {"x": 500.0}, {"x": 5.0, "dwell": 1e7}])
def test_bad_command_becomes_a_brake_and_is_not_echoed(pair, change):
    signals = pair.command(**change)
    pair.scan(signals)
    assert (signals["action"], pair.state.sequence) == (DriveAction.BRAKE, 1)
    assert pair.state.reason.startswith("refused a command")


@pytest.mark.parametrize("change", [{"gantry_target": 900_000}, {"action": 9}])
def test_plc_itself_brakes_for_a_command_out_of_range(pair, change):
    pair.scan(pair.command(30.0))
    signals = {**pair.command(30.0), **change}
    pair.scan({**signals, "checksum": checksum(signals)})
    assert (pair.raw["result"], pair.state.sequence) == (Result.REFUSED, 2)
    assert pair.state.velocities[0] == 0


def test_plc_ignores_a_command_that_was_long_on_its_way(pair):
    late = pair.command(30.0)
    for _ in range(8):
        pair.scan()
    pair.scan(late)
    assert (pair.raw["session_echo"], pair.state.velocities[0]) == (0, 0)
    assert pair.state.reason == "the PLC's watchdog ran out"


def test_late_brake_opens_no_session():
    pair = Pair()
    late = pair.command()
    for _ in range(8):
        pair.scan()
    pair.scan(late)
    assert (pair.raw["session_echo"], pair.raw["result"]) == (0, Result.LATE)


def test_plc_ignores_another_session_whatever_its_sequence(pair):
    signals = pair.command(30.0)
    signals = {**signals, "session": signals["session"] % (WRAP - 1) + 1}
    pair.scan({**signals, "checksum": checksum(signals)})
    assert (pair.state.sequence, pair.state.velocities[0]) == (1, 0)


def test_nothing_is_written_to_a_device_whose_constant_is_wrong(pair):
    raw = {**pair.raw, "constant": 0}
    pair.bridge.observe(pair.reader.state(pair.now, pair.now, raw), raw)
    assert pair.command() is None


@pytest.mark.parametrize("seed", range(20))
def test_no_move_older_than_an_echo_is_obeyed_however_writes_are_reordered(seed):
    """Each command's target is its sequence, in centimetres."""
    pair, obeyed, under_way, echoed = Pair(seed), [], [], 0
    rng, accept = pair.rng, pair.crane.accept

    def spy(command):
        if command.action is DriveAction.MOVE:
            obeyed.append(round(command.targets[0] * 100))
            assert obeyed[-1] > echoed
        accept(command)

    pair.crane.accept = spy
    for _ in range(400):
        if rng.random() < 0.02:
            rng.choice([pair.restart_bridge, pair.plc.restart])()
        under_way = [*under_way[-12:], pair.command((pair.sequence + 1) / 100)]
        pair.scan(under_way[-1] if rng.random() < 0.5 else rng.choice(under_way))
        echoed = max(echoed, pair.state.sequence)
    assert len(obeyed) > 50


def test_hoist_target_reaches_a_plc_that_shows_flies_under_the_checksum():
    pair = Pair(site=WITH_HOISTS)
    pair.scan(pair.command())
    for _ in range(12):
        pair.scan(signals := pair.command(30.0, **FLIGHT_MOVE))
    assert (signals["action"], signals["hoist_target"], signals["hoist_speed"]) == (5, 12_000, 800)
    assert (pair.state.flies, pair.state.handling) == (True, False)
    assert pair.state.velocities == (2.0, 0.0, -0.8)
    pair.scan({**pair.command(30.0, **FLIGHT_MOVE), "hoist_target": 0})
    assert pair.raw["result"] == Result.TORN


@pytest.mark.parametrize(("plc", "bridges_map"), [(VERSION_1, PLC), (PLC, VERSION_1)])
def test_plc_or_map_of_version_1_travels_at_travel_height_and_gets_no_hoist_target(
    plc, bridges_map
):
    pair = Pair(site=WITH_HOISTS, plc=plc, bridges_map=bridges_map)
    pair.scan(pair.command())
    pair.scan(move := pair.command(30.0))
    assert (pair.state.flies, pair.state.reason, pair.state.positions[2]) == (False, "", 18.0)
    assert pair.state.velocities[0] > 0
    pair.scan(refused := pair.command(30.0, **FLIGHT_MOVE))
    assert refused["action"] == DriveAction.BRAKE
    assert not {*move, *refused} & set(FLIGHT)


def test_panel_jogs_a_crane_in_manual_mode(pair):
    assert operate([pair.plc], "jog 1 0.5\n") == "crane 1: mode manual, gantry at 0.5 m/s"
    for _ in range(5):
        pair.scan(pair.command(-5.0))
    assert (pair.state.mode.name, pair.state.velocities[0]) == ("MANUAL", 0.5)
    for line in "", "jog 1", "jog 1 nan", "manual 3", "fly 1":
        assert operate([pair.plc], line) == USAGE


def test_panel_lets_an_operator_lock_and_unlock_by_hand(pair):
    for line, loaded in ("lock 1", True), ("lock 1", True), ("unlock 1", False):
        operate([pair.plc], line)
        pair.scan()
        assert (pair.state.mode.name, pair.state.loaded) == ("MANUAL", loaded)


def test_each_stop_number_is_begun_once_although_its_pick_fails(pair):
    tries = []
    pair.crane.wear.jams = lambda _: tries.append(pair.state.stop) or True
    for stop in [1] * 10 + [2] * 10:
        pair.scan(pair.command(0.0, action=DriveAction.PICK, stop=stop, dwell=0.5))
    assert (tries, pair.state.loaded, pair.state.handling) == ([1, 2], False, False)


def test_watchdog_that_runs_out_although_commands_are_written_points_to_the_timing(pair):
    for _ in range(9):
        pair.command()  # Each is still on its way.
        pair.scan()
    assert "ran out although commands were written; `crane-twin plc probe`" in pair.state.reason
