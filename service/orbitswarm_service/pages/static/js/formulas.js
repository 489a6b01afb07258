// Typeset formulas, from the trees that the preview gives.

import { h } from "./dom.js";

function mathml(tree) {
  if (typeof tree === "string") return tree;
  const [tag, ...children] = tree;
  const element = document.createElementNS("http://www.w3.org/1998/Math/MathML", tag);
  element.append(...children.map(mathml));
  return element;
}

/** MathML does not break lines, so each term of a sum is set by itself, and the terms wrap. */
function equation([left, right]) {
  const terms = [[left, ["mo", "="]]];
  for (const [index, part] of (right[0] === "mrow" ? right.slice(1) : [right]).entries()) {
    const isSum = index > 0 && part[0] === "mo" && "+−".includes(part[1]);
    if (isSum) terms.push([["mi", ""]]);
    terms.at(-1).push(part);
  }
  return h(
    "div.equation",
    terms.map((term) => mathml(["math", ["mrow", ...term]])),
  );
}

export function formulas({ equations, definitions, parameters }) {
  const constants = parameters.length > 0 && h("div.parameters", parameters.map(equation));
  return h("div.formulas", [...equations, ...definitions].map(equation), constants);
}
