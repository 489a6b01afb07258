// An orbit's multipliers beside the unit circle.

import { h } from "../dom.js";
import { complex, number } from "../format.js";
import { colour, theme } from "./colours.js";
import { mark } from "./marks.js";
import { Plot } from "./plot.js";

// Beyond the circle the radius is compressed, so that a multiplier of any size has a place.
const radius = (modulus) => (modulus <= 1 ? modulus : 1 + 0.75 * (1 - 1 / (1 + Math.log10(modulus) * 1.2)));

export function unitCircle(multipliers) {
  const place = ([real, imaginary], { width, height }) => {
    const [reach, angle] = [
      (radius(Math.hypot(real, imaginary)) * Math.min(width, height)) / 3.7,
      Math.atan2(imaginary, real),
    ];
    return [width / 2 + reach * Math.cos(angle), height / 2 - reach * Math.sin(angle)];
  };

  function draw(context, frame) {
    const [x, y] = place([0, 0], frame);
    Object.assign(context, { font: `11px ${getComputedStyle(document.body).fontFamily}`, textAlign: "left" });
    for (const modulus of [100, 10, 1]) {
      const reach = place([modulus, 0], frame)[0] - x;
      context.beginPath();
      context.arc(x, y, reach, 0, 2 * Math.PI);
      context.strokeStyle = theme(modulus === 1 ? "ink" : "line");
      context.fillStyle = theme("wash");
      if (modulus === 1) context.fill();
      context.stroke();
      context.fillStyle = theme("muted");
      context.fillText(modulus, x + 4, y - reach + (modulus === 100 ? -3 : 12));
    }
    context.strokeStyle = theme("line");
    context.strokeRect(x, -1, 0, frame.height + 2);
    context.strokeRect(-1, y, frame.width + 2, 0);
    for (const value of multipliers)
      mark(
        context,
        "disc",
        ...place(value, frame),
        5.5,
        colour(Math.hypot(...value) > 1 + 1e-9 ? 1 : 2),
        theme("surface"),
      );
  }

  function pick(x, y, frame) {
    const near = multipliers.find(
      (value) => Math.hypot(place(value, frame)[0] - x, place(value, frame)[1] - y) < 10,
    );
    return near && { text: `${complex(near)}\nmodulus ${number(Math.hypot(...near))}` };
  }

  const plot = new Plot({
    label: "The multipliers beside the unit circle",
    draw,
    pick,
    zoomable: false,
    bare: true,
    shape: "circle",
  });
  plot.show({ range: [-1, 1] }, { range: [-1, 1] });
  return h("figure", plot.element);
}
