"""The reference block's text, its interpreter, and the files that are generated from it."""

import re
import runpy
from xml.etree import ElementTree

import pytest
from support.block_crane import SOURCE
from support.structured_text import load

from crane_twin.control.settings import Settings
from crane_twin.plc.signals import BLOCK_FAULTS
from crane_twin.resources import shipped

FOLDER = shipped("config") / "plc"
TC6 = {"": "http://www.plcopen.org/xml/tc6_0201"}


def words(text):
    """Return Structured Text as its words and signs, without comments."""
    return re.findall(r"[\w#.]+|\S", re.sub(r"\(\*.*?\*\)|//[^\n]*", "", text, flags=re.DOTALL))


def bodies(text):
    return [words(body) for body in re.findall(r"END_VAR((?:(?!END_VAR).)*?)END_FUNC", text, re.S)]


def evaluate(type, expression):
    return load(f"FUNCTION F : {type}\nF := {expression};\nEND_FUNCTION").F()


@pytest.mark.parametrize(
    ("type", "expression", "value"),
    [
        ("DINT", "-7 / 2", -3),
        ("DINT", "-7 MOD 2", -1),
        ("DINT", "2 + 3 * 4 - 6 / 2 - 1", 10),
        ("BOOL", "TRUE OR FALSE AND FALSE", True),
        ("BOOL", "NOT FALSE AND 1 > 2 = FALSE", True),
        ("DWORD", "NOT DWORD#1", 0xFFFFFFFE),
        ("DINT", "DWORD_TO_DINT(SHL(DWORD#3, 31))", -(2**31)),
    ],
)
def test_interpreter_works_out_expressions_as_the_standard_says(type, expression, value):
    assert evaluate(type, expression) == value


@pytest.mark.parametrize(
    ("expression", "error"),
    [("32767 + 1", OverflowError), ("unknown", KeyError), ("(", SyntaxError)],
)
def test_interpreter_refuses_what_a_plc_would_get_wrong_or_refuse(expression, error):
    with pytest.raises(error):
        evaluate("INT", expression)


def test_text_is_plain_ascii_and_its_defaults_are_the_twins():
    crane, settings = load(SOURCE).TwinCrane(), Settings()
    assert SOURCE.isascii()
    assert crane.watchdog == 1000 * settings.timeout
    assert crane.gantry_axis.standstill == 1000 * settings.speed_tolerance
    assert crane.gantry_axis.window < 1000 * settings.position_tolerance
    assert not crane.may_fly


def test_bridge_has_words_for_each_of_the_blocks_faults():
    assert set(map(int, re.findall(r" FAULT_\w+ : INT := (\d+)", SOURCE))) == set(BLOCK_FAULTS)


def test_generated_files_are_up_to_date(request):
    tool = runpy.run_path(request.config.rootpath / "tools" / "export_block.py")
    for path, text in tool["exports"](FOLDER / "crane_twin.st").items():
        assert path.read_text() == text, "run tools/export_block.py"
        assert "No vendor's tool has tried it" in text


def _declared(variable):
    type, initial = variable.find("type", TC6)[0], variable.find("*/simpleValue", TC6)
    name = type.get("name", type.tag.partition("}")[2])
    if name == "array":
        name = "ARRAY[{lower}..{upper}] OF WORD".format(**type[0].attrib)
    return variable.get("name"), name, "" if initial is None else initial.get("value")


def _declarations(text):
    found = re.findall(r"^    ([\w, ]+) : ([^;:]+?)(?: := (\S+))?;", text, re.MULTILINE)
    return sorted((name, *rest) for names, *rest in found for name in names.split(", "))


def test_plcopen_xml_has_every_declaration_and_statement():
    project = ElementTree.parse(FOLDER / "crane_twin.xml")
    assert sorted(map(_declared, project.iterfind(".//variable", TC6))) == _declarations(SOURCE)
    assert [words(body[0].text) for body in project.iterfind(".//ST", TC6)] == bodies(SOURCE)


def test_tia_portal_source_has_every_declaration_and_statement_in_that_tools_dialect():
    text = (FOLDER / "crane_twin.scl").read_text()
    assert _declarations(text.replace('"', "")) == _declarations(SOURCE)
    unnamed = re.sub(r"(?<![#\w.])\w+ := ", "", text)
    plain = re.sub(r'(?<!\w)#|"|BEGIN', "", unnamed)
    assert bodies(plain) == bodies(re.sub(r"((?:\(|,\s)\s*)\w+ := ", r"\1", SOURCE))
    assert text.count("END_TYPE") == text.count("END_STRUCT")
    assert text.count("\nBEGIN\n") == text.count("END_FUNCTION")
    functions = re.findall(r"^FUNCTION .*?^END_FUNCTION$", text, re.DOTALL | re.MULTILINE)
    assert functions
    assert not any("  VAR\n" in function for function in functions)
    assert not re.search(r'(\b(MIN|MAX|SEL|LIMIT|SH[LR])|")\((?!\w+ := )', text)
