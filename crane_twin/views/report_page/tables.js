// Writes out the figures and tables of views/report_tables.py.

function showFigures() {
  for (const [term, value, note] of data.figures) {
    const definition = element("dd", {}, ...written(...value), element("small", {}, note));
    byId("figures").append(element("div", {}, element("dt", {}, term), definition));
  }
}

/** Show a table, or hide its section if it is empty. `choose` is called with a row. */
function showTable(id, choose) {
  const { columns, rows } = data.tables[id];
  const section = byId(`${id}-section`);
  if (section) section.hidden = !rows.length;
  const chosen = (row) => {
    choose(row);
    scrollTo({ top: 0, behavior: "smooth" });
  };
  const table = new Table(id, columns, choose && chosen);
  table.show(rows);
  return table;
}

/**
 * Return a test of which moves a search finds. A task that is found comes with all its moves.
 * A load that was only in the way comes with just the digs that moved it.
 */
function taskFilter(table, query, onlyLate) {
  const found = data.tables.tasks.rows.filter(table.search(query, ["Task", "Load"]));
  const keys = new Set(found.map((row) => row.key));
  const tasksOf = (some) => new Set(some.map((move) => move.task));
  const whole = tasksOf(data.moves.filter((move) => keys.has(move.id) && move.kind !== "dig"));
  const late = tasksOf(data.moves.filter((move) => move.late));
  return ({ key }) => {
    const { task } = moves.get(key);
    return (keys.has(key) || whole.has(task)) && (!onlyLate || late.has(task));
  };
}

function showActivities() {
  const tinted = (tag, activity) => {
    const made = element(tag, { title: activity });
    made.dataset.activity = activity;
    return made;
  };
  const runs = ghost ? { predicted, executed } : { "": shown };
  const longest = Math.max(ghost?.makespan ?? 0, shown.makespan) || 1;
  const row = (crane, label, { makespan, cranes }) => {
    const bar = element("div", { className: "bar" });
    const cells = Object.entries(cranes[crane].totals).map(([activity, seconds]) => {
      bar.appendChild(tinted("div", activity)).style.width = `${(100 * seconds) / longest}%`;
      const title = `${Math.round((100 * seconds) / (makespan || 1))}% of the run`;
      return Object.assign(tableCell("td", "duration", lasting(seconds)), { title });
    });
    const name = written("text", `${site.cranes[crane]} ${label}`.trim(), `crane-${crane}`);
    return element("tr", {}, element("td", {}, ...name), element("td", {}, bar), ...cells);
  };
  const heads = [
    ...["Crane", ""].map((heading) => tableCell("th", "text", heading)),
    ...Object.keys(shown.cranes[0].totals).map((activity) => {
      return tableCell("th", "duration", tinted("i", activity), activity);
    }),
  ];
  byId("activities").createTHead().append(element("tr", {}, ...heads));
  const rows = [0, 1].flatMap((crane) => Object.entries(runs).map((run) => row(crane, ...run)));
  byId("activities").createTBody().append(...rows);
}
