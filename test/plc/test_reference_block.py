"""The shipped Structured Text parses, and has the Python side's signals and constants."""

import re

import pytest

from crane_twin.control.messages import DriveAction
from crane_twin.control.settings import Settings
from crane_twin.plc.signals import COMMAND, CONSTANT, NO_SESSION, STATUS, WRAP, Result, checksum
from crane_twin.plc.tag_map import load_tag_map
from crane_twin.resources import shipped

tree_sitter = pytest.importorskip("tree_sitter")
grammar = pytest.importorskip("tree_sitter_iec61131_3_st")

SOURCE = (shipped("config") / "plc" / "crane_twin.st").read_bytes()
PARSER = tree_sitter.Parser(tree_sitter.Language(grammar.language()))
ROOT = PARSER.parse(SOURCE).root_node
PLC = load_tag_map("modbus")[0]
FIELDS = {"action": "action_code", "constant": "constant_code"}  # Both are keywords.


def nodes(kind, within=ROOT):
    for child in within.children:
        if child.type == kind:
            yield child
        yield from nodes(kind, child)


def part(node, field):
    child = node.child_by_field_name(field)
    return child.text.decode() if child else ""


def named(kind, name):
    (found,) = (node for node in nodes(kind) if part(node, "name") == name)
    return found


def initial_values(name):
    """Return the values that all declarations of a variable or constant give it."""
    found = set()
    for node in nodes("variable_declaration"):
        if part(node, "names") == name:
            base, _, digits = part(node, "initial_value").rpartition("#")
            found.add(int(digits, int(base or 10)))
    return found


def test_block_parses_and_is_plain_ascii():
    assert not ROOT.has_error
    assert SOURCE.isascii()
    assert PARSER.parse(SOURCE.replace(b"END_IF;", b"", 1)).root_node.has_error


@pytest.mark.parametrize(
    ("structure", "signals"), [("TwinCommand", COMMAND), ("TwinStatus", STATUS)]
)
def test_structure_has_the_signals_in_the_order_and_types_of_the_modbus_map(structure, signals):
    types = {"bool": "BOOL", "int16": "INT", "int32": "DINT"}
    fields = nodes("structure_field", named("type_definition", structure))
    assert [(part(field, "name"), part(field, "type")) for field in fields] == [
        (FIELDS.get(tag.name, tag.name), types[tag.type]) for tag in PLC.among(signals)
    ]


def test_every_status_signal_is_written_with_the_echo_last():
    statements = nodes("assignment_statement", named("function_block_declaration", "TwinCrane"))
    targets = [part(statement, "left") for statement in statements]
    assert [target for target in targets if target.startswith("status.")] == [
        f"status.{FIELDS.get(name, name)}" for name in STATUS
    ]


def test_constants_are_the_python_sides():
    wanted = {
        "SIGNATURE": CONSTANT,
        "WRAP": WRAP,
        "NO_SESSION": NO_SESSION,
        "MODE_AUTO": PLC.auto[0],
        "MODE_MANUAL": PLC.manual[0],
        "watchdog": 1000 * Settings().timeout,
        **{f"RESULT_{result.name}": result for result in Result},
        **{f"ACTION_{action.name}": action for action in DriveAction if action.name != "MOVE"},
    }
    assert {name: initial_values(name) for name in wanted} == {
        name: {value} for name, value in wanted.items()
    }


def test_checksum_takes_the_same_signals_in_the_same_order_with_the_same_polynomial():
    body = named("function_declaration", "TwinChecksum").text.decode()
    signals = {FIELDS.get(name, name): name for name in COMMAND}
    command = {name: -7 * 3**index for index, name in enumerate(COMMAND)}
    (polynomial,), (mask,) = initial_values("POLYNOMIAL"), initial_values("LOW_31_BITS")
    crc = int(re.search(r"crc := 16#(\w+)", body)[1], 16)
    for field in re.findall(r"command\.(\w+)", body):
        crc ^= command[signals[field]] % 2**32
        for _ in range(32):
            crc = crc >> 1 ^ (polynomial if crc & 1 else 0)
    assert ~crc & mask == checksum(command)
