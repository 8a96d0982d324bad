"""The plan file: JSON to read back, or CSV for a spreadsheet."""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

from crane_twin.files.atomic import write_whole
from crane_twin.files.documents.nodes import parse_json
from crane_twin.files.reading import MAX_PROBLEMS, MEGABYTE, decode, read_bytes, refuse
from crane_twin.files.tables.writer import write_csv
from crane_twin.model.activity import timeline
from crane_twin.model.errors import InputError
from crane_twin.model.motion import Knot, Trajectory
from crane_twin.model.names import quote
from crane_twin.model.plan import Avoidance, CranePlan, Plan, Stop
from crane_twin.model.site import Place
from crane_twin.model.task import MOVE_KINDS, STOP_KINDS

VERSION = 1
# Room for the plan of the longest task list.
MAX_PLAN_BYTES = 300 * MEGABYTE
MAX_PLAN_VALUES = 25_000_000

_AXES = ("gantry", "trolley", "hoist")
_Item = TypeVar("_Item")

# The keys of each record, with a value's type or the words that it may be.
_Keys = Mapping[str, type | tuple[str, ...]]
_STOP_KEYS: _Keys = {"task": str, "kind": STOP_KINDS, "start": float, "end": float}
_MOVE_KEYS: _Keys = {"move": MOVE_KINDS, "load": str, "weight": float}
_PLACE_KEYS: _Keys = {"name": str, "x": float, "y": float, "tier": int, "slot": int, "manual": bool}
_MAY_BE_NULL = ("weight", "slot")
_AVOIDANCE_KEYS: _Keys = {
    **dict.fromkeys(("crane", "other"), str),
    "kind": ("wait", "retreat"),
    **dict.fromkeys(("start", "clear", "end", "position"), float),
    **dict.fromkeys(("task", "other_task", "reason"), str),
}


def save_plan(plan: Plan, path: str | Path, *, energy_kwh: float | None = None) -> None:
    """Write a plan as JSON or CSV, as the file's suffix says. Only JSON holds the energy."""
    suffix = Path(path).suffix.lower()
    if suffix == ".json":
        write_whole(path, json.dumps(_as_data(plan, energy_kwh), allow_nan=False) + "\n")
    elif suffix == ".csv":
        states = [f"{axis}_{part}" for axis in _AXES for part in Knot._fields[1:]]
        write_csv(path, ["crane", "time", "activity", "task", *states], _as_rows(plan))
    else:
        raise InputError(f"{path}: a plan's name must end in .json or .csv")


def load_plan(path: str | Path) -> Plan:
    """Read a plan from JSON. Only its form is checked: `verify` judges the rest."""
    return read_plan(path)[0]


def read_plan(path: str | Path) -> tuple[Plan, float]:
    """Return a plan, and the makespan that its file claims."""
    if Path(path).suffix.lower() == ".csv":
        raise InputError(f"{path}: a plan is read from JSON, not from CSV")
    text, _ = decode(path, read_bytes(path, MAX_PLAN_BYTES))
    reader = _Reader(path)
    data = parse_json(path, text, MAX_PLAN_VALUES, object_pairs_hook=reader.mapping)
    if not isinstance(data, dict) or "cranes" not in data:
        raise InputError(f"{path}: is not a plan: it has no 'cranes'")
    if data.get("version", VERSION) != VERSION:
        raise InputError(f"{path}: version: must be {VERSION}, not {_show(data['version'])}")
    if not isinstance(data["cranes"], list) or len(data["cranes"]) != 2:
        raise InputError(f"{path}: cranes: must be a list of two cranes")
    cranes = [reader.crane(crane, f"cranes[{index}]") for index, crane in enumerate(data["cranes"])]
    avoidances = reader.items(data.get("avoidances", []), "avoidances", _avoidance)
    if not _is_number(data.get("makespan")):
        reader.fail("makespan", f"must be a number, not {_show(data.get('makespan'))}")
    refuse(path, reader.problems)
    return Plan((cranes[0], cranes[1]), avoidances), data["makespan"]


def _as_data(plan: Plan, energy_kwh: float | None) -> dict[str, object]:
    cranes = [
        {
            "name": crane.name,
            **{name: axis.knots for name, axis in crane.axes.items()},
            "stops": [_stop_data(stop) for stop in crane.stops],
        }
        for crane in plan.cranes
    ]
    avoidances = [vars(avoidance) for avoidance in plan.avoidances]
    return {
        "version": VERSION,
        "makespan": plan.makespan,
        **({} if energy_kwh is None else {"energy_kwh": energy_kwh}),
        "cranes": cranes,
        "avoidances": avoidances,
    }


def _stop_data(stop: Stop) -> dict[str, object]:
    data: dict[str, object] = {name: getattr(stop, name) for name in _STOP_KEYS}
    if stop.place is None:
        return data
    place = {name: getattr(stop.place, name) for name in _PLACE_KEYS}
    data |= {name: getattr(stop, name) for name in _MOVE_KEYS}
    if stop.load_type:
        data["load_type"] = stop.load_type
    if stop.place.top is not None:
        data["height"] = stop.place.top
    return {**data, "place": place}


def _as_rows(plan: Plan) -> Iterator[list[object]]:
    """Yield a crane's state whenever its activity or the acceleration of any axis changes."""
    for index, crane in enumerate(plan.cranes):
        changes = {span.start: [span.activity, span.task] for span in timeline(plan, index)}
        changes[plan.makespan] = doing = ["idle", ""]
        axes = crane.axes.values()
        for time in sorted({*changes, *(time for axis in axes for time in axis.times)}):
            doing = changes.get(time, doing)
            states = [value for axis in axes for value in axis.at(time)[1:]]
            yield [crane.name, time, *doing, *states, *[None] * (3 * len(_AXES) - len(states))]


@dataclass
class _Reader:
    """Collects a plan's problems. A schema would take minutes over a long plan."""

    path: str | Path
    problems: list[str] = field(default_factory=list)

    def fail(self, where: str, cause: str) -> None:
        self.problems.append(f"{self.path}: {where}: {cause}")
        if len(self.problems) > MAX_PROBLEMS:
            refuse(self.path, self.problems)

    def mapping(self, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        entries: dict[str, Any] = {}
        for key, value in pairs:
            if key in entries:
                self.fail(quote(key), "the key is repeated")
            entries[key] = value
        return entries

    def crane(self, data: Any, where: str) -> CranePlan:
        if not isinstance(data, dict) or not isinstance(data.get("name"), str):
            raise InputError(*self.problems, f"{self.path}: {where}: must be a crane with a 'name'")
        return CranePlan(
            name=data["name"],
            gantry=self.axis(data.get("gantry"), f"{where}.gantry"),
            trolley=self.axis(data.get("trolley"), f"{where}.trolley"),
            stops=self.items(data.get("stops"), f"{where}.stops", _stop),
            hoist=self.axis(data["hoist"], f"{where}.hoist") if data.get("hoist") else None,
        )

    def axis(self, data: Any, where: str) -> Trajectory:
        if data == []:
            self.fail(where, "must have at least one knot")
        return Trajectory(self.items(data, where, _knot))

    def items(self, data: Any, where: str, build: Callable[[Any], _Item]) -> tuple[_Item, ...]:
        if not isinstance(data, list):
            self.fail(where, f"must be a list, not {_show(data)}")
            return ()
        items = []
        for index, item in enumerate(data):
            try:
                items.append(build(item))
            except InputError as error:
                self.fail(f"{where}[{index}]", str(error))
        return tuple(items)


def _knot(data: Any) -> Knot:
    if not isinstance(data, list) or len(data) != 4 or not all(map(_is_number, data)):
        raise InputError(f"a knot must be four finite numbers, not {_show(data)}")
    return Knot(*data)


def _stop(data: Any) -> Stop:
    stop = Stop(**_record(data, _STOP_KEYS))
    if data.get("place") is None:
        return stop
    place = Place(**_record(data["place"], _PLACE_KEYS))
    if "height" in data:
        place = replace(place, top=_value("height", data["height"], float))
    stop = replace(stop, load_type=_value("load_type", data.get("load_type", ""), str))
    return replace(stop, **_record(data, _MOVE_KEYS), place=place)


def _avoidance(data: Any) -> Avoidance:
    return Avoidance(**_record(data, _AVOIDANCE_KEYS))


def _record(data: Any, keys: _Keys) -> dict[str, Any]:
    if not isinstance(data, dict):
        raise InputError(f"must be a mapping, not {_show(data)}")
    return {name: _value(name, data.get(name), form) for name, form in keys.items()}


def _value(name: str, value: Any, form: type | tuple[str, ...]) -> Any:
    if value is None and name in _MAY_BE_NULL:
        return None
    if isinstance(form, tuple):
        wanted, fits = " or ".join(form), value in form
    elif form is str:
        value = _show(value) if _is_number(value) else value
        wanted, fits = "text", isinstance(value, str)
    elif form is bool:
        wanted, fits = "true or false", isinstance(value, bool)
    elif form is int:
        wanted, fits = "a whole number", _is_number(value) and value.is_integer()
    else:
        wanted, fits = "a finite number", _is_number(value)
    if not fits:
        raise InputError(f"'{name}' must be {wanted}, not {_show(value)}")
    return int(value) if form is int else value


def _is_number(value: object) -> bool:
    return isinstance(value, float) and math.isfinite(value)


def _show(value: object) -> str:
    return "missing" if value is None else json.dumps(value)[:60].removesuffix(".0")
