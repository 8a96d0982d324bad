"""The message classes, for a checkout or a pip install: the first import compiles them.

A colcon install has the generated package `msg/` here, and Python prefers that to this module.
"""

from runpy import run_path
from typing import TYPE_CHECKING, Any

from crane_twin.model.errors import InputError
from crane_twin.ros.environment import load_messages

if TYPE_CHECKING:

    def __getattr__(name: str) -> Any: ...

else:
    # Become the generated package: take its folder, then the classes that it exports.
    try:
        __path__ = [str(load_messages())]
    except InputError as error:
        raise ImportError(str(error), name=__name__) from None
    _exports = run_path(f"{__path__[0]}/__init__.py")
    globals().update({name: value for name, value in _exports.items() if name[0] != "_"})
