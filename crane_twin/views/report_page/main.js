// Build the report, and tie every view to the player. A run is the prediction or the execution.

// A longer run opens zoomed in, since its whole diagram is too dense to read.
const MOST_STOPS_AT_FIRST = 100;

const { site, predicted, executed, ...data } = JSON.parse(byId("data").textContent);
const moves = new Map(data.moves.map((move) => [move.id, move]));
const shown = executed ?? predicted;
const ghost = executed && predicted;
// Rounded up, or the scrubber, which keeps fewer digits, would stop short of the last drop.
const duration = Math.ceil(100 * Math.max(predicted?.end ?? 0, shown.end, 1)) / 100;
const { clock, restrictions, queue } = data;
const stacks = stacksOf(data.stays);
const scene = { shown, ghost, span: [0, duration], moves, stacks, restrictions, queue, clock };

document.title = `${site.name} · crane_twin report`;
byId("site").textContent = site.name;
byId("kind").append(executed ? " · executed" : " · prediction", ghost ? " over predicted" : "");
if (clock) byId("kind").append(` · from ${clock.start}`);

const present = {
  ghost,
  obstacle: site.obstacles.length > 0,
  dig: data.moves.some((move) => move.kind === "dig"),
  late: data.moves.some((move) => move.late),
};
for (const { kind } of restrictions) present[kind] = true;
showKeys(present);
byId("diagram").classList.toggle("with-queue", queue !== null);
byId("no-avoidances").hidden = data.tables.avoidances.rows.length > 0;
if (data.unweighed) {
  byId("unweighed").append(`Loads of no known weight, ${data.unweighed} in all, count as 0 kg.`);
}

const player = new Player();
const redraw = () => player.seek(player.time, false);
const bayView = data.tables.loads.rows.length ? new BayView(redraw) : null;
byId("bay-section").hidden = !bayView;
const sideView = site.flight ? new SideView() : null;
byId("side-section").hidden = !sideView;
const topView = new TopView((x) => bayView?.choose(x));
const knots = [...(ghost?.cranes ?? []), ...shown.cranes].flatMap((crane) => crane.gantry);
const barred = restrictions.flatMap((span) => span.stretch ?? []);
const stopCount = shown.cranes[0].stops.length + shown.cranes[1].stops.length;
const plot = new Plot({
  paint(pen) {
    paintRun(pen, plot, shown, ghost);
    if (queue) paintQueue(pen, plot, queue);
  },
  click: (time) => player.seek(time),
  positions: [...knots.map((knot) => knot[1]), ...barred.map((x) => clamp(x, ...site.runway))],
  length: duration * Math.min(MOST_STOPS_AT_FIRST / stopCount, 1),
});
byId("zoom-all").addEventListener("click", () => plot.show(0, duration));

function toItsMoment({ at }) {
  byId("chosen").textContent = "";
  if (at !== null) player.seek(at);
}

/** Show the bay in which a load stands, or stood last, or will first. */
function toItsBay(load) {
  const own = data.stays.filter((stay) => load && stay.load === load);
  const stay = own.findLast(({ start = -Infinity }) => start <= player.time) ?? own[0];
  if (stay) bayView?.choose(stay.x, load);
}

function toItsMove(row) {
  const move = moves.get(row.key);
  toItsMoment(row);
  const isIts = (stop) => stop.move === move.id;
  const crane = shown.cranes.find(({ stops }) => stops.some(isIts));
  if (crane) bayView?.choose(stateAt(crane.gantry, crane.stops.find(isIts).end)[0], move.load);
  else toItsBay(move.load);
  if (!move.late) return;
  const [by, cause] = ["Late by", "Waited for"].map((heading) => tasks.value(row, heading));
  byId("chosen").textContent =
    `Task ${move.task} was late by ${lasting(by)}. It waited for ${cause}.`;
}

showFigures();
showActivities();
showTable("service");
showTable("energy");
showTable("restrictions", toItsMoment);
showTable("avoidances", toItsMoment);
const loads = showTable("loads", ({ key }) => toItsBay(key));
const tasks = showTable("tasks", toItsMove);
byId("find-load").addEventListener("input", ({ target }) => {
  loads.filter(loads.search(target.value, ["Load"]));
});
for (const id of ["find", "only-late"]) {
  byId(id).addEventListener("input", () => {
    tasks.filter(taskFilter(tasks, byId("find").value, byId("only-late").checked));
  });
}
player.follow(commentary(tasks));
player.follow((time) => topView.draw(time, bayView?.draw(time)));
player.follow((time) => sideView?.draw(time));
player.follow((time, jumped) => {
  if (jumped) plot.parted = false;
  plot.follow(time);
});

function fitWindow() {
  for (const id of ["doing", "in-force"]) byId(id).style.minHeight = "";
  for (const view of [topView, bayView, plot]) view?.resize();
  redraw();
}
addEventListener("resize", fitWindow);
fitWindow();
