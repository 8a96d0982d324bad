// The space-time diagram, drawn as the chart is: see views/chart.py.

const PLOT_MARGIN = { left: 56, right: 26, top: 8, bottom: 40 };
const CLOCK_STEPS = [1, 2, 5, 10, 30, 60, 120, 300, 600, 1200, 1800, 3600, 7200, 21600, 43200];
const SHORTEST_PERIOD = Math.min(10, duration);
// A longer run opens zoomed in, since its whole diagram is too dense to read.
const MOST_STOPS_AT_FIRST = 100;

class Diagram {
  #canvas = byId("diagram");
  #picture = element("canvas", {}); // all but the cursor, kept until the period changes
  #stale = true;
  #player;
  #start = 0;
  #length;
  #range = [Infinity, -Infinity];
  #size;

  constructor(player) {
    this.#player = player;
    const stops = predicted.cranes[0].stops.length + predicted.cranes[1].stops.length;
    this.#length = duration * Math.min(MOST_STOPS_AT_FIRST / stops, 1);
    const margin = site.separation.distance / 2 + (site.runway[1] - site.runway[0]) * 0.04;
    for (const [, x] of [...predicted.cranes, ...shown.cranes].flatMap((crane) => crane.gantry)) {
      this.#range = [Math.min(this.#range[0], x - margin), Math.max(this.#range[1], x + margin)];
    }
    this.#listen();
  }

  resize() {
    const { left, right, top, bottom } = PLOT_MARGIN;
    const { clientWidth, clientHeight } = this.#canvas;
    this.#size = { width: clientWidth - left - right, height: clientHeight - top - bottom };
    this.#stale = true;
  }

  /** Move the cursor, and turn the page if it has left the period shown. */
  follow(time) {
    const inView = this.#start <= time && time <= this.#start + this.#length;
    this.#show(inView ? this.#start : time - this.#length / 10, this.#length);
  }

  #listen() {
    const canvas = this.#canvas;
    byId("zoom-in").addEventListener("click", () => this.#zoom(0.5, this.#player.time));
    byId("zoom-out").addEventListener("click", () => this.#zoom(2, this.#player.time));
    byId("zoom-all").addEventListener("click", () => this.#show(0, duration));
    canvas.addEventListener("wheel", (event) => {
      const before = this.#length;
      this.#zoom(2 ** clamp(event.deltaY / 300, -1, 1), this.#timeAt(event.offsetX));
      if (this.#length !== before) event.preventDefault(); // at either limit, the page scrolls on
    });
    let grip = null;
    canvas.addEventListener("pointerdown", (event) => {
      grip = { x: event.offsetX, start: this.#start, dragged: false };
      canvas.setPointerCapture(event.pointerId);
    });
    canvas.addEventListener("pointermove", (event) => {
      if (!grip || !(grip.dragged ||= Math.abs(event.offsetX - grip.x) > 4)) return;
      this.#show(grip.start + this.#timeAt(grip.x) - this.#timeAt(event.offsetX), this.#length);
    });
    canvas.addEventListener("pointerup", (event) => {
      if (grip && !grip.dragged) this.#player.seek(this.#timeAt(event.offsetX));
    });
    canvas.addEventListener("lostpointercapture", () => (grip = null));
  }

  #zoom(factor, about) {
    const length = clamp(this.#length * factor, SHORTEST_PERIOD, duration);
    const share = clamp((about - this.#start) / this.#length, 0, 1);
    this.#show(this.#start + share * (this.#length - length), length);
  }

  #show(wanted, length) {
    const start = clamp(wanted, 0, duration - length);
    if (this.#stale || start !== this.#start || length !== this.#length) {
      [this.#start, this.#length, this.#stale] = [start, length, false];
      byId("period").value = `${clock(start)} – ${clock(start + length)}`;
      this.#drawPicture(freshPen(this.#picture, this.#canvas));
    }
    const pen = freshPen(this.#canvas);
    pen.drawImage(this.#picture, 0, 0, this.#canvas.clientWidth, this.#canvas.clientHeight);
    this.#drawCursor(pen, this.#player.time);
  }

  #x(time) {
    return PLOT_MARGIN.left + ((time - this.#start) / this.#length) * this.#size.width;
  }

  #y(position) {
    const [low, high] = this.#range;
    return PLOT_MARGIN.top + ((high - position) / (high - low)) * this.#size.height;
  }

  #timeAt(x) {
    return this.#start + ((x - PLOT_MARGIN.left) / this.#size.width) * this.#length;
  }

  #drawCursor(pen, time) {
    if (time < this.#start || time > this.#start + this.#length) return;
    pen.fillStyle = INK;
    pen.fillRect(this.#x(time) - 0.75, PLOT_MARGIN.top, 1.5, this.#size.height);
    shown.cranes.forEach(({ gantry }, crane) => {
      using(pen, { fillStyle: CRANE_COLOURS[crane], strokeStyle: "white", lineWidth: 2 }, () => {
        pen.arc(this.#x(time), this.#y(stateAt(gantry, time)[0]), 6, 0, 2 * Math.PI);
        pen.fill();
        pen.stroke();
      });
    });
  }

  #drawPicture(pen) {
    this.#drawAxes(pen);
    pen.rect(PLOT_MARGIN.left, PLOT_MARGIN.top, this.#size.width, this.#size.height);
    pen.clip();
    const inView = (stop) => stop.end >= this.#start && stop.start <= this.#start + this.#length;
    const stops = shown.cranes.map((crane) => crane.stops.filter(inView));
    const room = this.#size.width / Math.max(stops[0].length, stops[1].length, 1);
    const weight = clamp(room / 25, 0.35, 1);
    for (const crane of [0, 1]) this.#drawBand(pen, crane);
    for (const crane of [0, 1]) this.#drawGantry(pen, crane, weight);
    for (const crane of room > 8 ? [0, 1] : []) this.#drawStops(pen, crane, stops[crane], weight);
  }

  #drawAxes(pen) {
    const { left, top } = PLOT_MARGIN;
    const { width, height } = this.#size;
    pen.fillStyle = GRID;
    for (const time of ticks(this.#start, this.#start + this.#length, width / 80, CLOCK_STEPS)) {
      pen.fillRect(Math.round(this.#x(time)), top, 1, height);
      write(pen, clock(time), this.#x(time), top + height + 13);
    }
    for (const x of ticks(...this.#range, height / 36)) {
      pen.fillRect(left, Math.round(this.#y(x)), width, 1);
      write(pen, x, left - 7, this.#y(x), { textAlign: "right" });
    }
    write(pen, "Time (h:mm:ss)", left + width / 2, top + height + 31);
    using(pen, {}, () => {
      pen.rotate(-Math.PI / 2);
      write(pen, "Gantry position (m)", -top - height / 2, 9);
    });
  }

  /** Return an axis's visible pieces between two times, each as a Bézier curve's three points. */
  #pieces(knots, from, to, offset = 0) {
    const end = Math.min(to, this.#start + this.#length);
    const point = (time, position) => [this.#x(time), this.#y(position + offset)];
    const pieces = [];
    let time = Math.max(from, this.#start);
    while (time < end) {
      const index = latest(knots, time);
      const next = Math.min(knots[index + 1]?.[0] ?? end, end);
      const [x, v] = stateAt(knots, time);
      const [last] = index < 0 || index === knots.length - 1 ? [x] : advance(knots[index], next);
      const half = (next - time) / 2;
      pieces.push([point(time, x), point(time + half, x + v * half), point(next, last)]);
      time = next;
    }
    return pieces;
  }

  #trace(pen, pieces) {
    if (pieces.length) pen.moveTo(...pieces[0][0]);
    for (const [first, control, last] of pieces) {
      pen.lineTo(...first);
      pen.quadraticCurveTo(...control, ...last);
    }
  }

  #drawBand(pen, crane) {
    const { gantry, reach } = shown.cranes[crane];
    const half = (TOWARD[crane] * site.separation.distance) / 2;
    const end = executed ? executed.end : duration;
    const back = this.#pieces(gantry, 0, end, -half).map((piece) => piece.reverse());
    using(pen, { fillStyle: CRANE_COLOURS[crane], globalAlpha: BAND_ALPHA }, () => {
      this.#trace(pen, [...this.#pieces(reach, 0, end, half), ...back.reverse()]);
      pen.fill();
    });
  }

  #drawGantry(pen, crane, weight) {
    const stroke = (run, periods, strokeStyle, width, settings = {}) => {
      const { gantry } = run.cranes[crane];
      using(pen, { strokeStyle, lineWidth: width * weight, ...settings }, () => {
        for (const period of periods) this.#trace(pen, this.#pieces(gantry, ...period));
        pen.stroke();
      });
    };
    const hue = CRANE_COLOURS[crane];
    const given = avoidances.filter((item) => item.crane === site.cranes[crane]);
    stroke(predicted, given.map((item) => [item.clear, item.end]), colour("wait"), 11);
    stroke(predicted, given.map((item) => [item.start, item.clear]), colour("retreat"), 11);
    if (executed) stroke(predicted, [[0, predicted.end]], MUTED, 1.5, { dash: [5, 4] });

    const { stops } = shown.cranes[crane];
    const carries = stops.flatMap((stop, n) =>
      stop.kind === "pick" ? [[stop.end, stops[n + 1]?.start ?? shown.end]] : [],
    );
    stroke(shown, [[0, shown.end]], hue, 1.5);
    stroke(shown, carries, hue, 3.6);
    stroke(shown, stops.map((stop) => [stop.start, stop.end]), INK, 4.6);
  }

  #drawStops(pen, crane, stops, weight) {
    let labelled = -Infinity; // the right edge of the last label
    for (const { task, kind, start, end } of stops) {
      const middle = (start + end) / 2;
      const [x, y] = [this.#x(middle), this.#y(stateAt(shown.cranes[crane].gantry, middle)[0])];
      const size = (kind === "pick" ? 5 : -5) * weight;
      using(pen, { fillStyle: "white", strokeStyle: INK, lineWidth: 1.3 * weight }, () => {
        pen.moveTo(x, y - size);
        pen.lineTo(x + size, y + size);
        pen.lineTo(x - size, y + size);
        pen.closePath();
        pen.fill();
        pen.stroke();
      });
      const half = pen.measureText(shorten(task)).width / 2 + 3;
      if (kind === "drop" || weight < 1 || x - half < labelled) continue;
      write(pen, shorten(task), x, y + 14 * TOWARD[crane], { fillStyle: INK });
      labelled = x + half;
    }
  }
}
