"""Describe, as plain data, all that a program can rely on: commands, messages, names, the graph.

This asks only through public means, so that it can describe any release. `python -m
support.interface FILE` writes the description of the `crane_twin` that is on the path.
"""

import dataclasses
import enum
import inspect
import json
import subprocess
import sys
import time
from importlib import import_module

import click
import rclpy
import yaml
from rcl_interfaces.srv import DescribeParameters, ListParameters

import crane_twin
from crane_twin import msg
from crane_twin.cli.main import main

# The first release's own_bridge.py imports these, although they were not public.
BRIDGE_NAMES = [
    "control.messages.DriveAction",
    "control.messages.DriveCommand",
    "control.messages.DriveMode",
    "control.messages.DriveState",
    "control.simulated_crane.SimulatedCrane",
    "model.site.Site",
]
# What the public functions and the client return.
RESULT_NAMES = [
    "control.messages.TaskGoal",
    "control.messages.TaskState",
    "control.messages.TaskStatus",
    "model.motion.Trajectory",
    "model.plan.Avoidance",
    "model.plan.CranePlan",
    "model.plan.Stop",
    "model.site.Axis",
    "model.site.Crane",
    "model.site.Hoist",
    "model.site.Place",
    "model.site.Separation",
    "model.site.Slots",
    "planning.scheduling.schedule.Progress",
    "planning.scheduling.schedule.ScheduleResult",
]
# Each graph's commands, and the nodes that they start.
_ABOVE = ["predictor", "supervisor", "crane_1_controller", "visualizer", "recorder"]
GRAPHS = {
    "simulator": ([["crane_twin", "sim"]], ["simulator", *_ABOVE]),
    "plc": (
        [["crane_twin", "sim", "--plc", "modbus"], ["crane_twin.ros.nodes.monitor"]],
        ["soft_plc", "crane_1_bridge", "monitor"],
    ),
}


def commands(command=main, path="crane-twin"):
    described = {"arguments": [], "options": {}}
    for parameter in command.params:
        info = parameter.to_info_dict()
        traits = {key: info[key] for key in ("required", "nargs", "default")}
        if choices := info["type"].get("choices"):
            traits["choices"] = dict.fromkeys(choices, True)
        if isinstance(parameter, click.Argument):
            described["arguments"].append(traits)
        else:
            described["options"].update(dict.fromkeys(parameter.opts, traits))
    found = {path: described}
    if isinstance(command, click.Group):
        context = click.Context(command)
        for name in command.list_commands(context):
            found |= commands(command.get_command(context, name), f"{path} {name}")
    return found


def messages():
    return {
        name: _message(kind)
        for name, kind in vars(msg).items()
        if hasattr(kind, "get_fields_and_field_types")
    }


def services():
    """Describe the parts of each service and action."""
    return {
        f"{name}.{part}": _message(getattr(kind, part))
        for package in ("srv", "action")
        for name, kind in vars(import_module(f"crane_twin.{package}")).items()
        for part in ("Request", "Response", "Goal", "Feedback", "Result")
        if hasattr(kind, part) and "_" not in name
    }


def _message(kind):
    return {
        "fields": [
            f"{type_name} {field} {getattr(kind(), field)!r}"
            if "/" not in type_name
            else f"{type_name} {field}"
            for field, type_name in kind.get_fields_and_field_types().items()
        ],
        "constants": {
            key: getattr(kind, key)
            for key in dir(kind)
            if key.isupper() and isinstance(getattr(kind, key), int)
        },
    }


def launch_files():
    """Give each argument's default. `required` is a text and not a list, since it must not grow."""
    arguments = import_module("crane_twin.ros.bringup.arguments")
    files = {"sim": arguments.SIM, "plc": arguments.PLC, "rviz": arguments.RVIZ}
    return {
        name: {
            "defaults": {argument.name: argument.default for argument in listed},
            "required": " ".join(argument.name for argument in listed if argument.default is None),
        }
        for name, listed in files.items()
    }


def names():
    found = {name: getattr(crane_twin, name) for name in [*crane_twin.__all__, "Client"]}
    for path in BRIDGE_NAMES + RESULT_NAMES:
        module, _, name = path.rpartition(".")
        found[path] = getattr(import_module(f"crane_twin.{module}"), name)
    return {name: _python(value) for name, value in found.items()}


def _python(value):
    if isinstance(value, enum.EnumMeta):
        return {member.name: member.value for member in value}
    if not inspect.isclass(value):
        return _signature(value)
    members = {
        name: _signature(member) if inspect.isfunction(member) else {}
        for name, member in vars(value).items()
        if not name.startswith("_")
    }
    if dataclasses.is_dataclass(value):
        members |= {field.name: {} for field in dataclasses.fields(value)}
    return {**_signature(value), "members": members}


def _signature(function):
    """`required` is a text and not a list, since it must not grow."""
    parameters = inspect.signature(function).parameters.values()
    positional = [p for p in parameters if p.kind is not p.KEYWORD_ONLY]
    plain = str | int | float | tuple | None
    return {
        "positional": [p.name for p in positional],
        "required": " ".join(p.name for p in parameters if p.default is p.empty),
        "defaults": {p.name: repr(p.default) for p in parameters if isinstance(p.default, plain)},
    }


def graph(name, settled=lambda description: False, patience=20.0):
    """Start a graph, and describe its nodes once that is `settled`, or patience has run out."""
    lines, wanted = GRAPHS[name]
    runs = [subprocess.Popen([sys.executable, "-m", *line]) for line in lines]
    context = rclpy.Context()
    context.init(args=[])
    node = rclpy.create_node("describer", context=context)
    executor = rclpy.executors.SingleThreadedExecutor(context=context)
    executor.add_node(node)
    try:
        parameters = {other: _parameters(executor, node, other) for other in wanted}
        deadline = time.monotonic() + patience
        while True:
            found = {
                other: {**_ends(node, other), "parameters": parameters[other]} for other in wanted
            }
            if settled(found) or time.monotonic() > deadline:
                return found
            executor.spin_once(timeout_sec=0.2)
    finally:
        for run in runs:
            run.terminate()
            run.wait()
        context.shutdown()


def _ends(node, other):
    def ends(lookup):
        return {
            topic: f"{end.topic_type} {end.qos_profile.reliability.name} "
            f"{end.qos_profile.durability.name}"
            for topic, _ in node.get_topic_names_and_types()
            for end in lookup(topic)
            if end.node_name == other and topic not in ("/rosout", "/parameter_events")
        }

    services = node.get_service_names_and_types()
    return {
        "publishes": ends(node.get_publishers_info_by_topic),
        "subscribes": ends(node.get_subscriptions_info_by_topic),
        "block's services": {name: kinds[0] for name, kinds in services if name.count("/") == 1},
    }


def _parameters(executor, node, other):
    def call(service, name, **fields):
        client = node.create_client(service, f"{other}/{name}")
        for _ in range(60):
            if client.wait_for_service(timeout_sec=2.0):
                reply = client.call_async(service.Request(**fields))
                executor.spin_until_future_complete(reply, timeout_sec=2.0)
                if reply.done():
                    return reply.result()
        raise TimeoutError(f"{other} does not answer")

    listed = call(ListParameters, "list_parameters").result.names
    return {
        described.name: [
            limit
            for span in (*described.integer_range, *described.floating_point_range)
            for limit in (span.from_value, span.to_value)
        ]
        for described in call(DescribeParameters, "describe_parameters", names=listed).descriptors
    }


def plain(description):
    """Return a description as it reads after a trip through JSON."""
    return json.loads(json.dumps(description, default=lambda value: None))


def losses(old, new, path=""):
    """Name all that `new` lacks or has changed. Mappings may gain keys, and lists may grow."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            if key in new:
                yield from losses(value, new[key], f"{path}/{key}")
            else:
                yield f"{path}/{key} is gone"
    elif isinstance(old, list) and isinstance(new, list):
        yield from losses(dict(enumerate(old)), dict(enumerate(new)), path)
    elif old != new:
        yield f"{path} was {old!r}, and is {new!r}"


if __name__ == "__main__":
    parts = commands, messages, services, launch_files, names
    whole = {part.__name__: part() for part in parts}
    whole["graphs"] = {name: graph(name) for name in GRAPHS}
    with open(sys.argv[1], "w") as file:
        yaml.safe_dump(plain(whole), file, default_flow_style=None, sort_keys=False, width=100)
