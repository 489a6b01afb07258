// A chart of a few named curves.

import { h } from "../dom.js";
import { number } from "../format.js";
import { colour, swatch, theme } from "./colours.js";
import { line, mark } from "./marks.js";
import { extent, Plot } from "./plot.js";

/** Values that are positive and span decades get a logarithmic axis. */
function axis(values, { label, names, log = false }) {
  if (names) return { label, names, range: [-0.5, names.length - 0.5] };
  const finite = values.filter(Number.isFinite);
  const [low, high] = extent(
    finite.filter((value) => value > 0),
    0,
  );
  if (log && low > 0 && high > 100 * low && finite.every((value) => value >= 0))
    return { label, log, range: [low / 1.5, high * 1.5] };
  return { label, range: extent(finite) };
}

/** Each curve is {name, xs, ys, hrefs}; each axis {label, log, names}. */
export function curves(series, horizontal, vertical, { joined = true } = {}) {
  const axes = [
    axis(
      series.flatMap(({ xs }) => xs),
      horizontal,
    ),
    axis(
      series.flatMap(({ ys }) => ys),
      vertical,
    ),
  ];
  // A zero has no place on a logarithmic axis, and is drawn on its edge.
  const drawn = series.map(({ ys }) =>
    ys.map((y) => (y == null ? NaN : axes[1].log && y === 0 ? axes[1].range[0] : y)),
  );

  function draw(context, frame) {
    series.forEach(({ xs }, order) => {
      const [ys, shade, rim] = [drawn[order], colour(order + 1), theme("surface")];
      if (joined) line(context, frame, xs, ys, { colour: shade, width: 1.8 });
      if (!joined || (series.length === 1 && xs.length <= 100))
        xs.forEach((x, i) => mark(context, "disc", frame.x(x), frame.y(ys[i]), 3.4, shade, rim));
    });
    if (frame.hovered) mark(context, "ring", ...frame.hovered.place, 6, theme("ink"));
  }

  function pick(x, y, frame) {
    let [found, least] = [null, 16];
    series.forEach(({ name, xs, ys, hrefs }, order) => {
      xs.forEach((at, i) => {
        const place = [frame.x(at), frame.y(drawn[order][i])];
        const distance = Math.hypot(place[0] - x, place[1] - y);
        if (!(distance < least)) return;
        least = distance;
        found = {
          place,
          href: hrefs?.[i],
          text: `${name}: ${number(ys[i])}\n${horizontal.label}: ${horizontal.names?.[at] ?? number(at)}`,
        };
      });
    });
    return found;
  }

  const plot = new Plot({
    label: `${vertical.label} against ${horizontal.label}`,
    draw,
    pick,
    zoomable: false,
    shape: "chart",
  });
  plot.show(...axes);
  const keys =
    series.length > 1 && series.map(({ name }, order) => h("span", swatch(colour(order + 1)), name));
  return h("figure", plot.element, h("figcaption", h("div.legend", keys)));
}
