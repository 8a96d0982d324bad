// The frame of the space-time diagram: its axes and cursor, and zooming and panning in time.

const PLOT_MARGIN = { left: 56, right: 26, top: 8, bottom: 40 };
const QUEUE_LANE = 70; // pixels beneath the rail, for the tasks that wait
const CLOCK_STEPS = [1, 2, 5, 10, 30, 60, 120, 300, 600, 1200, 1800, 3600, 7200, 21600, 43200, DAY];
const SHORTEST_PERIOD = 10;
const DRAG = 4; // pixels beyond which a press is no click

class Plot {
  /** Whether the reader has taken the cursor out of view, so that the plot must not follow it. */
  parted = false;
  #canvas = byId("diagram");
  #picture = element("canvas", {}); // all but the cursor, kept until the period changes
  #stale = true;
  #fingers = new Map(); // the time under each pointer that is down, and where it is now
  #lane = scene.queue ? QUEUE_LANE : 0;
  #cursor = 0;
  #start = 0;
  #length;
  #range;
  #size;
  #paint;

  /**
   * `paint` is called with a pen and this plot, to draw what lies between the axes, and `click`
   * with a time. `positions` must be in view, and `length` is the time shown at first.
   */
  constructor({ paint, click, positions, length }) {
    const margin = site.distance / 2 + (site.runway[1] - site.runway[0]) * 0.04;
    const [low, high] = [Math.min, Math.max].map((best) => positions.reduce((a, b) => best(a, b)));
    [this.#paint, this.#length, this.#range] = [paint, length, [low - margin, high + margin]];
    this.#listenToButtons();
    this.#listenToPointers(click);
  }

  resize() {
    const { left, right, top, bottom } = PLOT_MARGIN;
    const { clientWidth, clientHeight } = this.#canvas;
    const height = clientHeight - top - bottom - this.#lane;
    this.#size = { width: clientWidth - left - right, height };
    this.#stale = true;
  }

  /** Move the cursor, and turn the page if it has left the period shown. */
  follow(time) {
    this.#cursor = time;
    if (this.#inView(time) && !this.#fingers.size) this.parted = false;
    const stay = this.parted || this.#inView(time);
    this.show(stay ? this.#start : time - this.#length / 10);
  }

  /** Draw afresh, with the cursor at a share of the width unless the reader has panned. */
  slide(time, share) {
    [this.#cursor, this.#stale] = [time, true];
    this.show(this.parted ? this.#start : time - share * this.#length);
  }

  show(wanted, length = this.#length) {
    const start = clamp(wanted, scene.span[0], scene.span[1] - length);
    if (this.#stale || start !== this.#start || length !== this.#length) {
      [this.#start, this.#length, this.#stale] = [start, length, false];
      byId("period").value = `${moment(start)} – ${moment(start + length)}`;
      this.#drawPicture(freshPen(this.#picture, this.#canvas));
    }
    const pen = freshPen(this.#canvas);
    pen.drawImage(this.#picture, 0, 0, this.#canvas.clientWidth, this.#canvas.clientHeight);
    if (this.#inView(this.#cursor)) this.#drawCursor(pen, this.#cursor);
  }

  #listenToButtons() {
    const zoom = (factor) => {
      const about = this.#inView(this.#cursor) ? this.#cursor : this.#start + this.#length / 2;
      this.#hold(about, this.x(about), factor * this.#length);
    };
    const pan = (share) => {
      this.parted = true;
      this.show(this.#start + share * this.#length);
    };
    const keys = {
      ArrowLeft: () => pan(-0.2),
      ArrowRight: () => pan(0.2),
      "+": () => zoom(0.5),
      "-": () => zoom(2),
    };
    byId("zoom-in").addEventListener("click", keys["+"]);
    byId("zoom-out").addEventListener("click", keys["-"]);
    this.#canvas.addEventListener("keydown", (event) => {
      if (!(event.key in keys) || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      keys[event.key]();
    });
  }

  #listenToPointers(click) {
    const [canvas, fingers] = [this.#canvas, this.#fingers];
    // The wheel alone scrolls the page. A pinch on a touchpad comes as the wheel with Ctrl.
    canvas.addEventListener("wheel", (event) => {
      if (!(event.ctrlKey || event.metaKey)) return;
      event.preventDefault();
      const length = this.#length * 2 ** clamp(event.deltaY / 300, -1, 1);
      this.parted = true;
      this.#hold(this.#timeAt(event.offsetX), event.offsetX, length);
    });
    let dragged = false;
    canvas.addEventListener("pointerdown", ({ pointerId, offsetX }) => {
      fingers.set(pointerId, { time: this.#timeAt(offsetX), from: offsetX, x: offsetX });
      dragged = fingers.size > 1;
      canvas.setPointerCapture(pointerId);
    });
    canvas.addEventListener("pointermove", ({ pointerId, offsetX }) => {
      const finger = fingers.get(pointerId);
      if (!finger || !(dragged ||= Math.abs(offsetX - finger.from) > DRAG)) return;
      finger.x = offsetX;
      // Each finger keeps its time under it: one pans, and two zoom as well.
      const [one, two] = fingers.values();
      const pinched = two && Math.abs((two.time - one.time) / (two.x - one.x)) * this.#size.width;
      this.parted = true;
      this.#hold(one.time, one.x, pinched || this.#length);
    });
    canvas.addEventListener("pointerup", ({ pointerId, offsetX }) => {
      if (fingers.has(pointerId) && !dragged) click?.(this.#timeAt(offsetX));
    });
    canvas.addEventListener("lostpointercapture", ({ pointerId }) => fingers.delete(pointerId));
  }

  /** Show a length of time, with one moment at a given pixel. */
  #hold(time, x, wanted) {
    const length = clamp(wanted, SHORTEST_PERIOD, scene.span[1] - scene.span[0]);
    this.show(time - ((x - PLOT_MARGIN.left) / this.#size.width) * length, length);
  }

  #inView(time) {
    return this.#start <= time && time <= this.#start + this.#length;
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
    pen.fillStyle = INK;
    pen.fillRect(this.x(time) - 0.75, PLOT_MARGIN.top, 1.5, this.#size.height + this.#lane);
    scene.shown.cranes.forEach(({ gantry }, crane) => {
      using(pen, { fillStyle: CRANE_COLOURS[crane], strokeStyle: "white", lineWidth: 2 }, () => {
        pen.arc(this.x(time), this.y(stateAt(gantry, time)[0]), 6, 0, 2 * Math.PI);
        pen.fill();
        pen.stroke();
      });
    });
  }

  #drawPicture(pen) {
    this.#drawAxes(pen);
    pen.rect(PLOT_MARGIN.left, PLOT_MARGIN.top, this.#size.width, this.#size.height + this.#lane);
    pen.clip();
    this.#paint(pen, this);
  }

  #drawAxes(pen) {
    const { left, top } = PLOT_MARGIN;
    const { width, height } = this.#size;
    pen.fillStyle = GRID;
    const [zero, foot] = [scene.clock?.zero ?? 0, top + height + this.#lane];
    const [start, end] = this.period.map((time) => time + zero);
    for (const time of ticks(start, end, width / 100, CLOCK_STEPS).map((tick) => tick - zero)) {
      pen.fillRect(Math.round(this.x(time)), top, 1, foot - top);
      write(pen, moment(time), fitted(pen, moment(time), this.x(time)), foot + 13);
    }
    for (const x of ticks(...this.#range, height / 36)) {
      pen.fillRect(left, Math.round(this.y(x)), width, 1);
      write(pen, x, left - 7, this.y(x), { textAlign: "right" });
    }
    write(pen, scene.clock ? "Clock time" : "Time (h:mm:ss)", left + width / 2, foot + 31);
    using(pen, {}, () => {
      pen.rotate(-Math.PI / 2);
      write(pen, "Gantry position (m)", -top - height / 2, 9);
      if (scene.queue) write(pen, "Tasks", -foot + QUEUE_LANE / 2 - 5, 9);
    });
  }
}
