// The jobs, newest first.

import { follow, get } from "../api.js";
import { badge, card, choice, empty, failure, field, fill, guarded, h, heading, link } from "../dom.js";
import { count, duration, moment, systemName } from "../format.js";
import { table } from "../table.js";
import { filters } from "../views/filters.js";
import { isUnfinished, secondsRun } from "../views/progress.js";

const STATUSES = ["queued", "running", "succeeded", "failed", "cancelled"];
const KINDS = ["orbits", "minimizers", "equilibria", "benchmark", "study", "continuation", "import"];

const names = new Map();

function systemLink(id) {
  const element = link(`/systems/${id}`, `System ${id}`);
  if (!names.has(id))
    names.set(
      id,
      get(`/systems/${id}`).then(systemName, () => element.text),
    );
  names.get(id).then((name) => fill(element, name));
  return element;
}

const COLUMNS = [
  ["Job", (job) => link(`/jobs/${job.id}`, `Job ${job.id}`)],
  ["Kind", (job) => job.kind],
  ["System", (job) => job.system && systemLink(job.system), "text"],
  ["Label", (job) => job.label, "text"],
  [
    "Status",
    (job) => [
      badge(job.status),
      job.status === "running" && h("progress", { value: job.progress, "aria-label": "Progress" }),
    ],
  ],
  ["Finds", (job) => count(job.finds), "number"],
  ["Time", (job) => duration(secondsRun(job)), "number"],
  ["Owner", (job) => job.owner],
  ["Submitted", (job) => moment(job.created_at)],
];

export async function render(main) {
  const [list, message] = [h("div.stack"), h("div")];
  const menu = (name, options) => choice([["", "all"], ...options], "", { name });
  const fields = [
    field("Status", menu("status", STATUSES)),
    field("Kind", menu("kind", KINDS)),
    field("Owner", h("input", { name: "owner" })),
    field("System", h("input", { name: "system", inputmode: "numeric", placeholder: "its number" })),
  ];
  const reload = (signal) => load(signal).catch((error) => signal?.aborted || fill(message, failure(error)));
  const filter = filters(fields, reload);
  let timer;

  function show({ items, next }) {
    const older = guarded(message, async () => {
      clearTimeout(timer);
      const page = await follow(next);
      show({ items: [...items, ...page.items], next: page.next });
    });
    const none = Object.keys(filter.values()).length
      ? empty("No job matches")
      : empty("No jobs yet", link("/new", "Start a search"));
    fill(
      list,
      items.length ? table("Jobs", COLUMNS, items, { part: items.length }) : none,
      next && h("div", h("button", { onclick: older }, "Show older")),
    );
  }

  async function load(signal) {
    clearTimeout(timer);
    const page = await get("/jobs", { ...filter.values(), limit: 50 }, signal);
    fill(message);
    // Rebuilding the table would take the focus from someone who is moving through it.
    if (!list.contains(document.activeElement)) show(page);
    if (page.items.some(isUnfinished)) timer = setTimeout(reload, 2000);
  }

  await load();
  fill(
    main,
    heading("Jobs", null, h("a.button.primary", { href: "/new" }, "New search")),
    card(null, filter.form, message, list),
  );
}
