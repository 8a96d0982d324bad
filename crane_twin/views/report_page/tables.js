// Writes out the figures and tables of views/report_tables.py.

const FORMATS = {
  text: String,
  moment,
  duration: lasting,
  signed: (seconds) => `${seconds <= -0.05 ? "−" : "+"}${Math.abs(seconds).toFixed(1)} s`,
  number: (number) => number.toFixed(2),
};

function swatch(tint) {
  const made = element("i", {});
  made.style.background = colour(tint);
  return made;
}

/** Return what shows a value: its colour if it has one, and its words. */
function written(kind, value, tint) {
  const none = kind === "text" ? "" : "–";
  return [...(tint ? [swatch(tint)] : []), value === null ? none : FORMATS[kind](value)];
}

function tableCell(tag, kind, ...content) {
  return element(tag, { className: kind === "text" ? "" : "number" }, ...content);
}

function showFigures() {
  for (const [term, value, note] of data.figures) {
    const definition = element("dd", {}, ...written(...value), element("small", {}, note));
    byId("figures").append(element("div", {}, element("dt", {}, term), definition));
  }
}

/** Show a table, or hide its section if it is empty. Return its rows by their keys. */
function showTable(id, choose) {
  const { columns, rows } = data.tables[id];
  const section = byId(`${id}-section`);
  if (section) section.hidden = !rows.length;
  const heads = columns.map(({ heading, kind }) => tableCell("th", kind, heading));
  byId(id).createTHead().append(element("tr", {}, ...heads));
  const [body, byKey] = [byId(id).createTBody(), new Map()];
  for (const row of rows) {
    const cells = columns.map(({ kind }, column) => {
      return tableCell("td", kind, ...written(kind, ...[row.cells[column]].flat()));
    });
    const line = body.appendChild(element("tr", {}, ...cells));
    byKey.set(row.key, line);
    const go = choose?.(row);
    if (!go) continue;
    const chosen = () => {
      go();
      scrollTo({ top: 0, behavior: "smooth" });
    };
    line.tabIndex = 0;
    line.addEventListener("click", chosen);
    line.addEventListener("keydown", (event) => event.key === "Enter" && chosen());
  }
  return byKey;
}

/** Let a search field hide the rows in which no text holds its words. */
function filterBy(field, table) {
  byId(field).addEventListener("input", (event) => {
    const wanted = event.target.value.trim().toLowerCase();
    const matches = (td) => !td.className && td.textContent.toLowerCase().includes(wanted);
    for (const row of byId(table).tBodies[0].rows) row.hidden = ![...row.cells].some(matches);
  });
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
