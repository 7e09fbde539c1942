// A table of texts from views/tables.py. A click on a heading sorts by it, and a third undoes that.

import { h } from "./dom.js";
import { terms } from "./legend.js";

const LINES_AHEAD = 12;

export function textTable(table, drawing) {
  const { by, sign } = drawing.sorted ?? {};
  const order = table.lines.map((_, i) => i);
  if (by < table.columns.length)
    order.sort((a, b) => sign * compare(table.lines[a][by] ?? "", table.lines[b][by] ?? ""));
  const sortBy = (j) => {
    drawing.sorted = j !== by ? { by: j, sign: 1 } : sign > 0 ? { by, sign: -1 } : null;
    drawing.draw();
  };
  // A long table would hold up the page, so the lines out of view wait until it is scrolled.
  const drawn = drawing.scrolled ? order : order.slice(0, table.inView + LINES_AHEAD);
  const onscroll = () => {
    if (drawn.length === order.length) return;
    drawing.scrolled = true;
    drawing.draw();
  };
  const lookOf = (j) => ["right", "pinned", "wrapped"].find((look) => table.columns[j][look]);
  const heading = ({ name, help }, j) =>
    h(
      "th",
      { class: lookOf(j), "aria-sort": j === by && (sign > 0 ? "ascending" : "descending") },
      h(
        "button",
        {
          class: help ? "term" : null,
          explain: () => help && [name, help],
          onclick: () => sortBy(j),
        },
        name,
      ),
    );
  const opener = (i) => h("button", { onclick: () => drawing.open(...table.opens[i]) }, "Open");
  const line = (i) =>
    h(
      "tr",
      {},
      table.opens && h("td", { class: "open" }, opener(i)),
      table.lines[i].map((text, j) => h("td", { class: lookOf(j) }, text ?? h("em", {}, "missing"))),
    );
  return h(
    "div",
    { class: "table" },
    h(
      "div",
      { class: "scrolls", style: `--lines: ${table.inView}`, tabindex: 0, onscroll },
      h(
        "table",
        {},
        h("thead", {}, h("tr", {}, table.opens && h("th", {}), table.columns.map(heading))),
        h("tbody", {}, drawn.map(line)),
      ),
    ),
    terms(table.terms),
  );
}

function compare(a, b) {
  const [x, y] = [a, b].map((text) => parseFloat(text.replaceAll(",", "").replace("−", "-")));
  if (isNaN(x) !== isNaN(y)) return isNaN(x) ? 1 : -1;
  return x - y || a.localeCompare(b, "en", { numeric: true });
}
