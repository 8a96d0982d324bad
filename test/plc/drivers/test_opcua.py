"""The OPC UA driver against servers that are slow, strict, full or on another time."""

import struct
import time
from contextlib import closing
from dataclasses import replace

import pytest
from support.plcs import PlcTime, connected, loaded, map_data, serving, wired
from support.yards import plain_site

pytest.importorskip("asyncua")

from asyncua import ua
from asyncua.common.utils import ServiceError
from asyncua.server.address_space import AttributeService
from asyncua.server.internal_session import InternalSession

from crane_twin.control.messages import DriveMode
from crane_twin.control.settings import Settings
from crane_twin.plc.bridge import Bridge
from crane_twin.plc.commissioning.probe import probe
from crane_twin.plc.connection import PlcError
from crane_twin.plc.signals import COMMAND, STATUS

SITE = plain_site()
ODD_IDS = {
    "session": "ns=plc;i=3000000000",
    "sequence": "ns=plc;b=AAH/",
    "action": "ns=plc;g=09087e75-8e5e-499b-954f-f2a9603db28a",
}
LOGIN = {"user": "twin", "password_file": "password", "send_password_unencrypted": True}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """It wants a user, and has no certificate. Each status signal is behind a browse path."""
    folder, data = tmp_path_factory.mktemp("tags"), map_data("opcua", security=LOGIN)
    (folder / "password").write_text("hunter2")
    addresses = {name: f"/plc:Crane/plc:{name}" for name in STATUS} | ODD_IDS
    for name, address in addresses.items():
        data["signals"][name]["address"] = address
    plc = loaded(folder, data)[1]
    with serving(plc, SITE, 1) as soft_plc:
        yield plc, PlcTime(soft_plc)


@pytest.fixture
def plc(server):
    return server[0]


def count(wire, service):
    """Count the requests for a service, by the node id that follows a message's 24 bytes."""
    number = getattr(ua.ObjectIds, f"{service}Request_Encoding_DefaultBinary")
    return sum(data[24:28] == struct.pack("<BBH", 1, 0, number) for data in wire.requests)


def change_reads(monkeypatch, change):
    """Have the server pass each result through `change(browse name, attribute, result)`."""
    read = AttributeService.read

    def changed(service, request):
        results = []
        for item, result in zip(request.NodesToRead, read(service, request), strict=True):
            ask = ua.ReadValueId(NodeId=item.NodeId, AttributeId=ua.AttributeIds.BrowseName)
            name = read(service, ua.ReadParameters(NodesToRead=[ask]))[0].Value.Value
            results.append(change(name.Name if name else "", item.AttributeId, result))
        return results

    monkeypatch.setattr(AttributeService, "read", changed)


def make_uncertain(monkeypatch, signal):
    status = ua.StatusCode(ua.StatusCodes.UncertainLastUsableValue)
    change_reads(
        monkeypatch,
        lambda name, _, result: replace(result, StatusCode=status) if name == signal else result,
    )


def test_all_browse_paths_are_looked_up_in_one_request(plc):
    with wired(plc) as (wire, far), connected(far) as driver:
        for _ in range(2):
            assert driver.read(plc.among(STATUS))["gantry_position"] == 100
        assert count(wire, "TranslateBrowsePathsToNodeIds") == 1


def test_session_is_given_back_after_a_time_out(plc):
    with wired(plc) as (wire, far):
        with connected(far.reached(timeout=1)) as driver:
            wire.hold("replies")
            with pytest.raises(PlcError, match="did not answer"):
                driver.read(plc.among(STATUS))
        assert count(wire, "CloseSession") == 1


def test_channel_is_renewed_whatever_the_servers_clock_says(plc):
    renewals = []

    def two_hours_behind(reply):
        """A channel's reply ends with its token's time and lifetime, and an empty nonce."""
        time.sleep(0.005)  # Long enough for a request to cross a renewal, if one could.
        if reply[:3] != b"OPN":
            return reply
        renewals.append(reply)
        (created,) = struct.unpack("<q", reply[-16:-8])
        return reply[:-16] + struct.pack("<qI", created - 7200 * 10**7, 60) + reply[-4:]

    with wired(plc) as (wire, far):
        wire.on_reply = two_hours_behind
        with connected(far) as driver:
            while len(renewals) < 12:
                assert driver.read([plc.tags["gantry_position"]]) == {"gantry_position": 100}


@pytest.mark.parametrize(
    ("signal", "command", "mode", "named"),
    [
        ("hoist_position", True, DriveMode.AUTO, False),  # The crane has no hoist.
        ("session_echo", False, DriveMode.AUTO, False),
        ("fault_code", False, DriveMode.AUTO, True),
        ("fault_code", True, DriveMode.AUTO, False),  # That the PLC has had no command comes first.
        ("gantry_velocity", False, DriveMode.AUTO, True),
        ("gantry_velocity", True, DriveMode.UNKNOWN, True),
        ("gantry_position", False, DriveMode.UNKNOWN, True),
    ],
)
def test_uncertain_tag_blinds_only_a_bridge_that_needs_it_and_costs_no_session(
    server, monkeypatch, signal, command, mode, named
):
    plc, time = server
    make_uncertain(monkeypatch, signal)
    with (
        wired(plc) as (wire, far),
        closing(Bridge(far, SITE, 1, Settings(), time.timer.now, command=command)) as bridge,
    ):
        for _ in range(5):
            time.sleep(0.5)
            state = bridge.poll()
        assert count(wire, "CreateSession") == 1
    assert state.mode is mode
    assert (f"{signal} at /plc:Crane/plc:{signal} cannot be read: Unc" in state.reason) == named


def test_probe_only_warns_of_a_tag_that_is_not_used(server, monkeypatch):
    make_uncertain(monkeypatch, "hoist_velocity")
    report = probe(server[0], SITE, 1, Settings(), server[1].timer)
    assert report.problems == []
    assert report.warnings[0].endswith("UncertainLastUsableValue; this crane does not use it")


@pytest.mark.parametrize("level", [ua.AttributeIds.AccessLevel, ua.AttributeIds.UserAccessLevel])
def test_probe_finds_a_command_that_is_read_only_without_writing(server, monkeypatch, level):
    plc, time = server
    readable = ua.DataValue(ua.Variant(1, ua.VariantType.Byte))
    change_reads(
        monkeypatch,
        lambda name, asked, result: (
            readable if (name, asked) == ("Command.dwell", level) else result
        ),
    )
    with wired(plc) as (wire, far):
        (problem,) = probe(far, SITE, 1, Settings(), time.timer).problems
        assert count(wire, "Write") == 0
    assert problem.startswith("dwell at ns=plc;s=Command.dwell is read-only")


@pytest.mark.parametrize(
    ("status", "advice"),
    [
        ("BadTooManySessions", "no session free; close another client, or wait for an aban.* out$"),
        ("BadInvalidTimestamp", "check the PLC's clock"),
        ("BadOutOfMemory", r"\(BadOutOfMemory\)$"),
    ],
)
def test_advice_fits_the_servers_refusal(plc, monkeypatch, status, advice):
    async def refuse(*_, **__):
        raise ServiceError(getattr(ua.StatusCodes, status))

    monkeypatch.setattr(InternalSession, "create_session", refuse)
    with pytest.raises(PlcError, match=advice), connected(plc):
        pass


def test_server_that_wants_a_user_says_so(plc):
    with pytest.raises(PlcError, match="it demands a user"), connected(plc.reached(login=None)):
        pass


def test_every_kind_of_node_id_is_written_with_a_bare_value(plc):
    tags = plc.among(("sequence", "action", "session"))
    with wired(plc) as (wire, far), connected(far) as driver:
        driver.write(dict(zip(tags, (0x1234, 2, 0), strict=True)))
        assert driver.read(tags) == {"sequence": 0x1234, "action": 2, "session": 0}
        sent = b"".join(wire.requests)
    assert struct.pack("<I", 3_000_000_000) in sent
    assert b"\x03\0\0\0\0\x01\xff" in sent
    # A mask of 1 says that nothing comes but the value, and 4 that it is an Int16.
    assert b"\x01\x04\x34\x12" in sent


def test_server_that_takes_few_nodes_at_once_is_asked_in_parts(plc, monkeypatch):
    read = AttributeService.read

    def limited(service, request):
        if len(request.NodesToRead) > 5:
            raise ServiceError(ua.StatusCodes.BadTooManyOperations)
        return read(service, request)

    monkeypatch.setattr(AttributeService, "read", limited)
    with connected(plc) as driver:
        assert list(driver.read(plc.among(STATUS))) == list(STATUS)
        assert driver.count_requests(plc.among(COMMAND), writing=True) == 3
