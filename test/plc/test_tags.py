import random

import pytest

from crane_twin import InputError
from crane_twin.plc.addresses import modbus_cell, opcua_node, s7_cell
from crane_twin.plc.byte_memory import BlockMemory
from crane_twin.plc.signals import COMMAND, checksum, is_later
from crane_twin.plc.tags import Cell, Node, NodeName, Tag


def tag(type, address="holding 0", name="x", **options):
    return Tag(name, address, modbus_cell(address, type, 0), type, **options)


@pytest.mark.parametrize(
    ("byte_order", "word_order", "data"),
    [
        ("big", "big", "42f6e979"),
        ("big", "little", "e97942f6"),
        ("little", "big", "f64279e9"),
        ("little", "little", "79e9f642"),
    ],
)
def test_float_is_laid_out_in_all_four_orders(byte_order, word_order, data):
    real = tag("float32", byte_order=byte_order, word_order=word_order)
    assert real.pack(123.456, bytes(4)).hex() == data
    assert real.unpack(bytes.fromhex(data)) == pytest.approx(123.456)


def test_millimetres_on_a_reversed_axis_need_no_code():
    position = tag("int32", scale=-0.001, offset=180.0)
    assert position.to_si(position.unpack((12_500).to_bytes(4, "big"))) == 167.5
    assert position.to_raw(190.0) == -10_000


@pytest.mark.parametrize("type", ["int32", "float32", "float64"])
def test_directed_rounding_never_passes_the_value(type):
    rng = random.Random(1)
    for _ in range(2000):
        target = tag(type, scale=rng.choice([0.001, -0.001, 0.01]), offset=rng.uniform(-50, 50))
        value, side = rng.uniform(-300, 300), rng.choice([1, -1])
        short = side * (value - target.to_si(target.to_raw(value, side)))
        assert -1e-9 <= short <= abs(target.scale)


@pytest.mark.parametrize(
    ("type", "value"), [("int16", 40_000), ("uint16", -1), ("float32", 1e40), ("int32", 1e400)]
)
def test_value_that_does_not_fit_is_refused_and_not_wrapped(type, value):
    with pytest.raises(ValueError, match=f"does not fit its {type}"):
        tag(type).to_raw(value)


@pytest.mark.parametrize(
    ("text", "type", "base", "cell"),
    [
        ("100", "int32", 0, Cell("holding", 200, 4)),
        ("Input 100", "int16", 1, Cell("input", 198, 2)),
        ("holding 7.10", "bool", 0, Cell("holding", 14, 2, 10)),
        ("40101", "float64", "modicon", Cell("holding", 200, 8)),
        ("300007", "int16", "modicon", Cell("input", 12, 2)),
        ("00002", "bool", "modicon", Cell("coil", 1, 1)),
    ],
)
def test_modbus_address_follows_its_base(text, type, base, cell):
    assert modbus_cell(text, type, base) == cell


def test_s7_and_opcua_addresses_are_read_as_their_tools_write_them():
    assert s7_cell("%DB10.DBX0.3", "bool") == Cell("DB10", 0, 1, 3)
    assert s7_cell("db2.dbb8", "float64") == Cell("DB2", 8, 8)
    assert s7_cell("MW2", "int16") == Cell("M", 2, 2)
    assert opcua_node('nsu=http://a/b;s="DB"."x;y"', {}).names == (("http://a/b", 's="DB"."x;y"'),)
    path = Node((NodeName("urn:a", "Crane"), NodeName(0, "X")), browse=True)
    assert opcua_node("/a:Crane/0:X", {"a": "urn:a"}) == path


@pytest.mark.parametrize(
    ("parse", "arguments", "cause"),
    [
        (modbus_cell, ("0", "int16", 1), "outside"),
        (modbus_cell, ("65535", "int32", 0), "outside"),
        (modbus_cell, ("coil 1", "int16", 0), "one bit"),
        (modbus_cell, ("3.16", "bool", 0), "no such bit"),
        (modbus_cell, ("101", "int16", "modicon"), "not a Modicon"),
        (s7_cell, ("DB1.DBW0", "float32"), "not the size"),
        (s7_cell, ("DB1.DBX0", "bool"), "not an S7"),
        (s7_cell, ("DB0.DBW0", "int16"), "outside"),
        (opcua_node, ("ns=plc;s=X", {}), "not in namespaces"),
        (opcua_node, ("/Crane/X", {}), "not a browse path"),
        (opcua_node, ("ns=2;g=nonsense", {}), "GUID"),
        (opcua_node, ("ns=2;i=4294967296", {}), "above 4,294,967,295"),
        (opcua_node, ("ns=2;b=not base64", {}), "no base64"),
    ],
)
def test_bad_address_is_refused_with_its_cause(parse, arguments, cause):
    with pytest.raises(InputError, match=cause):
        parse(*arguments)


class Registers(BlockMemory):
    def __init__(self):
        self.data, self.written = bytearray(b"\xff" * 600), []

    def read_block(self, block):
        return bytes(self.data[block.start : block.end])

    def write_block(self, block, data):
        self.data[block.start : block.end] = data
        self.written.append((block.start, block.size))


def test_write_touches_no_register_or_bit_that_is_not_mapped():
    memory = Registers()
    memory.write({tag("int16", "0"): 0, tag("int16", "1"): 0, tag("bool", "3.8"): False})
    assert memory.data[:9].hex() == "00000000fffffeffff"
    assert memory.written == [(0, 4), (6, 2)]


def test_long_run_is_split_between_tags_and_within_the_protocols_limits():
    memory = Registers()
    memory.write({tag("float64", str(4 * index)): 0.0 for index in range(60)})
    assert memory.written == [(0, 200), (200, 200), (400, 80)]


def test_counters_compare_across_the_wrap():
    assert is_later(0, 32767)
    assert not is_later(32767, 0)
    assert not is_later(5, 5)


def test_checksum_is_the_one_that_the_manual_gives_a_plc_programmer():
    values = [7, 2, 300, 1, 4, 12.5, -3.0, 1.5, 0.5, 2.75, 8.0]
    words = [*values[:5], 0x41480000, 0xC0400000, 0x3FC00000, 0x3F000000, 0x40300000, 0x41000000]
    crc = 0xFFFFFFFF
    for word in words:
        crc ^= word
        for _ in range(32):
            crc = crc >> 1 ^ (0xEDB88320 if crc & 1 else 0)
    assert checksum(dict(zip(COMMAND, values, strict=False))) == ~crc & 0x7FFFFFFF == 855389335
