// The page's words and tables, from the parts of the view: see web/board.py.

const MOST_ROWS = 300; // of a table; a search reaches the rest

const columnsOf = (kinds) => Object.entries(kinds).map(([heading, kind]) => ({ heading, kind }));
const isLate = ({ due, predicted_finish: finish }) => due !== null && (finish ?? view.time) > due;
const originOf = (task) => task.origin || `load ${task.load}`;

function describeTask(id) {
  const failed = view.queue.failed.find((task) => task.id === id);
  if (failed) return `It has failed: ${failed.reason}.`;
  const task = view.queue.tasks.find((one) => one.id === id);
  if (!task) return "";
  const due = task.due === null ? "" : `, due at ${moment(task.due)}`;
  const waits = task.waits_for ? ` It waits for ${task.waits_for}.` : "";
  return `From ${originOf(task)} to ${task.destination}, priority ${task.priority}${due}.${waits}`;
}

const attentionItems = new Map(); // by what they say, so that one which lasts keeps the focus

function showAttention(items) {
  const made = ({ urgency, headline, words, advice, actions }) => {
    const buttons = actions.map((action) => commandButton(...action));
    return element(
      "li",
      { className: urgency },
      element("b", {}, headline),
      element("p", {}, element("strong", {}, words), advice),
      element("div", { className: "buttons command" }, ...buttons),
    );
  };
  const list = byId("attention");
  const keys = items.map((item) => JSON.stringify(item));
  for (const [key, line] of attentionItems) {
    if (keys.includes(key)) continue;
    line.remove();
    attentionItems.delete(key);
  }
  list.querySelector(".calm")?.remove();
  keys.forEach((key, index) => {
    if (!attentionItems.has(key)) attentionItems.set(key, made(items[index]));
    const line = attentionItems.get(key);
    if (list.children[index] !== line) list.insertBefore(line, list.children[index] ?? null);
  });
  if (!items.length) list.append(element("li", { className: "calm" }, "Nothing needs attention."));
}

function showFigures() {
  const { queue, gap } = view;
  const figures = {
    Gap: [gap === null ? "?" : `${gap.toFixed(1)} m`, `${site.distance} m required`],
  };
  if (queue) {
    const finishes = queue.tasks.map((task) => task.predicted_finish ?? 0);
    const last = finishes.reduce((one, two) => Math.max(one, two), 0);
    figures["In the queue"] = [queue.tasks.length, last ? `until ${moment(last)}` : ""];
    figures["Will be late"] = [queue.tasks.filter(isLate).length, ""];
    if (queue.loads !== null) figures["Loads"] = [queue.loads, ""];
  }
  const shown = Object.entries(figures).map(([term, [value, note]]) => {
    const definition = element("dd", {}, String(value), element("small", {}, note));
    return element("div", {}, element("dt", {}, term), definition);
  });
  byId("figures").replaceChildren(...shown);
}

function showCranes(tracks) {
  const lines = view.cranes.map(({ words }, crane) => {
    const sample = tracks.latest(crane);
    const known = ["gantry", "trolley", "hoist"].filter((axis) => Number.isFinite(sample?.[axis]));
    const axes = known.map((axis) => ` ${axis} ${sample[axis].toFixed(1)} m`).join(",");
    const state = element("span", {}, axes, element("br", {}), words);
    const line = element("p", {}, element("b", {}, site.cranes[crane]), state);
    line.style.color = CRANE_COLOURS[crane];
    return line;
  });
  byId("doing").replaceChildren(...lines);
}

const TASK_COLUMNS = columnsOf({
  Task: "text",
  State: "text",
  Finish: "moment",
  Due: "moment",
  "Waits for": "text",
  Crane: "text",
  Load: "text",
  From: "text",
  To: "text",
});

function taskRows({ tasks, failed }) {
  const waiting = tasks.map((task) => {
    const crane = site.cranes.indexOf(task.crane);
    const cells = [
      task.id,
      task.blocked ? ["blocked", "hold"] : task.state,
      isLate(task) ? [task.predicted_finish, "alarm"] : task.predicted_finish,
      task.due,
      task.waits_for,
      crane < 0 ? null : [task.crane, `crane-${crane}`],
      task.load,
      task.origin,
      task.destination,
    ];
    return { key: task.id, cells, command: "amend", load: task.load };
  });
  const given = ({ id, reason }) => {
    const cells = [id, ["failed", "alarm"], null, null, reason, null, null, null, null];
    return { key: id, cells, command: "resolve" };
  };
  return [...failed.map(given), ...waiting];
}

const LOAD_COLUMNS = columnsOf({ Load: "text", Place: "text" });

function loadRows(stays) {
  const row = (stay) => ({ key: stay.load, cells: [stay.load, stay.place] });
  return stays
    .filter((stay) => stay.listed)
    .map(row)
    .sort((a, b) => inOrder(a.key, b.key));
}

const COMMAND_COLUMNS = columnsOf({ At: "moment", Command: "text", Answer: "text", From: "text" });

function commandRows(commands) {
  return commands.toReversed().map(({ number, time, words, answer, source }) => {
    return { key: number, cells: [time, words, answer, source] };
  });
}
