// The jobs page. Whatever a job holds is put in as text, never as markup.
"use strict";

const REFRESH_MS = 2000;
const byId = (id) => document.getElementById(id);

// The token of each page up to the one shown.
let pages = [""];
let nextPage = "";
let filter = {};
// Counts refreshes, so that a slow answer cannot replace a later one.
let refreshes = 0;
// A failed action stays on show until the user's next.
let actionError = "";

async function call(path, method = "GET") {
  const token = sessionStorage.getItem("token");
  const headers = token ? { Authorization: `Bearer ${token}` } : {};
  const answer = await fetch(`v1/${path}`, { method, headers });
  if (answer.ok) return answer;
  const body = await answer.json().catch(() => ({}));
  const error = new Error(body.error?.message ?? `HTTP ${answer.status}`);
  error.status = answer.status;
  throw error;
}

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function showProblem(text) {
  byId("problem").textContent = text;
  byId("problem").hidden = !text;
}

// Makes a handler that does `action`, and then shows how things stand.
function acting(action) {
  return async (event) => {
    event.preventDefault();
    actionError = "";
    try {
      await action();
    } catch (error) {
      actionError = error.message;
    }
    await refresh();
  };
}

async function cancel(job) {
  if (confirm(`Cancel job ${job.id}?`)) await call(`jobs/${job.id}/cancel`, "POST");
}

async function openReport(job) {
  const answer = await call(`jobs/${job.id}/artifacts/report.html`);
  byId("report").srcdoc = await answer.text();
  byId("viewer").showModal();
}

function cells(job) {
  const [kind, spec] = Object.entries(job.spec)[0] ?? ["unknown", {}];
  const state = job.state.replace("JOB_STATE_", "").toLowerCase();
  const labels = Object.entries(job.labels).map(([key, value]) => `${key}=${value}`);
  const note = job.error?.message || (job.waiting_for && `Waiting for ${job.waiting_for}`);
  const button = (text, action) => element("button", { onclick: acting(() => action(job)) }, text);
  const actions = [];
  if (state === "queued" || state === "running") actions.push(button("Cancel", cancel));
  if (state === "succeeded" || job.artifacts?.length) actions.push(button("Report", openReport));
  return [
    element("td", {}, job.id),
    element("td", {}, kind.replace("_", "-")),
    element("td", { className: "text" }, (spec.part ?? spec.path)?.name ?? spec.case ?? ""),
    element("td", { className: "text" }, labels.sort().join("\n")),
    element("td", {}, new Date(job.create_time).toLocaleString()),
    element("td", { className: `text ${state}` },
      job.error?.parked ? "parked" : state, element("small", {}, note)),
    element("td", {},
      element("progress", { value: job.progress }), `${Math.floor(100 * job.progress)}%`),
    element("td", {}, ...actions),
  ];
}

// Only what has changed is replaced, so that focus and selections stay.
function showJobs(jobs) {
  const body = byId("rows");
  const rows = jobs.map((job) => {
    const row = byId(`job-${job.id}`) ?? element("tr", { id: `job-${job.id}` });
    cells(job).forEach((cell, i) => {
      if (!row.cells[i]) row.append(cell);
      else if (!row.cells[i].isEqualNode(cell)) row.cells[i].replaceWith(cell);
    });
    return row;
  });
  if (rows.length !== body.rows.length || rows.some((row, i) => row !== body.rows[i])) {
    body.replaceChildren(...rows);
  }
  byId("empty").hidden = rows.length > 0;
}

async function refresh() {
  const own = ++refreshes;
  const query = new URLSearchParams({ ...filter, page_token: pages.at(-1) });
  const page = await call(`jobs?${query}`).then((answer) => answer.json()).catch((error) => error);
  if (own !== refreshes) return;
  const stranger = page.status === 401;
  const hasToken = sessionStorage.getItem("token") !== null;
  byId("sign-in").hidden = !stranger;
  byId("jobs").hidden = stranger;
  byId("sign-out").hidden = stranger || !hasToken;
  if (page instanceof Error) {
    if (stranger) showJobs([]);
    showProblem(stranger && !hasToken ? "" : `Cannot list the jobs: ${page.message}`);
    return;
  }
  showProblem(actionError);
  showJobs(page.jobs);
  nextPage = page.next_page_token;
  byId("older").hidden = !nextPage;
  byId("newer").hidden = pages.length === 1;
}

byId("sign-in").onsubmit = acting(() => {
  sessionStorage.setItem("token", byId("token").value.trim());
  byId("token").value = "";
});
byId("sign-out").onclick = acting(() => sessionStorage.removeItem("token"));
byId("filter").onsubmit = byId("state").onchange = acting(() => {
  const given = { state: byId("state").value, labels: byId("label").value.trim() };
  filter = Object.fromEntries(Object.entries(given).filter(([, value]) => value));
  pages = [""];
});
byId("older").onclick = acting(() => pages.at(-1) !== nextPage && pages.push(nextPage));
byId("newer").onclick = acting(() => pages.length > 1 && pages.pop());

(async function poll() {
  if (!document.hidden) await refresh();
  setTimeout(poll, REFRESH_MS);
})();
