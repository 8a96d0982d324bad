// The report's figures, tables and words.

const tasksById = new Map(tasks.map((task) => [task.id, task]));

const cell = (...content) => element("td", {}, ...content);
const numberCell = (text) => element("td", { className: "number" }, text);
const signed = (seconds) => `${seconds <= -0.05 ? "−" : "+"}${Math.abs(seconds).toFixed(1)} s`;
const placeName = ({ name, slot }) => (name === String(slot) ? `slot ${name}` : name);

function swatch(background) {
  const made = element("i", {});
  made.style.background = background;
  return made;
}

function tinted(tag, activity) {
  const made = element(tag, { title: activity });
  made.dataset.activity = activity;
  return made;
}

/** Fill a table. The columns from `firstNumber` to `lastNumber` are headed on the right. */
function fill(id, headings, rows, firstNumber, lastNumber = Infinity) {
  const heads = headings.map((heading, column) => {
    const className = firstNumber <= column && column <= lastNumber ? "number" : "";
    return element("th", { className, scope: "col" }, ...[heading].flat());
  });
  byId(id).tHead.append(element("tr", {}, ...heads));
  for (const row of rows) byId(id).tBodies[0].append(row);
}

/** Return a row that takes the player to a time when it is chosen, if it has one. */
function rowAt(player, time, ...cells) {
  const row = element("tr", {}, ...cells);
  if (time === undefined) return row;
  const go = () => {
    player.seek(time);
    scrollTo({ top: 0, behavior: "smooth" });
  };
  row.tabIndex = 0;
  row.addEventListener("click", go);
  row.addEventListener("keydown", (event) => event.key === "Enter" && go());
  return row;
}

/** Return the crane, start and end of each task that a run has begun, by its id. */
function taskTimes(run) {
  const times = new Map();
  run.cranes.forEach(({ stops }, crane) => {
    for (const { task, kind, start, end } of stops) {
      times.set(task, { crane, ...times.get(task), ...(kind === "pick" ? { start } : { end }) });
    }
  });
  return times;
}

function showFigures() {
  const add = (term, value, note = "") => {
    const definition = element("dd", {}, value, element("small", {}, note));
    byId("figures").append(element("div", {}, element("dt", {}, term), definition));
  };
  const done = [...taskTimes(shown).values()].filter((times) => times.end !== undefined).length;
  const seconds = `${predicted.makespan.toFixed(1)} s`;
  add(executed ? "Predicted makespan" : "Makespan", clock(predicted.makespan), seconds);
  if (executed && done < tasks.length) add("Executed", "unfinished");
  else if (executed) {
    add("Executed", clock(executed.makespan), signed(executed.makespan - predicted.makespan));
  }
  add(executed ? "Tasks done" : "Tasks", executed ? `${done} of ${tasks.length}` : tasks.length);
  add("Avoidances", avoidances.length);
  const needed = `${site.separation.distance} m required`;
  add("Closest approach", `${shown.closest.toFixed(1)} m`, needed);
}

function showActivities() {
  const runs = executed ? { predicted, executed } : { "": predicted };
  const longest = Math.max(predicted.makespan, shown.makespan) || 1;
  const row = (crane, label, { makespan, cranes }) => {
    // Measuring can begin long before the run does, and that time is no part of it.
    const totals = Object.fromEntries(activities.map((activity) => [activity, 0]));
    for (const [activity, start, end] of cranes[crane].spans) {
      totals[activity] += Math.max(end, 0) - Math.max(start, 0);
    }
    const bar = element("div", { className: "bar" });
    const cells = activities.map((activity) => {
      const part = bar.appendChild(tinted("div", activity));
      part.style.width = `${(100 * totals[activity]) / longest}%`;
      const share = `${Math.round((100 * totals[activity]) / (makespan || 1))}% of the run`;
      return Object.assign(numberCell(clock(totals[activity])), { title: share });
    });
    const name = cell(swatch(CRANE_COLOURS[crane]), `${site.cranes[crane]} ${label}`.trim());
    return element("tr", {}, name, cell(bar), ...cells);
  };
  const rows = [0, 1].flatMap((crane) => Object.entries(runs).map((run) => row(crane, ...run)));
  const headings = activities.map((activity) => [tinted("i", activity), activity]);
  fill("activities", ["Crane", "", ...headings], rows, 2);
}

/** Show the tasks, and return their rows by id. */
function showTasks(player) {
  const [planned, actual] = [taskTimes(predicted), taskTimes(shown)];
  const time = (seconds) => numberCell(seconds === undefined ? "–" : clock(seconds));
  const rows = new Map();
  for (const { id, pick, drop } of tasks) {
    const { start, end } = actual.get(id) ?? {};
    const { crane } = actual.get(id) ?? planned.get(id) ?? {};
    const by = crane === undefined ? [] : [swatch(CRANE_COLOURS[crane]), site.cranes[crane]];
    const cells = [cell(id), cell(...by), cell(placeName(pick)), cell(placeName(drop))];
    cells.push(time(start), time(end));
    const late = end - planned.get(id)?.end;
    if (executed) cells.push(numberCell(Number.isNaN(late) ? "–" : signed(late)));
    rows.set(id, rowAt(player, start ?? planned.get(id)?.start, ...cells));
  }
  const headings = ["Task", "Crane", "From", "To", "Start", "End"];
  fill("tasks", executed ? [...headings, "Late by"] : headings, rows.values(), 4);
  byId("find").addEventListener("input", (event) => {
    const wanted = event.target.value.trim().toLowerCase();
    const matches = (td) => td.textContent.toLowerCase().includes(wanted);
    for (const row of rows.values()) row.hidden = ![...row.cells].slice(0, 4).some(matches);
  });
  return rows;
}

function showAvoidances(player) {
  const rows = avoidances.map(({ kind, start, end, words }) => {
    const cells = [numberCell(clock(start)), numberCell(`${(end - start).toFixed(0)} s`)];
    return rowAt(player, start, ...cells, cell(swatch(colour(kind)), words));
  });
  if (rows.length) fill("avoidances", ["At", "For", "What and why"], rows, 0, 1);
  byId("no-avoidances").hidden = rows.length > 0;
}

/** Return the task that a crane has in hand or next, and what it is doing in words. */
function doing(crane, time) {
  const { spans, gantry } = shown.cranes[crane];
  const [activity, , end, task] = spans[latest(spans, time, (span) => span[1])] ?? [];
  if (!(time < end)) return { words: stateAt(gantry, time)[1] ? "moving" : "standing" };
  const name = site.cranes[crane];
  const cause = (item) => item.crane === name && item.start <= time && time < item.end;
  const avoidance = (activity === "wait" || activity === "retreat") && avoidances.find(cause);
  if (avoidance) return { task, words: avoidance.words.replace(`${name} `, "") };
  if (!tasksById.has(task)) return { words: activity };
  const [from, to] = ["pick", "drop"].map((kind) => placeName(tasksById.get(task)[kind]));
  const words = {
    "empty travel": `goes to ${from} for task ${task}`,
    "loaded travel": `carries task ${task} to ${to}`,
    pick: `picks task ${task} at ${from}`,
    drop: `drops task ${task} at ${to}`,
  };
  return { task, words: words[activity] ?? `stands, with task ${task} to do` };
}

/** Return a follower that says what each crane is doing and marks its task's row. */
function commentary(taskRows) {
  const lines = site.cranes.map((name, crane) => {
    const [state, words] = [element("span", {}), element("span", {})];
    const line = element("p", {}, element("b", {}, name), state, element("br", {}), words);
    byId("doing").appendChild(line).style.color = CRANE_COLOURS[crane];
    return { state, words, row: undefined };
  });
  return (time) => {
    lines.forEach((line, crane) => {
      const { gantry, trolley, hoist } = shown.cranes[crane];
      const metres = (axis) => `${stateAt(axis, time)[0].toFixed(1)} m`;
      const height = hoist ? `, hoist ${metres(hoist)}` : "";
      const { task, words } = doing(crane, time);
      line.state.textContent = ` gantry ${metres(gantry)}, trolley ${metres(trolley)}${height}`;
      line.words.textContent = words;
      if (line.row === taskRows.get(task)) return;
      line.row?.classList.remove("now");
      line.row = taskRows.get(task);
      line.row?.classList.add("now");
    });
  };
}
