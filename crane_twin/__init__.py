"""A digital twin and supervisor for two gantry cranes on one rail.

>>> site = crane_twin.load_site("site.yaml")
>>> tasks = crane_twin.load_tasks("tasks.csv", site)
>>> crane_twin.predict(site, tasks).makespan
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from crane_twin.control.dispatch.planner.view import CraneView, Price, View
    from crane_twin.control.messages import (
        DriveAction,
        DriveCommand,
        DriveMode,
        DriveState,
        TaskGoal,
        TaskState,
        TaskStatus,
    )
    from crane_twin.files.inventory import load_inventory, save_inventory
    from crane_twin.files.plan import load_plan, save_plan
    from crane_twin.files.site import load_site
    from crane_twin.files.tasks import TaskList, load_tasks, read_tasks, save_tasks
    from crane_twin.model.clock import Clock
    from crane_twin.model.energy import energy_of
    from crane_twin.model.errors import InputError
    from crane_twin.model.generator import random_tasks, random_yard
    from crane_twin.model.inventory import Inventory, Load
    from crane_twin.model.places import locate
    from crane_twin.model.plan import Plan
    from crane_twin.model.result import MoveResult, RunEnergy
    from crane_twin.model.site import Place, Site
    from crane_twin.model.task import Task
    from crane_twin.planning.predict import predict
    from crane_twin.planning.scheduling.schedule import ScheduleResult, schedule
    from crane_twin.planning.verify import verify
    from crane_twin.ros.client import Client as Client  # Not in __all__, as it needs ROS.
    from crane_twin.simulation.crane import SimulatedCrane
    from crane_twin.simulation.experiment import ShiftResult, ShiftStepper, shift

__version__ = "0.1.0"

__all__ = [
    "Clock",
    "CraneView",
    "DriveAction",
    "DriveCommand",
    "DriveMode",
    "DriveState",
    "InputError",
    "Inventory",
    "Load",
    "MoveResult",
    "Place",
    "Plan",
    "Price",
    "RunEnergy",
    "ScheduleResult",
    "ShiftResult",
    "ShiftStepper",
    "SimulatedCrane",
    "Site",
    "Task",
    "TaskGoal",
    "TaskList",
    "TaskState",
    "TaskStatus",
    "View",
    "energy_of",
    "load_inventory",
    "load_plan",
    "load_site",
    "load_tasks",
    "locate",
    "predict",
    "random_tasks",
    "random_yard",
    "read_tasks",
    "save_inventory",
    "save_plan",
    "save_tasks",
    "schedule",
    "shift",
    "verify",
]

# Every node imports this package, so a name's module is imported only when the name is used.
_NAMES = {
    "control.dispatch.planner.view": ["CraneView", "Price", "View"],
    "control.messages": [
        "DriveAction",
        "DriveCommand",
        "DriveMode",
        "DriveState",
        "TaskGoal",
        "TaskState",
        "TaskStatus",
    ],
    "files.inventory": ["load_inventory", "save_inventory"],
    "files.plan": ["load_plan", "save_plan"],
    "files.site": ["load_site"],
    "files.tasks": ["TaskList", "load_tasks", "read_tasks", "save_tasks"],
    "model.clock": ["Clock"],
    "model.energy": ["energy_of"],
    "model.errors": ["InputError"],
    "model.generator": ["random_tasks", "random_yard"],
    "model.inventory": ["Inventory", "Load"],
    "model.places": ["locate"],
    "model.plan": ["Plan"],
    "model.result": ["MoveResult", "RunEnergy"],
    "model.site": ["Place", "Site"],
    "model.task": ["Task"],
    "planning.predict": ["predict"],
    "planning.scheduling.schedule": ["ScheduleResult", "schedule"],
    "planning.verify": ["verify"],
    "ros.client": ["Client"],
    "simulation.crane": ["SimulatedCrane"],
    "simulation.experiment": ["ShiftResult", "ShiftStepper", "shift"],
}
_MODULES = {name: module for module, names in _NAMES.items() for name in names}


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
