"""From tasks to moves: finding loads, digging them out, choosing slots and handing over."""
