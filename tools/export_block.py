"""Write the reference block as PLCopen XML and as a TIA Portal source, beside its one text.

Run it after each change to config/plc/crane_twin.st, or give it a copy of your own.
"""

from __future__ import annotations

import sys
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import tree_sitter_iec61131_3_st as grammar
from tree_sitter import Language, Node, Parser

TEXT = Path(__file__).resolve().parent.parent / "config" / "plc" / "crane_twin.st"
NOTICE = "Generated from {name}; change that file, not this one. No vendor's tool has tried it."

_KINDS = {"function_declaration": "function", "function_block_declaration": "functionBlock"}
_ELEMENTARY = "BOOL", "INT", "DINT", "WORD", "DWORD", "REAL"
# In the order that TIA Portal writes them, with PLCopen's element and attributes.
_SECTIONS: dict[str, tuple[str, dict[str, str]]] = {
    "VAR_INPUT": ("inputVars", {}),
    "VAR_OUTPUT": ("outputVars", {}),
    "VAR_IN_OUT": ("inOutVars", {}),
    "VAR": ("localVars", {}),
    "VAR RETAIN": ("localVars", {"retain": "true"}),
    "VAR CONSTANT": ("localVars", {"constant": "true"}),
}
# TIA Portal wants the names of the parameters of any function that has several.
_PARAMETERS = {
    "LIMIT": ["MN", "IN", "MX"],
    "MAX": ["IN1", "IN2"],
    "MIN": ["IN1", "IN2"],
    "SEL": ["G", "IN0", "IN1"],
    "SHL": ["IN", "N"],
    "SHR": ["IN", "N"],
}


class Variable(NamedTuple):
    name: str
    type: Node
    initial: str
    comment: str


class Unit(NamedTuple):
    """A structure, whose one section is STRUCT, a function or a function block."""

    name: str
    kind: str
    comment: str
    returns: Node | None
    sections: dict[str, list[Variable]]
    body: list[Node]


def read(source: str) -> list[Unit]:
    root = Parser(Language(grammar.language())).parse(source.encode()).root_node
    if root.has_error:
        raise ValueError("is not Structured Text")
    units = []
    for node in root.named_children:
        if node.type == "type_declaration":
            units += [_structure(each) for each in node.named_children if each.type != "comment"]
        elif node.type != "comment":
            units.append(_routine(node))
    return units


def _text(node: Node | None) -> str:
    return node.text.decode() if node and node.text else ""


def _comment(node: Node | None) -> str:
    return " ".join(_text(node)[2:-2].split()) if node and node.type == "comment" else ""


def _structure(node: Node) -> Unit:
    fields = node.child_by_field_name("definition")
    assert fields
    return Unit(
        name=_text(node.child_by_field_name("name")),
        kind="structure",
        comment=_comment(node.prev_named_sibling),
        returns=None,
        sections={"STRUCT": list(_variables(fields))},
        body=[],
    )


def _routine(node: Node) -> Unit:
    blocks = [child for child in node.children if child.type.startswith("var_")]
    sections = {_text(block).partition("\n")[0]: list(_variables(block)) for block in blocks}
    return Unit(
        name=_text(node.child_by_field_name("name")),
        kind=_KINDS[node.type],
        comment=_comment(node.prev_named_sibling),
        returns=node.child_by_field_name("return_type"),
        sections={name: sections[name] for name in sorted(sections, key=list(_SECTIONS).index)},
        body=[child for child in node.children[:-1] if child.start_byte >= blocks[-1].end_byte],
    )


def _variables(section: Node) -> Iterator[Variable]:
    for node in section.named_children:
        if type := node.child_by_field_name("type"):
            field = node.child_by_field_name
            initial = _text(field("initial_value") or field("default"))
            names = node.children_by_field_name("names") or node.children_by_field_name("name")
            for name in names:
                if name.is_named:
                    yield Variable(_text(name), type, initial, _comment(node.next_named_sibling))


def _code(unit: Unit, insertions: list[tuple[int, str]]) -> str:
    """Return a body as it was written, with text put in before some of the file's bytes."""
    owner = unit.body[0].parent
    assert owner
    text = _text(owner)[: unit.body[-1].end_byte - owner.start_byte]
    in_order = sorted(insertions, key=lambda insertion: insertion[0])
    for place, more in reversed(in_order):
        text = text[: place - owner.start_byte] + more + text[place - owner.start_byte :]
    line_start = unit.body[0].start_byte - owner.start_byte - unit.body[0].start_point.column
    return textwrap.dedent(text[line_start:])


def plcopen(units: list[Unit], notice: str) -> str:
    """Return the XML of PLCopen's TC6, version 2.01."""
    project = Element("project", xmlns="http://www.plcopen.org/xml/tc6_0201")
    SubElement(
        project,
        "fileHeader",
        companyName="",
        productName="crane_twin",
        productVersion="2",
        creationDateTime="1970-01-01T00:00:00",  # Fixed, so that one text gives one file.
        contentDescription=notice,
    )
    header = SubElement(project, "contentHeader", name="crane_twin")
    coordinates = SubElement(header, "coordinateInfo")
    for language in "fbd", "ld", "sfc":
        SubElement(SubElement(coordinates, language), "scaling", x="1", y="1")
    types = SubElement(project, "types")
    structures, routines = SubElement(types, "dataTypes"), SubElement(types, "pous")
    for unit in units:
        if unit.kind == "structure":
            element = SubElement(structures, "dataType", name=unit.name)
            fields = SubElement(SubElement(element, "baseType"), "struct")
            _xml_variables(fields, unit.sections["STRUCT"])
        else:
            element = SubElement(routines, "pou", name=unit.name, pouType=unit.kind)
            interface = SubElement(element, "interface")
            if unit.returns:
                _xml_type(SubElement(interface, "returnType"), unit.returns)
            for section, variables in unit.sections.items():
                _xml_variables(SubElement(interface, *_SECTIONS[section]), variables)
            _xml_text(SubElement(element, "body"), "ST", _code(unit, []))
        _xml_text(element, "documentation", unit.comment)
    SubElement(SubElement(project, "instances"), "configurations")
    indent(project)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{tostring(project, "unicode")}\n'


def _xml_variables(parent: Element, variables: list[Variable]) -> None:
    for variable in variables:
        element = SubElement(parent, "variable", name=variable.name)
        _xml_type(SubElement(element, "type"), variable.type)
        if variable.initial:
            SubElement(SubElement(element, "initialValue"), "simpleValue", value=variable.initial)
        _xml_text(element, "documentation", variable.comment)


def _xml_type(parent: Element, type: Node) -> None:
    bounds, element = type.child_by_field_name("range"), type.child_by_field_name("element_type")
    if bounds and element:
        array, (lower, upper) = SubElement(parent, "array"), _text(bounds).split("..")
        SubElement(array, "dimension", lower=lower, upper=upper)
        _xml_type(SubElement(array, "baseType"), element)
    elif _text(type) in _ELEMENTARY:
        SubElement(parent, _text(type))
    else:
        SubElement(parent, "derived", name=_text(type))


def _xml_text(parent: Element, tag: str, text: str) -> None:
    if text:
        holder = SubElement(parent, tag)
        SubElement(holder, "xhtml", xmlns="http://www.w3.org/1999/xhtml").text = text


def tia_portal(units: list[Unit], notice: str) -> str:
    """Return an external source in SCL."""
    inputs = {unit.name: [v.name for v in unit.sections.get("VAR_INPUT", [])] for unit in units}
    parts = ["\n".join(_scl_unit(unit, inputs)) for unit in units]
    return "\n\n".join([f"// {notice}", *parts]) + "\n"


def _scl_unit(unit: Unit, inputs: dict[str, list[str]]) -> Iterator[str]:
    keyword = {"structure": "TYPE", "function": "FUNCTION"}.get(unit.kind, "FUNCTION_BLOCK")
    yield f'{keyword} "{unit.name}"' + (f" : {_text(unit.returns)}" if unit.returns else "")
    if unit.kind != "structure":
        yield "{ S7_Optimized_Access := 'TRUE' }"
    yield "VERSION : 0.1"
    yield from textwrap.wrap(unit.comment, 100, initial_indent="// ", subsequent_indent="// ")
    for section, variables in unit.sections.items():
        yield "  VAR_TEMP" if (unit.kind, section) == ("function", "VAR") else f"  {section}"
        for name, type, initial, comment in variables:
            shown = f'"{_text(type)}"' if _text(type) in inputs else _text(type)
            line = f"    {name} : {shown}{f' := {initial}' if initial else ''};"
            yield f"{line}  // {comment}" if comment else line
        yield "  END_STRUCT;" if section == "STRUCT" else "  END_VAR"
    if unit.body:
        local = {variable.name for section in unit.sections.values() for variable in section}
        marks = [mark for node in unit.body for mark in _scl_marks(node, local, inputs)]
        yield "BEGIN"
        yield textwrap.indent(_code(unit, marks), "  ")
    yield f"END_{keyword}"


def _scl_marks(
    node: Node, local: set[str], inputs: dict[str, list[str]]
) -> Iterator[tuple[int, str]]:
    """Yield what SCL adds: # before a variable, quotes round a function, and parameters' names."""
    if node.type == "identifier":
        yield node.start_byte, "#"
        return
    skipped = [node.child_by_field_name(field) for field in ("member", "name", "type")]
    function, arguments = map(node.child_by_field_name, ("function", "arguments"))
    if function and arguments and (name := _text(function)) not in local:
        skipped.append(function)
        if name in inputs:
            yield from ((function.start_byte, '"'), (function.end_byte, '"'))
        if parameters := inputs.get(name) or _PARAMETERS.get(name):
            for parameter, argument in zip(parameters, arguments.named_children, strict=True):
                yield argument.start_byte, f"{parameter} := "
    for child in node.named_children:
        if child not in skipped:
            yield from _scl_marks(child, local, inputs)


def exports(path: Path) -> dict[Path, str]:
    source = path.read_text(encoding="ascii")
    units, notice = read(source), NOTICE.format(name=path.name)
    return {
        path.with_suffix(".xml"): plcopen(units, notice),
        path.with_suffix(".scl"): tia_portal(units, notice),
    }


def main() -> None:
    path = Path(sys.argv[1]) if sys.argv[1:] else TEXT
    try:
        for target, text in exports(path).items():
            target.write_text(text)
            print(f"Wrote {target}")
    except (OSError, ValueError) as error:
        sys.exit(f"{path}: {error}")


if __name__ == "__main__":
    main()
