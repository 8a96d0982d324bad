"""No node may outlive whatever started it, which launch alone does not see to (ros2/launch#666)."""

from __future__ import annotations

import os

# Names the starter's process id. It may die before a node has got as far as to note its parent.
STARTER = "CRANE_TWIN_STARTER"

_PARENT = os.getppid()


def is_orphan() -> bool:
    if os.getppid() != _PARENT:
        return True
    try:
        os.kill(int(os.environ.get(STARTER, os.getpid())), 0)
    except PermissionError:  # A launch prefix may run a node as another user.
        return False
    except ProcessLookupError:
        return True
    return False
