// A table of any size. Only the cells in view are elements, and only those near them are sent.
// The sheet sticks to the top of a tall empty box, whose scrolling says which rows it shows.

import { h, patch } from "../web/dom.js";
import { cellElement, heading, LETTER, widthOf } from "./cells.js";

/**
 * @typedef {import("./cells.js").Cell} Cell
 * @typedef {object} Content
 * @property {string} alt
 * @property {number} count Of all rows.
 * @property {number} digits Of the largest row number.
 * @property {import("./cells.js").Column[]} columns
 * @property {number[]} size The most rows and columns of a window.
 * @property {number} top With `left`, where the window starts that the next five describe.
 * @property {number} left
 * @property {number[]} rows
 * @property {boolean[]} excluded
 * @property {(number | null)[]} firstSuspects The position of each row's.
 * @property {(Cell | string | null)[][]} cells By column.
 * @property {import("./cells.js").Histogram[] | null} histograms
 * @property {number | null} lines
 * @property {boolean} editable
 * @property {string} shortcuts
 * @property {number} handled The number of the last act that the server has carried out.
 * @property {[number, number, number, string]} [focus] A cell's position, its row and its column.
 * @typedef {(name: string, value: unknown) => void} Send
 */

const ROW = 26;
const HEAD = { plain: 28, withHistograms: 66 };
const TALLEST = 8e6; // Pixels; Firefox lays out no box of more than twice this.
const AROUND = 330; // Pixels of the window that the rest of the page needs.
const AHEAD = { rows: 50, columns: 3 };

/** @param {number} value @param {number} most */
const within = (value, most) => Math.max(0, Math.min(value, most));

/**
 * @param {{data: string, parentElement: HTMLElement & {grid?: Grid}, setStateValue: Send,
 *   setTriggerValue: Send}} component
 */
export default function mount({ data, parentElement, setStateValue, setTriggerValue }) {
  const content = JSON.parse(data);
  const grid = (parentElement.grid ??= new Grid(parentElement, content));
  Object.assign(grid, { setStateValue, setTriggerValue });
  grid.take(content);
  let width = parentElement.clientWidth;
  const resizing = new ResizeObserver(() => {
    if (width !== parentElement.clientWidth) requestAnimationFrame(() => grid.layOut());
    width = parentElement.clientWidth;
  });
  resizing.observe(parentElement);
  return () => resizing.disconnect();
}

class Grid {
  /** @type {Send} */ setStateValue = () => {};
  /** @type {Send} */ setTriggerValue = () => {};
  /** Number, verb, row, column and text. @type {[number, string, number, string, string][]} */
  acts = [];
  /** Each column's left edge, and the last one's right. @type {number[]} */
  edges = [];
  cursor = { row: 0, column: 0 };
  /** The cell that the field is open on. @type {{row: number, name: string, was: string} | null} */
  edited = null;
  id = `cursor-${Math.random().toString(36).slice(2)}`;
  focused = "";
  isRequesting = false;
  first = 0;
  lines = 0;
  head = 0;
  step = ROW;
  width = 0;
  resized = false;

  /** @param {HTMLElement} parent @param {Content} content */
  constructor(parent, content) {
    /** @param {HTMLElement} to @param {string} className */
    const add = (to, className) => to.appendChild(Object.assign(document.createElement("div"), { className }));
    this.content = content;
    this.root = add(parent, "drawing data-grid");
    this.scroller = add(this.root, "scroller");
    this.box = add(this.scroller, "");
    const sticky = add(this.box, "sheet");
    this.sheet = add(sticky, "");
    this.field = sticky.appendChild(document.createElement("input"));
    this.root.role = "region";
    this.field.hidden = true;
    this.field.onblur = () => document.hasFocus() && this.finish();
    Object.assign(this.scroller, { role: "grid", tabIndex: 0 });
    this.scroller.onscroll = () => this.draw();
    this.scroller.onkeydown = (event) => this.onKey(event);
    this.sheet.onclick = (event) => this.onClick(event);
  }

  /** @param {Content} content */
  take(content) {
    this.content = content;
    this.isRequesting = false;
    this.acts = this.acts.filter(([number]) => number > content.handled);
    this.root.ariaLabel = this.scroller.ariaLabel = content.alt;
    this.scroller.ariaRowCount = String(content.count + 1);
    this.scroller.ariaColCount = String(content.columns.length + 1);
    this.layOut();
    const [row, column] = content.focus ?? [0, 0];
    // The visitor may have opened the question at another of its cells.
    if (content.focus && String(content.focus) !== this.focused && !this.cellAt(this.cursor).outlined) {
      this.moveTo(row, column, Math.floor((this.lines - 1) / 2));
    } else if (this.edited || this.scroller.matches(":focus") && this.resized) {
      this.moveTo(this.cursor.row, this.cursor.column);
    }
    this.focused = String(content.focus);
  }

  layOut() {
    const { count, columns, digits, histograms, lines } = this.content;
    const before = this.lines;
    this.head = histograms ? HEAD.withHistograms : HEAD.plain;
    this.lines = Math.min(count, lines ?? Math.max(6, Math.floor((innerHeight - AROUND) / ROW)));
    this.resized = before !== this.lines;
    this.step = Math.min(ROW, TALLEST / count);
    this.edges = [Math.ceil(20 + LETTER * Math.max(3, digits))];
    for (const column of columns) this.edges.push(this.edges[this.edges.length - 1] + widthOf(column, !!histograms));
    const height = this.head + ROW * this.lines;
    this.root.style.cssText = `--head: ${this.head}px; --row: ${ROW}px; --numbers: ${this.edges[0]}px`;
    this.box.style.width = `${this.edges[columns.length]}px`;
    this.box.style.height = `${height + this.step * (count - this.lines)}px`;
    this.scroller.style.overflowY = count > this.lines ? "scroll" : "hidden";
    this.scroller.style.height = `${height + this.scroller.offsetHeight - this.scroller.clientHeight}px`;
    this.width = this.scroller.clientWidth;
    this.cursor.row = within(this.cursor.row, count - 1);
    this.cursor.column = within(this.cursor.column, columns.length - 1);
    this.draw();
  }

  /** @param {{row: number, column: number}} position @returns {Cell} */
  cellAt({ row, column }) {
    const { cells, columns, rows, top, left } = this.content;
    const given = cells[column - left]?.[row - top];
    const cell = given && typeof given === "object" ? given : { text: given };
    const typed = this.acts.findLast((act) => act[1] === "type" && act[2] === rows[row - top] && act[3] === columns[column].name);
    return typed ? { text: typed[4] || null, look: "sent" } : cell;
  }

  draw() {
    const { count, columns, histograms, rows, excluded, firstSuspects, top, left } = this.content;
    const { edges, cursor } = this;
    const { scrollTop, scrollLeft } = this.scroller;
    const first = within(Math.round(scrollTop / this.step), count - this.lines);
    const hasMoved = first !== this.first;
    this.first = first;
    if (hasMoved && this.edited) return this.finish();
    const shown = [...columns.keys()].filter((at) => edges[at + 1] > scrollLeft + edges[0] && edges[at] < scrollLeft + this.width);
    const skipped = h("div", { style: `width: ${edges[shown[0] ?? 0] - edges[0]}px; padding: 0` });
    /** @param {number} at */
    const width = (at) => edges[at + 1] - edges[at];
    /** @param {number} at */
    const lookOf = (at) => (excluded[at] ? "excluded" : typeof firstSuspects[at] === "number" && "suspect");
    /** @param {number} row */
    const line = (row) =>
      h(
        "div",
        { role: "row", "aria-rowindex": row + 2, class: lookOf(row - top) },
        h("div", { role: "rowheader" }, String(rows[row - top] ?? "")),
        skipped,
        shown.map((column) =>
          cellElement(this.cellAt({ row, column }), columns[column], width(column), {
            "aria-colindex": column + 2,
            id: row === cursor.row && column === cursor.column && this.id,
            "aria-selected": row === cursor.row && column === cursor.column && "true",
          })
        ),
      );
    patch(this.sheet, [
      h(
        "div",
        { role: "row", "aria-rowindex": 1, class: "headings" },
        h("div", { role: "columnheader" }, h("b", {}, "Row")),
        skipped,
        shown.map((at) => heading(columns[at], at, width(at), histograms?.[at - left])),
      ),
      ...Array.from({ length: this.lines }, (_, at) => line(first + at)),
    ]);
    this.scroller.setAttribute("aria-activedescendant", this.id);
    if (count && shown.length) this.request(shown[0], shown.length);
  }

  /**
   * Ask for the window around what is in view before its edge is reached, and for one at a time.
   * @param {number} column The first in view.
   * @param {number} width How many are.
   */
  request(column, width) {
    const { count, columns, size, top, left } = this.content;
    const needs = [
      { from: this.first, length: this.lines, all: count, at: top, ahead: AHEAD.rows, size: size[0] },
      { from: column, length: width, all: columns.length, at: left, ahead: AHEAD.columns, size: size[1] },
    ];
    const isCovered = needs.every(({ from, length, all, at, ahead, size }) =>
      at <= Math.max(0, from - ahead) && Math.min(all, from + length + ahead) <= at + size
    );
    const start = needs.map(({ from, length, all, size }) => within(from - ((size - length) >> 1), all - size));
    if (isCovered || this.isRequesting || (start[0] === top && start[1] === left)) return;
    this.isRequesting = true;
    // The time makes it a change, even if the server has since moved a window with this start.
    this.setStateValue("window", { start, time: Date.now() });
  }

  /** @param {number} row @param {number} column @param {number} [margin] Rows to keep in view around it. */
  moveTo(row, column, margin = 0) {
    const { count, columns } = this.content;
    const { edges, scroller } = this;
    this.cursor = { row: within(row, count - 1), column: within(column, columns.length - 1) };
    ({ row, column } = this.cursor);
    const first = Math.min(row - margin, Math.max(this.first, row + margin + 1 - this.lines));
    if (first !== this.first) scroller.scrollTop = first * this.step;
    const least = edges[column + 1] - this.width;
    scroller.scrollLeft = Math.min(edges[column] - edges[0], Math.max(scroller.scrollLeft, least));
    this.draw();
  }

  /** @param {string} verb @param {number} row @param {string} name @param {string} [text] */
  act(verb, row, name, text = "") {
    const last = this.acts.at(-1)?.[0] ?? this.content.handled;
    this.acts.push([last + 1, verb, row, name, text]);
    this.setTriggerValue("acts", [...this.acts]);
    this.root.dispatchEvent(new Event("grid-act", { bubbles: true }));
  }

  /** The cursor's row number and column name, once its cell is here. @returns {[number, string] | null} */
  place() {
    const { rows, top, columns } = this.content;
    if (this.cellAt(this.cursor).text === undefined) return null;
    return [rows[this.cursor.row - top], columns[this.cursor.column].name];
  }

  open() {
    const place = this.place();
    if (place && this.cellAt(this.cursor).asked) this.act("open", ...place);
    else this.edit();
  }

  edit() {
    const place = this.place();
    if (!place || !this.content.editable) return;
    const { row, column } = this.cursor;
    this.moveTo(row, column);
    const text = this.cellAt(this.cursor).text ?? "";
    // A field would drop a text's line breaks, and a long one has not come whole.
    this.field.value = /…$|[\r\n]/.test(text) ? "" : text;
    this.edited = { row: place[0], name: place[1], was: this.field.value };
    this.field.ariaLabel = `New value of ${place[1]} in row ${place[0]}`;
    this.field.style.cssText = `top: ${this.head + ROW * (row - this.first)}px;
      left: ${this.edges[column]}px; width: ${this.edges[column + 1] - this.edges[column]}px`;
    this.field.hidden = false;
    this.field.focus({ preventScroll: true });
    this.field.select();
  }

  /** @param {boolean} [counts] Whether what was typed is meant. */
  finish(counts = true) {
    const { edited, field } = this;
    if (!edited) return;
    this.edited = null;
    if (counts && field.value !== edited.was) this.act("type", edited.row, edited.name, field.value.trim());
    if (document.activeElement === field) this.scroller.focus({ preventScroll: true });
    field.hidden = true;
    this.draw();
  }

  /** @param {MouseEvent} event */
  onClick(event) {
    const cell = /** @type {HTMLElement} */ (event.target).closest("[role=gridcell], [role=rowheader]");
    // The first click of two has done it, and may have moved the rows.
    if (!cell || event.detail > 1) return;
    const { columns, firstSuspects, rows, top } = this.content;
    const row = Number(cell.parentElement?.ariaRowIndex) - 2;
    const suspect = firstSuspects[row - top];
    if (cell.role === "gridcell") {
      this.moveTo(row, Number(cell.ariaColIndex) - 2);
      this.open();
    } else if (this.content.editable && typeof suspect === "number") {
      this.moveTo(row, suspect);
      this.act("open", rows[row - top], columns[suspect].name);
    }
  }

  /** @param {KeyboardEvent} event */
  onKey(event) {
    if (event.isComposing || event.altKey && !event.ctrlKey) return;
    const { key } = event;
    const isCommand = (event.ctrlKey || event.metaKey) && !event.altKey;
    const isTyped = key.length === 1 && key !== " " && !isCommand;
    if (!this.edited && isTyped) {
      // On a number of the open question, a letter is a shortcut. On a text it may begin a word.
      const isNumber = this.content.columns[this.cursor.column].right;
      const isShortcut = /\p{L}/u.test(key) && isNumber && this.cellAt(this.cursor).outlined;
      if (isShortcut || this.content.shortcuts.includes(key) || !this.content.editable) return;
      this.edit();
      return event.stopPropagation();
    }
    const action = this.edited ? this.fieldAction(event) : this.action(key, isCommand, event.repeat);
    if (!action) return;
    event.preventDefault();
    event.stopPropagation();
    action();
  }

  /** @param {KeyboardEvent} event */
  fieldAction({ key, shiftKey }) {
    if (key === "Escape") return () => this.finish(false);
    const { selectionStart, selectionEnd, value } = this.field;
    const isUntouched = value === this.edited?.was && !selectionStart && selectionEnd === value.length;
    const move = { Enter: "ArrowDown", Tab: shiftKey ? "ArrowLeft" : "ArrowRight" }[key] ?? key;
    if (!/^Arrow(Up|Down)$/.test(move) && key !== "Tab" && !(isUntouched && /^(Arrow|Page)/.test(key))) return;
    return () => {
      this.finish();
      this.action(move, false, false)?.();
    };
  }

  /** @param {string} key @param {boolean} far @param {boolean} isHeld */
  action(key, far, isHeld) {
    const { row, column } = this.cursor;
    const by = far ? Infinity : 1;
    /** @type {Record<string, number[]>} */
    const moves = {
      ArrowUp: [row - by, column],
      ArrowDown: [row + by, column],
      ArrowLeft: [row, column - by],
      ArrowRight: [row, column + by],
      PageUp: [row - this.lines, column],
      PageDown: [row + this.lines, column],
      Home: [far ? 0 : row, 0],
      End: [far ? Infinity : row, Infinity],
    };
    if (key in moves) return () => this.moveTo(moves[key][0], moves[key][1]);
    if (key === "Escape") return () => this.scroller.blur();
    if (key === "Enter" || key === " ") return () => isHeld || this.open();
    const place = this.place();
    if (!place || !this.content.editable || isHeld) return;
    if (key === "F2") return () => this.edit();
    if (key === "Delete" && this.cellAt(this.cursor).text !== null) return () => this.act("type", ...place);
    if (key === "z" && far) return () => this.act("undo", ...place);
  }
}
