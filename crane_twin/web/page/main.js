// Keep asking what has changed, and show it. Say so at once when that stops working.

const POLL = 250; // ms
const STALE_AFTER = 2; // s without an answer from the server, or a report from the cranes
const FRAME = 50; // ms
const NOW_AT = 0.3; // of the diagram's width
const MODES = {
  simulation: "Simulation",
  command: "Real cranes",
  monitor: "Real cranes · monitor only",
};

let view = null; // every part as it last came
while (!(view = await askView(0, 0))) await sleep(2 * POLL);

const { site } = view;
const real = site.mode !== "simulation";
const tracks = new Tracks();
const scene = { moves: new Map(), stacks: [], restrictions: [] };
let [answeredAt, shownTime, glide] = [0, view.time, null];

byId("site").textContent = site.name;
Object.assign(byId("mode"), { textContent: MODES[site.mode], hidden: false });
byId("zoom-all").textContent = "Now";
byId("places").append(...site.destinations.map((name) => new Option(name)));
document.body.classList.toggle("real", real);
document.body.classList.toggle("monitor", site.mode === "monitor");
document.querySelector("main").hidden = false;

const mayCommand = () => view.role === "operator" && site.mode !== "monitor";
const sideView = site.flight ? new SideView() : null;
byId("side-section").hidden = !sideView;
const bayView = new BayView(drawYard);
const topView = new TopView((x) => bayView.choose(x));
const plot = new Plot({ paint: paintPastAndFuture, positions: site.runway, length: 600 });
byId("zoom-all").addEventListener("click", () => {
  plot.parted = false;
  plot.slide(view.time, NOW_AT);
});

function drawYard() {
  topView.draw(shownTime, bayView.draw(shownTime));
  sideView?.draw(shownTime);
}

function showLoad(load) {
  const stay = load && view.stays?.find((one) => one.load === load);
  if (stay) bayView.choose(stay.x, load);
}

const commands = new Table("commands", COMMAND_COLUMNS);
const tasks = new Table("tasks", TASK_COLUMNS, ({ key, command, load }) => {
  showLoad(load);
  if (mayCommand()) askFirst(command, key);
});
const loads = new Table("loads", LOAD_COLUMNS, ({ key }) => {
  showLoad(key);
  byId("bay-section").scrollIntoView({ block: "nearest" });
});
tasks.mostRows = loads.mostRows = MOST_ROWS;
const findTasks = () => tasks.filter(tasks.search(byId("find").value, ["Task", "Load"]));
const findLoads = () => loads.filter(loads.search(byId("find-load").value, ["Load"]));
byId("find").addEventListener("input", findTasks);
byId("find-load").addEventListener("input", findLoads);

/** What was measured lies left of now. The prediction lies to its right, on a grey ground. */
function paintPastAndFuture(pen) {
  const { left, top, width, height } = plot.area;
  const now = clamp(plot.x(view.time), left, left + width);
  const within = (from, to, run) => {
    using(pen, {}, () => {
      pen.rect(from, top, to - from, height);
      pen.clip();
      paintRun(pen, plot, run);
    });
  };
  within(left, now, scene.shown);
  using(pen, { fillStyle: MUTED, globalAlpha: 0.07 }, () => pen.fillRect(now, top, width, height));
  within(now, left + width, scene.ahead ? { ...scene.ahead, end: scene.span[1] } : scene.shown);
  if (scene.ahead) write(pen, "predicted", now + 8, top + 10, { textAlign: "left" });
}

/** Real cranes go by Unix time, which is shown in the browser's zone. */
function localClock(time) {
  const date = new Date(1000 * time);
  return {
    zero: -60 * date.getTimezoneOffset(),
    dated: true,
    today: date.setHours(0, 0, 0, 0) / 1000,
  };
}

/** A simulation has clock times if its task list has. They are shown as the list gives them. */
function listClock(start) {
  if (!start) return null;
  const zero = Date.parse(`${start.at.slice(0, 19)}Z`) / 1000 - start.time;
  return { zero, dated: start.dated, today: start.time };
}

function take(changed) {
  if (changed.site && JSON.stringify(changed.site) !== JSON.stringify(site)) location.reload();
  view = { ...view, ...changed };
  const { time } = view;
  answeredAt = performance.now();
  glide = { from: time - shownTime < 60 ? Math.min(shownTime, time) : time, began: answeredAt };
  const places = () => JSON.stringify([0, 1].map((n) => ({ ...tracks.latest(n), time: 0 })));
  const before = places();
  tracks.add(changed.tracks, time);
  if (places() === before) glide.began -= POLL; // Cranes that stand need only one frame.
  const restrictions = (view.restrictions ?? []).map((one) => {
    return { ...one, end: one.end ?? Infinity };
  });
  const span = [Math.max(time - site.reach.past, 0), time + site.reach.ahead];
  const clock = real ? localClock(time) : listClock(view.queue?.start);
  const { ahead } = view;
  Object.assign(scene, { shown: tracks.run(time, ahead), ahead, span, restrictions, clock });

  view.in_hand?.forEach((move, crane) => {
    // The views take the size and colour of a carried load from the move of the last stop.
    const last = scene.shown.cranes[crane].stops.at(-1);
    if (last?.move !== move.task) return;
    last.move = crane;
    scene.moves.set(crane, move);
  });

  document.body.classList.toggle("passive", !mayCommand());
  document.body.classList.toggle("queue-stale", view.queue_is_stale);
  byId("look-only").hidden = view.role === "operator";
  byId("clock").value = time ? moment(time) : "";
  const dig = view.stays?.some((stay) => stay.dig);
  showKeys({ real, dig, obstacle: site.obstacles.length, ...kindsOf(restrictions) });
  showFigures();
  showCranes(tracks);
  if (changed.attention) showAttention(changed.attention);
  if (changed.commands) commands.show(commandRows(changed.commands));
  if (changed.queue) takeQueue(changed.queue);
  if (changed.stays) takeStays(changed.stays);
}

const kindsOf = (spans) => Object.fromEntries(spans.map(({ kind }) => [kind, true]));

function takeQueue(queue) {
  tasks.show(taskRows(queue));
  findTasks();
  byId("no-tasks").hidden = queue.tasks.length + queue.failed.length > 0;
  byId("correct").hidden = byId("loads-section").hidden = queue.loads === null;
  byId("bay-section").hidden = queue.loads === null;
}

function takeStays(stays) {
  scene.stacks = stacksOf(stays);
  loads.show(loadRows(stays));
  findLoads();
  bayView.resize();
  drawYard();
}

let alarmsInView = true;
new IntersectionObserver(([{ isIntersecting }]) => (alarmsInView = isIntersecting), {
  rootMargin: "-100px 0px 0px",
}).observe(byId("attention"));

/** The bar stays on the screen, so it tells of stale data and of alarms that are out of view. */
function showBar() {
  const unanswered = (performance.now() - answeredAt) / 1000;
  const silent = view.silent_for > Math.max(STALE_AFTER, site.timeout);
  let cause = silent ? "the cranes are not reporting" : "";
  if (unanswered > STALE_AFTER) cause = "the server does not answer";
  const words = cause && `STALE: ${cause}. This is how it was at ${moment(view.time)}.`;
  if (byId("stale").textContent !== words) byId("stale").textContent = words;
  byId("stale").hidden = !cause;
  document.body.classList.toggle("stale", Boolean(cause));

  const urgent = view.attention.filter(({ urgency }) => urgency !== "notice");
  const headlines = [...new Set(urgent.map(({ headline }) => headline))].join(", ");
  byId("alarm-count").hidden = alarmsInView || !urgent.length;
  byId("alarm-count").textContent = `Needs attention: ${headlines}`;
  document.title = [cause && "STALE", headlines, site.name, "crane_twin"]
    .filter(Boolean)
    .join(" · ");
}

/** The cranes glide to their latest report, so that they are never drawn ahead of it. */
function drawFrame() {
  showBar();
  if (!glide || document.hidden) return;
  const share = Math.min((performance.now() - glide.began) / POLL, 1);
  shownTime = glide.from + share * (view.time - glide.from);
  if (share === 1) glide = null;
  drawYard();
}

function fitWindow() {
  for (const one of [topView, bayView, plot]) one.resize();
  drawYard();
  plot.slide(view.time, NOW_AT);
}

topView.resize();
take(view);
// A section's width also changes when its neighbour appears.
new ResizeObserver(() => requestAnimationFrame(fitWindow)).observe(byId("diagram"));
fitWindow();
setInterval(drawFrame, FRAME);
document.addEventListener("visibilitychange", showBar);

for (;;) {
  await sleep(POLL);
  const changed = await askView(view.revision, tracks.since);
  if (!changed) continue;
  take(changed);
  plot.slide(view.time, NOW_AT);
}
