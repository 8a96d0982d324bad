"""The message classes, for a checkout or a pip install: the first import compiles them.

A colcon install has the generated package `msg/` here, and Python prefers that to this module.
"""

from typing import TYPE_CHECKING, Any

from crane_twin.ros.environment import generated_package

if TYPE_CHECKING:

    def __getattr__(name: str) -> Any: ...

else:
    globals().update(generated_package(__name__))
