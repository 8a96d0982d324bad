// Build the page, and tie every view to the player.

document.title = `${site.name} · crane_twin report`;
document.body.classList.toggle("executed", executed !== null);
byId("site").textContent = site.name;
byId("kind").append(executed ? " · executed over predicted" : " · prediction");

const player = new Player();
const yard = new Yard();
const diagram = new Diagram(player);
showFigures();
showActivities();
showAvoidances(player);
player.follow(commentary(showTasks(player)));
player.follow((time) => yard.draw(time));
player.follow((time) => diagram.follow(time));

function fitWindow() {
  yard.resize();
  diagram.resize();
  player.seek(player.time);
}
addEventListener("resize", fitWindow);
fitWindow();
