// A period has the same colour on every page.

import { h } from "../dom.js";

const PALETTE = [
  "#d6363c",
  "#2270d8",
  "#18994f",
  "#e8890c",
  "#8d4bd6",
  "#0aa3b5",
  "#d9439b",
  "#8a6d1f",
  "#5561c9",
  "#7da315",
];
const GOLDEN_ANGLE = 137.508;

/** The colour of period 1, 2, ..., or of the first, second, ... curve. */
export const colour = (order) =>
  PALETTE[order - 1] ?? `hsl(${Math.round(order * GOLDEN_ANGLE) % 360} 62% 48%)`;

export const theme = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);

export function swatch(fill) {
  const element = h("span.swatch");
  element.style.background = fill;
  return element;
}

const probe = new OffscreenCanvas(1, 1).getContext("2d", { willReadFrequently: true });
const pixels = new Map();

/** A CSS colour as one pixel of image data. */
export function pixel(fill) {
  if (!pixels.has(fill)) {
    probe.clearRect(0, 0, 1, 1);
    probe.fillStyle = fill;
    probe.fillRect(0, 0, 1, 1);
    pixels.set(fill, new Uint32Array(probe.getImageData(0, 0, 1, 1).data.buffer)[0]);
  }
  return pixels.get(fill);
}
