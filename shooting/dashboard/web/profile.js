// One row's cells against their columns, from figures/observation.py.

import { h } from "./dom.js";
import { keyLegend, terms } from "./legend.js";

export function rowProfile(profile, drawing) {
  const keys = profile.keys.map((key) => ({ ...key, picture: h("i", { class: key.shape }) }));
  const line = (cell) =>
    h(
      "div",
      {
        class: cell.selected ? "line selected" : "line",
        onclick: () => drawing.open(profile.row, cell.column),
        explain: () => [cell.column, ...cell.hover],
      },
      h("button", { class: "name" }, cell.name),
      strip(cell),
      cell.values.map((text) => h("span", { class: "value" }, text)),
      cell.weights.map(({ text, colour, flagged }) =>
        h(flagged ? "b" : "span", { class: "weight", style: `background: ${colour}` }, text),
      ),
    );
  return h(
    "div",
    { class: "profile", style: `--methods: ${profile.methods.length}` },
    keyLegend(keys),
    h(
      "div",
      { class: "lines" },
      h(
        "div",
        { class: "line headings" },
        h("span", { class: "name" }),
        h("span", { class: "strip" }),
        ["Observed", "Expected"].map((text) => h("span", { class: "value" }, text)),
        profile.methods.map((title) => h("span", { class: "weight" }, title)),
      ),
      profile.cells.map(line),
    ),
    terms(profile.terms),
  );
}

// Places run from 0 to 1, and are null where there is nothing to draw.
function strip({ density, observed, expected, lower, upper, sign, colour, note }) {
  if (!density) return h("span", { class: "strip" }, note);
  const percent = (share) => `${(100 * share).toFixed(1)}%`;
  const bins = density.map(
    (own, i) => `rgba(138, 138, 138, ${own}) 0 ${percent((i + 1) / density.length)}`,
  );
  const range = `left: ${percent(lower)}; right: ${percent(1 - upper)}`;
  return h(
    "span",
    { class: "strip drawn", style: `background-image: linear-gradient(90deg, ${bins})` },
    lower !== null && h("i", { class: "range", style: range }),
    expected !== null && h("i", { class: "expected", style: `left: ${percent(expected)}` }),
    observed !== null &&
      h("i", {
        class: sign ? "square" : "observed",
        "data-sign": sign,
        style: `left: ${percent(observed)}; background: ${colour ?? ""}`,
      }),
  );
}
