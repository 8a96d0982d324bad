"""What the S7 driver puts on the wire, and what it makes of unusual replies."""

import pytest
from support.plcs import connected, loaded, map_data, serving, wired
from support.yards import plain_site

from crane_twin.plc.connection import PlcError, RefusedError

SITE = plain_site()
DATA = 0xF0  # The sixth byte of a frame that carries S7.


@pytest.fixture(scope="module")
def plc(tmp_path_factory):
    plc = loaded(tmp_path_factory.mktemp("tags"), map_data("s7"))[1]
    with serving(plc, SITE, 1):
        yield plc


def fragment(data, last):
    return b"\x03\x00" + (7 + len(data)).to_bytes(2, "big") + bytes([2, DATA, 0x80 * last]) + data


@pytest.mark.parametrize(
    "split",
    [
        pytest.param(lambda data: fragment(b"", False) + fragment(data, True), id="empty first"),
        pytest.param(lambda data: fragment(b"", True) + fragment(data, True), id="empty and whole"),
        pytest.param(lambda data: fragment(data, False) + fragment(b"", True), id="empty last"),
        pytest.param(lambda data: fragment(data[:5], False) + fragment(data[5:], True), id="two"),
    ],
)
def test_reply_is_joined_from_its_fragments(plc, split):
    with wired(plc) as (wire, far):
        wire.on_reply = lambda reply: split(reply[7:]) if reply[5] == DATA else reply
        with connected(far) as driver:
            driver.write({plc.tags["dwell"]: 2.5})
            assert driver.read(plc.among(("gantry_position", "dwell"))) == {
                "gantry_position": 100,
                "dwell": 2.5,
            }


@pytest.mark.parametrize(
    ("keys", "ours", "theirs"),
    [
        ({}, "0100", "0101"),
        ({"connection_type": "op", "rack": 1, "slot": 2}, "0100", "0222"),
        ({"connection_type": "basic"}, "0100", "0301"),
        ({"local_tsap": "10.00", "remote_tsap": "20.00"}, "1000", "2000"),
    ],
)
def test_connection_request_names_the_tsaps(plc, tmp_path, keys, ours, theirs):
    mapped = loaded(tmp_path, map_data("s7", **keys))[1].reached(port=plc.connection.port)
    with wired(mapped) as (wire, far), connected(far):
        assert f"c102{ours}c202{theirs}" in wire.requests[0].hex()


@pytest.mark.parametrize(
    "spoil", [lambda reply: fragment(reply[7:12], True), lambda reply: b"HTTP/1.1 400"]
)
def test_malformed_reply_is_not_blamed_on_the_plcs_settings(plc, spoil):
    with wired(plc) as (wire, far), connected(far) as driver:
        wire.on_reply = spoil
        with pytest.raises(PlcError, match="sent a malformed reply") as error:
            driver.read([plc.tags["mode"]])
    assert "check" not in str(error.value)


def test_refusal_in_the_header_names_put_get(plc):
    """An S7-1200 or 1500 without PUT/GET answers with error 16#8104, and no data."""
    with wired(plc) as (wire, far), connected(far) as driver:
        wire.on_reply = lambda reply: fragment(
            b"\x32\x02" + reply[9:13] + b"\0\0\0\0\x81\x04", True
        )
        with pytest.raises(RefusedError, match="PUT/GET"):
            driver.read([plc.tags["mode"]])


def test_refused_item_that_keeps_its_length_is_a_refusal(plc):
    """The native Snap7 server answers so for a data block that it lacks."""
    rest = bytes.fromhex("0002 0004 0000 0401 0a000004")
    with wired(plc) as (wire, far), connected(far) as driver:
        wire.on_reply = lambda reply: fragment(reply[7:13] + rest, True)
        with pytest.raises(RefusedError, match="does not exist; check that PUT/GET"):
            driver.read([plc.tags["mode"]])
