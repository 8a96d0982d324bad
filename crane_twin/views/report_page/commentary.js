// What each crane is doing at the player's moment, in words.

/** Return what a move is called, such as "task 7" or "load C12 (dig for task 7)". */
function subject({ task, kind, load }) {
  if (!load) return kind ? `task ${task} (${kind})` : `task ${task}`;
  return `load ${load} (${kind ? `${kind} for ` : ""}task ${task})`;
}

/** Return the id of the move that a crane has in hand or next, and what it is doing. */
function doing(crane, time) {
  const { spans, gantry, avoidances } = shown.cranes[crane];
  const [activity, , end, id] = spans[latest(spans, time, (span) => span[1])] ?? [];
  if (!(time < end)) return { words: stateAt(gantry, time)[1] ? "moving" : "standing" };
  if (activity === "wait" || activity === "retreat") {
    return { id, words: avoidances[latest(avoidances, time)]?.[2] ?? activity };
  }
  if (!moves.has(id)) return { words: activity };
  const move = moves.get(id);
  const words = {
    "empty travel": `goes to ${move.from} for ${subject(move)}`,
    "loaded travel": `carries ${subject(move)} to ${move.to}`,
    pick: `picks ${subject(move)} at ${move.from}`,
    drop: `drops ${subject(move)} at ${move.to}`,
  };
  return { id, words: words[activity] ?? `stands; next comes ${subject(move)}` };
}

/** Let a box grow with its words but not shrink, or the page would shake as the run plays. */
function keepHeight(box) {
  box.style.minHeight = `${box.offsetHeight}px`;
}

/** Return a follower that says what each crane is doing and marks its move's row. */
function commentary(tasks) {
  const lines = site.cranes.map((name, crane) => {
    const [state, words] = [element("span", {}), element("span", {})];
    const line = element("p", {}, element("b", {}, name), state, element("br", {}), words);
    byId("doing").appendChild(line).style.color = CRANE_COLOURS[crane];
    return { state, words, row: undefined };
  });
  byId("in-force").hidden = !scene.restrictions.length;
  return (time) => {
    byId("in-force").textContent = inForce(time).map((span) => span.words).join(" · ");
    lines.forEach((line, crane) => {
      const { gantry, trolley, hoist } = shown.cranes[crane];
      const metres = (axis) => `${stateAt(axis, time)[0].toFixed(1)} m`;
      const height = hoist ? `, hoist ${metres(hoist)}` : "";
      const { id, words } = doing(crane, time);
      line.state.textContent = ` gantry ${metres(gantry)}, trolley ${metres(trolley)}${height}`;
      line.words.textContent = words;
      if (line.row === tasks.line(id)) return;
      line.row?.classList.remove("now");
      line.row = tasks.line(id);
      line.row?.classList.add("now");
    });
    for (const id of ["doing", "in-force"]) keepHeight(byId(id));
  };
}
