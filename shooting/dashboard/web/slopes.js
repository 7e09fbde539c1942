// The methods' slopes beside a map, from figures/slope_table.py.

import { h } from "./dom.js";
import { terms } from "./legend.js";

/**
 * @typedef {{text: string, bar?: [number, number], tip?: string}} Slope Its bar's ends are 0 to 1.
 * @typedef {{name: string, cells: Slope[]}} SlopeLine
 * @typedef {{
 *   title: string, methods: {label: string, colour: string}[], lines: SlopeLine[],
 *   totals: SlopeLine[], terms: string,
 * }} Slopes
 */

/** @param {Slopes} slopes */
export function slopeTable({ title, methods, lines, totals, terms: explanation }) {
  /** @type {(ends: [number, number], j: number) => unknown} */
  const bar = ([from, to], j) =>
    h("i", {
      style: `left: ${100 * from}%; right: ${100 * (1 - to)}%; background: ${methods[j].colour}`,
    });
  /** @param {SlopeLine} line */
  const row = ({ name, cells }) =>
    h(
      "tr",
      {},
      h("th", { scope: "row", explain: () => [name] }, name),
      cells.map(({ text, bar: ends, tip }, j) =>
        h("td", { explain: () => tip && [name, tip] }, text, ends && bar(ends, j))
      ),
    );
  const headings = methods.map(({ label, colour }) =>
    h("th", { scope: "col", style: `border-color: ${colour}` }, label)
  );
  return h(
    "div",
    { class: "slopes" },
    h(
      "table",
      {},
      h("caption", {}, title),
      h("thead", {}, h("tr", {}, h("td", {}), headings)),
      h("tbody", { class: "totals" }, totals.map(row)),
      h("tbody", {}, lines.map(row)),
    ),
    terms(explanation),
  );
}
