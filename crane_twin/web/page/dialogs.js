// An operator's commands. All but Pause can set a crane moving, so they ask first.

const named = (folder, name) => `${folder}/${encodeURIComponent(name)}`;
const minutes = (value) => value && 60 * value;
const inForceNow = (kind, subject) =>
  inForce(Number.MAX_VALUE).find((span) => span.kind === kind && span.subject === subject);

const field = (name, label, more = {}) => ({ name, label, ...more });
const numeric = (name, label, more) => field(name, label, { type: "number", step: "any", ...more });
const placeField = (name, label, more) => field(name, label, { list: "places", ...more });
const stretchFields = (more) => [
  numeric("from", "From x, m", more),
  numeric("to", "To x, m", more),
];

/** The fields that a task is both added and amended with. `blank` is what leaving one out means. */
const termFields = (blank) => [
  numeric("release", "Release, min from now", { min: 0, placeholder: blank }),
  numeric("due", "Due, min from now", { placeholder: blank }),
  field("priority", "Priority", { options: ["", "low", "normal", "high", "urgent"], blank }),
  field("crane", "Crane", { options: ["", ...site.cranes], blank }),
];
const typeFields = (blank) =>
  site.types.length ? [field("load_type", "Load type", { options: ["", ...site.types], blank })] : [];
const terms = (values) => ({
  ...values,
  release: minutes(values.release),
  due: minutes(values.due),
});

const withdrawing = ({ crane, from, to }) => ({
  request: [
    "PUT",
    named("withdrawals", crane),
    { within: (from ?? to) === undefined ? null : [from, to] },
  ],
  done: `${crane} is withdrawn`,
  standing: () => inForceNow("withdrawal", crane),
});

/**
 * Each command, as a function of its subject. `send` turns the fields' values into a request.
 * One that is pending is sent again for as long as `standing` says that nobody has lifted it.
 */
const COMMANDS = {
  add: () => ({
    title: "Add a task",
    fields: [
      field("id", "Task", { required: true, value: `P${Date.now().toString(36).toUpperCase()}` }),
      field("load", "Load", { placeholder: "its id, if known" }),
      placeField("origin", "From", { placeholder: "wherever the load is" }),
      placeField("destination", "To", { required: true }),
      ...termFields("any"),
      ...typeFields("the usual"),
    ],
    consequence: "A crane may set off at once.",
    button: "Add the task",
    send: (values) => ({
      request: ["POST", "tasks", terms(values)],
      done: `Task ${values.id} is added`,
    }),
  }),
  amend: (id) => ({
    title: `Task ${id}`,
    about: describeTask(id),
    fields: [
      placeField("destination", "To", { placeholder: "as it is" }),
      ...termFields("as it is"),
    ],
    consequence: "The cranes are planned again, and one may set off at once.",
    button: "Amend the task",
    others: ["cancel", "resolve"],
    send: (values) => ({
      request: ["PATCH", named("tasks", id), terms(values)],
      done: `Task ${id} is amended`,
    }),
  }),
  cancel: (id) => ({
    title: `Cancel task ${id}?`,
    about: describeTask(id),
    consequence:
      "Tasks that come after it are cancelled too. Its crane may set off for other work.",
    button: "Cancel the task",
    send: () => ({ request: ["DELETE", named("tasks", id)], done: `Task ${id} is cancelled` }),
  }),
  resolve: (id) => ({
    title: `Resolve task ${id}`,
    about:
      `${describeTask(id)} Retry: the cause is put right. ` +
      "Done: you have taken the load to its final destination yourself. " +
      "Cancel: it is not to be done.",
    fields: [
      field("outcome", "Outcome", { options: ["", "retry", "done", "cancel"], required: true }),
    ],
    consequence: "A crane may set off at once.",
    button: "Resolve the task",
    send: (values) => ({
      request: ["POST", `${named("tasks", id)}/resolve`, values],
      done: `Task ${id} is resolved`,
    }),
  }),
  resume: () => ({
    title: "Resume?",
    consequence: "Both cranes may move at once. Make sure that nobody is on the rail.",
    button: "Resume",
    send: () => ({ request: ["POST", "resume"], done: "The cranes go on" }),
  }),
  close: () => ({
    title: "Close a stretch",
    fields: [...stretchFields({ required: true }), field("name", "Name", { required: true })],
    consequence:
      "A gantry that is in the stretch will drive out. It is clear only once this says so.",
    button: "Close the stretch",
    send: ({ name, from, to }) => ({
      request: ["PUT", named("closures", name), { from, to }],
      done: `${name} is closed, and clear of both gantries`,
      standing: () => inForceNow("closure", name),
    }),
  }),
  open: (name) => ({
    title: `Open ${name}?`,
    consequence: "A gantry may enter the stretch at once. Make sure that nobody is in it.",
    button: "Open the stretch",
    send: () => ({ request: ["DELETE", named("closures", name)], done: `${name} is open` }),
  }),
  withdraw: () => ({
    title: "Withdraw a crane",
    fields: [field("crane", "Crane", { options: ["", ...site.cranes], required: true })],
    consequence: "It sets down its load, and drives to its own end.",
    button: "Withdraw the crane",
    others: ["confine"],
    send: withdrawing,
  }),
  confine: (crane) => ({
    title: "Withdraw a crane within a stretch",
    about: "For a crane that is broken, switched off or driven by hand. It gets no commands.",
    fields: [
      ...stretchFields({ required: true }),
      field("crane", "Crane", { options: ["", ...site.cranes], required: true, value: crane }),
    ],
    consequence:
      "You vouch that it stays in the stretch. The other crane works the rest of the rail.",
    button: "Withdraw the crane",
    send: withdrawing,
  }),
  restore: (crane) => ({
    title: `Restore ${crane}?`,
    consequence: "It may move at once. Make sure that nobody is on it or near it.",
    button: "Restore the crane",
    send: () => ({
      request: ["DELETE", named("withdrawals", crane)],
      done: `${crane} is back at work`,
    }),
  }),
  put: (load) => ({
    title: "Correct the inventory",
    fields: [
      field("load", "Load", { required: true, value: load }),
      placeField("place", "Really stands at", { required: true, placeholder: "such as B12-R3" }),
      ...typeFields("as it is"),
    ],
    consequence: "No crane moves this load, but waiting tasks are planned again.",
    button: "Correct it",
    others: ["remove"],
    send: ({ load, place, load_type }) => ({
      request: ["PUT", named("inventory", load), { place, load_type }],
      done: `${load} is listed at ${place}`,
    }),
  }),
  remove: (load) => ({
    title: "Take a load off the inventory",
    fields: [field("load", "Load", { required: true, value: load })],
    consequence: "No crane moves this load, but waiting tasks are planned again.",
    button: "Take it off",
    send: ({ load }) => ({
      request: ["DELETE", named("inventory", load)],
      done: `${load} is off the list`,
    }),
  }),
};

/** The words on a button that leads to a command. */
const LABELS = {
  amend: "Amend",
  cancel: "Cancel task",
  resolve: "Resolve",
  resume: "Resume",
  open: "Open",
  confine: "Withdraw within a stretch",
  restore: "Restore",
  remove: "It is not in the yard",
  pause: "Pause",
};

function commandButton(name, subject) {
  const onclick = name === "pause" ? pause : () => askFirst(name, subject);
  return element("button", { type: "button", onclick }, LABELS[name]);
}

function control({ label, options, blank = "", list, value = "", ...properties }) {
  const made = element(options ? "select" : "input", properties);
  if (options) made.append(...options.map((option) => new Option(option || blank, option)));
  if (list) made.setAttribute("list", list);
  made.value = value;
  return element("label", {}, label, made);
}

let asked = null; // the command in the dialog

function askFirst(name, subject = "") {
  const command = (asked = COMMANDS[name](subject));
  const { title, about = "", consequence, button: confirm, fields = [], others = [] } = command;
  for (const [id, words] of Object.entries({ title, about, consequence, confirm, answer: "" })) {
    byId(id).textContent = words;
  }
  byId("fields").replaceChildren(...fields.map(control));
  byId("others").replaceChildren(...others.map((other) => commandButton(other, subject)));
  byId("confirm").disabled = false;
  if (!byId("dialog").open) byId("dialog").showModal();
  // With nothing to fill in, a second press of Enter must not confirm.
  const empty = [...byId("fields").querySelectorAll("input, select")].find((one) => !one.value);
  (empty ?? byId("back")).focus();
}

async function confirmed(command) {
  const filled = [...byId("fields").querySelectorAll("input, select")].filter((one) =>
    one.value.trim(),
  );
  const valueOf = (one) => (one.type === "number" ? one.valueAsNumber : one.value.trim());
  const { request, done, standing } = command.send(
    Object.fromEntries(filled.map((one) => [one.name, valueOf(one)])),
  );
  const [method, path, body] = request;
  const stillAsked = () => asked === command && byId("dialog").open;
  byId("confirm").disabled = true;
  byId("answer").textContent = "";
  let answer;
  do {
    answer = await ask(method, path, { body });
    const pending = answer.body.code === "pending";
    const refusal = `${pending ? "Not yet" : "Refused"}: ${answer.body.reason}`;
    const { warning } = answer.body;
    if (answer.ok) tell(warning ? `${done}, but ${warning}` : done, Boolean(warning));
    else if (stillAsked())
      byId("answer").textContent = answer.status % 503 ? refusal : answer.body.reason;
    else tell(refusal, true);
  } while (answer.body.code === "pending" && stillAsked() && standing?.());
  if (!stillAsked()) return;
  byId("confirm").disabled = false;
  if (answer.ok) byId("dialog").close();
}

async function pause() {
  byId("dialog").close();
  tell("Pausing…");
  const { ok, body } = await ask("POST", "pause");
  if (!ok) tell(`The pause has NOT been confirmed: ${body.reason}`, true);
  else tell(body.unconfirmed ? `Paused, but not yet stored: ${body.unconfirmed}` : "Paused");
}

let outcomeTimer = 0;

/** Say what came of a command. A failure stays until it is clicked, or another command is given. */
function tell(words, failed = false) {
  Object.assign(byId("outcome"), { textContent: words, className: failed ? "failed" : "" });
  clearTimeout(outcomeTimer);
  if (!failed) outcomeTimer = setTimeout(() => byId("outcome").replaceChildren(), 6000);
}

byId("outcome").addEventListener("click", () => tell(""));
byId("back").addEventListener("click", () => byId("dialog").close());
byId("form").addEventListener("submit", (event) => {
  event.preventDefault();
  confirmed(asked);
});
for (const button of document.querySelectorAll(".pause")) button.addEventListener("click", pause);
for (const button of document.querySelectorAll("[data-command]")) {
  button.addEventListener("click", () => askFirst(button.dataset.command));
}
