"""`plc check` over real sockets, against a program that is written from the manual's table alone,
and that can be given one bug at a time."""

import struct
import zlib
from contextlib import closing

import pytest
from support.plcs import PlcTime, loaded, map_data, serving, wired
from support.yards import plain_site

from crane_twin import load_site
from crane_twin.control.messages import DriveMode
from crane_twin.control.settings import Settings
from crane_twin.plc.commissioning.brake_link import BrakeLink, InUseError
from crane_twin.plc.commissioning.conformance import Verdict, check
from crane_twin.plc.connection import PROTOCOLS, PlcError
from crane_twin.plc.emulator.panel import operate
from crane_twin.plc.emulator.program import PlcProgram
from crane_twin.plc.signals import COMMAND, HOIST_COMMAND
from crane_twin.resources import shipped
from crane_twin.simulation.crane import SimulatedCrane

SITE = plain_site()
SCAN = 0.05


class TableProgram(PlcProgram):
    """Takes only its sensors from the soft PLC. Its heartbeat counts each 10 ms, and soon wraps."""

    def __init__(self, plc, crane, bug, watchdog):
        super().__init__(plc, crane, watchdog)
        self.bug, self.limit, self.tags = bug, 100 * watchdog, plc.tags
        self.session = self.sequence = self.result = self.dated = self.judged = 0
        self.actions, self.first_beat = set(), 32_500

    @property
    def beat(self):
        return (self.first_beat + round(100 * self.crane.time)) % 32768

    def age(self, beat):
        age = (self.beat - beat) % 32768
        if self.bug == "age is a distance":
            return abs(self.beat - beat)
        return age - 32768 if self.bug == "signed age" and age > 16384 else age

    def whole(self, raw):
        words = [raw[name] for name in COMMAND[:-1]]
        if self.bug == "speeds swapped in the checksum":
            words[7], words[8] = words[8], words[7]
        if self.bug == "words of stop swapped":
            words[4] = words[4] >> 16 | (words[4] & 0x7FFF) << 16
        for name in "stop", "trolley_target":
            if self.bug == f"{name} read from an empty register":
                words[COMMAND.index(name)] = 0
        if raw["action"] >= 4 and self.bug != "hoist not in the checksum":
            words += raw["hoist_target"], raw["hoist_speed"]
        crc = zlib.crc32(struct.pack(f"<{len(words)}i", *words)) & 0x7FFFFFFF
        mask = {"no checksum": 0, "half a checksum": 0xFFFF}.get(self.bug, -1)
        return not (crc ^ raw["checksum"]) & mask

    def in_turn(self, raw):
        lead = (raw["sequence"] - self.sequence) % 32768
        later = {
            "repeat taken": lead < 16384,
            "any other sequence taken": lead > 0,
            "sequence does not wrap": raw["sequence"] > self.sequence,
        }.get(self.bug, 0 < lead < 16384)
        ours = raw["session"] == self.session or self.bug == "any session taken"
        return not self.session or (ours and later)

    def take(self, raw):
        bug = self.bug
        self.actions.add(raw["action"])
        age = self.beat - self.dated if bug == "watchdog does not wrap" else self.age(self.dated)
        if self.session and age > self.limit and bug != "no watchdog":
            self.session, self.result = 0, 1 if bug == "watchdog sets no result" else 2
        if not raw["session"] and (bug != "session 0 taken" or not raw["checksum"]):
            return
        if bug == "any write feeds the watchdog" and raw != getattr(self, "seen", None):
            self.seen = raw
            self.dated = self.beat if self.session else self.dated
        if not self.whole(raw):
            self.result = self.result if bug == "wrong checksum sets no result" else 3
        elif raw["checksum"] != self.judged or bug == "judged in every scan":
            self.judged = raw["checksum"]
            if self.in_turn(raw):
                self.judge(raw)

    def judge(self, raw):
        unchecked = {"stale taken": True, "stale brake opens": not self.session}.get(self.bug)
        if self.age(raw["heartbeat_echo"]) > self.limit and not unchecked:
            self.result = 4
            return
        self.session, self.result = raw["session"], 1
        self.sequence = 0 if self.bug == "sequence not echoed" else raw["sequence"]
        self.dated = self.beat if self.bug == "timed from arrival" else raw["heartbeat_echo"]

    def status(self, state):
        values = {
            "heartbeat": 32767 - self.beat if self.bug == "heartbeat counts down" else self.beat,
            "result": self.result,
            "session_echo": self.session,
            "sequence_echo": self.sequence,
        }
        return super().status(state) | {self.tags[name]: raw for name, raw in values.items()}


@pytest.fixture
def served(tmp_path):
    data = map_data("s7")
    for name in COMMAND[5:-1] + HOIST_COMMAND:
        data["signals"][name].update(type="int32", scale=0.001)
    plc = loaded(tmp_path, data)[1]
    with serving(plc, SITE, 1) as soft_plc:
        yield plc, soft_plc


def checked(plc, time, settings=None, site=SITE, **options):
    settings = settings or Settings()
    with closing(BrakeLink(plc, site, 1, settings, time.timer)) as link:
        link.open()
        return list(check(link, settings, **options))


def failures(served, bug="", watchdog=1.5, scan_time=SCAN, answer_time=0.02, settings=None):
    plc, soft_plc = served
    soft_plc.program = program = TableProgram(plc, soft_plc.program.crane, bug, watchdog)
    soft_plc.publish(program.crane.state())
    time = PlcTime(soft_plc, scan_time=scan_time)
    with wired(plc) as (wire, far):
        wire.on_reply = time.delay(answer_time)
        rows = checked(far, time, settings)
    assert program.actions == {0}
    return [f"{row.rule}: {row.detail}" for row in rows if row.verdict is Verdict.FAILED]


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_soft_plc_passes_all_that_brakes_can_try_and_is_left_idle(tmp_path, protocol):
    plc = loaded(tmp_path, map_data(protocol))[1]
    with serving(plc, SITE, 1) as soft_plc:
        time = PlcTime(soft_plc, scan_time=SCAN)
        with wired(plc) as (wire, far):
            wire.on_reply = time.delay(0.02)
            rows = checked(far, time)
        assert soft_plc.memory.read([plc.tags["session_echo"]]) == {"session_echo": 0}
        assert soft_plc.program.crane.body.positions == [100, 0]
    assert [row.verdict for row in rows] == [Verdict.PASSED] * 13 + [Verdict.NOT_TRIED] * 6
    assert rows[13].detail.endswith("s away; --wait-for-wrap waits for it")
    assert rows[14].rule == "Other values than 0 are read in action, trolley_target, height"
    least, most = map(float, rows[2].detail.split()[2:5:2])
    assert 1.25 < least <= 1.5 <= most < 1.75


def test_program_without_a_bug_passes(served):
    assert failures(served) == []


@pytest.mark.parametrize(
    ("bug", "finding"),
    [
        ("heartbeat counts down", "The heartbeat counts up"),
        ("sequence not echoed", "sequence_echo is 0, not 1"),
        ("speeds swapped in the checksum", "result is 3, not 1; check the checksum"),
        ("words of stop swapped", "result is 3, not 1; check the checksum"),
        ("stop read from an empty register", "result is 3, not 1; check the checksum"),
        ("trolley_target read from an empty register", "a changed trolley_target was taken"),
        ("no watchdog", "the session is still open after 6 s"),
        ("watchdog sets no result", "result is 1, not 2"),
        ("judged in every scan", "A command is judged only once"),
        ("session 0 taken", "a command of session 0 was taken"),
        ("no checksum", "a wrong checksum was taken"),
        ("half a checksum", "a wrong checksum was taken"),
        ("wrong checksum sets no result", "after a wrong checksum, result is"),
        ("stale taken", "s old was taken"),
        ("stale brake opens", "s old was taken"),
        ("signed age", "from the future was taken"),
        ("sequence does not wrap", "A later sequence is taken, across the wrap"),
        ("repeat taken", "the same sequence again was taken"),
        ("any other sequence taken", "the sequence before was taken"),
        ("any session taken", "a command of another session was taken"),
        ("timed from arrival", "The watchdog runs from heartbeat_echo"),
        ("any write feeds the watchdog", "Ignored commands do not feed the watchdog"),
    ],
)
def test_each_bug_is_caught_and_named(served, bug, finding):
    found = failures(served, bug)
    assert any(finding in line for line in found), found


def unpassed(served, bug, site=SITE, first_beat=0, **options):
    """Return the rules that a program fails, or that could be tried with brakes and were not."""
    plc, soft_plc = served
    soft_plc.program = program = TableProgram(plc, SimulatedCrane(site, 1, 1.5), bug, 1.5)
    program.first_beat = first_beat
    soft_plc.publish(program.crane.state())
    rows = checked(plc, PlcTime(soft_plc, scan_time=SCAN), site=site, **options)
    assert program.actions <= {0, 4}
    return {
        row.rule: row.verdict
        for row in rows
        if row.verdict is not Verdict.PASSED and not row.detail.startswith("it takes a")
    }


@pytest.mark.parametrize("bug", ["", "watchdog does not wrap", "age is a distance"])
def test_bug_at_the_heartbeats_wrap_is_found_by_waiting_and_else_listed_as_not_tried(served, bug):
    rule = "The watchdog runs across the heartbeat's wrap"
    assert unpassed(served, bug) == {rule: Verdict.NOT_TRIED}
    found = unpassed(served, bug, first_beat=32768 - 3500, wait_for_wrap=True)
    assert found == ({rule: Verdict.FAILED} if bug else {})


@pytest.mark.parametrize("bug", ["", "hoist not in the checksum"])
def test_plc_that_shows_flies_is_tried_with_the_hoists_signals(served, bug):
    found = unpassed(served, bug, site=load_site(shipped("config") / "stacking_site.yaml"))
    failed = [rule for rule, verdict in found.items() if verdict is Verdict.FAILED]
    assert failed == (["The hoist's signals are taken, and count in the checksum"] if bug else [])


def test_watchdog_that_is_longer_than_ours_fails_that_rule_alone(served):
    (found,) = failures(served, watchdog=1.8)
    assert found.startswith("Silence closes the session within timeout: it took 1.")
    assert found.endswith("and timeout is 1.5 s")


@pytest.mark.parametrize(
    ("link", "settings"),
    [
        ({"answer_time": 0.3}, Settings(period=0.9, timeout=3)),
        ({"scan_time": 1.0, "answer_time": 0.05}, Settings(period=0.5, timeout=5)),
    ],
)
def test_slow_plc_passes_with_the_probes_settings_if_its_watchdog_agrees(served, link, settings):
    assert failures(served, watchdog=settings.timeout, settings=settings, **link) == []


def test_watchdog_that_is_too_short_for_a_gateway_fails(served):
    found = failures(served, scan_time=1.0, answer_time=0.05, settings=Settings(0.5, 5))
    assert any("Silence closes" in line and "this connection needs" in line for line in found), (
        found
    )


@pytest.mark.parametrize(
    ("lines", "cause"),
    [(["manual 1"], "manual mode"), (["lock 1", "auto 1"], "holds a load"), (["jog 1 -1"], "")],
)
def test_crane_in_use_is_refused_before_anything_is_written(served, lines, cause):
    plc, soft_plc = served
    for line in lines:
        operate([soft_plc.program], line)
    if not cause:  # As under another controller.
        soft_plc.program.crane.mode, cause = DriveMode.AUTO, "it is moving"
    time = PlcTime(soft_plc)
    time.sleep(0.1)
    with pytest.raises(InUseError, match=cause):
        checked(plc, time)
    assert not any(soft_plc.memory.read(plc.among(COMMAND)).values())


def test_crane_with_an_open_session_is_refused(served):
    plc, soft_plc = served
    time = PlcTime(soft_plc)
    with closing(BrakeLink(plc, SITE, 1, Settings(), time.timer)) as other:
        other.open()
        other.brake(7, 1, other.status["heartbeat"])
        with pytest.raises(InUseError, match="session is open"):
            checked(plc, time)


@pytest.mark.parametrize(("line", "cause"), [("manual 1", "manual"), ("off 1", "has stopped")])
def test_check_breaks_off_when_the_crane_is_taken_or_switched_off(served, line, cause):
    plc, soft_plc = served
    with closing(BrakeLink(plc, SITE, 1, Settings(), PlcTime(soft_plc).timer)) as link:
        link.open()
        rows = check(link, Settings())
        assert [next(rows).verdict for _ in range(2)] == [Verdict.PASSED] * 2
        operate([soft_plc.program], line)
        with pytest.raises(PlcError, match=cause):
            next(rows)
