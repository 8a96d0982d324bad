"""Read a file of ROS parameters before any node starts, so that its mistakes have a line number."""

from __future__ import annotations

import re
import tempfile
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from crane_twin.control.settings import Settings
from crane_twin.files.documents.reader import load_document
from crane_twin.files.reading import refuse, warn
from crane_twin.model.errors import InputError
from crane_twin.model.names import hint
from crane_twin.model.options import number_within
from crane_twin.resources import find_file
from crane_twin.ros.bringup.arguments import PLC, SIM
from crane_twin.ros.bringup.processes import VIEWERS, Parameter
from crane_twin.web.access import OPTIONS

_SECTION = "ros__parameters"
_SCHEMA = {"type": "object", "additionalProperties": {"type": "object"}}
_SETTINGS = {setting.name: setting.metadata["range"] for setting in fields(Settings)}
# The file is looked up under the namespace, so it cannot give that.
_ARGUMENTS = {argument.name for argument in [*SIM, *PLC]} - {"namespace", "params_file", "settings"}
_ARGUMENTS |= {"columns", "date_format"}  # Only the commands have options for these.
# The parameters that are one node's own affair, by its name.
OWN_PARAMETERS = {
    "simulator": ("idle_speed",),
    "soft_plc": ("idle_speed",),
    "monitor": ("look_ahead",),
    "visualizer": ("draw_cranes", "frame_rate", "look_ahead"),
}
_NODES = re.compile(
    "|".join(OWN_PARAMETERS)
    + r"|predictor|supervisor|recorder|action_server|web|\w+_(controller|bridge)"
)
# `ros2 param dump` also gives these, which each launch sets afresh or leaves to ROS.
_NOT_TO_BE_GIVEN = (
    "crane",
    "origin",
    "port_1",
    "port_2",
    "qos_overrides",
    "soft_plc_port",
    "start_type_description_service",
    "wait_for",
)
_ON_THE_REAL_CLOCK = "simulator", "soft_plc", "action_server"
_WEB_ARGUMENTS = {"port": "web", **{name: f"web_{name}" for name in OPTIONS}}


@dataclass(frozen=True)
class ParamsFile:
    """`arguments` and `settings` hold for the whole block, under whichever node they stand."""

    arguments: dict[str, str] = field(default_factory=dict)
    settings: dict[str, float] = field(default_factory=dict)
    by_node: dict[str, dict[str, Parameter]] = field(default_factory=dict)


def load_params_file(path: str | Path | None, namespace: str = "") -> ParamsFile:
    """Return what a file gives the block in a namespace. A bare node name is taken to be in it."""
    params = ParamsFile()
    if not path:
        return params
    document, problems = load_document(find_file(path), _SCHEMA), []
    sections = list(_sections(document.data))
    if not sections:
        raise InputError(f"{path}: has no {_SECTION}")
    # As in ROS, a node's own section wins over a wildcard's.
    for keys, values in sorted(sections, key=lambda section: "*" not in section[0][-1]):
        node = _node_named("/".join(keys), namespace)
        for name, value in values.items() if node else ():
            try:
                # As written, since YAML would make a number of a file called 007.
                text = document.node((*keys, _SECTION, name)).value
                _take(params, node, name, value, text if isinstance(text, str) else None)
            except LookupError as error:
                problem = document.problem((*keys, _SECTION, name), error.args[0])
                if node == "*":  # It may be meant for a node of someone else's.
                    warn(path, problem.removeprefix(f"{document.path}: "))
                else:
                    problems.append(problem)
            except InputError as error:
                problems.append(document.problem((*keys, _SECTION, name), str(error)))
    refuse(path, problems)
    return params


def _sections(
    data: Mapping[str, Any], keys: tuple[str, ...] = ()
) -> Iterator[tuple[tuple[str, ...], Mapping[str, Any]]]:
    for key, value in data.items():
        if isinstance(value, dict) and key == _SECTION:
            yield keys, value
        elif isinstance(value, dict):
            yield from _sections(value, (*keys, key))


def _node_named(pattern: str, namespace: str) -> str:
    """Return the block's node that a section is for, `*` for all, or nothing for none of them."""
    *above, node = filter(None, pattern.split("/")) if pattern.strip("/") else [""]
    if node == "**":
        above, node = [*above, "**"], "*"
    wild = {"*": "/[^/]+", "**": "(/[^/]+)*"}
    wanted = "".join(wild.get(part, re.escape(f"/{part}")) for part in above)
    here = "".join(f"/{part}" for part in namespace.split("/") if part)
    ours = node == "*" or node in VIEWERS or _NODES.fullmatch(node)
    return node if ours and (not above or re.fullmatch(wanted, here)) else ""


def _take(params: ParamsFile, node: str, name: str, value: Any, text: str | None) -> None:
    """File one parameter. Raise `LookupError` if the node has none of its name."""
    owners = [other for other, names in OWN_PARAMETERS.items() if name in names]
    if node == "web":
        name = _WEB_ARGUMENTS.get(name, name)
    if _is_of_one_run(node, name, text):
        return
    if node in VIEWERS:
        params.by_node.setdefault(node, {})[name] = value
    elif name not in {*_SETTINGS, *_ARGUMENTS} and not (owners and node in ("*", *owners)):
        known = [*_SETTINGS, *_ARGUMENTS, *OWN_PARAMETERS.get(node, ())]
        raise LookupError(f"is no parameter that can be set here{hint(name, known)}")
    elif text is None or value is None:
        raise InputError("needs a single value")
    elif name in _SETTINGS:
        _share(params.settings, node, name, number_within(text, text, *_SETTINGS[name]))
    elif name in _ARGUMENTS:
        _share(params.arguments, node, name, text)
    else:
        for owner in owners if node == "*" else [node]:
            params.by_node.setdefault(owner, {})[name] = value


def _is_of_one_run(node: str, name: str, text: str | None) -> bool:
    """Tell whether a parameter, as a running node dumps it, says nothing about the next block."""
    if node == "*":
        return False
    if name in _NOT_TO_BE_GIVEN or (name, text) == ("mode", "simulation"):
        return True
    if name == "use_sim_time":
        return node in _ON_THE_REAL_CLOCK
    if name in ("journal", "web_token_file") and text:
        scratch = re.escape(str(Path(tempfile.gettempdir(), "crane_twin-")))
        return bool(re.fullmatch(rf"{scratch}(tokens-\w{{8}}|\w{{8}}/journal\.sqlite3)", text))
    return name in _ARGUMENTS and text == ""  # Another node may have it, as with `trace`.


def _share(values: dict[str, Any], node: str, name: str, value: object) -> None:
    """Set a value for the whole block. Of two wildcards the later wins, but no node may differ."""
    if node != "*" and values.get(name, value) != value:
        raise InputError(f"is also given as {values[name]}, and holds for the whole block")
    values[name] = value
