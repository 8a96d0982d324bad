"""Read what a request says, and refuse it quickly and clearly if it is not what the route takes."""

from __future__ import annotations

import asyncio
import json
import math
from collections.abc import Iterator
from http import HTTPStatus
from itertools import islice
from typing import Any

from aiohttp import web
from jsonschema import Draft202012Validator, ValidationError

from crane_twin.model.names import hint, quote
from crane_twin.web.refusal import RefusalError
from crane_twin.web.schemas import LONGEST_TEXT, Schema

LARGEST_BODY = 64 * 1024
_READING_TIME = 5.0  # s
_MOST_PROBLEMS = 5
_RULES = {
    "minLength": "must not be empty",
    "maxLength": "has more than {} characters",
    "minimum": "must be at least {}",
    "maximum": "must be at most {}",
    "minItems": "needs at least {} items",
    "maxItems": "has more than {} items",
    "minProperties": "changes nothing",
    "enum": "must be one of {}",
    "type": "must be of type {}",
}


async def read_body(request: web.Request, schema: Schema) -> dict[str, Any]:
    """Return a body's fields, but for those that are null. No body counts as an empty object."""
    data = await _read(request)
    try:
        body = json.loads(
            data.strip() or "{}",
            parse_float=_finite,
            parse_constant=_finite,
            object_pairs_hook=_unrepeated,
        )
        errors = Draft202012Validator(schema).iter_errors(body)
        problems = list(islice((w for error in errors for w in _words(error)), _MOST_PROBLEMS))
    except (ValueError, RecursionError) as error:
        reason = f"the body is not JSON: {str(error)[:200]}"
        raise RefusalError(HTTPStatus.BAD_REQUEST, "malformed", reason) from None
    if problems:
        raise _invalid("; ".join(dict.fromkeys(problems)))
    for name, value in body.items():
        for item in value if isinstance(value, list) else [value]:
            check_text(name, str(item))
    return {name: value for name, value in body.items() if value is not None}


def check_text(name: str, text: str) -> None:
    """Refuse what a ROS message would cut short or could not carry."""
    if len(text) > LONGEST_TEXT:
        raise _invalid(f"{name} has more than {LONGEST_TEXT} characters")
    if any(char == "\0" or "\ud800" <= char <= "\udfff" for char in text):
        raise _invalid(f"{name} holds a character that is not text")


def number_in(name: str, text: str, *, whole: bool = False) -> float:
    """Return the number in a header or a query."""
    try:
        number = _finite(text)
    except ValueError:
        number = -1
    if not 0 <= number < 2**53 or (whole and number % 1):
        kind = "a whole number" if whole else "a number"
        reason = f"{name} must be {kind} from 0 up, not {quote(text)}"
        raise RefusalError(HTTPStatus.BAD_REQUEST, "malformed", reason)
    return number


async def _read(request: web.Request) -> bytes:
    reason = f"the body has more than {LARGEST_BODY:,} bytes"
    too_large = RefusalError(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, "too_large", reason)
    if (request.content_length or 0) > LARGEST_BODY:
        raise too_large
    try:
        return await asyncio.wait_for(request.read(), _READING_TIME)
    except web.HTTPRequestEntityTooLarge:
        raise too_large from None
    except asyncio.TimeoutError:
        reason = f"the body was not complete after {_READING_TIME:g} s"
        raise RefusalError(HTTPStatus.REQUEST_TIMEOUT, "too_slow", reason) from None
    except (web.RequestPayloadError, ConnectionError):
        raise RefusalError(HTTPStatus.BAD_REQUEST, "malformed", "the body is broken") from None


def _invalid(reason: str) -> RefusalError:
    return RefusalError(HTTPStatus.UNPROCESSABLE_ENTITY, "invalid", reason)


def _finite(text: str) -> float:
    if not math.isfinite(number := float(text)):
        raise ValueError(f"{quote(text)} is not a finite number")
    return number


def _unrepeated(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(found := dict(pairs)) < len(pairs):
        raise ValueError("a key is repeated")
    return found


def _words(error: ValidationError) -> Iterator[str]:
    """Word an error without the value, which may be long."""
    rule, limit, given = str(error.validator), error.validator_value, error.instance
    assert isinstance(error.schema, dict)
    if rule == "additionalProperties" and isinstance(given, dict):
        known = error.schema["properties"]
        yield from (
            f"{quote(key)} is unknown{hint(key, known)}" for key in given if key not in known
        )
    elif rule in _RULES:
        wanted = " or ".join(limit) if isinstance(limit, list) else limit
        yield f"{error.path[0] if error.path else 'the body'} {_RULES[rule].format(wanted)}"
    else:
        yield error.message
