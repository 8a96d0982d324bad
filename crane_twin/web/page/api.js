// The page's link to the server. It is one more client of the HTTP API.

const ANSWER_TIME = 20000; // ms; the server gives up on the block well before that

// The token leaves the address at once, or it would stay on the screen and in bookmarks.
const tokenGiven = new URLSearchParams(location.search).get("token");
if (tokenGiven) {
  sessionStorage.token = tokenGiven;
  history.replaceState(null, "", location.pathname);
}

const sleep = (ms) => new Promise((wake) => setTimeout(wake, ms));

/** Return { ok, status, body }. A request that gets no answer is not ok, and has the status 0. */
async function ask(method, path, { body, patience = ANSWER_TIME } = {}) {
  try {
    const response = await fetch(`api/${path}`, {
      method,
      headers: { Authorization: `Bearer ${sessionStorage.token}`, "X-Live-Page": "1" },
      body: body && JSON.stringify(body),
      signal: AbortSignal.timeout(patience),
    });
    return { ok: response.ok, status: response.status, body: await response.json() };
  } catch {
    const reason = "no answer from the server; the command may or may not have been carried out";
    return { ok: false, status: 0, body: { code: "no_answer", reason } };
  }
}

/** Return what has changed since a revision, and the motion since a time, or null. */
async function askView(have, since) {
  if (!sessionStorage.token) {
    byId("sign-in").hidden = false;
    return null;
  }
  const { ok, status, body } = await ask("GET", `view?have=${have}&since=${since}`, {
    patience: 5000,
  });
  if (status === 401) delete sessionStorage.token;
  if (ok) byId("sign-in").hidden = true;
  return ok ? body : null;
}

byId("sign-in").addEventListener("submit", (event) => {
  event.preventDefault();
  sessionStorage.token = encodeURI(byId("token").value.trim());
  event.target.reset();
});
