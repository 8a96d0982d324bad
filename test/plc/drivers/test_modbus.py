"""Replies that a real server sent, spoilt on their way."""

import pytest
from support.plcs import connected, loaded, map_data, serving, wired
from support.yards import plain_site

from crane_twin.plc.connection import PlcError, RefusedError

SITE = plain_site()


@pytest.fixture(scope="module")
def plc(tmp_path_factory):
    plc = loaded(tmp_path_factory.mktemp("tags"), map_data("modbus"))[1]
    with serving(plc, SITE, 1):
        yield plc


def framed(reply, body):
    return reply[:4] + (len(body) + 1).to_bytes(2, "big") + reply[6:7] + body


@pytest.mark.parametrize(
    "spoil",
    [
        pytest.param(lambda reply: framed(reply, b"\x03\x09\x00\x01"), id="byte count"),
        pytest.param(lambda reply: framed(reply, b"\x03\x02\x00\x01"), id="too few registers"),
        pytest.param(lambda reply: framed(reply, b"\x04" + reply[8:]), id="other function"),
        pytest.param(lambda reply: framed(reply, b"\x63\x00"), id="unknown function"),
        pytest.param(lambda reply: b"\x77\x77" + reply[2:], id="other transaction"),
        pytest.param(lambda reply: reply[6:] + b"\xab\xcd", id="RTU"),
    ],
)
def test_malformed_reply_is_shown_and_not_called_silence(plc, spoil):
    with wired(plc) as (wire, far), connected(far.reached(timeout=1)) as driver:
        wire.on_reply = spoil
        with pytest.raises(PlcError, match=r"sent a malformed reply, which begins \w\w \w\w"):
            driver.read([plc.tags["gantry_position"]])


def test_gateways_failure_is_not_blamed_on_a_unit_id_that_has_answered(plc):
    with wired(plc) as (wire, far), connected(far) as driver:
        driver.read([plc.tags["gantry_position"]])
        wire.on_reply = lambda reply: framed(reply, b"\x83\x0b")
        with pytest.raises(PlcError, match="only some answers fail") as failure:
            driver.read([plc.tags["gantry_position"]])
        assert "unit id" not in str(failure.value)


def test_write_that_is_confirmed_for_other_registers_has_failed(plc):
    with wired(plc) as (wire, far), connected(far) as driver:
        wire.on_reply = lambda reply: reply[:9] + b"\x01" + reply[10:]
        with pytest.raises(PlcError, match="other registers"):
            driver.write({plc.tags["dwell"]: 0})


def test_refused_block_leaves_the_other_blocks_and_the_connection(plc, tmp_path):
    data = map_data("modbus")
    data["signals"]["fault_code"]["address"] = "input 900"
    tags = loaded(tmp_path, data)[1].among(("fault_code", "gantry_position"))
    with connected(plc) as driver:
        with pytest.raises(RefusedError, match="illegal address") as refusal:
            driver.read(tags)
        assert list(refusal.value.causes) == ["fault_code"]
        assert refusal.value.values == driver.read(tags[1:]) == {"gantry_position": 100_000}


def test_server_that_hangs_up_at_once_may_be_full(plc):
    with wired(plc) as (wire, far):
        wire.down = True
        with connected(far) as driver, pytest.raises(PlcError, match="no connection free"):
            driver.read([plc.tags["mode"]])
