"""The visualizer's CPU time for one frame, in an empty and in a full stacking yard.

.venv/bin/python bench/scene_cost.py
"""

import time

from documented import Page

from crane_twin.files.site import load_site
from crane_twin.resources import find_file
from crane_twin.ros.environment import require_ros
from crane_twin.views.crane_view import CraneView
from crane_twin.views.loads import Loads
from crane_twin.views.scene import Scene

FRAMES, RATE = 300, 30


def main() -> None:
    require_ros()
    from rclpy.serialization import serialize_message

    from crane_twin.ros.messages.markers import Markers

    site = load_site(find_file("stacking_site.yaml"))
    assert site.slots
    page = Page("views.md")
    for tiers in 0, 5:
        slots = map(site.slots.place, range(1, site.slots.count + 1))
        cells = [(slot.x, slot.y, tier + 1) for slot in slots for tier in range(tiers)]
        scene, loads, markers = Scene(site), Loads(), Markers(site.pose)
        loads.take_stock({cell: f"MSKU{number:07}" for number, cell in enumerate(cells)})
        start = time.process_time()
        for frame in range(FRAMES):
            cranes = [CraneView(x + frame / 10, 5, velocity=3, words="moves") for x in (0, 200)]
            markers.update(scene.frame(cranes, loads))
            size = len(serialize_message(markers.message()))
        seconds = (time.process_time() - start) / FRAMES
        page.check(
            f"| {len(cells):,} | ~{seconds * 1000:.1f} ms | ~{seconds * RATE:.0%} "
            f"| {size / 1000:.0f} kB |",
            relative=0.1,
        )
    page.conclude()


if __name__ == "__main__":
    main()
