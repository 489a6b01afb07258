// Typeset formulas, from the trees that the preview gives.

import { h } from "./dom.js";

function mathml(tree) {
  if (typeof tree === "string") return tree;
  const [tag, ...children] = tree;
  const element = document.createElementNS("http://www.w3.org/1998/Math/MathML", tag);
  element.append(...children.map(mathml));
  return element;
}

const equation = ([left, right]) => mathml(["math", ["mrow", left, ["mo", "="], right]]);

export function formulas({ equations, definitions, parameters }) {
  return h(
    "div.formulas",
    [...equations, ...definitions].map((sides) => h("div", equation(sides))),
    parameters.length > 0 && h("div.parameters", parameters.map(equation)),
  );
}
