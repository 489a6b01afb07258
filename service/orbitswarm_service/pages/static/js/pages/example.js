// Start any other kind of job from an example that can be edited, or from a file.

import { fetchJson, openJob, preview, send } from "../api.js";
import { card, choice, failure, field, fill, guarded, h, heading, latest } from "../dom.js";
import { Contour } from "../draw/contour.js";
import { formulas } from "../formulas.js";
import { literal } from "../views/repeat.js";
import { kindTabs, roleNotice } from "../views/starting.js";

export async function render(main, { id: kind, me }) {
  const { about, fields, examples } = (await fetchJson("/static/examples.json"))[kind];
  const editor = h("textarea.code", { rows: 20, spellcheck: "false", autocapitalize: "off" });
  const [message, picture] = [h("div"), h("div.stack")];

  const redraw = latest(async (signal) => {
    try {
      const { objective, bounds } = JSON.parse(editor.value);
      if (!objective) return fill(picture);
      const shown = await preview({ objective, bounds }, signal);
      fill(
        picture,
        shown.error ? failure(shown.error) : [formulas(shown.formulas), new Contour(shown).element],
      );
    } catch (error) {
      if (!signal.aborted) fill(picture, failure(error));
    }
  });

  function write(text) {
    editor.value = text;
    redraw();
  }

  const load = guarded(message, async ({ target: { files } }) => {
    if (!files.length) return;
    const { text } = await fetchJson("/pages/text", { method: "POST", body: files[0] });
    write(
      text.trimStart().startsWith("{")
        ? text
        : literal({ kind: "equilibria", label: files[0].name, game: { nfg: text } }),
    );
  });
  const choose = () => write(literal({ kind, ...examples[menu.value] }));
  const menu = choice(Object.keys(examples), null, { onchange: choose });
  const file = field(
    kind === "equilibria" ? "Or a game, as a Gambit .nfg file" : "Or a job file",
    h("input", { type: "file", onchange: load }),
  );
  const onsubmit = guarded(message, async () => openJob(await send("POST", "/jobs", editor.value)));
  const form = h(
    "form.card",
    { onsubmit },
    field("Example", menu),
    file,
    field("Job", editor),
    message,
    h("button.primary", "Run"),
  );
  const guide = Object.entries(fields).map(([name, meaning]) =>
    h("p", h("code", h("b", name)), h("br"), h("span.hint", meaning)),
  );
  editor.addEventListener("input", redraw);
  choose();
  fill(
    main,
    heading("New search"),
    kindTabs(kind),
    roleNotice(me),
    h("div.columns.even", form, card(null, picture, h("p", about), guide)),
  );
}
