// The side view: x runs to the right and height up, each at its own scale.

const SIDE_MARGIN = { left: 40, right: 8, top: 8, bottom: 22 };
const PATH_POINTS = 120;

/** Return [x, y, z] of a crane's spreader. */
function spreaderAt(own, crane, time) {
  const z = own.hoist ? stateAt(own.hoist, time)[0] : site.dimensions.spreader_heights[crane];
  return [stateAt(own.gantry, time)[0], stateAt(own.trolley, time)[0], z];
}

/** Return points along the predicted way to the stop that a crane makes or will make next. */
function pathToNextStop(crane, time) {
  const { stops } = (scene.ahead ?? scene.shown).cranes[crane];
  const coming = latest(stops, time, (stop) => stop.end) + 1;
  if (coming === stops.length) return [];
  const planned = (scene.ahead ?? scene.ghost ?? scene.shown).cranes[crane];
  const isNext = ({ move, kind }) => move === stops[coming].move && kind === stops[coming].kind;
  const index = planned.stops === stops ? coming : planned.stops.findIndex(isNext);
  if (index < 0) return [];
  const [start, end] = [planned.stops[index - 1]?.end ?? scene.span[0], planned.stops[index].end];
  // A long wait must not use up the points, so they are spread over the knots and not the time.
  const knots = [planned.gantry, planned.trolley, planned.hoist ?? []].flatMap((axis) =>
    axis.slice(latest(axis, start) + 1, latest(axis, end) + 1),
  );
  const times = [start, ...knots.map((knot) => knot[0]).sort((one, two) => one - two), end];
  const parts = Math.ceil(PATH_POINTS / times.length);
  return times.flatMap((from, at) => {
    const step = ((times[at + 1] ?? from) - from) / parts;
    return Array.from({ length: parts }, (_, n) => spreaderAt(planned, crane, from + n * step));
  });
}

function strokePath(pen, pixels, strokeStyle) {
  using(pen, { strokeStyle, lineWidth: 1.5, dash: [5, 3] }, () => {
    for (const point of pixels) pen.lineTo(...point);
    pen.stroke();
  });
}

class SideView {
  #canvas = byId("side");
  #top = 1.08 * Math.max(...site.dimensions.spreader_heights);

  draw(time) {
    const pen = freshPen(this.#canvas);
    const paths = [0, 1].map((crane) => pathToNextStop(crane, time));
    this.#drawScales(pen);
    const [length, width] = site.dimensions.load;
    const points = paths.flat();
    const beneath = (stack) =>
      points.some(([x, y]) => Math.abs(x - stack.x) < length && Math.abs(y - stack.y) < width);
    for (const stack of scene.stacks) this.#drawStack(pen, stack, time, GRID);
    for (const { x, height } of site.obstacles) {
      pen.fillStyle = colour("obstacle");
      pen.fillRect(...this.#box(...x, 0, height ?? this.#top));
    }
    for (const stack of scene.stacks.filter(beneath)) this.#drawStack(pen, stack, time, DROPPED);
    for (const crane of [0, 1]) {
      const pixels = paths[crane].map(([x, , z]) => [this.#x(x), this.#z(z)]);
      strokePath(pen, pixels, CRANE_COLOURS[crane]);
      this.#drawSpreader(pen, crane, time);
    }
  }

  #x(x) {
    const [[low, high], half] = [site.runway, site.dimensions.load[0] / 2];
    const room = this.#canvas.clientWidth - SIDE_MARGIN.left - SIDE_MARGIN.right;
    return SIDE_MARGIN.left + (room * (x - low + half)) / (high - low + 2 * half);
  }

  #z(z) {
    const room = this.#canvas.clientHeight - SIDE_MARGIN.top - SIDE_MARGIN.bottom;
    return SIDE_MARGIN.top + room * (1 - Math.min(z / this.#top, 1));
  }

  #box(left, right, bottom, top) {
    const [x, y] = [this.#x(left), this.#z(top)];
    return [x, y, Math.max(this.#x(right) - x, 1), this.#z(bottom) - y];
  }

  #drawScales(pen) {
    const { clientWidth, clientHeight } = this.#canvas;
    for (const z of ticks(0, this.#top, 5)) {
      pen.fillStyle = z ? GRID : MUTED;
      pen.fillRect(SIDE_MARGIN.left, this.#z(z), clientWidth - SIDE_MARGIN.left, 1);
      write(pen, `${z} m`, SIDE_MARGIN.left - 4, this.#z(z), { textAlign: "right" });
    }
    for (const x of ticks(...site.runway, clientWidth / 70)) {
      write(pen, `${x} m`, fitted(pen, `${x} m`, this.#x(x)), clientHeight - 9);
    }
  }

  #drawStack(pen, stack, time, paint) {
    const [load] = standing(stack, time);
    if (!load) return;
    const half = (load.size ?? site.dimensions.load)[0] / 2;
    pen.fillStyle = paint;
    pen.fillRect(
      ...this.#box(stack.x - half, stack.x + half, 0, load.top ?? load.tier * site.tier_height),
    );
  }

  #drawSpreader(pen, crane, time) {
    const own = scene.shown.cranes[crane];
    const [x, , z] = spreaderAt(own, crane, time);
    const stop = stopAt(own, time);
    const [length, , height] = scene.moves.get(stop?.move)?.size ?? site.dimensions.load;
    if (stop && (time < stop.end ? stop.kind === "drop" : stop.kind === "pick")) {
      pen.fillStyle = scene.moves.get(stop.move)?.kind === "dig" ? DIG : TO_PICK;
      pen.fillRect(...this.#box(x - length / 2, x + length / 2, z - height, z));
    }
    const [left, top, across] = this.#box(x - length / 2, x + length / 2, z, z);
    pen.fillStyle = CRANE_COLOURS[crane];
    pen.fillRect(left, top - 3, across, 3);
    pen.fillRect(this.#x(x) - 0.5, 0, 1, top);
  }
}
