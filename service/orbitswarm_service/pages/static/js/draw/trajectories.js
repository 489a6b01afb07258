// The trajectories that form the background of a phase portrait.

import { affordable, evaluator, wrapped } from "./program.js";

const TRANSIENT = 25;

/** One array per variable, holding `steps` images of each start, a step after another. */
export function iterate({ program, circles }, starts, steps) {
  const lanes = starts[0].length;
  const advance = evaluator(program, lanes);
  const paths = starts.map(() => new Float64Array(lanes * steps));
  let point = starts;
  for (let step = 0; step < steps; step++) {
    point = advance(point).map((image, variable) => {
      const stored = paths[variable].subarray(step * lanes, (step + 1) * lanes);
      for (let lane = 0; lane < lanes; lane++) stored[lane] = wrapped(image[lane], circles[variable]);
      return stored;
    });
  }
  return paths;
}

/** Evenly spread starts in any dimension: multiples of the powers of a generalised golden ratio. */
function spread(bounds, count) {
  let ratio = 2;
  for (let i = 0; i < 30; i++) ratio = (1 + ratio) ** (1 / (bounds.length + 1));
  return bounds.map(([low, high], variable) =>
    Float64Array.from(
      { length: count },
      (_, i) => low + (high - low) * ((0.5 + (i + 1) / ratio ** (variable + 1)) % 1),
    ),
  );
}

/** Points of the trajectories from `bounds` that stay bounded, one array per variable. */
export function background(map, bounds, wanted) {
  const total = affordable(map.program, wanted);
  const lanes = Math.max(8, Math.round(Math.sqrt(total) / 2));
  const steps = Math.max(2 * TRANSIENT, Math.floor(total / lanes));
  const paths = iterate(map, spread(bounds, lanes), steps);
  const far = bounds.map(([low, high]) => 1e4 * Math.max(Math.abs(low), Math.abs(high)));
  const at = (step, lane) => paths.map((path) => path[step * lanes + lane]);
  const staying = [...Array(lanes).keys()].filter((lane) =>
    at(steps - 1, lane).every((x, i) => Math.abs(x) <= far[i]),
  );
  // Where all settle on a few points, the way there is the picture.
  const ends = new Set(
    staying.map((lane) =>
      at(steps - 1, lane)
        .map((x, i) => Math.round((x / far[i]) * 1e7))
        .join(),
    ),
  );
  const first = ends.size > staying.length / 3 ? TRANSIENT : 0;
  return paths.map((path) => {
    const kept = new Float64Array((steps - first) * staying.length);
    let next = 0;
    for (let step = first; step < steps; step++)
      for (const lane of staying) kept[next++] = path[step * lanes + lane];
    return kept;
  });
}
