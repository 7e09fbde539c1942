// The cell maps of the dashboard (figures/map_content.py) and of the lab (figures/lab/truth_map.py).
// Both are a `grid` of squares, with labels that suit their room.

import { h } from "./dom.js";
import { keyLegend } from "./legend.js";
import { slopeTable } from "./slopes.js";

/**
 * @typedef {[number, number, string, (string | null)?]} Square Its row, column, colour and sign.
 * @typedef {{rows: number, columns: number, wide: number, tall: number}} Size
 * @typedef {[number, number, number, number]} Block Its first row and column, and those after it.
 * @typedef {{
 *   title: string, columns: (string | null)[], squares: Square[], numbered: boolean,
 *   hover: string[][], opens: number[][] | null, lineCounts: string[], lineHover: string[],
 *   columnCounts: number[], planted: [number, number][], note?: string | null,
 * }} Panel
 * @typedef {{
 *   rows: number[], names: string[], titles: string[], response: string, line: number,
 *   keys: import("./legend.js").Key[], panels: Panel[], selected: number | null, terms?: string,
 *   slopes?: import("./slopes.js").Slopes,
 * }} CellMap
 * @typedef {{root: Element, width: number, open(row: number, column?: string | null): void}} Drawing
 * @typedef {(text: string) => number} Measure
 * @typedef {{map: CellMap, drawing: Drawing, labels: number, room: number, measure: Measure}} Context
 * @typedef {{
 *   title: string, cells: string[], looks: {name: string, colour: string}[], rows: string[],
 *   columns: string[], outlined: number | null,
 * }} TruthMap `cells` has a text for each column, with a digit for each row: its place in `looks`.
 */

// In pixels.
const NARROWEST = 12;
const NARROWEST_WITH_NUMBER = 21;
const WIDEST = 64;
const STRIPE = 24;
const GUTTER = 22;
const STRIPE_GUTTER = 4;
const LABELLED_FROM = 12;
const SLOPES = { names: 112, column: 46, gap: 16 };
const SHORT_LABELS = 74;
const LONG_LABELS = 190;
const TRUTH_EDGE = { left: 25, bottom: 17 };

/**
 * A faint square for every cell, the coloured ones on top, and a frame around the `outlined`.
 * All squares of a colour are one path, which is quick to change.
 * @param {Size} size
 * @param {Square[]} squares
 * @param {Block | null} outlined
 */
function grid({ rows, columns, wide, tall }, squares, outlined) {
  /** @type {(i: number, j: number, rowAfter: number, columnAfter: number, gaps: number[]) => string} */
  const box = (i, j, rowAfter, columnAfter, [gapX, gapY]) => {
    const [x, y] = [Math.round(j * wide), Math.round(i * tall)];
    const across = Math.max(1, Math.round(columnAfter * wide) - x - gapX);
    return `M${x} ${y}h${across}v${
      Math.max(1, Math.round(rowAfter * tall) - y - gapY)
    }h${-across}z`;
  };
  // Thin rows lose their gap, so that a coloured cell stays visible.
  const gaps = [Number(wide > 5), Number(tall > 5)];
  const step = gaps[1] ? 1 : rows;
  let faint = "";
  for (let j = 0; j < columns; j++) {
    for (let i = 0; i < rows; i += step) faint += box(i, j, i + step, j + 1, gaps);
  }
  const paths = new Map([["var(--faint)", faint]]);
  for (const [i, j, colour] of squares) {
    paths.set(colour, (paths.get(colour) ?? "") + box(i, j, i + 1, j + 1, gaps));
  }
  return [
    [...paths].map(([fill, d]) => h("path", { d, fill })),
    outlined && h("path", { d: box(...outlined, gaps), fill: "none", stroke: "currentColor" }),
  ];
}

/**
 * The row and column nearest to the pointer, in a grid that starts at the node's corner.
 * @param {MouseEvent} event
 * @param {Element} node
 * @param {Size} size
 */
function cellUnder({ clientX, clientY }, node, { rows, columns, wide, tall }) {
  const { left, top } = node.getBoundingClientRect();
  /** @type {(value: number, count: number) => number} */
  const within = (value, count) => Math.max(0, Math.min(count - 1, Math.floor(value)));
  return [within((clientY - top) / tall, rows), within((clientX - left) / wide, columns)];
}

/**
 * The lab's map, which fits its whole table into the room that it is given.
 * @param {TruthMap} map
 * @param {number} width
 * @param {number} height
 */
export function truthMap({ title, cells, looks, rows, columns, outlined }, width, height) {
  const { left, bottom } = TRUTH_EDGE;
  const wide = Math.min(44, (width - left - 4) / columns.length);
  const tall = Math.min(22, (height - bottom) / rows.length);
  const size = { rows: rows.length, columns: columns.length, wide, tall };
  /** @type {Square[]} */
  const squares = [];
  cells.forEach((codes, j) => {
    for (let i = 0; i < codes.length; i++) {
      if (codes[i] !== "0") squares.push([i, j, looks[Number(codes[i])].colour]);
    }
  });
  /** @param {MouseEvent & {currentTarget: Element}} event */
  const onpointermove = (event) => {
    const [i, j] = cellUnder(event, event.currentTarget, size);
    const tip = `${rows[i]}, ${columns[j]}: ${looks[Number(cells[j][i])].name}`;
    event.currentTarget.closest("div")?.setAttribute("title", tip);
  };
  const floor = Math.round(rows.length * tall);
  const counts = [1, Math.round(rows.length / 2), rows.length].map((count) => {
    const y = Math.min(floor, Math.max(9, (count - 0.5) * tall + 4));
    return h("text", { class: "end", x: -4, y }, count);
  });
  return h(
    "svg",
    {
      width,
      height,
      viewBox: `${-left} 0 ${width} ${height}`,
      role: "img",
      "aria-label": `Map: ${title}`,
    },
    h(
      "g",
      { onpointermove },
      grid(size, squares, outlined === null ? null : [0, outlined, rows.length, outlined + 1]),
    ),
    h("g", { class: "ticks" }, counts, namesBelow(columns, wide, floor + 13)),
  );
}

/**
 * The first and the last name, and between them as many as have room.
 * @param {string[]} columns
 * @param {number} wide
 * @param {number} y
 */
function namesBelow(columns, wide, y) {
  /** @type {(text: string, place: number, side?: string) => unknown} */
  const name = (text, place, side = "") =>
    h("text", { class: `name ${side}`, x: place * wide, y }, text);
  /** @type {Measure} */
  const width = (text) => 5.6 * text.length + 5;
  const every = Math.ceil(Math.max(...columns.map(width)) / wide);
  const last = columns.length - 1;
  if (every <= 3) {
    return columns.map((own, j) => {
      const clear = (last - j) * wide >= (width(own) + width(columns[last])) / 2;
      return (j === last || (j % every === 0 && clear)) && name(own, j + 0.5);
    });
  }
  const room = (wide * columns.length) / 2;
  return [
    name(fitted(columns[0], room, width), 0, "start"),
    last > 0 && name(fitted(columns[last], room, width), last + 1, "end"),
  ];
}

/**
 * The dashboard's map. Panels that do not fit side by side go below each other.
 * @param {CellMap} map
 * @param {Drawing} drawing
 */
export function cellMap(map, drawing) {
  const measure = ruler(drawing.root);
  const longest = Math.max(measure("flags in all rows"), ...map.names.map(measure));
  const { slopes } = map;
  const table = slopes ? SLOPES.names + SLOPES.column * slopes.methods.length : 0;
  const beside = slopes && SHORT_LABELS + least(map.panels) + SLOPES.gap + table <= drawing.width;
  const width = drawing.width - (beside ? SLOPES.gap + table : 0);
  // Shorter labels are a fair price for having more panels side by side.
  const widest = Math.max(...bands(map.panels, width - SHORT_LABELS).map(least));
  const labels = Math.ceil(
    Math.min(longest + 8, Math.max(SHORT_LABELS, width - widest), LONG_LABELS),
  );
  const context = { map, drawing, labels, room: width - labels, measure };
  const legend = keyLegend(map.keys, map.terms);
  const maps = bands(map.panels, context.room).map((panels) => band(panels, context));
  return h(
    "div",
    { class: "map", style: beside && `grid-template-columns: minmax(0, 1fr) ${table}px` },
    h("div", { class: "bands" }, slopes ? [maps[0], legend, maps.slice(1)] : [legend, maps]),
    slopes && slopeTable(slopes),
  );
}

/** @param {Panel} panel */
function isStripe(panel) {
  return panel.columns[0] === null;
}

/** @param {Panel} panel */
function narrowest(panel) {
  return panel.numbered ? NARROWEST_WITH_NUMBER : NARROWEST;
}

/**
 * Stripes that lead a band stand close together.
 * @param {Panel[]} panels
 * @param {number} i
 */
function gutter(panels, i) {
  return panels.slice(0, i + 1).every(isStripe) ? STRIPE_GUTTER : GUTTER;
}

/** @param {Panel[]} panels */
function least(panels) {
  /** @param {Panel} own */
  const width = (own) => isStripe(own) ? STRIPE : own.columns.length * narrowest(own);
  return panels.reduce((sum, own, i) => sum + width(own) + gutter(panels, i), 0);
}

/**
 * @param {Panel[]} panels
 * @param {number} room
 */
function bands(panels, room) {
  /** @type {Panel[][]} */
  const found = [];
  for (const panel of panels) {
    const last = found.at(-1);
    if (last && (isStripe(panel) || least([...last, panel]) <= room)) last.push(panel);
    else found.push([panel]);
  }
  return found;
}

/**
 * @param {Panel[]} panels
 * @param {Context} context
 */
function band(panels, context) {
  const { map, room, labels, measure } = context;
  const columns = panels.reduce((sum, own) => sum + (isStripe(own) ? 0 : own.columns.length), 0);
  const spare = Math.max(0, Math.floor((room - least(panels)) / Math.max(columns, 1)));
  /** @param {Panel} own */
  const widthOf = (own) => (isStripe(own) ? STRIPE : Math.min(WIDEST, narrowest(own) + spare));
  const tracks = panels.map((own, i) =>
    `${own.columns.length * widthOf(own)}px ${gutter(panels, i)}px`
  );
  const style = `grid-template-columns: ${labels}px ${tracks.join(" ")} 1fr; --line: ${map.line}px`;
  return h(
    "div",
    { class: "band", style },
    rowLabels(context),
    h("em", {}, labels > measure("flags in all rows") + 6 ? "flags in all rows" : "all flags"),
    panels.map((own, i) => mapPanel(own, widthOf(own), 2 + 2 * i, context)),
  );
}

/** @param {Context} context */
function rowLabels({ map, drawing, labels, measure }) {
  const step = map.line >= LABELLED_FROM ? 1 : Math.ceil((2 * LABELLED_FROM) / map.line);
  /** @type {(name: string, i: number) => unknown} */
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

/**
 * @param {Panel} own
 * @param {number} width
 * @param {number} track
 * @param {Context} context
 */
function mapPanel(own, width, track, { map, drawing, measure }) {
  const at = `grid-column: ${track}; --column: ${width}px`;
  const under = `grid-column: ${track} / -1; --panel: ${own.columns.length * width + GUTTER}px`;
  const names = own.columns.map((name) => name ?? "whole row");
  /** @param {string[]} texts */
  const level = (texts) => texts.every((text) => measure(text) <= width - 1);
  const size = { rows: map.names.length, columns: names.length, wide: width, tall: map.line };
  const chosen = map.selected;
  /** @param {Square} square */
  const signOf = ([i, j, , sign]) => {
    const style = `top: ${i * map.line}px; left: ${j * width}px`;
    return sign ? h("i", { class: "square", "data-sign": sign, style }) : null;
  };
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
        )
      ),
    ),
    h(
      "div",
      {
        class: "squares",
        style: `${at}; height: ${map.names.length * map.line}px`,
        "data-panel": own.title,
        /** @type {(event: MouseEvent, node: Element) => string[]} */
        explain: (event, node) => {
          const [i, j] = cellUnder(event, node, size);
          return [map.titles[i], ...own.hover[i][j].split("\n")];
        },
        /** @param {MouseEvent & {currentTarget: Element}} event */
        onclick: (event) => {
          const [i, j] = cellUnder(event, event.currentTarget, size);
          drawing.open(own.opens?.[i][j] ?? map.rows[i], own.columns[j]);
        },
      },
      h(
        "svg",
        {},
        grid(size, own.squares, chosen === null ? null : [chosen, 0, chosen + 1, names.length]),
      ),
      map.line >= LABELLED_FROM && own.squares.map(signOf),
      own.planted.map(([i, j]) => signOf([i, j, "", "planted"])),
    ),
    h(
      "div",
      {
        class: "per-row",
        style: `grid-column: ${track + 1}`,
        /** @type {(event: MouseEvent, node: Element) => string[]} */
        explain: (event, node) => {
          const [i] = cellUnder(event, node, size);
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
        )
      ),
    ),
    Boolean(own.note) && h("p", { class: "note", style: under }, own.note),
  ];
}

/** @param {number} count */
function compact(count) {
  return count >= 1000 ? `${Math.round(count / 1000)}k` : String(count || "");
}

/**
 * @param {Element} node
 * @returns {Measure}
 */
function ruler(node) {
  const canvas = new OffscreenCanvas(1, 1);
  const pen = /** @type {OffscreenCanvasRenderingContext2D} */ (canvas.getContext("2d"));
  pen.font = `12px ${getComputedStyle(node).fontFamily}`;
  return (text) => pen.measureText(text).width;
}

/**
 * Cut from the middle, since labels tend to differ at their ends.
 * @param {string} text
 * @param {number} width
 * @param {Measure} measure
 */
function fitted(text, width, measure) {
  const letters = [...text];
  let cut = text;
  for (let kept = letters.length - 1; kept > 2 && measure(cut) > width; kept--) {
    const tail = Math.ceil(kept / 3);
    cut = `${letters.slice(0, kept - tail).join("")}…${letters.slice(-tail).join("")}`;
  }
  return cut;
}
