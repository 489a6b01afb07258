// Links to the exports of a catalog query.

import { address } from "../api.js";
import { h } from "../dom.js";

const FORMATS = { csv: "CSV", jsonl: "JSON Lines", npz: "NPZ" };

export const download = (wording, href) => h("a.button.small", { href, download: true }, wording);

export const downloads = (collection, query) =>
  Object.entries(FORMATS).map(([format, wording]) =>
    download(wording, address(`/${collection}`, { ...query, format })),
  );

/** The heading of a card, with downloads beside it. */
export const titled = (title, links) => h("div.actions.between", h("h2", title), h("div.actions", links));
