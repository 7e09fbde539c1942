// A plot: two axes and the marks that figures/panels.py describes.

import { h } from "../../web/dom.js";

const MARGIN = { right: 12, top: 8, bottom: 38 };
const LETTER_WIDTH = 6.6;
// A drag changes one cell, so it keeps to the direction in which it has gone furthest.
const LEAST_DRAG = 4;

export function plotPanel(panel, stage) {
  const draw = (width, height) => drawPlot(panel, stage, width, height);
  return h("div", { class: "canvas", draw });
}

function scale([low, high], from, to) {
  const place = (value) => from + ((value - low) / (high - low)) * (to - from);
  const within = (value) => Math.min(high, Math.max(low, value));
  return {
    place: (value) => Math.round(10 * place(value)) / 10,
    within,
    valueAt: (pixel) => within(low + ((pixel - from) / (to - from)) * (high - low)),
  };
}

function ticksOf(axis, count) {
  if (axis.ticks) return axis.ticks.map((text, i) => [i, text]);
  const [low, high] = axis.range;
  const rough = (high - low) / Math.max(2, count);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= 0.8 * rough);
  const ticks = [];
  for (let i = Math.ceil(low / step); i * step <= high + step / 1e6; i++)
    ticks.push([i * step, axis.percent ? `${short(100 * i * step)}%` : short(i * step)]);
  return ticks;
}

function short(value) {
  const size = Math.abs(value);
  const extreme = size && (size < 1e-4 || size >= 1e15);
  const notation = extreme ? "scientific" : size >= 1e5 ? "compact" : "standard";
  const text = (value + 0).toLocaleString("en", { maximumSignificantDigits: 5, notation });
  return text.replace("-", "−");
}

function clipped(text, pixels) {
  const room = Math.floor(pixels / 6);
  return text.length > room ? `${text.slice(0, Math.max(1, room - 1))}…` : text;
}

function drawPlot(panel, stage, width, height) {
  const { right, top, bottom } = MARGIN;
  const floor = Math.max(top + 1, height - bottom);
  const yTicks = ticksOf(panel.y, (floor - top) / 42);
  const left = 26 + LETTER_WIDTH * Math.max(2, ...yTicks.map(([, text]) => text.length));
  const across = Math.max(1, width - left - right);
  const x = scale(panel.x.range, left, width - right);
  const y = scale(panel.y.range, floor, top);
  const xTicks = ticksOf(panel.x, across / 62);
  const longest = LETTER_WIDTH * Math.max(...xTicks.map(([, text]) => text.length));
  const every = Math.ceil((longest * xTicks.length) / across);
  const grid = [
    ...xTicks.map(([value]) => `M${x.place(value)} ${top}V${floor}`),
    ...yTicks.map(([value]) => `M${left} ${y.place(value)}H${width - right}`),
  ];
  const marks = panel.marks.filter(stage.shows);
  const drawn = (isPoints) =>
    marks
      .filter((mark) => ["dots", "cells"].includes(mark.kind) === isPoints)
      .map((mark) => MARKS[mark.kind](mark, x, y, stage));
  const box = { x: left, y: top, width: across, height: floor - top };
  const middle = (top + floor) / 2;
  return h(
    "svg",
    { width, height, role: "group", "aria-label": `${panel.y.label} against ${panel.x.label}` },
    h("path", { class: "grid", d: grid.join("") }),
    h(
      "g",
      { class: "ticks" },
      xTicks
        .filter((_, i) => i % every === 0)
        .map(([value, text]) => h("text", { x: x.place(value), y: floor + 15 }, text)),
      yTicks.map(([value, text]) =>
        h("text", { class: "end", x: left - 6, y: y.place(value) + 4 }, text),
      ),
    ),
    h("text", { x: left + across / 2, y: height - 5 }, clipped(panel.x.label, across + right)),
    h(
      "text",
      { transform: `translate(12 ${Math.max(middle, height / 2 - 12)}) rotate(-90)` },
      clipped(panel.y.label, height - 12),
    ),
    // An inner svg cuts lines off at the axes.
    h("svg", { ...box, viewBox: Object.values(box).join(" ") }, drawn(false)),
    h("g", {}, drawn(true)),
  );
}

function corners(mark, x, y) {
  return mark.y.slice(0, mark.upto).map((value, i) => `${x.place(mark.x[i])} ${y.place(value)}`);
}

export function stroke({ colour, width = 2, dash }) {
  return { stroke: colour, "stroke-width": width, "stroke-dasharray": dash, fill: "none" };
}

const MARKS = {
  line: (mark, x, y) =>
    h("path", {
      key: mark.name,
      class: mark.glides ? "glides" : null,
      "data-name": mark.name,
      d: `M${corners(mark, x, y).join("L")}`,
      ...stroke(mark),
    }),
  band: (mark, x, y) => h("path", { d: `M${corners(mark, x, y).join("L")}Z`, fill: mark.colour }),
  // The corners pair off, each pair a stroke of its own.
  moves: (mark, x, y) =>
    h("path", {
      d: corners(mark, x, y)
        .map((corner, i) => (i % 2 ? "L" : "M") + corner)
        .join(""),
      ...stroke(mark),
    }),
  dots: (mark, x, y) =>
    h(
      "g",
      { "data-name": mark.name, ...paint(mark) },
      mark.y.map((value, i) =>
        h(
          "path",
          { ...dot([mark.x[i], value], x, y, mark.size ?? 3), "data-row": mark.rows?.[i] },
          mark.tips && h("title", {}, mark.tips[i]),
        ),
      ),
    ),
  cells: draggableCells,
};

// A circle, or at the edge an arrowhead that points to a value beyond the axes.
function dot([xValue, yValue], x, y, r) {
  const [xShown, yShown] = [x.within(xValue), y.within(yValue)];
  const at = `translate(${x.place(xShown)} ${y.place(yShown)})`;
  if (xShown === xValue && yShown === yValue)
    return { transform: at, d: `M${r} 0A${r} ${r} 0 0 0 ${-r} 0A${r} ${r} 0 0 0 ${r} 0` };
  const turn = Math.atan2(Math.sign(yShown - yValue), Math.sign(xValue - xShown));
  return { transform: `${at} rotate(${(180 * turn) / Math.PI})`, d: "M6 0L-6 6V-6Z" };
}

export function hasArrowheads({ marks = [], x, y }) {
  const beyond = (values, { range }) => values.some((own) => own < range[0] || own > range[1]);
  const far = (mark) => mark.kind === "dots" && (beyond(mark.x, x) || beyond(mark.y, y));
  return marks.some((mark) => mark.kind === "cells" || far(mark));
}

export function paint({ colour, hollow }) {
  return hollow ? { fill: "transparent", stroke: colour, "stroke-width": 1.8 } : { fill: colour };
}

function draggableCells(mark, x, y, stage) {
  const { table } = stage;
  const [across, up] = mark.columns;
  const points = table.rows.map((label, row) => {
    const [xValue, yValue] = [table.value(row, across), table.value(row, up)];
    const wrong = table.isEdited(row, across) || table.isEdited(row, up);
    const { transform, d } = dot([xValue, yValue], x, y, wrong ? 6 : 4.5);
    return h(
      "g",
      {
        class: wrong ? "point wrong" : "point",
        "data-row": row,
        transform,
        // Or else the finger would scroll the page.
        ontouchstart: (event) => event.preventDefault(),
        onpointerdown: (event) => drag(event, table, mark.columns, [x, y]),
      },
      h("circle", { class: "grip", r: 11 }),
      h("path", { class: "dot", d }),
      h("title", {}, `${label}: ${short(xValue)}, ${short(yValue)}`),
    );
  });
  const row = mark.nudged;
  const nudge = row !== null &&
    !stage.dragged && {
      x: x.place(table.value(row, across)) + 9,
      y: y.place(table.value(row, up)) + 5,
    };
  return [h("g", {}, points), nudge && h("text", { class: "nudge start", ...nudge }, "drag me →")];
}

function drag(start, table, columns, scales) {
  if (start.button) return;
  const point = start.currentTarget;
  // Grips overlap in a crowd, so the nearest point is taken, not the topmost.
  const distance = (node) => {
    const box = node.firstChild.getBoundingClientRect();
    return Math.hypot(box.x + box.width / 2 - start.x, box.y + box.height / 2 - start.y);
  };
  const nearest = [...point.parentNode.children].sort((a, b) => distance(a) - distance(b))[0];
  const row = Number(nearest.dataset.row);
  const frame = point.ownerSVGElement.getBoundingClientRect();
  let edit = null;
  const move = (event) => {
    const gone = [Math.abs(event.x - start.x), Math.abs(event.y - start.y)];
    if (!edit && Math.max(...gone) < LEAST_DRAG) return;
    const way = Number(gone[1] > gone[0]);
    const value = scales[way].valueAt(way ? event.y - frame.y : event.x - frame.x);
    edit = [row, columns[way], Number(value.toFixed(table.columns[columns[way]].decimals))];
    table.preview(edit);
  };
  const listeners = new AbortController();
  const end = (event) => {
    listeners.abort();
    if (edit && event.type === "pointerup") table.edit(...edit);
    else table.preview(null);
  };
  point.setPointerCapture(start.pointerId);
  const handlers = { pointermove: move, pointerup: end, pointercancel: end };
  for (const [type, handler] of Object.entries(handlers))
    point.addEventListener(type, handler, { signal: listeners.signal });
}
