// A table of texts from views/tables.py. A click on a heading sorts by it, and a third undoes that.

import { h } from "./dom.js";
import { terms } from "./legend.js";

export function textTable(table, drawing) {
  const { by, sign } = drawing.sorted ?? {};
  const order = table.lines.map((_, i) => i);
  const at = table.columns.findIndex(({ name }) => name === by);
  if (at >= 0) order.sort((a, b) => sign * compare(table.lines[a][at], table.lines[b][at]));
  const sortBy = (name) => {
    drawing.sorted = name !== by ? { by: name, sign: 1 } : sign > 0 ? { by, sign: -1 } : null;
    drawing.draw();
  };
  const side = (j) => (table.columns[j].right ? "right" : null);
  const heading = ({ name, help }, j) =>
    h(
      "th",
      { class: side(j), "aria-sort": name === by && (sign > 0 ? "ascending" : "descending") },
      h(
        "button",
        {
          class: help ? "term" : null,
          explain: () => help && [name, help],
          onclick: () => sortBy(name),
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
      table.lines[i].map((text, j) => h("td", { class: side(j) }, text)),
    );
  return h(
    "div",
    { class: "table" },
    h(
      "div",
      { class: "scrolls", style: `--lines: ${table.inView}` },
      h(
        "table",
        {},
        h("thead", {}, h("tr", {}, table.opens && h("th", {}), table.columns.map(heading))),
        h("tbody", {}, order.map(line)),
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
