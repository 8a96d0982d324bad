"""One module a node. Each is a short loop round a class of `crane_twin.control`."""
