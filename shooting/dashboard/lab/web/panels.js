// Lay panels out in rows and columns, and gather the legend from what they draw.

import { h } from "../../web/dom.js";
import { truthMap } from "../../web/map.js";
import { hasArrowheads, paint, plotPanel, stroke } from "./plot.js";
import { sheetPanel } from "./sheet.js";

export function panel(described, stage) {
  const { type, grow = 1, title, note } = described;
  const style = `--grow: ${grow}`;
  if (described.panels) {
    const inner = described.panels.map((own) => panel(own, stage));
    return h("div", { key: type, class: type, style }, inner);
  }
  const shown = stage.shows(described);
  if (!shown && described.instead) return panel(described.instead, stage);
  return h(
    "figure",
    { key: type, class: shown ? type : `${type} withheld`, style, "aria-label": title },
    title && h("figcaption", {}, h("b", {}, title), note && h("span", {}, shown ? note : "")),
    shown ? PANELS[type](described, stage) : h("div", { key: "withheld", class: "unknown" }, "?"),
  );
}

function truthPanel(map) {
  return h("div", { class: "canvas", draw: (width, height) => truthMap(map, width, height) });
}

function listPanel({ items }) {
  const item = ({ label, colour, text, share, value }) =>
    h(
      "li",
      { "data-name": label },
      h("b", { style: colour && `border-color: ${colour}`, class: colour && "keyed" }, label),
      value && h("span", { class: "bar" }, h("i", { style: barStyle(share, colour) })),
      value && h("span", { class: "value" }, value),
      text && h("span", { class: "text" }, text),
    );
  return h("ul", {}, items.map(item));
}

function barStyle(share, colour) {
  return `width: ${Math.min(100, 100 * share)}%; background: ${colour}`;
}

const PANELS = { plot: plotPanel, map: truthPanel, sheet: sheetPanel, list: listPanel };

// Everything named that is on screen, once.
function looksOf(described, stage) {
  if (described.panels) return described.panels.flatMap((own) => looksOf(own, stage));
  if (!stage.shows(described)) return described.instead ? looksOf(described.instead, stage) : [];
  const used = ({ cells, looks }) =>
    looks.filter((_, code) => cells.some((column) => column.includes(code)));
  return [
    ...(described.marks ?? []).filter((mark) => stage.shows(mark) && mark.y?.length),
    ...(described.keys ?? []),
    ...(hasArrowheads(described) ? [{ kind: "arrow", name: "beyond the plot" }] : []),
    ...(described.strips ?? (described.cells ? [described] : [])).flatMap(used),
  ];
}

export function legend(described, stage) {
  const named = looksOf(described, stage).filter(({ name }) => name);
  const looks = new Map(named.toReversed().map((look) => [look.name, look]));
  const names = new Set(named.map(({ name }) => name));
  const entries = [...names].map((name) => h("li", {}, swatch(looks.get(name)), name));
  return h("ul", { class: "legend", "aria-label": "Legend" }, entries);
}

function swatch(look) {
  const drawn = (width, shape) => h("svg", { width, height: 12 }, shape);
  if (["line", "moves"].includes(look.kind))
    return drawn(24, h("path", { d: "M0 6H24", ...stroke(look) }));
  if (look.kind === "dots") return drawn(12, h("circle", { cx: 6, cy: 6, r: 4.5, ...paint(look) }));
  if (look.kind === "arrow") return drawn(12, h("path", { class: "dot", d: "M12 6L0 12V0Z" }));
  if (look.kind === "cell") return h("i", { class: look.look });
  return h("i", { style: `background: ${look.colour}` }, look.sign);
}
