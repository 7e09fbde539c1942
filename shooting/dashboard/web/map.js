// A cell map from figures/map_content.py. Panels that do not fit side by side go below each other.

import { h } from "./dom.js";
import { legend } from "./legend.js";

// In pixels.
const NARROWEST = 12;
const NARROWEST_WITH_NUMBER = 21;
const WIDEST = 64;
const STRIPE = 34;
const GUTTER = 22;
const LABELLED_FROM = 12;
const LIST_WIDTH = 205;
const LIST_GAP = 16;
const SHORT_LABELS = 106;
const LONG_LABELS = 190;
const PHONE = 520;

export function cellMap(map, drawing) {
  const measure = ruler(drawing.root);
  const longest = Math.max(measure("flags in all rows"), ...map.names.map(measure));
  // Shorter labels are a fair price for having all panels side by side.
  const spare = drawing.width - least(map.panels);
  const allowed = spare >= SHORT_LABELS ? spare : drawing.width < PHONE ? SHORT_LABELS : Infinity;
  const labels = Math.ceil(Math.min(longest + 8, allowed, LONG_LABELS));
  const listed = map.first?.length > 0;
  const beside = listed && labels + least(map.panels) + LIST_WIDTH + LIST_GAP <= drawing.width;
  const room = drawing.width - labels - (beside ? LIST_WIDTH + LIST_GAP : 0);
  const context = { map, drawing, labels, room, measure };
  return h(
    "div",
    { class: beside ? "map beside" : "map" },
    listed && firstCells(map.first.slice(0, beside ? 6 : drawing.width < PHONE ? 2 : 4), drawing),
    h(
      "div",
      { class: "bands" },
      legend(map.keys, map.terms),
      bands(map.panels, room).map((panels) => band(panels, context)),
    ),
  );
}

function firstCells(cells, drawing) {
  const card = (cell) =>
    h(
      "button",
      { onclick: () => drawing.open(...cell.opens) },
      h("i", { class: "square", "data-sign": cell.sign, style: `background: ${cell.colour}` }),
      h("b", {}, cell.label),
      h("span", {}, cell.text),
    );
  return h("div", { class: "first" }, h("b", {}, "Flagged cells"), cells.map(card));
}

function isStripe(panel) {
  return panel.columns[0] === null;
}

function narrowest(panel) {
  return panel.numbered ? NARROWEST_WITH_NUMBER : NARROWEST;
}

function least(panels, column = narrowest) {
  const width = (own) => (isStripe(own) ? STRIPE : own.columns.length * column(own)) + GUTTER;
  return panels.reduce((sum, own) => sum + width(own), 0);
}

function bands(panels, room) {
  const found = [];
  for (const panel of panels) {
    const last = found.at(-1);
    if (last && (isStripe(panel) || least([...last, panel]) <= room)) last.push(panel);
    else found.push([panel]);
  }
  return found;
}

function band(panels, context) {
  const { map, room, labels } = context;
  const columns = panels.reduce((sum, own) => sum + (isStripe(own) ? 0 : own.columns.length), 0);
  const spare = Math.max(0, Math.floor((room - least(panels)) / Math.max(columns, 1)));
  const widthOf = (own) => (isStripe(own) ? STRIPE : Math.min(WIDEST, narrowest(own) + spare));
  const tracks = panels.map((own) => `${own.columns.length * widthOf(own)}px ${GUTTER}px`);
  const style = `grid-template-columns: ${labels}px ${tracks.join(" ")}; --line: ${map.line}px`;
  return h(
    "div",
    { class: map.line < 8 ? "band blocks" : "band", style },
    rowLabels(context),
    h("em", {}, "flags in all rows"),
    panels.map((own, i) => panel(own, widthOf(own), 2 + 2 * i, context)),
  );
}

function rowLabels({ map, drawing, labels, measure }) {
  const step = map.line >= LABELLED_FROM ? 1 : Math.ceil((2 * LABELLED_FROM) / map.line);
  const label = (name, i) =>
    h(
      "button",
      {
        class: i === map.selected ? "selected" : null,
        style: `height: ${Math.min(step, map.names.length - i) * map.line}px`,
        onclick: () => drawing.open(map.rows[i]),
        explain: () => [map.titles[i]],
      },
      // The last block may be too thin for a label.
      (map.names.length - i) * map.line >= LABELLED_FROM && fitted(name, labels - 8, measure),
    );
  return h(
    "div",
    { class: "labels" },
    map.names.map((name, i) => i % step === 0 && label(name, i)),
  );
}

function panel(own, width, track, { map, drawing, measure }) {
  const at = `grid-column: ${track}; --column: ${width}px`;
  const names = own.columns.map((name) => name ?? "whole row");
  const level = (texts) => texts.every((text) => measure(text) <= width - 1);
  const place = ({ clientX, clientY }, node) => {
    const { left, top } = node.getBoundingClientRect();
    const within = (value, count) => Math.max(0, Math.min(count - 1, Math.floor(value)));
    return [
      within((clientY - top) / map.line, map.names.length),
      within((clientX - left) / width, names.length),
    ];
  };
  const square = ([i, j, colour, sign]) =>
    h("i", {
      class: "square",
      "data-sign": map.line >= LABELLED_FROM && sign,
      style: `top: ${i * map.line}px; left: ${j * width}px; background: ${colour}`,
    });
  const most = Math.max(1, ...own.columnCounts);
  const counts = own.columnCounts.map(compact);
  return [
    h("b", { class: "title", style: at }, own.title),
    h(
      "div",
      { class: level(names) ? "columns" : "columns upright", style: at },
      names.map((name) =>
        h(
          name === map.response ? "b" : "span",
          { explain: () => [name, ...(name === map.response ? ["The response"] : [])] },
          fitted(name, 110, measure),
        ),
      ),
    ),
    h(
      "div",
      {
        class: "squares",
        style: `${at}; height: ${map.names.length * map.line}px`,
        "data-panel": own.title,
        explain: (event, node) => {
          const [i, j] = place(event, node);
          return [map.titles[i], ...own.hover[i][j].split("\n")];
        },
        onclick: (event) => {
          const [i, j] = place(event, event.currentTarget);
          drawing.open(own.opens?.[i][j] ?? map.rows[i], own.columns[j]);
        },
      },
      own.squares.map(square),
      map.selected !== null && h("u", { style: `top: ${map.selected * map.line}px` }),
    ),
    h(
      "div",
      {
        class: "per-row",
        style: `grid-column: ${track + 1}`,
        explain: (event, node) => {
          const [i] = place(event, node);
          return [map.titles[i], own.lineHover[i]];
        },
      },
      map.line >= LABELLED_FROM && own.lineCounts.join("\n"),
    ),
    h(
      "div",
      { class: level(counts) ? "per-column" : "per-column upright", style: at },
      own.columnCounts.map((count, j) =>
        h(
          "span",
          {
            style: `border-top-width: ${Math.ceil((10 * count) / most)}px`,
            explain: () => [names[j], `${count.toLocaleString("en")} flagged in all rows`],
          },
          counts[j],
        ),
      ),
    ),
  ];
}

function compact(count) {
  return count >= 1000 ? `${Math.round(count / 1000)}k` : String(count || "");
}

function ruler(node) {
  const pen = new OffscreenCanvas(1, 1).getContext("2d");
  pen.font = `12px ${getComputedStyle(node).fontFamily}`;
  return (text) => pen.measureText(text).width;
}

// Cut from the middle, since labels tend to differ at their ends.
function fitted(text, width, measure) {
  const letters = [...text];
  let cut = text;
  for (let kept = letters.length - 1; kept > 2 && measure(cut) > width; kept--) {
    const tail = Math.ceil(kept / 3);
    cut = `${letters.slice(0, kept - tail).join("")}…${letters.slice(-tail).join("")}`;
  }
  return cut;
}
