"""The hold: its causes, and the files that keep it."""

import errno
import json
import os
from pathlib import Path
from zlib import crc32

import pytest
from support.loops import Loop, goal

from crane_twin.control.messages import DriveMode, HoldCause, Verdict
from crane_twin.control.safety.hold import HoldFile, hold_words
from crane_twin.control.safety.store import RestrictionFile

PAUSE = (HoldCause("", "paused", "paused by request"),)
OLD_WORDS = "paused by request | east has a fault: E1 | overheated; waiting for resume"


@pytest.fixture
def journal(tmp_path):
    return tmp_path / "journal"


def tripped(reason):
    loop = Loop(goal("a", 10, 40, 1))
    loop.run(2)
    east = loop.rail.cranes[1]
    east.mode, east.reason = DriveMode.FAULT, reason
    loop.run(2)
    return loop


def test_hold_outlives_its_process(journal):
    HoldFile(journal, pytest.fail).set(PAUSE)
    hold = HoldFile(journal, pytest.fail)
    assert hold.get() == PAUSE
    hold.set(())
    assert HoldFile(journal, pytest.fail).get() == ()


def test_hold_is_on_disk_with_its_name_before_pause_returns(tmp_path, journal, monkeypatch):
    synced = []
    monkeypatch.setattr(os, "fsync", lambda file: synced.append(os.fstat(file).st_ino))
    HoldFile(journal, pytest.fail).set(PAUSE)
    assert synced == [(tmp_path / "journal.hold").stat().st_ino, tmp_path.stat().st_ino]


def test_hold_that_cannot_be_written_still_holds(tmp_path):
    complaints = []
    hold = HoldFile(tmp_path / "missing" / "journal", complaints.append)
    hold.set(PAUSE)
    assert hold.get() == PAUSE
    assert "cannot be written" in complaints[0]


@pytest.mark.parametrize("text", [OLD_WORDS, "paused by request", "[1]", '{"version": 3}', "7"])
def test_hold_file_of_any_other_version_opens_whole(tmp_path, journal, text):
    (tmp_path / "journal.hold").write_text(text)
    assert hold_words(HoldFile(journal, pytest.fail).get()) == text


def test_stored_hold_without_causes_holds_until_resume(tmp_path, journal):
    fields = {"version": 5, "hold": OLD_WORDS, "closures": [], "withdrawals": []}
    saved = {"version": 1, "site": "", "checksum": crc32(json.dumps(fields).encode())}
    (tmp_path / "journal.west.json").write_text(json.dumps({**saved, "restrictions": fields}))
    loop = Loop(goal("a", 10, 40, 1))
    loop.stores["controller_0"] = RestrictionFile(journal, "west", pytest.fail)
    loop.restart("controller_0")
    loop.run(10)
    assert (loop.x(0), loop.activity(0)) == (0, f"is stopped: {OLD_WORDS}")
    assert loop.operate("resume").verdict is Verdict.DONE
    loop.finish()


@pytest.mark.parametrize("reason", ["E1 | overheated", "E1 | west gantry", "E1 | paused", "{0}"])
def test_text_of_a_fault_is_lifted_with_its_crane_and_lifts_nothing_else(reason):
    loop = tripped(reason)
    loop.operate("pause")
    fault = HoldCause("east", "drive_fault", f"east has a fault: {reason}; waiting for resume")
    assert loop.supervisors[0].restrictions.causes == (fault, *PAUSE)
    assert loop.operate("withdraw", "east", (90, 110)).verdict is Verdict.DONE
    assert loop.supervisors[0].restrictions.causes == PAUSE


def test_crane_that_stands_for_another_carries_the_code_of_the_real_cause():
    loop = tripped("overheated")
    assert [loop.statuses[crane].code for crane in (0, 1)] == ["drive_fault"] * 2
    loop.rail.cranes[1].hand_back()
    loop.run(2)
    loop.operate("resume")
    loop.run(2)
    assert loop.statuses[0].code == "travelling"
    loop.switch_off(1)
    loop.run(3)
    assert (loop.statuses[0].code, loop.commands[0].code) == ("state_stale", "state_stale")


def test_pause_names_the_controller_that_is_cut_off():
    loop = Loop()
    loop.run(2)
    loop.frozen = {"controller_1"}
    loop.restart("supervisor_0")
    loop.run(3)
    assert loop.operate("pause", seconds=3) == (Verdict.PENDING, "east's controller is silent")


def fill_disk(monkeypatch, no_inodes=False):
    def refuse(*_, **__):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    for module in "hold", "store":
        monkeypatch.setattr(f"crane_twin.control.safety.{module}.write_durably", refuse)
    if no_inodes:
        monkeypatch.setattr(Path, "touch", refuse)


def start_from_disk(loop, journal):
    loop.holds[0] = HoldFile(journal, len)
    for node in "supervisor_0", "controller_0", "controller_1":
        loop.stores[node] = RestrictionFile(journal, node, len)
        loop.restart(node)
    loop.run(4)


def test_pause_on_a_full_disk_outlives_a_restart(journal, monkeypatch):
    loop = Loop(goal("a", 70, 10, 1))
    start_from_disk(loop, journal)
    fill_disk(monkeypatch)
    assert loop.operate("pause", seconds=2).verdict is Verdict.PENDING
    assert loop.supervisors[0].unstored_hold() == ""
    start_from_disk(loop, journal)
    assert (loop.standing, loop.activity(0)) == (True, "is stopped: held before a restart")


def test_pause_that_no_node_can_store_says_so_and_is_stored_once_there_is_room(
    journal, monkeypatch
):
    loop = Loop(goal("a", 70, 10, 1))
    start_from_disk(loop, journal)
    fill_disk(monkeypatch, no_inodes=True)
    assert loop.operate("pause", seconds=3).verdict is Verdict.PENDING
    assert loop.standing
    assert "No space left on device" in loop.supervisors[0].unstored_hold()
    monkeypatch.undo()
    loop.run(1)
    assert loop.supervisors[0].unstored_hold() == ""
    start_from_disk(loop, journal)
    assert loop.activity(0) == "is stopped: paused by request"


def test_cranes_that_are_shown_as_held_do_not_move(journal, monkeypatch):
    loop = Loop(goal("a", 70, 10, 1))
    start_from_disk(loop, journal)
    loop.operate("pause")
    loop.run(3)
    fill_disk(monkeypatch)
    assert loop.operate("resume", seconds=3).verdict is Verdict.PENDING
    assert (loop.standing, loop.statuses[0].code) == (True, "resume_unstored")
    monkeypatch.undo()
    loop.finish()


def test_fault_that_cannot_be_stored_is_not_forgotten(journal, monkeypatch):
    loop = Loop(goal("a", 70, 10, 1))
    start_from_disk(loop, journal)
    fill_disk(monkeypatch, no_inodes=True)
    loop.rail.cranes[1].mode = DriveMode.FAULT
    loop.run(1)
    loop.rail.cranes[1].hand_back()
    loop.run(2)
    loop.holds[0] = HoldFile(journal, len)
    loop.restart("supervisor_0")
    loop.run(5)
    assert (loop.standing, loop.statuses[0].code) == (True, "drive_fault")


def test_with_both_cranes_confined_a_request_is_done_only_once_the_supervisor_has_stored_it(
    journal, monkeypatch
):
    loop = Loop()
    start_from_disk(loop, journal)
    loop.operate("withdraw", "east", (90, 110))
    fill_disk(monkeypatch)
    answer = loop.operate("withdraw", "west", (-10, 10), seconds=3)
    assert answer == (Verdict.PENDING, "the supervisor has yet to store it")
    monkeypatch.undo()
    assert loop.operate("withdraw", "west", (-10, 10), seconds=3) == (Verdict.DONE, "")


def test_resume_that_cannot_remove_the_hold_file_is_refused(tmp_path, journal):
    loop = Loop()
    (tmp_path / "journal.hold").mkdir()
    start_from_disk(loop, journal)
    answer = loop.operate("resume")
    assert (answer.verdict, "journal.hold" in answer.message) == (Verdict.REFUSED, True)
