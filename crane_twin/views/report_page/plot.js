// The frame of the space-time diagram: its axes and cursor, and zooming and panning in time.

const PLOT_MARGIN = { left: 56, right: 26, top: 8, bottom: 40 };
const QUEUE_LANE = queue ? 70 : 0; // pixels beneath the rail, for the tasks that wait
const CLOCK_STEPS = [1, 2, 5, 10, 30, 60, 120, 300, 600, 1200, 1800, 3600, 7200, 21600, 43200, DAY];
const SHORTEST_PERIOD = Math.min(10, duration);
// A longer run opens zoomed in, since its whole diagram is too dense to read.
const MOST_STOPS_AT_FIRST = 100;

class Plot {
  #canvas = byId("diagram");
  #picture = element("canvas", {}); // all but the cursor, kept until the period changes
  #stale = true;
  #player;
  #paint;
  #start = 0;
  #length;
  #range = [Infinity, -Infinity];
  #size;

  /** `paint` is called with a pen and this plot, to draw what lies between the axes. */
  constructor(player, paint) {
    [this.#player, this.#paint] = [player, paint];
    const stops = shown.cranes[0].stops.length + shown.cranes[1].stops.length;
    this.#length = duration * Math.min(MOST_STOPS_AT_FIRST / stops, 1);
    const margin = site.distance / 2 + (site.runway[1] - site.runway[0]) * 0.04;
    const knots = [...(ghost?.cranes ?? []), ...shown.cranes].flatMap((crane) => crane.gantry);
    const ends = restrictions.flatMap((span) => span.stretch ?? []);
    const onRail = ends.map((x) => clamp(x, ...site.runway));
    for (const x of [...knots.map((knot) => knot[1]), ...onRail]) {
      this.#range = [Math.min(this.#range[0], x - margin), Math.max(this.#range[1], x + margin)];
    }
    this.#listen();
  }

  resize() {
    const { left, right, top, bottom } = PLOT_MARGIN;
    const { clientWidth, clientHeight } = this.#canvas;
    const height = clientHeight - top - bottom - QUEUE_LANE;
    this.#size = { width: clientWidth - left - right, height };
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
      byId("period").value = `${moment(start)} – ${moment(start + length)}`;
      this.#drawPicture(freshPen(this.#picture, this.#canvas));
    }
    const pen = freshPen(this.#canvas);
    pen.drawImage(this.#picture, 0, 0, this.#canvas.clientWidth, this.#canvas.clientHeight);
    this.#drawCursor(pen, this.#player.time);
  }

  get period() {
    return [this.#start, this.#start + this.#length];
  }

  /** The pixels of the rail's part of the plot. */
  get area() {
    return { ...PLOT_MARGIN, ...this.#size };
  }

  x(time) {
    return PLOT_MARGIN.left + ((time - this.#start) / this.#length) * this.#size.width;
  }

  y(position) {
    const [low, high] = this.#range;
    return PLOT_MARGIN.top + ((high - position) / (high - low)) * this.#size.height;
  }

  #timeAt(x) {
    return this.#start + ((x - PLOT_MARGIN.left) / this.#size.width) * this.#length;
  }

  #drawCursor(pen, time) {
    if (time < this.#start || time > this.#start + this.#length) return;
    pen.fillStyle = INK;
    pen.fillRect(this.x(time) - 0.75, PLOT_MARGIN.top, 1.5, this.#size.height + QUEUE_LANE);
    shown.cranes.forEach(({ gantry }, crane) => {
      using(pen, { fillStyle: CRANE_COLOURS[crane], strokeStyle: "white", lineWidth: 2 }, () => {
        pen.arc(this.x(time), this.y(stateAt(gantry, time)[0]), 6, 0, 2 * Math.PI);
        pen.fill();
        pen.stroke();
      });
    });
  }

  #drawPicture(pen) {
    this.#drawAxes(pen);
    pen.rect(PLOT_MARGIN.left, PLOT_MARGIN.top, this.#size.width, this.#size.height + QUEUE_LANE);
    pen.clip();
    this.#paint(pen, this);
  }

  #drawAxes(pen) {
    const { left, top } = PLOT_MARGIN;
    const { width, height } = this.#size;
    pen.fillStyle = GRID;
    const [zero, foot] = [clock?.zero ?? 0, top + height + QUEUE_LANE];
    const [start, end] = this.period.map((time) => time + zero);
    for (const time of ticks(start, end, width / 100, CLOCK_STEPS).map((tick) => tick - zero)) {
      pen.fillRect(Math.round(this.x(time)), top, 1, foot - top);
      write(pen, moment(time), this.x(time), foot + 13);
    }
    for (const x of ticks(...this.#range, height / 36)) {
      pen.fillRect(left, Math.round(this.y(x)), width, 1);
      write(pen, x, left - 7, this.y(x), { textAlign: "right" });
    }
    write(pen, clock ? "Clock time" : "Time (h:mm:ss)", left + width / 2, foot + 31);
    using(pen, {}, () => {
      pen.rotate(-Math.PI / 2);
      write(pen, "Gantry position (m)", -top - height / 2, 9);
      if (queue) write(pen, "Tasks", -foot + QUEUE_LANE / 2 - 5, 9);
    });
  }
}
