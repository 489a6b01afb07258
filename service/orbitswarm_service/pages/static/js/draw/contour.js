// Minimizers on the contours of their objective: its graph for one variable, a slice for more than two.

import { contours, interpolateViridis } from "../../vendor/d3.js";
import { fill, h, latest } from "../dom.js";
import { number, point } from "../format.js";
import { colour, theme } from "./colours.js";
import { colourBar } from "./colour-bar.js";
import { line, mark, nearest } from "./marks.js";
import { extent, Plot } from "./plot.js";
import { affordable, evaluator, spaced } from "./program.js";
import { projection } from "./projection.js";

const LEVELS = 14;

export class Contour {
  #minimizers = [];
  #map = null;

  /** `objective` is a preview. A `bare` plot is a thumbnail. */
  constructor(objective, { bare = false } = {}) {
    this.objective = objective;
    this.flat = objective.variables.length === 1;
    this.projection = projection(objective.variables, () => this.show(this.#minimizers));
    this.plot = new Plot({
      label: this.flat ? "Graph of the objective" : "Contours of the objective",
      draw: (context, frame) => this.#draw(context, frame),
      ...(bare
        ? { bare, zoomable: false, shape: "thumbnail" }
        : { shape: "portrait", pick: (...at) => this.#pick(...at) }),
    });
    this.legend = h("div.legend");
    const below = !bare && h("figcaption", h("div.controls", this.projection.controls), this.legend);
    this.element = h("figure", this.plot.element, below);
    this.resample = latest(() => this.#sample(this.plot.frame.x.domain(), this.plot.frame.y.domain()));
    this.show([]);
  }

  show(minimizers) {
    const { variables } = this.objective;
    const bounds =
      this.objective.bounds ??
      variables.map((_, i) =>
        extent(
          minimizers.map((found) => found.point[i]),
          0.3,
        ),
      );
    const [across, up] = this.projection.axes;
    this.#minimizers = minimizers.toSorted((a, b) => b.value - a.value);
    this.through = this.#minimizers.at(-1)?.point ?? bounds.map(([low, high]) => (low + high) / 2);
    this.xs = this.#minimizers.map((found) => found.point[across]);
    this.ys = this.#minimizers.map((found) => (this.flat ? found.value : found.point[up]));
    const ranges = [
      [...bounds[across], ...this.xs],
      [...bounds[up], ...this.ys],
    ].map((values) => extent(values, this.plot.bare ? 0 : 0.02));
    if (this.flat) ranges[1] = extent([...this.#graph(bounds[0])[1], ...this.ys]);
    this.#sample(...ranges);
    this.plot.show(
      { range: ranges[0], label: variables[across] },
      { range: ranges[1], label: this.flat ? "f" : variables[up] },
    );
  }

  #graph(range) {
    const { program } = this.objective;
    if (!program) return [[], []];
    const xs = spaced(range, affordable(program, 1500));
    return [xs, evaluator(program, xs.length)([xs])[0]];
  }

  #sample(horizontal, vertical) {
    const { program, variables } = this.objective;
    const kinds = new Set(this.#minimizers.map((found) => (found.global === false ? "local" : "global")));
    const keys = [...kinds].map((kind) => h("span", h("span.key", { "data-shape": kind }), kind));
    if (this.flat || !program)
      return fill(this.legend, keys, !program && "The formula is too long to sample.");
    const side = Math.floor(Math.sqrt(affordable(program, this.plot.bare ? 80 ** 2 : 170 ** 2)));
    const [across, up] = this.projection.axes;
    const evaluate = evaluator(program, side);
    const at = this.through.map((value) => new Float64Array(side).fill(value));
    at[across] = spaced(horizontal, side);
    const values = new Float64Array(side * side);
    spaced(vertical, side).forEach((height, row) => {
      at[up].fill(height);
      values.set(evaluate(at)[0], row * side);
    });
    // Levels that enclose equal areas show the valleys, however high the walls are.
    const sorted = values.filter(Number.isFinite).sort();
    const levels = sorted.length
      ? [
          ...new Set(
            [...Array(LEVELS).keys()].map((i) => sorted[Math.floor((i / LEVELS) ** 1.4 * sorted.length)]),
          ),
        ]
      : [];
    const bands = contours().size([side, side]).thresholds(levels)(values);
    this.#map = { horizontal, vertical, side, bands };
    const slice =
      variables.length > 2 &&
      h("span", `A slice through ${this.#minimizers.length ? "the lowest minimizer" : "the centre"}`);
    fill(
      this.legend,
      keys,
      slice,
      sorted.length ? colourBar(sorted[0], sorted.at(-1)) : "The objective is undefined here.",
    );
    this.plot.redraw();
  }

  #draw(context, frame) {
    if (this.flat) line(context, frame, ...this.#graph(frame.x.domain()), { colour: theme("ink") });
    else if (this.#map) this.#drawBands(context, frame);
    const radius = (this.xs.length > 200 ? 3 : 5) * (this.plot.bare ? 0.6 : 1);
    this.#minimizers.forEach((found, i) => {
      const [size, shade, rim] =
        found.global === false ? [radius * 0.7, "#fff", "#333"] : [radius, colour(1), "#fff"];
      mark(context, "disc", frame.x(this.xs[i]), frame.y(this.ys[i]), size, shade, rim);
    });
  }

  #drawBands(context, frame) {
    const { horizontal, vertical, side, bands } = this.#map;
    const place =
      (scale, [low, high]) =>
      (cell) =>
        scale(low + ((high - low) * (cell - 0.5)) / (side - 1));
    const [x, y] = [place(frame.x, horizontal), place(frame.y, vertical)];
    Object.assign(context, { strokeStyle: "#ffffff38", lineWidth: 0.7 });
    bands.forEach((band, level) => {
      context.beginPath();
      for (const ring of band.coordinates.flat())
        ring.forEach(([column, row], i) => context[i ? "lineTo" : "moveTo"](x(column), y(row)));
      context.fillStyle = interpolateViridis(level / LEVELS);
      context.fill("evenodd");
      context.stroke();
    });
    const moved = (seen, sampled) =>
      seen.some((end, i) => Math.abs(end - sampled[i]) > 1e-3 * (sampled[1] - sampled[0]));
    if (moved(frame.x.domain(), horizontal) || moved(frame.y.domain(), vertical)) this.resample();
  }

  #pick(x, y, frame) {
    const found = this.#minimizers[nearest(this.xs, this.ys, frame, x, y)];
    return found && { text: `f = ${number(found.value, 10)}\n${point(found.point)}` };
  }
}
