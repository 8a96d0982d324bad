// The top view: x runs to the right and y up, at one scale.

const YARD_MARGIN = { side: 8, top: 22, bottom: 40 };
const LINE = 14; // pixels that a line of text needs

class TopView {
  #canvas = byId("yard");
  #ground = element("canvas", {});
  #bounds;
  #scale = 1;

  /** `choose` is called with the x of a click. */
  constructor(choose) {
    this.#canvas.addEventListener("click", (event) => {
      choose(this.#bounds.left + (event.offsetX - this.#x(this.#bounds.left)) / this.#scale);
    });
    const { rails, beam, crane_length } = site.dimensions;
    const overhang = Math.max(site.distance, crane_length) / 2;
    const [left, right] = [site.runway[0] - overhang, site.runway[1] + overhang];
    this.#bounds = { left, right, bottom: rails[0] - beam, top: rails[1] + beam };
  }

  resize() {
    const { left, right, bottom, top } = this.#bounds;
    const margins = YARD_MARGIN.top + YARD_MARGIN.bottom;
    const widest = (this.#canvas.clientWidth - 2 * YARD_MARGIN.side) / (right - left);
    this.#canvas.style.height = `${Math.ceil(widest * (top - bottom) + margins)}px`;
    this.#scale = Math.min(widest, (this.#canvas.clientHeight - margins) / (top - bottom));
    this.#drawGround(freshPen(this.#ground, this.#canvas));
  }

  /** `bay` is the x that the bay view shows, if it does. */
  draw(time, bay) {
    const pen = freshPen(this.#canvas);
    pen.drawImage(this.#ground, 0, 0, this.#canvas.clientWidth, this.#canvas.clientHeight);
    for (const crane of [0, 1]) this.#drawBand(pen, crane, time);
    for (const stack of scene.stacks) this.#drawStack(pen, stack, time);
    if (bay !== undefined) {
      const half = site.dimensions.load[0] / 2;
      const box = this.#stretch(bay - half, bay + half);
      using(pen, { strokeStyle: INK, dash: [2, 3] }, () => pen.strokeRect(...box));
    }
    const spans = inForce(time);
    for (const span of spans) this.#drawRestriction(pen, span);
    for (const crane of [0, 1]) {
      const out = (span) => span.kind === "withdrawal" && span.subject === site.cranes[crane];
      if (site.flight) {
        const pixels = pathToNextStop(crane, time).map(([x, y]) => [this.#x(x), this.#y(y)]);
        strokePath(pen, pixels, CRANE_COLOURS[crane]);
      }
      if (scene.ghost) this.#drawGhost(pen, crane, time);
      this.#drawCrane(pen, crane, time, spans.some(out) ? MUTED : CRANE_COLOURS[crane]);
    }
    this.#nameCranes(pen, time);
  }

  /** A stack has the colour of its most urgent load and, where there is room, its height. */
  #drawStack(pen, stack, time) {
    const loads = standing(stack, time);
    if (!loads.length) return;
    const paint = LOAD_COLOURS.find((one) => loads.some((load) => loadColour(load, time) === one));
    const box = this.#box(stack.x, stack.y, ...sizeOf(loads[0]));
    pen.fillStyle = paint;
    pen.fillRect(...box);
    if (loads[0].tier > 1 && box[3] >= 8) {
      const font = `${Math.min(box[3], 11)}px ${pageStyle.fontFamily}`;
      const [x, y] = [this.#x(stack.x), this.#y(stack.y) + 0.5];
      write(pen, loads[0].tier, x, y, { font, fillStyle: inkOn(paint) });
    }
  }

  #drawRestriction(pen, { kind, subject, stretch }) {
    const { left, right } = this.#bounds;
    if (kind === "hold") {
      const box = this.#stretch(left, right);
      using(pen, { strokeStyle: colour(kind), lineWidth: 5 }, () => pen.strokeRect(...box));
    }
    if (!stretch) return;
    const box = this.#stretch(...stretch.map((x) => clamp(x, left, right)));
    hatch(pen, box, colour(kind));
    if (kind === "closure") label(pen, shorten(subject), box[0] + box[2] / 2, box[1] + 10, ALARM);
  }

  #x(x) {
    const { left, right } = this.#bounds;
    return this.#canvas.clientWidth / 2 + (x - (left + right) / 2) * this.#scale;
  }

  #y(y) {
    return YARD_MARGIN.top + (this.#bounds.top - y) * this.#scale;
  }

  /** Return the pixels of a rectangle with a given centre, as the pen takes them. */
  #box(x, y, length, width) {
    const [across, down] = [length, width].map((size) => Math.max(size * this.#scale, 1));
    return [this.#x(x) - across / 2, this.#y(y) - down / 2, across, down];
  }

  /** Return the pixels of a stretch of the yard, from one rail to the other. */
  #stretch(from, to) {
    const [near, far] = site.dimensions.rails;
    return this.#box((from + to) / 2, (near + far) / 2, Math.abs(to - from), far - near);
  }

  #drawGround(pen) {
    const { rails, load, beam } = site.dimensions;
    const { left, right, bottom } = this.#bounds;
    pen.fillStyle = colour("ground");
    pen.fillRect(...this.#stretch(left, right));
    pen.fillStyle = MUTED;
    for (const rail of rails) {
      pen.fillRect(...this.#box((left + right) / 2, rail, right - left, beam / 3));
    }
    if (site.slots) this.#drawSlots(pen, site.slots);
    for (const obstacle of site.obstacles) this.#drawObstacle(pen, obstacle);
    for (const { x, y } of site.places) {
      const box = this.#box(x, y, load[0] + beam / 2, load[1] + beam / 2);
      using(pen, { strokeStyle: MUTED }, () => pen.strokeRect(...box));
    }
    this.#namePlaces(pen);
    for (const x of ticks(...site.runway, ((right - left) * this.#scale) / 70)) {
      pen.fillRect(this.#x(x) - 0.5, this.#y(bottom) + 1, 1, 4);
      write(pen, `${x} m`, fitted(pen, `${x} m`, this.#x(x)), this.#y(bottom) + 2 * LINE);
    }
  }

  /**
   * Names stand below the yard, where no crane or stack hides them. Places at one x, such as
   * lanes, are named by the first and the last, and one by one too if there is room beside them.
   */
  #namePlaces(pen) {
    const columns = new Map();
    for (const place of [...site.places].sort((one, two) => one.x - two.x || one.y - two.y)) {
      columns.set(place.x, [...(columns.get(place.x) ?? []), place]);
    }
    let taken = -Infinity; // the right edge of the last name
    for (const [x, places] of columns) {
      if (places.length > 1 && this.#nameLanes(pen, places)) continue;
      const ends = new Set([places[0], places.at(-1)]);
      const text = [...ends].map(({ name }) => shorten(name)).join(" – ");
      const [middle, half] = [fitted(pen, text, this.#x(x)), pen.measureText(text).width / 2];
      if (middle - half < taken + 6) continue;
      write(pen, text, middle, this.#y(this.#bounds.bottom) + LINE - 1, { fillStyle: INK });
      taken = middle + half;
    }
  }

  /** Name each of some places at one x on its outer side. Return false if there is no room. */
  #nameLanes(pen, places) {
    const [{ x }] = places;
    const outward = this.#x(x) < this.#canvas.clientWidth / 2 ? -1 : 1;
    const edge = this.#x(x + (outward * site.dimensions.crane_length) / 2) + outward * 4;
    const fits = places.every(({ name, y }, index) => {
      const end = edge + outward * pen.measureText(shorten(name)).width;
      const apart = index === 0 || (y - places[index - 1].y) * this.#scale >= LINE;
      const covers = (other) =>
        outward * (other.x - x) > 0 && outward * (this.#x(other.x) - end) < 40;
      return apart && 0 <= end && end <= this.#canvas.clientWidth && !site.places.some(covers);
    });
    const style = { fillStyle: INK, textAlign: outward < 0 ? "right" : "left" };
    for (const { name, y } of fits ? places : [])
      write(pen, shorten(name), edge, this.#y(y), style);
    return fits;
  }

  #drawObstacle(pen, { name, x: [left, right], y }) {
    const [near, far] = y.map((edge) => clamp(edge, this.#bounds.bottom, this.#bounds.top));
    const centre = [(left + right) / 2, (near + far) / 2];
    const box = this.#box(...centre, right - left, far - near);
    using(pen, { fillStyle: colour("obstacle") }, () => pen.fillRect(...box));
    if (pen.measureText(shorten(name)).width < box[2] && LINE < box[3]) {
      write(pen, shorten(name), this.#x(centre[0]), this.#y(centre[1]), { fillStyle: INK });
    }
  }

  #drawSlots(pen, { bays, rows, bay_pitch, row_pitch, origin: [x, y] }) {
    // Slots too small to tell apart are thinned out, so that any grid is quick to draw.
    const step = (pitch) => Math.ceil(2 / (pitch * this.#scale));
    const [length, width] = site.dimensions.load;
    const size = [Math.min(length, 0.9 * bay_pitch), width];
    pen.fillStyle = GRID;
    for (let bay = 0; bay < bays; bay += step(bay_pitch)) {
      for (let row = 0; row < rows; row += step(row_pitch)) {
        const centre = [x + bay * bay_pitch, y + row * row_pitch];
        pen.fillRect(...this.#box(...centre, ...size));
      }
    }
  }

  #drawBand(pen, crane, time) {
    const { gantry, stoppingPoint } = scene.shown.cranes[crane];
    const half = (TOWARD[crane] * site.distance) / 2;
    const [[x], [rest]] = [stateAt(gantry, time), stateAt(stoppingPoint, time)];
    const box = this.#stretch(x - half, rest + half);
    using(pen, { fillStyle: CRANE_COLOURS[crane], globalAlpha: BAND_ALPHA }, () => {
      pen.fillRect(...box);
    });
  }

  #drawGhost(pen, crane, time) {
    const [x] = stateAt(scene.ghost.cranes[crane].gantry, time);
    const half = site.dimensions.crane_length / 2;
    using(pen, { strokeStyle: CRANE_COLOURS[crane], lineWidth: 1.5, dash: [5, 4] }, () => {
      pen.strokeRect(...this.#stretch(x - half, x + half));
    });
  }

  #drawCrane(pen, crane, time, paint) {
    const { rails, load, beam, crane_length } = site.dimensions;
    const own = scene.shown.cranes[crane];
    const [[x], [y]] = [stateAt(own.gantry, time), stateAt(own.trolley, time)];
    const side = crane_length / 2 - beam;
    pen.fillStyle = paint;
    for (const rail of rails) pen.fillRect(...this.#box(x, rail, crane_length, 1.4 * beam));
    for (const girder of [x - side, x + side]) {
      pen.fillRect(...this.#stretch(girder - beam / 2, girder + beam / 2));
    }

    const stop = stopAt(own, time);
    const stopped = stop && time < stop.end;
    const carries = own.strokes.loaded.some(([start, end]) => start <= time && time <= end);
    if (stopped ? stop.kind === "drop" : carries) {
      const move = scene.moves.get(stop?.move);
      const fillStyle = move?.kind === "dig" ? DIG : TO_PICK;
      using(pen, { fillStyle }, () => pen.fillRect(...this.#box(x, y, ...sizeOf(move))));
    }
    const trolley = this.#box(x, y, 2 * side + beam, load[1] + 1.5 * beam);
    using(pen, { strokeStyle: INK, lineWidth: 2 }, () => pen.strokeRect(...trolley));
    if (stopped) {
      // The trolley's edge fills up as the pick or drop goes on.
      const done = (time - stop.start) / (stop.end - stop.start);
      pen.fillStyle = INK;
      pen.fillRect(trolley[0], trolley[1] - 5, trolley[2] * done, 5);
    }
  }

  /** Each name runs away from the other crane, as far as the canvas's edge allows. */
  #nameCranes(pen, time) {
    using(pen, { font: `bold ${pen.font}` }, () => {
      const names = site.cranes.map(shorten);
      const widths = names.map((name) => pen.measureText(name).width);
      const [first, second] = scene.shown.cranes.map(({ gantry }, crane) => {
        const inner = stateAt(gantry, time)[0] + (TOWARD[crane] * site.dimensions.crane_length) / 2;
        return this.#x(inner);
      });
      const lastStart = this.#canvas.clientWidth - widths[1];
      const end = clamp(first, widths[0], lastStart - 6);
      const start = clamp(second, end + 6, lastStart);
      write(pen, names[0], end, 11, { fillStyle: CRANE_COLOURS[0], textAlign: "right" });
      write(pen, names[1], start, 11, { fillStyle: CRANE_COLOURS[1], textAlign: "left" });
    });
  }
}
