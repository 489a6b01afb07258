// Evaluate a formula's program at many points at once. This only draws pictures; results come from the workers.

const truth = (holds) => (a, b) => (Number.isNaN(a) || Number.isNaN(b) ? NaN : Number(holds(a, b)));

// Abramowitz and Stegun's 7.1.26, good to 1e-7.
function erf(x) {
  const t = 1 / (1 + 0.3275911 * Math.abs(x));
  const series =
    t * (0.254829592 + t * (-0.284496736 + t * (1.421413741 + t * (-1.453152027 + t * 1.061405429))));
  return Math.sign(x) * (1 - series * Math.exp(-x * x));
}

// The other operations have the names of Math's.
const RULES = {
  add: (a, b) => a + b,
  subtract: (a, b) => a - b,
  multiply: (a, b) => a * b,
  divide: (a, b) => a / b,
  negate: (a) => -a,
  round: (a) => (Math.abs(a % 1) === 0.5 ? 2 * Math.round(a / 2) : Math.round(a)),
  less: truth((a, b) => a < b),
  "less or equal": truth((a, b) => a <= b),
  equal: truth((a, b) => a === b),
  where: (condition, a, b) => (Number.isNaN(condition) ? NaN : condition ? a : b),
  noise: Math.random,
  erf,
};

/** A function from one array of `lanes` values per variable to one per output. It reuses its outputs. */
export function evaluator({ nodes, outputs }, lanes) {
  const values = nodes.map(([op, , value]) =>
    new Float64Array(lanes).fill(op === "parameter" ? Number(value) : 0),
  );
  const steps = nodes.map(([op, operands, value], index) => {
    const out = values[index];
    if (op === "parameter") return () => {};
    if (op === "variable") return (point) => out.set(point[value]);
    const rule = op === "whole power" ? (base) => base ** value : (RULES[op] ?? Math[op]);
    const [a = out, b = a, c] = operands.map((operand) => values[operand]);
    return () => {
      if (c) for (let i = 0; i < lanes; i++) out[i] = rule(a[i], b[i], c[i]);
      else for (let i = 0; i < lanes; i++) out[i] = rule(a[i], b[i]);
    };
  });
  return (point) => {
    for (const step of steps) step(point);
    return outputs.map((output) => values[output]);
  };
}

/** How many evaluations, up to `wanted`, leave the page responsive. */
export const affordable = (program, wanted) => Math.min(wanted, Math.floor(6e6 / program.nodes.length));

export const wrapped = (value, [seam, length]) =>
  length ? value - length * Math.floor((value - seam) / length) : value;

export const spaced = ([low, high], count) =>
  Float64Array.from({ length: count }, (_, i) => low + ((high - low) * i) / (count - 1));
