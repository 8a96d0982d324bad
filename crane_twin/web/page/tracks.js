// The motion that was measured, as a run that the views can draw. See Sample in web/board.py.

const MARKS = ["loaded", "stop", ...HALOS];

class Tracks {
  #samples = [[], []];

  /** The time from which newer samples are wanted. A silent crane holds it back by 5 s. */
  get since() {
    const ends = this.#samples.map((samples) => samples.at(-1)?.time ?? 0);
    return Math.max(Math.min(...ends), Math.max(...ends) - 5, 0);
  }

  add(tracks, now) {
    this.#samples = this.#samples.map((known, crane) => {
      // Samples from well after now are from before the clock was set back.
      const samples = known.at(-1)?.time > now + 5 ? [] : known;
      for (const [time, gantry, stoppingPoint, trolley, hoist, marks, task] of tracks[crane]) {
        if (time <= samples.at(-1)?.time) continue;
        samples.push({ time, gantry, stoppingPoint, trolley, hoist, marks, task });
      }
      while (samples.length > 1 && samples[0].time < now - site.reach.past) samples.shift();
      return samples;
    });
  }

  latest(crane) {
    return this.#samples[crane].at(-1);
  }

  /** A crane that has never reported stands at its home. `ahead` is the prediction, if any. */
  run(now, ahead) {
    const cranes = this.#samples.map((heard, crane) => {
      const [gantry, trolley] = site.homes[crane];
      const home = { time: now, gantry, stoppingPoint: gantry, trolley, hoist: null, marks: [] };
      return craneOf(heard.length ? heard : [home], ahead?.cranes[crane].stops ?? []);
    });
    const start = Math.min(now, ...cranes.map(({ gantry }) => gantry[0][0]));
    return { start, end: now, cranes };
  }
}

function craneOf(samples, plannedStops) {
  const strokes = Object.fromEntries(MARKS.map((mark) => [mark, periodsOf(samples, mark)]));
  const stops = strokes.stop.map(([start, end]) => {
    const first = latest(samples, start, (sample) => sample.time);
    const kind = samples[Math.max(first - 1, 0)].marks.includes("loaded") ? "drop" : "pick";
    return { move: samples[first].task, kind, start, end };
  });
  const { time, marks, hoist } = samples.at(-1);
  if (marks.includes("stop")) {
    const planned = plannedStops[latest(plannedStops, time, (stop) => stop.start)];
    stops.at(-1).end = Math.max(planned?.end ?? 0, time + 1);
  }
  return {
    gantry: knotsOf(samples, "gantry"),
    stoppingPoint: knotsOf(samples, "stoppingPoint"),
    trolley: knotsOf(samples, "trolley"),
    hoist: hoist === null ? undefined : knotsOf(samples, "hoist"),
    strokes,
    stops,
  };
}

/** Join the samples by straight lines, and leave out those in the middle of a standstill. */
function knotsOf(samples, axis) {
  const knots = [];
  samples.forEach(({ time, [axis]: position }, index) => {
    const next = samples[index + 1];
    const speed = next ? (next[axis] - position) / (next.time - time) : 0;
    if (speed || !next || knots.at(-1)?.[2] !== 0) knots.push([time, position, speed, 0]);
  });
  return knots;
}

function periodsOf(samples, mark) {
  const periods = [];
  let open = null;
  for (const { time, marks } of samples) {
    if (open) open[1] = time;
    if (!marks.includes(mark)) open = null;
    else if (!open) periods.push((open = [time, time]));
  }
  return periods;
}
