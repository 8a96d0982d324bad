"""What a JSON Schema finds wrong, in plain words and one line for each mistake."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice, pairwise
from pathlib import Path
from typing import Any, NamedTuple

from jsonschema import Draft202012Validator, ValidationError

from crane_twin.files.documents.nodes import Keys
from crane_twin.files.quantities import Notation
from crane_twin.files.reading import MAX_PROBLEMS
from crane_twin.files.units import UNITS, Units
from crane_twin.model.errors import InputError
from crane_twin.model.names import hint, nearest, quote

# In YAML, `{speed: 0,5}` is a speed of 0 and a key 5.
_SPLIT_NUMBER = "a comma splits the number; write decimals with a point"
_TYPES = {
    "array": "a list",
    "boolean": "true or false",
    "integer": "a whole number",
    "null": "empty",
    "number": "a number",
    "object": "a mapping of keys to values",
    "string": "text",
}
_BOUNDS = {
    "minimum": "be at least {}",
    "maximum": "be at most {}",
    "exclusiveMinimum": "be greater than {}",
    "exclusiveMaximum": "be less than {}",
    "minItems": "have at least {} items",
    "maxItems": "have at most {} items",
    "minLength": "have at least {} characters",
    "maxLength": "have at most {} characters",
}


class WrongType(NamedTuple):
    """Where a value is of the wrong type, the types that it may have, and a number's units."""

    keys: Keys
    types: list[str]
    units: Units | None


def load_schema(path: Path) -> dict[str, Any]:
    """Read a schema, for data whose numbers with a `unit` have already been converted.

    An editor checks the file as it is typed, so there such a number may also be text.
    """

    def converted(rules: dict[str, Any]) -> dict[str, Any]:
        if not isinstance(rules.get("unit"), str):
            return rules
        return {key: rules[key] for key in rules if key != "pattern"} | {"type": "number"}

    schema: dict[str, Any] = json.loads(path.read_bytes(), object_hook=converted)
    return schema


def wrong_types(schema: Mapping[str, Any], data: Any) -> list[WrongType]:
    return [
        WrongType(keys=tuple(error.absolute_path), types=types, units=_units(error))
        for error in _errors(schema, data)
        if (types := _types(error))
    ]


def violations(schema: Mapping[str, Any], data: Any) -> list[tuple[Keys, str]]:
    """Return where data breaks a schema and how. NaN, which passes any bound, is refused too."""
    found: dict[Keys, str] = {}
    for error in islice(_errors(schema, data), 2 * MAX_PROBLEMS):
        for keys, cause in _explain(error):
            where = (*error.absolute_path, *keys)
            if where not in found or cause == _SPLIT_NUMBER:
                found[where] = cause
    for keys in _nans(data, ()):
        found.setdefault(keys, "must be a number, not NaN")
    return list(found.items())


def _errors(schema: Mapping[str, Any], data: Any) -> Iterator[ValidationError]:
    return _narrowed(Draft202012Validator(schema).iter_errors(data))


def _narrowed(errors: Iterable[ValidationError]) -> Iterator[ValidationError]:
    """Replace the failure of a choice by those of its one form that has the value's type."""
    for error in errors:
        forms: dict[object, list[ValidationError]] = {}
        for cause in error.context or ():
            forms.setdefault(cause.relative_schema_path[0], []).append(cause)
        fitting = [
            causes
            for causes in forms.values()
            if not any(cause.validator == "type" and not cause.relative_path for cause in causes)
        ]
        fitting.sort(key=len)
        yield from _narrowed(fitting[0]) if fitting else [error]


def _explain(error: ValidationError) -> Iterator[tuple[Keys, str]]:
    if error.validator not in ("required", "additionalProperties"):
        yield (), _cause(error)
        return
    rules: Any = error.schema
    value: Any = error.instance
    known = rules.get("properties", {})
    patterns = rules.get("patternProperties", {})
    unknown = [
        key
        for key in value
        if key not in known and not any(re.search(pattern, key) for pattern in patterns)
    ]
    absent = [key for key in known if key not in value]
    if error.validator == "additionalProperties":
        before = {key: earlier for earlier, key in pairwise(value)}
        for key in unknown:
            if key.isdigit() and value[key] is None and key in before:
                yield (before[key],), _SPLIT_NUMBER
            else:
                advice = hint(key, absent) or f"; the keys here are {', '.join(known)}"
                yield (key,), f"unknown key{advice}"
    else:
        # A misspelt key is one mistake, and its hint already names the missing one.
        closed = rules.get("additionalProperties") is False
        misspelt = {nearest(key, absent) for key in unknown if closed}
        for key in rules["required"]:
            if key not in value and key not in misspelt:
                yield (key,), "is missing"


def _cause(error: ValidationError) -> str:
    rules: Any = error.schema
    wanted: Any = error.validator_value
    value, keyword = error.instance, str(error.validator)
    if keyword in _BOUNDS:
        counted = isinstance(value, list | str)
        found = len(value) if isinstance(value, list | str) else _show(value)
        demand = _BOUNDS[keyword].format(wanted if counted else _show(wanted))
        if isinstance(value, list) and rules.get("minItems") == rules.get("maxItems"):
            demand = f"have {wanted} items"
        return f"must {demand}, not {found}"
    if (units := _units(error)) and has_unit(value):
        try:
            Notation().quantity(str(value), units)
        except InputError as refusal:
            return str(refusal)
    if types := _types(error):
        comma = isinstance(value, str) and re.fullmatch(r"-?\d+,\d+", value)
        advice = "; write decimals with a point" if comma else ""
        return f"must be {' or '.join(_TYPES[name] for name in types)}, not {_show(value)}{advice}"
    if keyword in ("enum", "const"):
        choices = wanted if keyword == "enum" else [wanted]
        advice = hint(value, map(str, choices)) if isinstance(value, str) else ""
        return f"must be {' or '.join(map(_show, choices))}, not {_show(value)}{advice}"
    if keyword == "pattern":
        # Editors show the same non-standard keyword.
        return f"{_show(value)} {rules.get('patternErrorMessage', f'must match {wanted}')}"
    return error.message[:200]


def has_unit(value: object) -> bool:
    return isinstance(value, str) and bool(re.match(r"[+−-]?\.?\d.*([^\W\d_]|[%°])", value))


def _units(error: ValidationError) -> Units | None:
    rules: Any = error.schema
    return UNITS.get(rules.get("unit", "")) if isinstance(rules, dict) else None


def _types(error: ValidationError) -> list[str]:
    """Return the types that a value failed to be, or nothing if its type was not the fault."""
    wanted: Any = error.validator_value
    if error.validator == "type":
        return [wanted] if isinstance(wanted, str) else list(wanted)
    return list(dict.fromkeys(name for cause in error.context or () for name in _types(cause)))


def _show(value: object) -> str:
    if isinstance(value, str):
        return quote(value)
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "a mapping"
    return "empty" if value is None else str(value).lower().removesuffix(".0")


def _nans(value: object, keys: Keys) -> Iterator[Keys]:
    if isinstance(value, float) and math.isnan(value):
        yield keys
    elif isinstance(value, dict | list):
        for key, child in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _nans(child, (*keys, key))
