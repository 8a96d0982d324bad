"""Drivers against real servers: what they write, and what they say when refused."""

import re
import shlex
import shutil
import subprocess
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest
from support.plcs import connected, loaded, map_data, need, scan, serving
from support.yards import plain_site

from crane_twin import InputError
from crane_twin.control.messages import DriveCommand, DriveMode
from crane_twin.control.settings import Settings
from crane_twin.plc.bridge import Bridge
from crane_twin.plc.connection import PROTOCOLS, PlcError, Secret
from crane_twin.plc.signals import COMMAND, CONSTANT, checksum
from crane_twin.plc.tags import Node, NodeName

SITE = plain_site()


def read(plc, *tags):
    with connected(plc) as driver:
        return driver.read(tags or list(plc.tags.values()))


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_absent_plc_is_unknown_with_its_address(tmp_path, protocol):
    need(protocol)
    plc = loaded(tmp_path, map_data(protocol))[0]
    with closing(Bridge(plc, SITE, 0, Settings(), lambda: 0.0)) as bridge:
        state = bridge.poll()
    assert state.mode is DriveMode.UNKNOWN
    assert state.reason.startswith(f"cannot connect to {plc.connection}")


@pytest.mark.parametrize(("command", "writes"), [(False, False), (True, True)])
def test_only_command_mode_writes(tmp_path, command, writes):
    plc = loaded(tmp_path, map_data("modbus"))[1]
    with (
        serving(plc, SITE, 1) as soft_plc,
        closing(Bridge(plc, SITE, 1, Settings(), lambda: 0.0, command=command)) as bridge,
    ):
        bridge.poll()
        scan(soft_plc, 0.0)
        assert bridge.poll().positions == (100, 0)
        bridge.send(DriveCommand(0.0, 1, 1))
        assert any(soft_plc.memory.read(plc.among(COMMAND)).values()) == writes


@pytest.mark.parametrize("protocol", ["modbus", "s7"])
def test_soft_plc_does_not_share_a_port(tmp_path, protocol):
    plc = loaded(tmp_path, map_data(protocol))[0]
    with serving(plc, SITE), pytest.raises(InputError, match="in use"), serving(plc, SITE):
        pass


@pytest.mark.parametrize(
    ("protocol", "addresses"),
    [("modbus", ("coil 19", "discrete 3", "input 8")), ("s7", ("M2.7", "I0.1", "QD4"))],
)
def test_every_memory_area_can_be_read(tmp_path, protocol, addresses):
    data = map_data(protocol)
    for name, address in zip(("loaded", "handling", "gantry_position"), addresses, strict=True):
        data["signals"][name]["address"] = address
    plc = loaded(tmp_path, data)[1]
    with serving(plc, SITE, 1) as soft_plc:
        soft_plc.publish(soft_plc.program.crane.state()._replace(loaded=True))
        raw = read(plc)
    assert (raw["loaded"], raw["handling"]) == (True, False)
    assert plc.tags["gantry_position"].to_si(raw["gantry_position"]) == 100


@pytest.mark.skipif(not shutil.which("mbpoll"), reason="needs Debian's mbpoll")
def test_libmodbus_reads_the_soft_plc_and_drives_it(tmp_path):
    plc = loaded(tmp_path, map_data("modbus"))[1]

    def mbpoll(register, type, *values):
        line = ["mbpoll", "-0", "-1", "-B", "-o", "10", "-p", plc.connection.port, "-r", register]
        line += ["-t", type, "127.0.0.1", *values]
        done = subprocess.run(list(map(str, line)), capture_output=True, text=True, check=True)
        return None if values else int(done.stdout.split(f"[{register}]:")[1].split()[0])

    def send(sequence, action):
        short, long = [5, sequence, mbpoll(2, "4"), action], [0, 98_500, 0, 2000, 1000, 0, 0]
        mbpoll(100, "4", *short)
        mbpoll(104, "4:int", *long, checksum(dict(zip(COMMAND, short + long, strict=False))))

    with serving(plc, SITE, 1) as soft_plc:
        assert (mbpoll(0, "4:int"), mbpoll(9, "4:int")) == (CONSTANT, 100_000)
        send(1, 0)
        scan(soft_plc, 0.1)
        send(2, 1)
        scan(soft_plc, 1.1)
        assert (mbpoll(9, "4:int"), mbpoll(22, "4")) == (99_500, 2)
        assert read(plc)["gantry_target"] == 98_500


def certify(folder, name):
    """Make a certificate with the manual's command."""
    manual = (Path(__file__).parents[3] / "docs" / "plc.md").read_text()
    line = re.search(r"^openssl req.*?(?=```)", manual, re.DOTALL | re.MULTILINE)[0]
    words = shlex.split(line.replace("\\\n", "").replace("bridge", name))
    subprocess.run(words, cwd=folder, check=True, capture_output=True)


@pytest.fixture(scope="module")
def secure(tmp_path_factory):
    """An encrypted server with a user, whose gantry is found by a browse path."""
    if not shutil.which("openssl"):
        pytest.skip("needs openssl")
    folder = tmp_path_factory.mktemp("secure")
    for name in "bridge", "plc", "stranger":
        certify(folder, name)
    (folder / "password").write_text("hunter2\n")
    security = {"certificate": "bridge.pem", "private_key": "bridge.key", "user": "twin"}
    security.update(server_certificate="plc.pem", server_key="plc.key", password_file="password")
    data = map_data("opcua", security=security)
    data["connection"]["namespaces"]["cranes"] = "http://opcfoundation.org/UA/CranesHoists/"
    data["signals"]["gantry_position"]["address"] = "/plc:Crane/plc:Gantry/cranes:ActualPosition"
    plc = loaded(folder, data)[1]
    with serving(plc, SITE, 1):
        yield plc, folder


def test_manuals_certificate_is_an_applications_and_not_an_authoritys(secure):
    x509 = pytest.importorskip("cryptography.x509")
    certificate = x509.load_pem_x509_certificate((secure[1] / "bridge.pem").read_bytes())
    extension = certificate.extensions.get_extension_for_class
    assert not extension(x509.BasicConstraints).value.ca
    assert extension(x509.SubjectAlternativeName).value.get_values_for_type(x509.DNSName)
    assert extension(x509.AuthorityKeyIdentifier).value.key_identifier
    assert certificate.subject.get_attributes_for_oid(x509.NameOID.ORGANIZATION_NAME)


def with_password(plc, variable):
    return plc.reached(login=replace(plc.connection.login, password=Secret(variable)))


def with_security(plc, **changes):
    return plc.reached(security=replace(plc.connection.security, **changes))


def test_encrypted_session_reads_by_browse_path_and_logs_no_secret(secure, monkeypatch, caplog):
    monkeypatch.setenv("PLC_PASSWORD", "hunter2")
    plc = with_password(secure[0], "PLC_PASSWORD")
    with caplog.at_level("DEBUG"):
        assert read(plc)["gantry_position"] == 100
    assert "activate_session" in caplog.text
    assert "hunter2" not in caplog.text + repr(plc)


def test_wrong_password_is_named_and_not_soon_tried_again(secure, monkeypatch):
    monkeypatch.setenv("PLC_PASSWORD", "wrong")
    with pytest.raises(PlcError, match="refused the user name or password") as error:
        read(with_password(secure[0], "PLC_PASSWORD"))
    assert error.value.pause == 30


def test_server_other_than_the_pinned_one_is_refused(secure, monkeypatch):
    monkeypatch.setattr("crane_twin.plc.drivers.opcua_session._SECURE_CONNECT_TIME", 0)
    plc, folder = secure[0].reached(timeout=1), secure[1]  # It cannot even decrypt our greeting.
    with pytest.raises(PlcError, match="server_certificate"):
        read(with_security(plc, server_certificate=folder / "stranger.pem"))


def test_secure_soft_plc_admits_no_stranger_and_no_plain_session(secure):
    plc, folder = secure
    keys = {"certificate": folder / "stranger.pem", "private_key": folder / "stranger.key"}
    for intruder in with_security(plc, **keys), plc.reached(security=None):
        with pytest.raises(PlcError, match="cannot connect"):
            read(intruder)


def test_missing_secret_or_mismatched_key_is_bad_input(secure):
    plc, folder = secure
    with pytest.raises(InputError, match="NO_SUCH_PASSWORD is not set"):
        read(with_password(plc, "NO_SUCH_PASSWORD"))
    with pytest.raises(InputError, match="not the RSA key of its certificate"):
        read(with_security(plc, private_key=folder / "plc.key"))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"type": "int32"}, "has the type Int16 in the PLC, not int32"),
        ({"place": Node((NodeName("urn:crane_twin:plc", "s=Nope"),))}, "BadNodeIdUnknown"),
        ({"place": Node((NodeName("urn:other", "i=1"),))}, "no namespace urn:other"),
        ({"place": Node((NodeName(0, "Nope"),), browse=True)}, "the PLC has no"),
    ],
)
def test_wrong_opcua_tag_is_named(secure, change, cause):
    with pytest.raises(PlcError, match=cause):
        read(secure[0], replace(secure[0].tags["mode"], **change))


def test_refused_opcua_write_is_an_error(secure):
    refused = pytest.raises(PlcError, match="cannot be written: BadUserAccessDenied")
    with connected(secure[0]) as driver, refused:
        driver.write({secure[0].tags["mode"]: 1})
