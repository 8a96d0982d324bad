"""The hold: its causes, and the files that keep it."""

import json
import os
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
