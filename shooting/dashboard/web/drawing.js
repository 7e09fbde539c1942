// Show what components.py sends. Each kind is a function from that data to elements.

import { h, patch } from "./dom.js";
import { evidencePlot } from "./evidence.js";
import { cellMap } from "./map.js";
import { savePicture } from "./picture.js";
import { rowProfile } from "./profile.js";
import { textTable } from "./table.js";

export default function mount({ data: text, parentElement, setTriggerValue }) {
  const data = JSON.parse(text);
  const drawing = (parentElement.drawing ??= new Drawing(parentElement));
  drawing.open = (row, column = null) => data.clickable && setTriggerValue("cell", [row, column]);
  drawing.data = data;
  drawing.width = drawing.root.clientWidth;
  drawing.draw();
  drawing.resizing.observe(drawing.root);
  return () => drawing.resizing.disconnect();
}

class Drawing {
  constructor(parent) {
    this.root = parent.appendChild(document.createElement("div"));
    this.root.className = "drawing";
    this.root.setAttribute("role", "region");
    this.tip = parent.appendChild(document.createElement("div"));
    Object.assign(this.tip, { className: "drawing-tip", role: "tooltip", hidden: true });
    this.save = parent.appendChild(document.createElement("button"));
    Object.assign(this.save, { className: "drawing-save", textContent: "Download as a picture" });
    this.save.onclick = () => savePicture(this.root, this.data.kind);
    this.root.onpointermove = this.root.onpointerdown = (event) => this.explain(event);
    this.root.addEventListener("focusin", (event) => this.explain(event));
    this.root.onpointerleave = (event) => event.pointerType === "mouse" && this.hideTip();
    this.root.addEventListener("focusout", () => this.hideTip());
    this.root.addEventListener("wheel", () => this.hideTip(), { passive: true });
    this.root.addEventListener("touchmove", () => this.hideTip(), { passive: true });
    this.resizing = new ResizeObserver(() => {
      if (this.width === this.root.clientWidth) return;
      this.width = this.root.clientWidth;
      this.draw();
    });
  }

  draw() {
    const kinds = { map: cellMap, profile: rowProfile, table: textTable, evidence: evidencePlot };
    if (this.root.ariaLabel !== this.data.alt) this.root.ariaLabel = this.data.alt;
    this.save.hidden = this.data.kind === "table";
    this.hideTip();
    patch(this.root, [kinds[this.data.kind](this.data, this)]);
  }

  hideTip() {
    if (!this.tip.hidden) this.tip.hidden = true;
  }

  // An element's `explain` gives the lines to show beside the pointer, the first as their title.
  explain(event) {
    let node = event.target;
    while (node !== this.root && !node.described?.explain) node = node.parentElement;
    const lines = node.described?.explain(event, node);
    if (!lines) return this.hideTip();
    patch(
      this.tip,
      lines.map((line, i) => h(i ? "div" : "b", {}, line)),
    );
    this.tip.hidden = false;
    const box = node.getBoundingClientRect();
    const [x, y] = [event.clientX ?? box.left, event.clientY ?? box.bottom];
    const { offsetWidth: width, offsetHeight: height } = this.tip;
    this.tip.style.left = `${Math.max(4, Math.min(x + 14, innerWidth - width - 4))}px`;
    this.tip.style.top = `${y + height + 20 > innerHeight ? y - height - 10 : y + 16}px`;
  }
}
