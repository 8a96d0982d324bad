"""The API's bodies as JSON Schema, which both checks requests and describes them."""

from __future__ import annotations

from typing import Any

from crane_twin.control.messages import TaskState
from crane_twin.model.task import OUTCOMES, PRIORITIES

Schema = dict[str, Any]

LONGEST_TEXT = 1000
_LARGEST = 10**12


def _text(description: str, least: int = 0) -> Schema:
    """A slot, a crane or an id may be written as a whole number."""
    limits = {"minLength": least, "maxLength": LONGEST_TEXT}
    return {"type": ["string", "integer"], **limits, "description": description}


def _word(description: str) -> Schema:
    return {**_text(description), "type": "string"}


def _number(description: str, least: float = -_LARGEST) -> Schema:
    return {"type": "number", "minimum": least, "maximum": _LARGEST, "description": description}


def _request(required: dict[str, Schema], optional: dict[str, Schema]) -> Schema:
    """Null stands for an optional field that is left out."""
    nullable = {}
    for name, field in optional.items():
        kinds = field["type"] if isinstance(field["type"], list) else [field["type"]]
        nullable[name] = {**field, "type": [*kinds, "null"]}
    return {
        "type": "object",
        "required": list(required),
        "properties": {**required, **nullable},
        "additionalProperties": False,
    }


def _response(**fields: tuple[str | list[str], str]) -> Schema:
    properties = {
        name: {"type": kind, "description": words} for name, (kind, words) in fields.items()
    }
    return {"type": "object", "required": list(fields), "properties": properties}


_DESTINATION = _text("A place's name, a slot, a position such as B12-R3, a zone, or any", 1)
_WEIGHT = _number("kg", 0)
_LOAD_TYPE = _word("One of the site's load types; by default what is known, or else the first")
_AMENDABLE = {
    "release": _number("Seconds from now before which the pick may not start", 0),
    "due": _number("Seconds from now by which the drop should have ended"),
    "priority": {
        **_number(f"A positive weight, or {', '.join(PRIORITIES)}", 0),
        "type": ["number", "string"],
    },
    "crane": _text("A crane's name, 1 or 2; empty leaves the choice open"),
}

TASK = _request(
    {"id": _text("Your own name for the task", 1), "destination": _DESTINATION},
    {
        "origin": _text("Where the load is; not needed for a load that the inventory has"),
        "load": _text("The container's or coil's own id"),
        "weight": _WEIGHT,
        "load_type": _LOAD_TYPE,
        "type": _word("A label, such as in, out or move"),
        **_AMENDABLE,
        "arrival": _number("As release; the later of the two counts", 0),
        "after": {
            "type": ["array", "string"],
            "items": _text("A task's id", 1),
            "maxItems": 1000,
            "description": "The tasks whose drops must end before this pick starts",
        },
        "pick_time": _number("Seconds to lock; by default the site's handling time", 0),
        "drop_time": _number("Seconds to unlock", 0),
    },
)
TASK["examples"] = [{"id": "T1", "origin": "Entrance", "destination": "12", "due": 600}]
AMENDMENT = {**_request({}, {"destination": _DESTINATION, **_AMENDABLE}), "minProperties": 1}
RESOLUTION = _request({"outcome": {"type": "string", "enum": list(OUTCOMES)}}, {})
CLOSURE = _request({"from": _number("x in m"), "to": _number("x in m")}, {})
WITHDRAWAL = _request(
    {},
    {
        "within": {
            "type": "array",
            "items": _number("x in m"),
            "minItems": 2,
            "maxItems": 2,
            "description": "It gets no commands, and you vouch that it stays in this stretch",
        }
    },
)
CORRECTION = _request(
    {"place": _text("Where the load really is", 1)}, {"weight": _WEIGHT, "load_type": _LOAD_TYPE}
)

DONE = _response(done=("boolean", "Always true"))
REFUSAL = _response(code=("string", "For programs"), reason=("string", "For people"))
TASK_STATUS = _response(
    id=("string", "The task's id"),
    state=("string", ", ".join(state.name.lower() for state in TaskState)),
    code=("string", "The reason, for programs"),
    reason=("string", "Why it waits, or why it ended as it did"),
    blocked=("boolean", "It cannot go on until an operator acts"),
    crane=("string", "Empty until one is chosen"),
    origin=("string", "Empty until it is known"),
    destination=("string", "The slot that was chosen, once it is"),
    load=("string", "Empty if it is not known"),
    predicted_finish=(["number", "null"], "On the block's clock; the real finish once it is done"),
)
OVERVIEW = _response(
    site=("string", "The site's name"),
    time=("number", "The block's clock: s from the start of a simulation, or else Unix time"),
    simulated=("boolean", "False for real cranes"),
    hold=("string", "Why both cranes stand until resume; empty if they do not"),
    alarms=("array", "In words"),
    closures=("array", "Each with name, from and to"),
    cranes=("array", "Each with its position, load and activity"),
    tasks=("array", "Those that are not over, with predicted finishes and what each waits for"),
    failed=("array", "The tasks that wait for an operator to resolve them"),
)
OVERVIEW["required"] = ["site"]  # In monitor mode there are only `mode` and `findings` besides.
INVENTORY = _response(
    kept=("boolean", "Whether the block keeps an inventory"),
    loads=("array", "Each with id, place, x, y, tier, weight and load_type"),
)
COMMANDS = _response(commands=("array", "Oldest first, with time, words, source and answer"))
