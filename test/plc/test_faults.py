"""Each fault strikes a moving crane, over real sockets, under the real control classes."""

import math
from contextlib import closing
from types import SimpleNamespace

import pytest
from support.plcs import WATCHDOG, Wire, both_serving, loaded, map_data, need
from support.yards import at, plain_site, task

from crane_twin.control.goals import goals_from
from crane_twin.control.messages import DriveAction, DriveMode, TaskState, Verdict
from crane_twin.control.safety.requests import Request
from crane_twin.control.settings import Settings
from crane_twin.model.site import Axis, Crane
from crane_twin.plc.bridge import Bridge
from crane_twin.plc.connection import PROTOCOLS
from crane_twin.plc.emulator.panel import operate
from crane_twin.plc.emulator.program import PlcProgram
from crane_twin.plc.signals import COMMAND, WRAP
from crane_twin.simulation.closed_loop import ClosedLoop
from crane_twin.simulation.crane import SimulatedCrane

AXIS = Axis(4.0, 4.0, 2.0)
SITE = plain_site(
    handling_time=1.0, cranes=(Crane("west", at(0), AXIS, AXIS), Crane("east", at(50), AXIS, AXIS))
)
# West runs up to a place that east must first work at and leave.
TASKS = [task("w", 0, 38, crane=0), task("e", 36, 50, crane=1)]
SETTINGS = Settings(period=0.5, timeout=WATCHDOG)
# Only tests that wait for a time-out have a short one, which a busy machine might trip.
impatient = pytest.mark.parametrize("rig", [0.4], indirect=True)


class Rig:
    """Stands in the closed loop's yard. Faults are done to the west crane."""

    def __init__(self, maps, soft_plcs, wire, timeout):
        self.loop, self.wire, self.soft_plcs = ClosedLoop(SITE, SETTINGS), wire, soft_plcs
        self.loop.rail, self.tags = self, maps[0].tags
        self._maps = [maps[0].reached(port=wire.port, timeout=timeout), maps[1]]
        self.bridges = [self._bridge(crane) for crane in (0, 1)]
        self.cranes = [SimpleNamespace(accept=lambda c, i=i: self._send(i, c)) for i in (0, 1)]
        self.bodies = [SimulatedCrane(SITE, crane, WATCHDOG) for crane in (0, 1)]
        self.west, self._accept = self.bodies[0], self.bodies[0].accept
        self.west.accept = self._obeyed
        for plc, soft_plc, body in zip(maps, soft_plcs, self.bodies, strict=True):
            soft_plc.memory.write({tag: tag.to_raw(0) for tag in plc.among(COMMAND)})
            soft_plc.program = PlcProgram(plc, body, WATCHDOG)
            soft_plc.publish(body.state())
        self.sent, self.obeyed, self.causes = [], [], set()
        self._echo = 0, 0
        self.forced, self.before_send, self.after_send = {}, None, None
        self.alive = self.scanning = True
        for goal in goals_from(TASKS):
            self.loop.dispatcher.desk.submit(0.0, goal)

    def close(self):
        for bridge in self.bridges:
            bridge.close()

    def sense(self):
        east = self.bridges[1].poll()
        if self.alive:
            self._west_state = state = self.bridges[0].poll()
            self._echo = max(self._echo, (state.epoch, state.sequence))
            self.causes.add(state.reason)
        return self._west_state, east

    def advance(self, time):
        for soft_plc, body in zip(self.soft_plcs, self.bodies, strict=True):
            running = self.scanning or body is not self.west
            if running:
                soft_plc.take()
            body.advance(time)
            if running:
                soft_plc.publish(body.state())
        self.soft_plcs[0].memory.write({self.tags[name]: raw for name, raw in self.forced.items()})
        west, east = (body.body.positions[0] for body in self.bodies)
        assert east - west >= SITE.separation.distance - 1e-9
        self.causes.add(self.loop.supervisors[0].halt)

    def run(self, seconds):
        for _ in range(round(seconds / SETTINGS.period)):
            self.loop.step()

    def until(self, condition):
        while not condition():
            assert self.loop.now < 120, self.causes
            self.loop.step()

    def until_standing(self):
        self.run(5)
        assert [body.body.velocities[0] for body in self.bodies] == [0, 0]

    def resume(self):
        """Check that the cranes wait for `resume` although the fault is over, and give it."""
        self.run(3)
        self.until_standing()
        assert self.loop.hold.get()
        assert self.loop.supervisors[0].resume() == ""

    def finish(self, cause):
        self.until(lambda: not self.loop.dispatcher.ledger.tasks)
        news = self.loop.dispatcher.take_outbox().tasks
        assert {status.id for status in news if status.state is TaskState.DONE} == {"w", "e"}
        assert not any(body.body.loaded for body in self.bodies)
        assert any(cause in text for text in self.causes), self.causes

    def restart_bridge(self):
        self.bridges[0].close()
        self.bridges[0], self.alive = self._bridge(0), True

    def _bridge(self, crane):
        return Bridge(self._maps[crane], SITE, crane, SETTINGS, lambda: self.loop.now, command=True)

    def _send(self, crane, command):
        if crane:
            self.bridges[1].send(command)
        elif self.alive:
            self.sent.append(command)
            before, after = self.before_send, self.after_send
            self.before_send = None
            if before:
                before()
            self.bridges[0].send(command)
            if after:
                after()

    def _obeyed(self, command):
        """No move is made up, older than the watchdog, or earlier than one already echoed."""
        if command.action is not DriveAction.BRAKE:
            assert self.loop.now - command.stamp <= WATCHDOG + SETTINGS.period
            assert any(
                (sent.stamp, sent.action) == (command.stamp, command.action)
                and (sent.epoch, sent.sequence) >= self._echo
                and sent.targets + sent.speeds
                == pytest.approx(command.targets + command.speeds, abs=1e-3)
                for sent in self.sent
            )
        assert not self.obeyed or command.stamp >= self.obeyed[-1].stamp
        self.obeyed.append(command)
        self._accept(command)


@pytest.fixture(scope="module", params=PROTOCOLS)
def plcs(request, tmp_path_factory):
    need(request.param)
    data = map_data(request.param)
    if request.param == "modbus":  # Its map has only integers, and one test needs a NaN.
        data["signals"]["gantry_velocity"].update(type="float32", scale=1, word_order="little")
    maps = loaded(tmp_path_factory.mktemp("tags"), data)
    with both_serving(maps, SITE) as soft_plcs:
        yield maps, soft_plcs


@pytest.fixture
def rig(plcs, request):
    """The west crane is loaded, and at full speed toward the east one."""
    port, timeout = plcs[0][0].connection.port, getattr(request, "param", 10)
    with closing(Wire(port)) as wire, closing(Rig(*plcs, wire, timeout)) as rig:
        rig.until(lambda: rig.west.body.velocities[0] == 4.0)
        rig.causes.clear()
        yield rig


def hold_next_write(rig):
    """Leave a move stuck in the network, and return its connection."""
    held = []
    rig.before_send = lambda: held.append(rig.wire.hold("requests"))
    rig.until(lambda: held)
    assert rig.sent[-1].action is DriveAction.MOVE
    return held[0]


def deliver_late(rig, link):
    """Let a stuck write land, and have the PLC scan it before anything replaces it."""
    soft_plc, tags = rig.soft_plcs[0], [rig.tags[name] for name in COMMAND]
    before, obeyed = soft_plc.memory.read(tags), len(rig.obeyed)
    link.release()
    assert soft_plc.memory.read(tags) != before
    soft_plc.take()
    assert len(rig.obeyed) == obeyed


def test_dropped_connection_stops_both_cranes_until_it_is_back(rig):
    rig.wire.cut()
    rig.until_standing()
    rig.wire.down = False
    rig.finish("was lost")


@impatient
def test_write_that_hung_is_not_carried_out_when_it_arrives(rig):
    link = hold_next_write(rig)
    rig.wire.down = True
    rig.until_standing()
    deliver_late(rig, link)
    rig.wire.down = False
    rig.finish("did not answer within 0.4 s")


@impatient
def test_write_that_hung_does_not_undo_a_later_brake(rig):
    link = hold_next_write(rig)
    rig.loop.supervisors[0].pause()
    rig.until(lambda: rig.obeyed[-1].action is DriveAction.BRAKE)
    deliver_late(rig, link)
    rig.resume()
    rig.finish("did not answer")


@impatient
def test_late_reply_is_not_taken_for_the_next_one(rig):
    link = rig.wire.hold("replies")
    rig.run(0.5)
    link.release()
    rig.until(lambda: rig.sense()[0].mode is DriveMode.AUTO)
    assert rig.sense()[0].positions[0] == pytest.approx(rig.west.body.positions[0], abs=1e-3)
    rig.finish("did not answer")


def test_restarted_plc_ignores_the_move_left_in_its_memory(rig):
    obeyed = len(rig.obeyed)
    rig.wire.cut()
    rig.soft_plcs[0].program.restart()
    rig.until_standing()
    assert len(rig.obeyed) == obeyed
    rig.wire.down = False
    rig.finish("restarted")


@pytest.mark.parametrize("moment", ["before", "after"])
def test_plc_restart_during_a_drop_loses_no_task(rig, moment):
    rig.until(lambda: rig.west.handling if moment == "before" else not rig.west.body.loaded)
    rig.soft_plcs[0].program.restart()
    rig.soft_plcs[0].publish(rig.west.state())
    rig.finish("restarted")


def test_frozen_heartbeat_stops_both_cranes_although_reads_succeed(rig):
    rig.scanning = False
    rig.until_standing()
    rig.scanning = True
    rig.finish("heartbeat has stopped")


def test_heartbeat_and_sequence_wrap_unnoticed(rig):
    program = rig.soft_plcs[0].program
    program.heartbeat = WRAP - 3
    program._sequence = rig.bridges[0]._handshake._sequence = WRAP - 4
    rig.finish("")
    assert rig.causes == {""}
    assert max(program.heartbeat, program._sequence) < 200


def test_nan_stops_both_cranes_while_it_lasts(rig):
    rig.forced = {"gantry_velocity": math.nan}
    rig.until_standing()
    rig.forced = {}
    rig.finish("gantry_velocity is nan")


def test_value_out_of_range_stops_both_cranes_while_it_lasts(rig):
    rig.forced = {"gantry_position": rig.tags["gantry_position"].to_raw(5000)}
    rig.until_standing()
    rig.forced = {}
    rig.finish("gantry_position is 5000 m, outside")


def test_jump_holds_both_cranes_even_toward_the_target(rig):
    ahead = rig.west.body.positions[0] + 16
    rig.forced = {"gantry_position": rig.tags["gantry_position"].to_raw(ahead)}
    rig.run(0.5)
    rig.forced = {}
    rig.resume()
    rig.finish("gantry_position jumped")


def test_velocity_of_the_wrong_sign_holds_both_cranes_until_the_bridge_is_restarted(rig):
    rig.forced = {"gantry_velocity": rig.tags["gantry_velocity"].to_raw(-4)}
    rig.until_standing()
    rig.forced = {}
    rig.until_standing()
    assert "gantry_velocity disagrees" in rig.sense()[0].reason
    rig.restart_bridge()
    rig.resume()
    rig.finish("gantry_velocity disagrees")


def test_half_written_command_is_never_carried_out(rig):
    # The head and the tail are new, and between them is a target on the far side of east.
    target = rig.tags["gantry_target"]
    rig.after_send = lambda: rig.soft_plcs[0].memory.write({target: target.to_raw(90)})
    obeyed = len(rig.obeyed)
    rig.until_standing()
    assert len(rig.obeyed) == obeyed
    rig.after_send = None
    rig.finish("half written")


def test_manual_mode_holds_both_cranes_until_resume(rig):
    rig.west.mode = DriveMode.MANUAL
    rig.until_standing()
    rig.west.mode = DriveMode.AUTO
    rig.resume()
    rig.finish("west is in manual mode")


def test_drop_that_an_operator_finishes_by_hand_is_not_made_again(rig):
    rig.until(lambda: rig.west.handling)
    operate([rig.soft_plcs[0].program], "unlock 1")
    rig.run(1)
    operate([rig.soft_plcs[0].program], "auto 1")
    rig.resume()
    rig.finish("west is in manual mode")


def test_withdrawn_crane_may_be_switched_off_while_the_other_works(rig):
    supervisor = rig.loop.supervisors[0]
    supervisor.pause()
    rig.until_standing()
    rig.wire.cut()
    x = rig.west.body.positions[0]
    request = Request("withdraw", "west", (x - 1, x + 1))
    rig.until(lambda: supervisor.operate(rig.loop.now, request).verdict is Verdict.DONE)
    assert supervisor.resume() == ""
    east = rig.bodies[1].body
    rig.until(lambda: east.loaded)
    rig.until(lambda: not east.loaded)
    assert (rig.west.body.positions[0], east.positions[0]) == (x, 50)


@impatient
def test_killed_bridge_is_fenced_by_its_successor(rig):
    link = hold_next_write(rig)
    rig.alive = False
    rig.run(0.5)
    rig.restart_bridge()
    killed = len(rig.obeyed)
    rig.until(lambda: len(rig.obeyed) > killed + 3)
    deliver_late(rig, link)
    rig.finish("another bridge's session is open")


def test_second_bridge_cannot_take_a_crane_from_the_first(rig, plcs):
    plc = plcs[0][0]
    with closing(Bridge(plc, SITE, 0, SETTINGS, lambda: rig.loop.now, command=True)) as second:
        for _ in range(8):
            state = second.poll()
            assert state.reason == "another bridge's session is open"
            rig.run(0.5)
            second.send(rig.sent[-1]._replace(epoch=2**60, targets=(90.0, 0.0)))
    rig.finish("")
    assert rig.causes == {""}
