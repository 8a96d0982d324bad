// What every view needs. The report and the live page share this folder, and each defines
// `site`, as views/page.py gives it, and `scene`, which the views read whenever they draw:
//
//   shown         the run to draw: each crane's axes, stops and strokes
//   ghost         a prediction to lay dashed beneath it, if any
//   ahead         on the live page, the prediction from now on
//   span          the first and the last time that can be shown
//   moves         what each stop's move is, by its id
//   stacks        the loads: see loads.js
//   restrictions  closures, withdrawals, holds and alarms, each with its start and end
//   queue         how many tasks wait and are overdue, as steps in time, if that is shown
//   clock         the time of day at time 0, if times are shown so
//
// An axis is a list of knots, and a knot is [time, position, velocity, acceleration].

const byId = (id) => document.getElementById(id);
const TOWARD = [1, -1];

const pageStyle = getComputedStyle(document.body);
const colour = (name) => pageStyle.getPropertyValue(`--${name}`).trim();
const [INK, MUTED, GRID, ALARM] = ["ink", "muted", "grid", "alarm"].map(colour);
const CRANE_COLOURS = ["crane-0", "crane-1"].map(colour);
const BAND_ALPHA = 0.14;
const DAY = 86400;

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** Return the index of the last item that begins at or before `time`, or -1. */
function latest(items, time, begin = (item) => item[0]) {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (begin(items[middle]) <= time) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

/** Return [position, velocity] at a time, had the knot's acceleration held. */
function advance([start, x, v, a], time) {
  const dt = time - start;
  return [x + (v + (a * dt) / 2) * dt, v + a * dt];
}

/** Return an axis's [position, velocity]. It stands before its first knot and after its last. */
function stateAt(knots, time) {
  const index = latest(knots, time);
  if (index < 0 || index === knots.length - 1) return [knots[Math.max(index, 0)][1], 0];
  return advance(knots[index], time);
}

const stopAt = (crane, time) => crane.stops[latest(crane.stops, time, (stop) => stop.start)];

const inForce = (time) => scene.restrictions.filter((one) => one.start <= time && time < one.end);

/** Return a length of time as h:mm:ss. */
function lasting(seconds) {
  const whole = Math.round(Math.abs(seconds));
  const two = (number) => String(number).padStart(2, "0");
  const sign = seconds <= -0.5 ? "−" : "";
  const minutes = Math.floor(whole / 60);
  return `${sign}${Math.floor(minutes / 60)}:${two(minutes % 60)}:${two(whole % 60)}`;
}

/** Return a moment of the run: its clock time if there is one, and the day if that is in doubt. */
function moment(seconds) {
  const { clock } = scene;
  if (!clock) return lasting(seconds);
  // Each change is when summer time begins or ends, and how far the clock is moved from then on.
  const shift = clock.changes?.findLast(([since]) => since <= seconds)?.[1] ?? 0;
  const shown = clock.zero + seconds + shift;
  const [date, time] = new Date(Math.round(shown) * 1000).toISOString().split("T");
  const today = clock.today ?? 0; // when the 24 hours begin that need no date
  if (today <= seconds && seconds < today + DAY) return time.slice(0, 8);
  const days = Math.floor(shown / DAY) - Math.floor(clock.zero / DAY);
  const day = clock.dated ? date.slice(5) : `${days < 0 ? "" : "+"}${days}d`;
  return `${time.slice(0, 8)} ${day}`;
}

/** Make an element. Strings among the children become text, never markup. */
function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** Show in each key only the marks that are present, such as `{ dig: true }`. */
function showKeys(present) {
  for (const item of document.querySelectorAll("[class^=if-]")) {
    item.hidden = !present[item.className.slice("if-".length)];
  }
}

/** Return the multiples of a round step that lie in a range, at most about `count` of them. */
function ticks(low, high, count, steps = []) {
  const least = (high - low) / Math.max(count, 1);
  const power = 10 ** Math.floor(Math.log10(least));
  const step = [...steps, power, 2 * power, 5 * power, 10 * power].find((size) => size >= least);
  const values = [];
  for (let n = Math.ceil(low / step); n * step <= high; n++) {
    values.push(Number((n * step).toPrecision(12)));
  }
  return values;
}

/** Clear a canvas and return a pen that draws in CSS pixels, sharp on any screen. */
function freshPen(canvas, { clientWidth, clientHeight } = canvas) {
  canvas.width = Math.max(clientWidth * devicePixelRatio, 1);
  canvas.height = Math.max(clientHeight * devicePixelRatio, 1);
  // This keeps drawing on the CPU. An emulated GPU, as on a remote desktop, chokes on long paths.
  const pen = canvas.getContext("2d", { willReadFrequently: true });
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = `12px ${pageStyle.fontFamily}`;
  pen.textBaseline = "middle";
  pen.lineJoin = "round";
  return pen;
}

/** Draw with some of the pen's settings changed, and put them back. */
function using(pen, { dash = [], ...settings }, draw) {
  pen.save();
  Object.assign(pen, settings).setLineDash(dash);
  pen.beginPath();
  draw();
  pen.restore();
}

function write(pen, text, x, y, settings = {}) {
  const style = { fillStyle: MUTED, textAlign: "center", ...settings };
  using(pen, style, () => pen.fillText(text, x, y));
}

/** Outline a rectangle and stripe it, as for a stretch that is barred. */
function hatch(pen, [x, y, width, height], strokeStyle) {
  using(pen, { strokeStyle, lineWidth: 1, globalAlpha: 0.6 }, () => {
    pen.rect(x, y, width, height);
    pen.clip();
    const last = Math.min(x + width, pen.canvas.width) + height;
    for (let foot = Math.max(x, 0); foot < last; foot += 8) {
      pen.moveTo(foot, y);
      pen.lineTo(foot - height, y + height);
    }
    pen.stroke();
  });
}

/** Return the x nearest to the one wanted about which a text fits on the canvas. */
function fitted(pen, text, x) {
  const half = pen.measureText(text).width / 2 + 1;
  return clamp(x, half, pen.canvas.width / devicePixelRatio - half);
}

/** Write on a white ground, over whatever is there. */
function label(pen, text, x, y, fillStyle) {
  const width = pen.measureText(text).width + 6;
  using(pen, { fillStyle: "white" }, () => pen.fillRect(x - width / 2, y - 8, width, 16));
  write(pen, text, x, y, { fillStyle });
}

const shorten = (text) => (text.length > 14 ? `${text.slice(0, 6)}…${text.slice(-7)}` : text);
