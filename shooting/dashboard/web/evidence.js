// Suspects among the other rows, or a code beside its column: figures/evidence.py describes both.

import { h } from "./dom.js";

const EVIDENCE = { height: 330, top: 24, right: 8, bottom: 40, reach: 12 };
const OTHER_ROWS = "rgba(138, 138, 138, 0.55)";

export function evidencePlot({ x, y, lines, dots, cells, bars, at, band, marks }, drawing) {
  const { height, top, right, bottom, reach } = EVIDENCE;
  const width = drawing.width || 320;
  const left = 28 + 7 * Math.max(2, ...y.ticks.map(([, text]) => text.length));
  const floor = height - bottom;
  const across = (share) => Math.round(10 * (left + share * (width - left - right))) / 10;
  const up = (share) => Math.round(10 * (floor - share * (floor - top))) / 10;
  const label = (text, attributes) =>
    h("text", { fill: "currentColor", "text-anchor": "middle", ...attributes }, text);
  const stroke = (d, colour, thickness, cap = "butt") =>
    h("path", { d, stroke: colour, "stroke-width": thickness, "stroke-linecap": cap });

  const corners = (points) => points.x.map((share, i) => `${across(share)} ${up(points.y[i])}`);
  // All dots of a colour are one path, which is quick to change.
  const dotted = (points, colour, size) =>
    stroke(corners(points).map((corner) => `M${corner}h0`).join(""), colour, size, "round");

  const nearest = (event, node) => {
    const box = node.getBoundingClientRect();
    const [px, py] = [event.clientX - box.left, event.clientY - box.top];
    const gaps = dots.x.map((share, i) => Math.hypot(across(share) - px, up(dots.y[i]) - py));
    const least = Math.min(...gaps);
    return least < reach ? [dots.labels[gaps.indexOf(least)]] : null;
  };
  const bar = (share, i) =>
    `M${across(bars.edges[i])} ${up(bars.floor)}V${up(share)}` +
    `H${across(bars.edges[i + 1])}V${up(bars.floor)}Z`;
  const side = at > 0.55 ? -1 : 1;
  const halo = "var(--st-background-color)";
  // Two marks that lie close share the room for their words.
  const apart = (mark) => {
    const other = marks.find((own) => own !== mark && Math.abs(up(own.y) - up(mark.y)) < 16);
    return other ? (mark.y > other.y ? -8 : 8) : 0;
  };
  const marked = (mark) => [
    h("circle", {
      cx: across(at),
      cy: up(mark.y),
      r: 5.5,
      fill: mark.hollow ? halo : mark.colour,
      stroke: mark.colour,
      "stroke-width": 3,
    }),
    label(mark.text, {
      x: across(at) + 13 * side,
      y: up(mark.y) + 4 + (mark.raised ? -12 : apart(mark)),
      "text-anchor": side > 0 ? "start" : "end",
      "font-weight": 600,
      "paint-order": "stroke",
      "stroke-linejoin": "round",
      "stroke-width": 4,
      stroke: halo,
    }),
  ];

  const grid = y.ticks.map(([share]) => `M${left} ${up(share)}H${width - right}`).join("");
  return h(
    "svg",
    { width, height, style: "display: block", explain: dots && nearest },
    stroke(grid, "var(--rule)", 1),
    y.ticks.map(([share, text]) =>
      label(text, { x: left - 6, y: up(share) + 4, "text-anchor": "end" }),
    ),
    x.ticks.map(([share, text]) => label(text, { x: across(share), y: floor + 14 })),
    label(x.title, { x: across(0.5), y: height - 6 }),
    label(y.title, { transform: `translate(12 ${up(0.5)}) rotate(-90)` }),
    lines?.map((line) => h("polyline", { points: corners(line), fill: "none", stroke: OTHER_ROWS })),
    dots && dotted(dots, OTHER_ROWS, 5),
    cells?.map((points) => dotted(points, points.colour, 7)),
    bars && h("path", { d: bars.tops.map(bar).join(""), fill: OTHER_ROWS }),
    band && stroke(`M${across(at)} ${up(band.ends[0])}V${up(band.ends[1])}`, band.colour, 9),
    band?.text && [
      stroke(`M${left} 8h18`, band.colour, 9),
      label(band.text, { x: left + 24, y: 12, "text-anchor": "start" }),
    ],
    marks.map(marked),
  );
}
