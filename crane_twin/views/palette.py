"""The colours of every view.

The hues are Okabe and Ito's, which suit colour-blind readers. Colours that meet differ in
lightness too.
"""

CRANES = ("#0072b2", "#d55e00")
WAIT = "#f0d630"
RETREAT = "#e2a5c7"
TO_PICK = "#007f5c"
DROPPED = "#a3aeb9"
SPREADER = "#e69f00"
ALARM = "#e00018"
HOLD = "#b86e00"
BY_HAND = "#7a3db8"
OBSTACLE = "#b9a38c"
PAPER = "#ffffff"
INK = "#1c2733"
MUTED = "#5b6875"
GRID = "#e3e7ec"

# As the diagrams and the report's page call them.
BY_NAME = {
    "crane-0": CRANES[0],
    "crane-1": CRANES[1],
    "wait": WAIT,
    "retreat": RETREAT,
    "to-pick": TO_PICK,
    "dig": SPREADER,
    "dropped": DROPPED,
    "obstacle": OBSTACLE,
    "alarm": ALARM,
    "closure": ALARM,
    "hold": HOLD,
    "withdrawal": DROPPED,
    "ink": INK,
    "muted": MUTED,
    "grid": GRID,
}


def rgba(colour: str, alpha: float = 1.0) -> tuple[float, float, float, float]:
    """Return a `#rrggbb` colour as four shares from 0 to 1."""
    red, green, blue = (byte / 255 for byte in bytes.fromhex(colour[1:]))
    return red, green, blue, alpha
