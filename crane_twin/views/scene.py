"""The live 3D scene as plain shapes, in site coordinates.

A frame always has the same shapes under the same names. One that is not there just now is
hidden, not left out, so any one frame replaces everything that a viewer has.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain, groupby, pairwise, product

from crane_twin.control.messages import Restrictions
from crane_twin.model.motion import stopping_offset
from crane_twin.model.plan import CranePlan, Plan
from crane_twin.model.site import TOWARD, Site
from crane_twin.views import palette
from crane_twin.views.board import Board
from crane_twin.views.camera import UP, camera_for
from crane_twin.views.clicks import Note
from crane_twin.views.crane_view import WITHDRAWN, CraneView, Sign
from crane_twin.views.dimensions import dimensions_of
from crane_twin.views.ground import ground
from crane_twin.views.load_boxes import LoadBoxes
from crane_twin.views.loads import Cell, Loads
from crane_twin.views.predicted_path import knots_ahead, spreader_path
from crane_twin.views.shapes import HIDDEN, Frame, Shape, edges, lines, text, text_size, wrapped
from crane_twin.views.signs import Signs
from crane_twin.views.steelwork import Vector, crane_parts

STOPS_AHEAD = 4  # how far a predicted path is drawn
_GIVING_WAY = {"wait": palette.WAIT, "retreat": palette.RETREAT}
_UNRESTRICTED, _NO_BOARD, _NO_NOTE = Restrictions(), Board(), Note()


class Scene:
    def __init__(self, site: Site, draw_cranes: bool = True) -> None:
        self._site, self._draw_cranes = site, draw_cranes
        self._dimensions = dimensions = dimensions_of(site)
        self._parts = [crane_parts(dimensions, crane) for crane in (0, 1)]
        camera = camera_for(site, dimensions)
        self._text_height = camera.text_height
        self._ground = ground(site, dimensions, camera)
        self._signs, self._boxes = Signs(site, dimensions, camera), LoadBoxes(site, dimensions)
        self._cells: object = None
        self._stacks: list[Shape] = []

    def frame(
        self,
        cranes: Sequence[CraneView],
        loads: Loads,
        plan: Plan | None = None,
        time: float = 0,
        restrictions: Restrictions = _UNRESTRICTED,
        sign: Sign | None = None,
        board: Board = _NO_BOARD,
        note: Note = _NO_NOTE,
    ) -> Frame:
        """Return the whole scene. `time` is on the plan's own axis; `sign` is the whole rail's."""
        cells = loads.cells()
        if cells is not self._cells:
            self._cells = cells
            self._stacks = [
                self._loads(loads, some, colour, load_type)
                for load_type in self._site.load_types or [""]
                for some, colour in zip(cells, (palette.TO_PICK, palette.DROPPED), strict=True)
            ]
        frame = {
            **self._ground,
            "loads": list(self._stacks),
            "paths": [self._path(n, plan.cranes[n], time) if plan else HIDDEN for n in (0, 1)],
            "closures": self._signs.stretches(restrictions),
            "alarms": self._signs.of_rail(sign),
            "board": self._signs.board(board, note.paragraph),
            "goal": [self._goal(note)],
        }
        words = [*frame["closures"], *frame["alarms"], *frame["board"]]
        for crane, view in enumerate(cranes):
            around = self._around(crane, view, loads.types.get(view.load, ""))
            for layer, shape in chain(around, self._signs.of_crane(crane, view, avoid=words)):
                frame.setdefault(layer, []).append(shape)
        return frame

    def load_ids(self, loads: Loads) -> Frame:
        """Return each stack's ids, the top load's first."""
        return {"load_ids": [self._ids(loads, top, ids) for top, ids in loads.ids().items()]}

    def _ids(self, loads: Loads, top: Cell, ids: list[str]) -> Shape:
        """Among slots, the ids fit on the stack's lid, and are read by zooming in."""
        (x, y, _), (length, width, _) = top, self._boxes.size(loads.type_at(top))
        words, z = "\n".join(map(wrapped, ids)), self._boxes.top(loads, top)
        wide, high = text_size(words, 1.0)
        height, colour = 0.6 * self._text_height, palette.INK
        if self._site.slots and high:
            height = min(0.6 * length / wide, 1.2 * width / wide, 0.65 * width / high)
            colour = palette.PAPER  # RViz shades the tops of boxes dark.
        return text(words, (x, y, z + high * height * UP[2] / 2 + 0.01), colour, height)

    def _loads(self, loads: Loads, cells: list[Cell], colour: str, load_type: str) -> Shape:
        """Return those of some loads that are of one type, as all boxes of a shape are alike."""
        size = self._boxes.size(load_type)
        points = [
            (*cell[:2], self._boxes.top(loads, cell) - size[2] / 2)
            for cell in cells
            if self._site.load_type(loads.type_at(cell)).name == load_type
        ]
        return Shape("boxes", colour, size, points=points) if points else HIDDEN

    def _goal(self, note: Note) -> Shape:
        """Return the outlines of what was clicked, joined by a line over the stacks."""
        width, high = 0.14 * self._text_height, self._dimensions.crane_height
        ends = [end for box in note.boxes for end in edges(box.centre, box.size)]
        above = [(*box.centre[:2], high) for box in note.boxes]
        for box, top in zip(note.boxes, above, strict=True):
            ends += [box.centre, top]
        ends += [end for pair in pairwise(above) for end in pair]
        return lines(ends, note.paragraph.colour, width)

    def _path(self, crane: int, plan: CranePlan, start: float) -> Shape:
        """Return the way that the spreader is predicted to take over its next few stops."""
        knots = knots_ahead(plan, start, STOPS_AHEAD)
        places = spreader_path(plan, knots, self._dimensions.spreader_heights[crane])
        points = [point for point, _ in groupby(places.values())]
        path = lines(points, palette.CRANES[crane], 0.08 * self._text_height)
        return path._replace(kind="path") if len(points) > 1 else HIDDEN

    def _around(self, crane: int, view: CraneView, load_type: str) -> Iterator[tuple[str, Shape]]:
        """Yield a crane, and all that moves with it, each with its layer."""
        dimensions, x, y = self._dimensions, view.gantry, view.trolley
        z = dimensions.spreader_heights[crane] if view.hoist is None else view.hoist
        offsets = {"gantry": (x, 0, 0), "trolley": (x, y, 0), "hoist": (x, y, z)}
        for axis, boxes in self._parts[crane].items():
            dx, dy, dz = offsets[axis]
            for (u, v, w), size, colour in boxes:
                paint = palette.DROPPED if view.sign is WITHDRAWN else colour
                box = Shape("box", paint, size, (u + dx, v + dy, w + dz))
                yield "cranes", box if self._draw_cranes else HIDDEN

        length, width, _ = dimensions.load
        ends = z + dimensions.beam, dimensions.girder_height + 1.5 * dimensions.beam
        ropes = product((x - length / 5, x + length / 5), (y - width / 5, y + width / 5), ends)
        yield "ropes", lines(list(ropes), palette.INK, 0.1 * dimensions.beam)
        size = self._boxes.size(load_type)
        load = Shape("box", palette.TO_PICK, size, (x, y, z - size[2] / 2))
        yield "loads", load if view.loaded else HIDDEN
        yield from self._on_the_rail(crane, view)

    def _on_the_rail(self, crane: int, view: CraneView) -> Iterator[tuple[str, Shape]]:
        dimensions, colour, x = self._dimensions, palette.CRANES[crane], view.gantry
        rest = x + stopping_offset(view.velocity, self._site.cranes[crane].gantry.acceleration)
        braking = [(u, y, 3 * dimensions.lift) for y in dimensions.rails for u in (x, rest)]
        yield "stopping", lines(braking if abs(rest - x) > 0.01 else [], colour, dimensions.beam)

        gate: list[Vector] = []
        if view.limit is not None:
            (near, far), low, high = dimensions.rails, 3 * dimensions.lift, 4 * dimensions.beam
            outline = (near, high), (near, low), (far, low), (far, high)
            gate = [(view.limit, y, z) for edge in pairwise(outline) for y, z in edge]
        yield "limits", lines(gate, colour, 0.5 * dimensions.beam)

        reach = x + TOWARD[crane] * max(TOWARD[crane] * (rest - x), 0)
        size = abs(reach - x) + self._site.separation.distance, dimensions.gauge, dimensions.lift
        centre = (x + reach) / 2, dimensions.middle, 1.5 * dimensions.lift
        tint, alpha = (_GIVING_WAY[view.giving_way], 0.8) if view.giving_way else (colour, 0.2)
        yield "bands", Shape("box", tint, size, centre, alpha=alpha)
