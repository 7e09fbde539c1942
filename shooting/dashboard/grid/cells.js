// The elements of the grid's headings and cells. content.py describes the data.

import { h } from "../web/dom.js";

/**
 * @typedef {{name: string, length: number, right: boolean}} Column
 * @typedef {{counts: number[], coloured: number[], ends: string[], tip: string, suspects: number}} Histogram
 * @typedef {{text?: string | null, new?: string, look?: string, tip?: string, asked?: boolean,
 *   outlined?: boolean}} Cell A text of null is missing, and one that is undefined is on its way.
 */

export const LETTER = 7.2;
const SMALL_LETTER = 5.6;
const PADDING = 16;
const LONGEST = 44;
const BAR_HEIGHT = 22;

/** @param {Column} column @param {boolean} hasHistogram */
export function widthOf({ name, length }, hasHistogram) {
  const letters = Math.max(length, Math.min(name.length + 1, 24), hasHistogram ? 10 : 6);
  return Math.ceil(PADDING + LETTER * Math.min(letters + 1, LONGEST));
}

/** @param {string} text @param {number} width */
function fitted(text, width) {
  const room = Math.floor((width - PADDING) / LETTER);
  return text.length > room ? `${text.slice(0, room - 1)}…` : text;
}

/** @param {Column} column @param {number} at @param {number} width @param {Histogram} [histogram] */
export function heading({ name, right }, at, width, histogram) {
  return h(
    "div",
    {
      role: "columnheader",
      "aria-colindex": at + 2,
      class: histogram?.suspects ? "has-suspects" : right && !histogram && "right",
      style: `width: ${width}px`,
      title: histogram ? `${name}: ${histogram.tip}` : name,
    },
    h("b", {}, fitted(name, width)),
    histogram && bars(histogram, width - PADDING),
    histogram && h("small", {}, ends(histogram, width).map((end) => h("span", {}, end))),
  );
}

/** None if they would touch. @param {Histogram} histogram @param {number} width */
function ends(histogram, width) {
  return SMALL_LETTER * histogram.ends.join(" ").length > width - PADDING ? [] : histogram.ends;
}

/** @param {Histogram} histogram @param {number} width */
function bars({ counts, coloured }, width) {
  const [most, step] = [Math.max(...counts), width / counts.length];
  /** A lone value must show beside thousands. @param {number[]} own @param {number} lowest */
  const outline = (own, lowest) =>
    own.map((count, at) => {
      const height = Math.max(lowest, Math.round((BAR_HEIGHT * count) / most));
      const bar = `M${(at * step).toFixed(1)} ${BAR_HEIGHT}v-${height}h${(step - 1).toFixed(1)}v${height}z`;
      return count ? bar : "";
    }).join("");
  return h(
    "svg",
    { width, height: BAR_HEIGHT, "aria-hidden": "true" },
    h("path", { d: outline(counts, 2) }),
    h("path", { d: outline(coloured, 4), class: "suspects" }),
  );
}

/** @param {Cell} cell @param {Column} column @param {number} width @param {object} attributes */
export function cellElement(cell, { right }, width, attributes) {
  const text = cell.text === null ? "missing" : cell.text ?? "";
  const room = cell.new ? width - LETTER * (Math.min(cell.new.length, LONGEST / 2) + 3) : width;
  const shown = fitted(text, Math.max(room, width / 2));
  const looks = [cell.look, right && "right", cell.outlined && "outlined", cell.text === null && "gap"];
  return h(
    "div",
    {
      role: "gridcell",
      class: looks.filter(Boolean).join(" "),
      style: `width: ${width}px`,
      title: [shown !== text && text, cell.tip].filter(Boolean).join("\n") || null,
      ...attributes,
    },
    cell.new ? [h("del", {}, shown), " → ", h("ins", {}, fitted(cell.new, width - LETTER * (shown.length + 2)))] : shown,
  );
}
