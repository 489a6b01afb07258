// The frame, grid, ticks and labels of a plot.

import { number } from "../format.js";
import { theme } from "./colours.js";

function ticks(scale, axis, most) {
  const [low, high] = scale.domain();
  if (axis.names) {
    const stride = Math.ceil((high - low) / most);
    return axis.names
      .map((name, at) => [at, name])
      .filter(([at]) => at % stride === 0 && at >= low && at <= high);
  }
  let values = scale.ticks(most);
  if (axis.log && values.length > most) {
    const powers = values.filter((value) => value.toExponential(3).startsWith("1.000"));
    values = powers.length > 1 ? powers : values.filter((_, index) => index % 2 === 0);
  }
  return values.map((value) => [value, number(value, 15)]);
}

export function drawAxes(context, { x, y, width, height }, [horizontal, vertical]) {
  const font = getComputedStyle(document.body).fontFamily;
  const digits = ticks(x, horizontal, 5).reduce((most, [, text]) => Math.max(most, text.length), 6);
  const across = ticks(x, horizontal, Math.max(2, width / (40 + 7 * digits)));
  const upward = ticks(y, vertical, Math.max(2, height / 70));
  context.save();
  context.strokeStyle = theme("grid");
  context.beginPath();
  for (const [at] of across) context.rect(Math.round(x(at)) + 0.5, 0, 0, height);
  for (const [at] of upward) context.rect(0, Math.round(y(at)) + 0.5, width, 0);
  context.stroke();
  context.strokeStyle = theme("line");
  context.strokeRect(-0.5, -0.5, width + 1, height + 1);
  context.fillStyle = theme("muted");
  context.font = `11.5px ${font}`;
  context.textAlign = "center";
  for (const [at, text] of across) context.fillText(text, x(at), height + 17);
  context.textAlign = "right";
  const long = upward.some(([, text]) => context.measureText(text).width > 42);
  for (const [at, text] of upward) {
    // Deep in a zoom the numbers no longer fit the margin, and move inside the frame.
    context.textAlign = long ? "left" : "right";
    context.fillText(text, long ? 5 : -6, y(at) + (long ? -4 : 4));
  }
  context.fillStyle = theme("ink");
  context.font = `13px ${font}`;
  context.textAlign = "center";
  context.fillText(horizontal.label, width / 2, height + 36, width);
  context.rotate(-Math.PI / 2);
  context.fillText(vertical.label, -height / 2, -50, height);
  context.restore();
}
