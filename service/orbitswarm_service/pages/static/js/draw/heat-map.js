// One measure of a study over two of its fields.

import { interpolateViridis } from "../../vendor/d3.js";
import { h } from "../dom.js";
import { number } from "../format.js";
import { colourBar } from "./colour-bar.js";
import { theme } from "./colours.js";
import { mark, nearest } from "./marks.js";
import { extent, Plot } from "./plot.js";

/** Each cell is {x, y, value, href}. On axes with `names` the cells tile the plot; else they are a sample. */
export function heatMap(cells, horizontal, vertical, measure) {
  const [xs, ys] = [cells.map(({ x }) => x), cells.map(({ y }) => y)];
  const values = cells.map(({ value }) => value).filter((value) => value != null);
  const [low, high] = [
    values.reduce((a, b) => Math.min(a, b), Infinity),
    values.reduce((a, b) => Math.max(a, b), -Infinity),
  ];
  const shade = (value) =>
    value == null ? theme("line") : interpolateViridis(high > low ? (value - low) / (high - low) : 0.5);
  const shades = cells.map(({ value }) => shade(value));
  const tiled = horizontal.names && vertical.names;

  function draw(context, { x, y }) {
    const rim = theme("surface");
    cells.forEach((cell, i) => {
      if (!tiled)
        return mark(context, "disc", x(cell.x), y(cell.y), cells.length > 2000 ? 3 : 6, shades[i], rim);
      const [left, top] = [Math.floor(x(cell.x - 0.5)), Math.floor(y(cell.y + 0.5))];
      context.fillStyle = shades[i];
      context.fillRect(left, top, Math.ceil(x(cell.x + 0.5)) - left, Math.ceil(y(cell.y - 0.5)) - top);
    });
  }

  function pick(x, y, frame) {
    const [column, row] = [Math.round(frame.x.invert(x)), Math.round(frame.y.invert(y))];
    const cell = tiled
      ? cells.find((at) => at.x === column && at.y === row)
      : cells[nearest(xs, ys, frame, x, y)];
    const place = (axis, at) => `${axis.label}: ${axis.names?.[at] ?? number(at)}`;
    return (
      cell && {
        href: cell.href,
        text: [`${measure}: ${number(cell.value)}`, place(horizontal, cell.x), place(vertical, cell.y)].join(
          "\n",
        ),
      }
    );
  }

  const plot = new Plot({ label: `Heat map of ${measure}`, draw, pick });
  const ranged = (axis, places) => ({
    ...axis,
    range: axis.names ? [-0.5, axis.names.length - 0.5] : extent(places),
  });
  plot.show(ranged(horizontal, xs), ranged(vertical, ys));
  return h(
    "figure",
    plot.element,
    h("figcaption", h("div.legend", h("span", measure), values.length > 0 && colourBar(low, high))),
  );
}
