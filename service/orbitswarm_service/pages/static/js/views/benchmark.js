// A benchmark as the papers print it: a row for each problem and algorithm, the tests between them, and curves.

import { address } from "../api.js";
import { card, choice, fill, h } from "../dom.js";
import { colour, swatch } from "../draw/colours.js";
import { curves } from "../draw/curves.js";
import { count, number } from "../format.js";
import { table } from "../table.js";
import { download, titled } from "./downloads.js";

const TRACES = [
  ["best", "Convergence", { label: "best value", log: true }],
  ["entropy", "Entropy", { label: "entropy" }],
  ["fitness_std", "Diversity of values", { label: "deviation of the values", log: true }],
  ["position_std", "Diversity of positions", { label: "deviation of the positions", log: true }],
];

function leads({ algorithms, comparisons }, cell) {
  const wins = comparisons.filter((test) => test.problem === cell.problem && test.better === cell.algorithm);
  return wins.length > 0 && wins.length === algorithms.length - 1;
}

function statistics(result) {
  const { problems, algorithms, cells } = result;
  const aimed = (cell) => problems[cell.problem].target != null;
  const spread = (name, shown) => (cell) =>
    cell[name]?.mean == null ? "–" : [shown(cell[name].mean), h("small", ` ± ${shown(cell[name].std)}`)];
  const short = (value) => number(value, 4);
  return table(
    "Statistics",
    [
      [
        "Problem",
        (cell, index) => cells[index - 1]?.problem !== cell.problem && h("b", problems[cell.problem].label),
      ],
      [
        "Algorithm",
        (cell) => [
          swatch(colour(cell.algorithm + 1)),
          leads(result, cell)
            ? h("b.best", algorithms[cell.algorithm].label, " ★")
            : algorithms[cell.algorithm].label,
        ],
      ],
      ["Runs", (cell) => count(cell.runs), "number"],
      cells.some(aimed) && ["Successes", (cell) => (aimed(cell) ? count(cell.successes) : "–"), "number"],
      cells.some((cell) => cell.prime_successes != null) && [
        "Of the prime period",
        (cell) => count(cell.prime_successes),
        "number",
      ],
      ["Best value, mean ± deviation", spread("best", short), "number"],
      ...["min", "median", "max"].map((name) => [name, (cell) => short(cell.best?.[name]), "number"]),
      ["Evaluations", spread("evaluations", count), "number"],
    ],
    cells,
    { part: 100 },
  );
}

function tests({ problems, algorithms, comparisons }) {
  const name = (index) => algorithms[index].label;
  return table(
    "Significance",
    [
      ["Problem", (test) => problems[test.problem].label],
      ["Algorithms", (test) => test.algorithms.map(name).join(" against ")],
      ["Measure", (test) => (test.measure === "best" ? "best value" : test.measure)],
      ["Welch's t", (test) => number(test.welch?.t, 3), "number"],
      ["p, corrected", (test) => number(test.welch?.adjusted_p, 2), "number"],
      ["Rank test p, corrected", (test) => number(test.rank?.adjusted_p, 2), "number"],
      [
        "Better",
        (test) => (test.better == null ? h("small", "not significant") : h("b.best", name(test.better))),
      ],
    ],
    comparisons,
  );
}

export function benchmarkView({ job }) {
  const element = h("div.stack");
  let problem = 0;

  function traces({ problems, algorithms, cells }) {
    const charts = h("div.columns.even");
    function draw() {
      const traced = cells.filter((cell) => cell.problem === problem);
      const series = (key) =>
        traced.map(({ algorithm, trace }) => ({
          name: algorithms[algorithm].label,
          xs: trace?.evaluations ?? [],
          ys: trace?.[key] ?? [],
        }));
      fill(
        charts,
        TRACES.map(([key, title, axis]) =>
          h("div", h("h2", title), curves(series(key), { label: "evaluations" }, axis)),
        ),
      );
    }
    const onchange = ({ target }) => {
      problem = Number(target.value);
      draw();
    };
    draw();
    const menu = h(
      "label.field.broad",
      h("span", "Medians over the runs on"),
      choice(
        problems.map(({ label }, index) => [index, label]),
        problem,
        { onchange },
      ),
    );
    return card(null, h("div.controls", menu), charts);
  }

  function update(result) {
    const formats = (name) =>
      [
        ["csv", "CSV"],
        ["markdown", "Markdown"],
        ["latex", "LaTeX"],
      ].map(([format, wording]) =>
        download(wording, address(`/jobs/${job}/statistics`, { format, table: name })),
      );
    const compared = result.comparisons.length > 0;
    const legend =
      result.cells.some((cell) => leads(result, cell)) &&
      h("p.hint", `★ better than every other algorithm, at the level ${result.significance}.`);
    fill(
      element,
      card(null, titled("Statistics", formats("cells")), statistics(result), legend),
      result.cells.some((cell) => cell.trace)
        ? traces(result)
        : h("p.hint", 'For curves of convergence, entropy and diversity, add "traces": true to the job.'),
      compared && card(null, titled("Significance", formats("comparisons")), tests(result)),
    );
  }

  return { element, update };
}
