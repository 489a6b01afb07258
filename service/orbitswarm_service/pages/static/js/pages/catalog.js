// The catalog's systems, each with its formulas and a small picture.

import { follow, get } from "../api.js";
import { badge, choice, empty, failure, field, fill, guarded, h, heading, link, waiting } from "../dom.js";
import { bifurcationDiagram } from "../draw/bifurcations.js";
import { Contour } from "../draw/contour.js";
import { Portrait } from "../draw/portrait.js";
import { counted, systemName } from "../format.js";
import { formulas } from "../formulas.js";
import { payoffMatrix } from "../views/equilibria.js";
import { filters } from "../views/filters.js";
import { previewOf } from "../views/finds.js";

const FINDS = { map: ["orbit"], objective: ["minimizer"], game: ["equilibrium", "equilibria"] };
const KINDS = [["", "all"], ["map", "maps"], ["objective", "objectives"], ["game", "games"]];

async function gameSummary(id) {
  const { document: game } = await get(`/systems/${id}`);
  const size = h("p.hint", `${counted(game.players.length, "player")}, ${game.strategies.map((labels) => labels.length).join(" × ")} strategies`);
  return [payoffMatrix(game, 4) ?? h("p", game.players.join(", ")), size];
}

async function illustrate(system, tally) {
  if (system.kind === "game") return gameSummary(system.id);
  const some = async (collection) => (await get(`/${collection}`, { system: system.id, limit: 40 })).items;
  const [shown, finds] = await Promise.all([previewOf(system), some(system.kind === "map" ? "orbits" : "minimizers")]);
  const families = system.kind === "map" && !finds.length ? await some("families") : [];
  if (families.length) {
    fill(tally, badge(counted(system.finds, "family", "families")));
    return [bifurcationDiagram(families, shown.variables, shown.circles, { bare: true }), formulas(shown.formulas)];
  }
  const picture = new (system.kind === "map" ? Portrait : Contour)(shown, { bare: true });
  picture.show(finds);
  return [picture.element, formulas(shown.formulas)];
}

function systemCard(system) {
  const [body, tally] = [h("div.stack", waiting()), h("span", badge(counted(system.finds, ...FINDS[system.kind])))];
  illustrate(system, tally).then((parts) => fill(body, parts), (error) => fill(body, failure(error)));
  return h("article.card", h("div.actions.between", h("h2", link(`/systems/${system.id}`, systemName(system))), tally), body);
}

export async function render(main) {
  const [gallery, below, message] = [h("div.gallery"), h("div"), h("div")];
  const search = h("label.field.broad", h("span", "Name"), h("input", { type: "search", name: "q" }));
  const filter = filters([search, field("Kind", choice(KINDS, "", { name: "kind" }))], (signal) =>
    load(signal).catch((error) => signal.aborted || fill(message, failure(error))),
  );

  function append({ items, next }) {
    gallery.append(...items.map(systemCard));
    fill(below, next && h("button", { onclick: guarded(message, async () => append(await follow(next))) }, "Show more"));
  }

  async function load(signal) {
    const page = await get("/systems", { ...filter.values(), limit: 12 }, signal);
    fill(gallery);
    fill(message);
    append(page);
    if (page.items.length) return;
    const first = ["Begin with ", link("/new", "a search for periodic orbits"), ", or ", link("/import", "import"), " those of a paper."];
    fill(below, Object.keys(filter.values()).length ? empty("No system matches") : empty("The catalog is empty", first));
  }

  await load();
  const title = heading("Catalog", "The maps, objectives and games that have been searched", h("a.button.primary", { href: "/new" }, "New search"));
  fill(main, title, filter.form, message, gallery, below);
}
