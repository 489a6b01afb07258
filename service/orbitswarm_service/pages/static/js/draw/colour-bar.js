// The key to a scale of colours.

import { interpolateViridis } from "../../vendor/d3.js";
import { h } from "../dom.js";
import { number } from "../format.js";

export function colourBar(low, high) {
  const bar = h("span.colour-bar");
  bar.style.background = `linear-gradient(to right, ${[0, 0.25, 0.5, 0.75, 1].map(interpolateViridis)})`;
  return h("span", number(low, 4), bar, number(high, 4));
}
