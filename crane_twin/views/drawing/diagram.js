// What the space-time diagram shows, drawn as the chart is: see views/space_time.py.

const HALOS = ["withdrawal", "alarm", "wait", "retreat"];

/** Draw the scene's restrictions, and over them a run, with a ghost beneath it if one is given. */
function paintRun(pen, plot, run, ghost) {
  const [from, to] = plot.period;
  const inView = ({ start, end }) => end >= from && start <= to;
  const stops = run.cranes.map((crane) => crane.stops.filter(inView));
  const room = plot.area.width / Math.max(stops[0].length, stops[1].length, 1);
  const weight = clamp(room / 25, 0.35, 1);
  for (const span of scene.restrictions.filter(inView)) drawRestriction(pen, plot, span);
  for (const crane of [0, 1]) drawBand(pen, plot, run, crane);
  for (const crane of [0, 1]) drawGantry(pen, plot, run, ghost, crane, weight);
  for (const crane of room > 8 ? [0, 1] : []) {
    drawStops(pen, plot, run, crane, stops[crane], weight);
  }
}

/** Return an axis's visible pieces between two times, each as a Bézier curve's three points. */
function pieces(plot, knots, from, to, offset = 0) {
  const end = Math.min(to, plot.period[1]);
  const point = (time, position) => [plot.x(time), plot.y(position + offset)];
  const found = [];
  let time = Math.max(from, plot.period[0]);
  while (time < end) {
    const index = latest(knots, time);
    const next = Math.min(knots[index + 1]?.[0] ?? end, end);
    const [x, v] = stateAt(knots, time);
    const [last] = index < 0 || index === knots.length - 1 ? [x] : advance(knots[index], next);
    const half = (next - time) / 2;
    found.push([point(time, x), point(time + half, x + v * half), point(next, last)]);
    time = next;
  }
  return found;
}

function trace(pen, curve) {
  if (curve.length) pen.moveTo(...curve[0][0]);
  for (const [first, control, last] of curve) {
    pen.lineTo(...first);
    pen.quadraticCurveTo(...control, ...last);
  }
}

function drawRestriction(pen, plot, { kind, subject, start, end, stretch }) {
  const [left, right] = [start, end].map((time) => plot.x(clamp(time, ...plot.period)));
  if (kind === "hold") {
    using(pen, { fillStyle: colour(kind), globalAlpha: 0.25 }, () => {
      pen.fillRect(left, plot.area.top, right - left, plot.area.height);
    });
  }
  if (!stretch) return;
  const [bottom, top] = stretch.map((x) => plot.y(clamp(x, ...site.runway)));
  hatch(pen, [left, top, right - left, bottom - top], colour(kind));
  const middle = [(left + right) / 2, (top + bottom) / 2];
  if (kind === "closure") label(pen, shorten(subject), ...middle, ALARM);
}

function drawBand(pen, plot, run, crane) {
  const { gantry, stoppingPoint } = run.cranes[crane];
  const half = (TOWARD[crane] * site.distance) / 2;
  const [start, end] = [run.start ?? scene.span[0], run.end];
  const back = pieces(plot, gantry, start, end, -half).map((piece) => piece.reverse());
  using(pen, { fillStyle: CRANE_COLOURS[crane], globalAlpha: BAND_ALPHA }, () => {
    trace(pen, [...pieces(plot, stoppingPoint, start, end, half), ...back.reverse()]);
    pen.fill();
  });
}

function drawGantry(pen, plot, run, ghost, crane, weight) {
  const stroke = ({ cranes }, periods, strokeStyle, width, settings = {}) => {
    const { gantry } = cranes[crane];
    using(pen, { strokeStyle, lineWidth: width * weight, ...settings }, () => {
      for (const period of periods) trace(pen, pieces(plot, gantry, ...period));
      pen.stroke();
    });
  };
  const { strokes } = run.cranes[crane];
  for (const kind of HALOS) stroke(run, strokes[kind], colour(kind), 11);
  if (ghost) stroke(ghost, [[0, ghost.end]], MUTED, 1.5, { dash: [5, 4] });
  stroke(run, [[run.start ?? scene.span[0], run.end]], CRANE_COLOURS[crane], 1.5);
  stroke(run, strokes.loaded, CRANE_COLOURS[crane], 3.6);
  stroke(run, strokes.stop, INK, 4.6);
}

function drawStops(pen, plot, run, crane, stops, weight) {
  let labelled = -Infinity; // the right edge of the last label
  for (const { move: id, kind, start, end } of stops) {
    const move = scene.moves.get(id) ?? { task: id, kind: "" };
    const middle = (start + end) / 2;
    const [x, y] = [plot.x(middle), plot.y(stateAt(run.cranes[crane].gantry, middle)[0])];
    const late = move.late && kind === "drop";
    const size = (kind === "pick" ? 5 : -5) * (late ? 1.2 : weight);
    const [fillStyle, strokeStyle] = late ? [ALARM, ALARM] : ["white", INK];
    using(pen, { fillStyle, strokeStyle, lineWidth: 1.3 * weight }, () => {
      pen.moveTo(x, y - size);
      pen.lineTo(x + size, y + size);
      pen.lineTo(x - size, y + size);
      pen.closePath();
      pen.fill();
      pen.stroke();
    });
    const words = `${shorten(move.task)} ${move.kind}`.trim();
    const half = pen.measureText(words).width / 2 + 3;
    if (kind === "drop" || weight < 1 || x - half < labelled) continue;
    write(pen, words, x, y + 14 * TOWARD[crane], { fillStyle: INK });
    labelled = x + half;
  }
}

/** Draw how many tasks wait for a crane, and how many are past their due time. */
function paintQueue(pen, plot, queue) {
  const { left, top, height } = plot.area;
  const foot = top + height + QUEUE_LANE;
  const most = (steps) => steps.reduce((high, [, count]) => Math.max(high, count), 0);
  const scale = (QUEUE_LANE - 26) / Math.max(most(queue.waiting), most(queue.overdue), 1);
  let words = left + 4;
  for (const [name, fillStyle] of [["waiting", MUTED], ["overdue", ALARM]]) {
    if (!queue[name].length) continue;
    using(pen, { fillStyle, globalAlpha: 0.45 }, () => {
      queue[name].forEach(([time, count], step) => {
        const ends = [time, queue[name][step + 1]?.[0] ?? scene.span[1]];
        const [from, to] = ends.map((end) => plot.x(clamp(end, ...plot.period)));
        if (from < to) pen.rect(from, foot, to - from, -count * scale);
      });
      pen.fill();
    });
    const text = `${name} ≤ ${most(queue[name])}`;
    write(pen, text, words, foot - QUEUE_LANE + 16, { fillStyle, textAlign: "left" });
    words += pen.measureText(text).width + 20;
  }
}
