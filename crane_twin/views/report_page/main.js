// Build the page, and tie every view to the player.

document.title = `${site.name} · crane_twin report`;
byId("site").textContent = site.name;
byId("kind").append(executed ? " · executed" : " · prediction", ghost ? " over predicted" : "");
if (clock) byId("kind").append(` · from ${clock.start}`);

// A key shows only what this run has.
const present = {
  ghost,
  dig: data.moves.some((move) => move.kind === "dig"),
  late: data.moves.some((move) => move.late),
};
for (const { kind } of restrictions) present[kind] = true;
for (const item of document.querySelectorAll("[class^=if-]")) {
  item.hidden = !present[item.className.slice("if-".length)];
}
byId("diagram").classList.toggle("with-queue", queue !== null);
byId("no-avoidances").hidden = data.tables.avoidances.rows.length > 0;
if (data.unweighed) {
  byId("unweighed").append(`Loads of no known weight, ${data.unweighed} in all, count as 0 kg.`);
}

const player = new Player();
const redraw = () => player.seek(player.time);
const bayView = data.tables.loads.rows.length ? new BayView(redraw) : null;
byId("bay-section").hidden = !bayView;
const topView = new TopView((x) => bayView?.choose(x));
const plot = new Plot(player, paintDiagram);

const toItsMoment = ({ at }) => at !== null && (() => player.seek(at));
const toItsBay = ({ key }) => () => {
  const own = data.stays.filter((stay) => stay.load === key);
  const stay = own.findLast(({ start = -Infinity }) => start <= player.time) ?? own[0];
  bayView.choose(stay.x, key);
};
showFigures();
showActivities();
showTable("energy");
showTable("restrictions", toItsMoment);
showTable("avoidances", toItsMoment);
showTable("loads", toItsBay);
player.follow(commentary(showTable("tasks", toItsMoment)));
filterBy("find", "tasks");
filterBy("find-load", "loads");
player.follow((time) => topView.draw(time, bayView?.draw(time)));
player.follow((time) => plot.follow(time));

function fitWindow() {
  topView.resize();
  plot.resize();
  redraw();
}
addEventListener("resize", fitWindow);
fitWindow();
