// Tables that show a long list a part at a time.

import { fill, h } from "./dom.js";
import { count } from "./format.js";

/** Each column is [heading, cell(item, index), class]; one that is false is left out. */
export function table(caption, columns, items, { part = 25 } = {}) {
  const shown = columns.filter(Boolean);
  const body = h("tbody");
  const footer = h("div.more");
  const row = (item, index) =>
    h(
      "tr",
      shown.map(([, cell, kind]) => h("td", { class: kind }, cell(item, index))),
    );
  const more = h("button.small", { type: "button", onclick: () => extend(4 * part) }, "Show more");
  const tally = h("span");

  function extend(number) {
    const first = body.rows.length;
    body.append(...items.slice(first, first + number).map((item, index) => row(item, first + index)));
    fill(tally, `${count(body.rows.length)} of ${count(items.length)}`);
    footer.hidden = body.rows.length === items.length;
  }

  fill(footer, more, tally);
  extend(part);
  const head = h(
    "tr",
    shown.map(([name, , kind]) => h("th", { scope: "col", class: kind }, name)),
  );
  return h("div", scrolling(caption, h("table", h("thead", head), body)), footer);
}

/** What is too wide for the screen scrolls by itself, also from the keyboard. */
export const scrolling = (label, content) =>
  h("div.scroll", { role: "group", "aria-label": label, tabindex: 0 }, content);
