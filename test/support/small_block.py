"""A short rail with quick cranes, as files, for tests that start real processes."""

SITE = """\
version: 1
name: small
runway: [-6.0, 46.0]
separation: {distance: 6.0, braking: true, time_margin: 1.0}
handling_time: 3.0
slots: {bays: 9, rows: 2, bay_pitch: 4.0, row_pitch: 2.0, origin: [4.0, 0.0]}
places: {Entrance: [0.0, 0.0], Exit: [40.0, 0.0]}
cranes:
  - name: west
    home: Entrance
    gantry: {speed_empty: 2.0, speed_loaded: 1.5, acceleration: 0.8}
    trolley: {speed_empty: 1.0, speed_loaded: 0.8, acceleration: 1.0}
    hoist: {speed_empty: 2.0, speed_loaded: 1.5, acceleration: 2.0, travel_height: 5.0}
  - name: east
    home: Exit
    gantry: {speed_empty: 2.5, speed_loaded: 2.0, acceleration: 1.0}
    trolley: {speed_empty: 1.0, speed_loaded: 0.8, acceleration: 1.0}
"""

# Fewer messages for each simulated second, for tests that mostly wait.
THRIFTY = "period=0.5,timeout=2.5"

# The cranes cross each other's ground in every task.
TASKS = """\
id,origin,destination,crane
a,Entrance,16,1
b,4,Exit,2
c,13,1,1
"""


def small_block(folder, tasks=TASKS):
    """Write both files, and return the site's path and the tasks' path."""
    (folder / "site.yaml").write_text(SITE)
    (folder / "tasks.csv").write_text(tasks)
    return folder / "site.yaml", folder / "tasks.csv"
