// A table too large for its numbers: a coloured box for each cell, rows drawn as rows.

import { h } from "../../web/dom.js";

const EDGE = { left: 25, bottom: 17 };

export function mapPanel(panel) {
  return h("div", { class: "canvas", draw: (width, height) => drawMap(panel, width, height) });
}

// `panel.cells` holds a text for each column, with a digit for each row: its place in `looks`.
function drawMap(panel, width, height) {
  const { cells, looks, rows, columns } = panel;
  const wide = Math.min(44, (width - EDGE.left - 4) / columns.length);
  const tall = Math.min(22, (height - EDGE.bottom) / rows.length);
  const gapX = Number(wide > 5);
  // Thin rows keep their gap only in the background, so that a coloured cell stays visible.
  const gapY = (code) => Number(tall > (code === "0" ? 2.6 : 5));
  const xAt = (j) => Math.round(EDGE.left + j * wide);
  const yAt = (i) => Math.round(i * tall);
  const boxes = looks.map(() => []);
  cells.forEach((column, j) => {
    const across = Math.max(1, xAt(j + 1) - xAt(j) - gapX);
    for (let i = 0; i < column.length; i++) {
      const down = Math.max(1, yAt(i + 1) - yAt(i) - gapY(column[i]));
      boxes[column[i]].push(`M${xAt(j)} ${yAt(i)}h${across}v${down}h${-across}z`);
    }
  });
  const floor = yAt(rows.length);
  const describe = (event) => {
    const frame = event.currentTarget.getBoundingClientRect();
    const i = Math.floor((event.y - frame.y) / tall);
    const j = Math.floor((event.x - frame.x - EDGE.left) / wide);
    const look = looks[cells[j]?.[i]];
    event.currentTarget.parentNode.title = look ? `${rows[i]}, ${columns[j]}: ${look.name}` : "";
  };
  const counts = [1, Math.round(rows.length / 2), rows.length];
  const { outlined } = panel;
  return h(
    "svg",
    { width, height, role: "img", "aria-label": `Map: ${panel.title}`, onpointermove: describe },
    boxes.map((own, code) =>
      h("path", { d: own.join(""), fill: looks[code].colour, "data-name": looks[code].name }),
    ),
    h(
      "g",
      { class: "ticks" },
      counts.map((count) => {
        const y = Math.min(floor, Math.max(9, yAt(count - 0.5) + 4));
        return h("text", { class: "end", x: EDGE.left - 4, y }, count);
      }),
      columnNames(columns, wide, xAt, floor + 13),
    ),
    outlined !== null &&
      h("rect", {
        class: "outline",
        x: xAt(outlined) - 0.5,
        y: 0.5,
        width: xAt(outlined + 1) - xAt(outlined),
        height: floor,
      }),
  );
}

// The first and the last name, and between them as many as have room.
function columnNames(columns, wide, xAt, y) {
  const name = (text, x, side = "") => h("text", { class: `name ${side}`, x, y }, text);
  const width = (text) => 5.6 * text.length + 5;
  const every = Math.ceil(Math.max(...columns.map(width)) / wide);
  const last = columns.length - 1;
  if (every <= 3) {
    const clear = (j) => (last - j) * wide >= (width(columns[j]) + width(columns[last])) / 2;
    const hasRoom = (j) => j === last || (j % every === 0 && clear(j));
    return columns.map((own, j) => hasRoom(j) && name(own, xAt(j + 0.5)));
  }
  const room = Math.max(2, Math.floor((wide * columns.length) / 12));
  const cut = (own) => (own.length > room ? `${own.slice(0, room - 1)}…` : own);
  return [
    name(cut(columns[0]), xAt(0), "start"),
    last > 0 && name(cut(columns[last]), xAt(last + 1), "end"),
  ];
}
