// A small table of numbers to type in or to pick from, with each method's verdicts beside its rows.

import { h } from "../../web/dom.js";

const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;

// The scene's table with the visitor's marks, which a parameter holds as "row:column:value,…".
export function tableOf(table, stage) {
  const entries = stage.value(table.param).split(",").filter(Boolean);
  const marks = new Map(entries.map((entry) => [entry.split(":", 2).join(":"), entry]));
  const place = (row, column) => `${row + 1}:${table.columns[column].number ?? column + 1}`;
  const shown = new Map(marks);
  if (stage.dragged) {
    const [row, column, value] = stage.dragged;
    shown.set(place(row, column), `${place(row, column)}:${value}`);
  }
  const store = (row, column, entry) => {
    if (entry === null) marks.delete(place(row, column));
    else marks.set(place(row, column), entry);
    stage.set({ [table.param]: [...marks.values()].join(",") });
  };
  const value = (row, column) => {
    const typed = Number(shown.get(place(row, column))?.split(":")[2]);
    return Number.isFinite(typed) ? typed : table.values[row][column];
  };
  return {
    ...table,
    value,
    isEdited: (row, column) => value(row, column) !== table.values[row][column],
    isPicked: (row, column) => marks.has(place(row, column)),
    preview: stage.preview,
    edit(row, column, value) {
      const original = value === null || value === table.values[row][column];
      store(row, column, original ? null : `${place(row, column)}:${value}`);
    },
    pick(row, column) {
      store(row, column, marks.has(place(row, column)) ? null : place(row, column));
    },
  };
}

export function sheetPanel(panel, stage) {
  const { table } = stage;
  const cell = table.texts ? pickedCell : typedCell;
  const head = h(
    "tr",
    {},
    h("td", { class: "label" }),
    table.columns.map(({ name, unit, help }) =>
      h(
        "th",
        { scope: "col", title: help || name },
        h("span", {}, breakable(name)),
        h("small", {}, unit),
      ),
    ),
    panel.strips.map(({ title }) => h("th", { class: "strip", scope: "col" }, title)),
  );
  const body = table.rows.map((label, row) =>
    h(
      "tr",
      { "data-row": row },
      h("th", { class: "label", scope: "row", title: label }, h("span", {}, label)),
      table.columns.map((_, column) => cell(table, row, column, stage)),
      panel.strips.map((strip) => stripCell(strip, row, table)),
    ),
  );
  const totals = Object.entries(panel.totals).map(([label, counts]) =>
    h(
      "tr",
      {},
      h("th", { class: "label", scope: "row" }, label),
      table.columns.map(() => h("td", {})),
      counts.map((count) => h("td", { class: "strip" }, count)),
    ),
  );
  const kind = table.texts ? "picked" : "typed";
  const foot = totals.length > 0 && h("tfoot", {}, totals);
  return h("table", { class: kind }, h("thead", {}, head), h("tbody", {}, body), foot);
}

// A long name may break after each dot or underscore.
function breakable(name) {
  return name.split(/(?<=[._])/).map((part) => [part, h("wbr", {})]);
}

function stripCell({ title, cells, looks }, row, table) {
  const boxes = cells.map((column, j) => {
    const { colour, name, sign } = looks[column[row]];
    const tip = `${title}, ${table.columns[j].name}: ${name}`;
    return h("i", { style: `background: ${colour}`, title: tip }, sign);
  });
  return h("td", { class: "strip", "data-method": title }, h("div", {}, boxes));
}

function cellName(table, row, column) {
  return `${table.columns[column].name} of ${table.rows[row]}`;
}

function typedCell(table, row, column, stage) {
  const { decimals } = table.columns[column];
  const written = (value) =>
    Number(value.toFixed(decimals)) === value ? value.toFixed(decimals) : String(value);
  const edited = table.isEdited(row, column);
  const commit = ({ target }) => {
    if (!target.typing) return;
    target.typing = false;
    const text = target.value.trim().replace("−", "-");
    if (!text) table.edit(row, column, null);
    else if (!NUMBER.test(text))
      stage.complain(`“${text.slice(0, 20)}” is not a number. Use digits and a point, as in 7.5.`);
    else if (Math.abs(text) > table.largest)
      stage.complain(`Keep to numbers within ±${table.largest.toLocaleString("en")}.`);
    else table.edit(row, column, Number(text));
  };
  const onkeydown = (event) => {
    const { key, target } = event;
    const by = { ArrowDown: 1, ArrowUp: -1 }[key];
    if (key === "Enter") {
      commit(event);
      target.select();
    } else if (key === "Escape") {
      target.typing = false;
      stage.preview(null);
    } else if (by) {
      event.preventDefault();
      const next = target.closest("tbody").rows[row + by];
      next?.querySelectorAll("input")[column].focus();
    }
  };
  return h(
    "td",
    { class: edited ? "wrong" : null },
    h("input", {
      type: "text",
      inputmode: "decimal",
      autocomplete: "off",
      "aria-label": cellName(table, row, column),
      title:
        edited &&
        `The true value is ${written(table.values[row][column])}; empty the cell to get it back.`,
      value: written(table.value(row, column)),
      onfocus: ({ target }) => target.select(),
      onmousedown: selectAll,
      oninput: ({ target }) => (target.typing = true),
      onblur: commit,
      onkeydown,
    }),
  );
}

// As in a spreadsheet, typing after a click replaces the value.
function selectAll(event) {
  if (event.target.typing) return;
  event.preventDefault();
  event.target.focus();
  event.target.select();
}

function pickedCell(table, row, column) {
  const story = table.stories?.[`${row}:${column}`];
  return h(
    "td",
    { class: story ? "wrong" : null, title: story },
    h(
      "button",
      {
        "aria-label": `${cellName(table, row, column)}: ${table.texts[row][column]}`,
        "aria-pressed": String(table.isPicked(row, column)),
        disabled: Boolean(table.stories),
        onclick: () => table.pick(row, column),
      },
      table.texts[row][column],
    ),
  );
}
