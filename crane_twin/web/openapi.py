"""The API's description."""

from __future__ import annotations

from typing import Any

from crane_twin import __version__
from crane_twin.web import schemas
from crane_twin.web.bodies import LARGEST_BODY
from crane_twin.web.routes import ROUTES, Route
from crane_twin.web.schemas import LONGEST_TEXT, Schema

_REFUSALS = {
    "400": "The request is malformed",
    "401": "The token is missing or wrong",
    "403": "The token may only look, or the request came from another site's page",
    "404": "There is no such task",
    "408": "The body came too slowly",
    "409": "Not as things stand: refused, still pending, or in monitor mode",
    "413": f"The body has more than {LARGEST_BODY:,} bytes",
    "422": "The request is wrong. Nothing has changed",
    "503": "The block is busy or did not answer. It may have done it; send it again",
}
_EVENTS = (
    "Follow the journal. Events are of the kinds task, move, alarm, restriction, request and "
    "command. Each has its number as its id, and JSON as its data."
)


def description() -> dict[str, Any]:
    after = {"schema": {"type": "integer", "minimum": 0}, "description": "The last event's id"}
    events = _operation("events", _EVENTS, {"type": "string"}, "text/event-stream")
    events["parameters"] = [
        {"name": "Last-Event-ID", "in": "header", **after},
        {"name": "after", "in": "query", **after},
    ]
    paths: dict[str, dict[str, Any]] = {
        "/api/status": {"get": _operation("status", "Read the whole block.", schemas.OVERVIEW)},
        "/api/events": {"get": events},
        "/api/commands": {"get": _operation("commands", "List commands.", schemas.COMMANDS)},
    }
    for route in ROUTES:
        paths.setdefault(route.path, {})[route.method.lower()] = _described(route)
    refusals = {status: _content(words, schemas.REFUSAL) for status, words in _REFUSALS.items()}
    return {
        "openapi": "3.1.0",
        "info": {
            "title": "crane_twin",
            "version": __version__,
            "description": "Two cranes on one rail, in SI units. No route is a safety function.",
        },
        "paths": paths,
        "security": [{"token": []}],
        "components": {
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
            "responses": refusals,
        },
    }


def _described(route: Route) -> dict[str, Any]:
    name = route.verb or route.handler.__name__
    operation = _operation(name, route.summary, route.gives or schemas.DONE)
    if route.subject:
        text = {"type": "string", "minLength": 1, "maxLength": LONGEST_TEXT}
        parameter = {"name": route.subject, "in": "path", "required": True, "schema": text}
        operation["parameters"] = [parameter]
    if route.takes:
        needed = bool(route.takes["required"] or route.takes.get("minProperties"))
        operation["requestBody"] = {**_content("", route.takes), "required": needed}
    if route.takes is schemas.TASK:
        operation["responses"]["201"] = _content("The task is journalled", schemas.TASK_STATUS)
    return operation


def _operation(
    name: str, words: str, gives: Schema, kind: str = "application/json"
) -> dict[str, Any]:
    summary, _, more = words.partition(". ")
    refusals = {status: {"$ref": f"#/components/responses/{status}"} for status in _REFUSALS}
    return {
        "operationId": name,
        "summary": summary.rstrip("."),
        "description": more,
        "responses": {"200": _content("Done", gives, kind), **refusals},
    }


def _content(words: str, schema: Schema, kind: str = "application/json") -> dict[str, Any]:
    return {"description": words, "content": {kind: {"schema": schema}}}
