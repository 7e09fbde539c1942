// Show a scene from stage.py: a question, controls, a finding and panels. No fit is made here.
//
// A view is the URL parameters in which a lesson differs from its start. The browser owns it.
// Parameters that only choose among the frames at hand are local; any other asks the server.

import { control, position } from "./controls.js";
import { drawAll, h, patch } from "../../web/dom.js";
import { savePicture } from "../../web/picture.js";
import { legend, panel } from "./panels.js";
import { tableOf } from "./sheet.js";

// The module outlives a page switch, and so do these.
const views = new Map();
const stages = new WeakMap();

export default function mount({ data, parentElement, setStateValue }) {
  if (!stages.has(parentElement)) stages.set(parentElement, new Stage(parentElement));
  const stage = stages.get(parentElement);
  stage.receive(unpack(data), (request) => setStateValue("request", request));
  return () => stage.close();
}

// What repeats between frames is sent once, in `pool`.
function unpack({ scene, pool }) {
  const restore = (value) => {
    if (Array.isArray(value)) return value.map(restore);
    if (value === null || typeof value !== "object") return value;
    if ("$" in value) return pool[value.$];
    return Object.fromEntries(Object.entries(value).map(([key, own]) => [key, restore(own)]));
  };
  return restore(scene);
}

class Stage {
  constructor(parent) {
    this.root = parent.appendChild(document.createElement("div"));
    this.root.className = "lab";
    this.root.onpointerover = ({ target }) => this.light(target.closest("[data-row]")?.dataset.row);
    this.root.onpointerleave = () => this.light();
    this.resizing = new ResizeObserver(() => this.scene && this.fit());
    this.listeners = new AbortController();
    const { signal } = this.listeners;
    addEventListener("resize", () => this.fit(), { signal });
    const pressed = ({ target }) => {
      this.closeSettings(target);
      // The press may lead to another lesson, whose address must not be overwritten later.
      if (this.linking) this.link();
    };
    addEventListener("pointerdown", pressed, { signal, capture: true });
    this.resizing.observe(this.root);
  }

  close() {
    this.resizing.disconnect();
    this.listeners.abort();
    clearTimeout(this.linking);
  }

  receive(scene, send) {
    if (scene.lesson !== this.scene?.lesson) this.reply = this.complaint = this.awaited = null;
    Object.assign(this, { scene, send });
    if (!views.has(scene.lesson)) views.set(scene.lesson, scene.view);
    if (this.awaited === this.request(scene.view)) this.awaited = null;
    this.change();
  }

  get view() {
    return views.get(this.scene.lesson);
  }

  value(param) {
    return this.view[param] ?? this.scene.defaults[param] ?? "";
  }

  isLocal(param) {
    return this.scene.local.includes(param);
  }

  // The part of a view that the server's scene depends on.
  request(view) {
    const asked = Object.entries(view).filter(([param]) => !this.isLocal(param));
    return JSON.stringify(asked.sort());
  }

  set(changes, reply = null) {
    const entries = Object.entries({ ...this.view, ...changes });
    const kept = entries.filter(([param, value]) => value !== (this.scene.defaults[param] ?? ""));
    views.set(this.scene.lesson, Object.fromEntries(kept));
    Object.assign(this, { reply, complaint: null, dragged: null });
    this.change();
  }

  restart() {
    views.set(this.scene.lesson, {});
    this.set({});
  }

  change() {
    const wanted = this.request(this.view);
    if (wanted !== (this.awaited ?? this.request(this.scene.view))) {
      this.awaited = wanted === this.request(this.scene.view) ? null : wanted;
      this.send({ lesson: this.scene.lesson, view: this.view, at: Date.now() });
    }
    this.render();
    // Browsers limit how often the address may change, and a slider would exceed that.
    clearTimeout(this.linking);
    this.linking = setTimeout(() => this.link(), 120);
  }

  link() {
    clearTimeout(this.linking);
    this.linking = null;
    const owned = new RegExp(this.scene.owned);
    const url = new URL(location.href);
    for (const param of [...url.searchParams.keys()])
      if (owned.test(param)) url.searchParams.delete(param);
    for (const [param, value] of Object.entries({ ...this.scene.linked, ...this.view }))
      if (owned.test(param)) url.searchParams.set(param, value);
    // A link of the release may name no lesson, and Streamlit does not add it.
    url.searchParams.set("lesson", this.scene.lesson);
    if (this.root.isConnected && url.href !== location.href)
      history.replaceState(history.state, "", url);
  }

  preview = (edit) => {
    this.dragged = edit;
    this.render();
  };

  complain(sentence) {
    this.complaint = sentence;
    this.render();
  }

  // Something with `when` is for before the answer ("asking") or for after it ("told").
  shows = ({ when }) => !when || (when === "told") === this.told;

  light(row) {
    this.lit = row;
    for (const node of this.root.querySelectorAll(".lit")) node.classList.remove("lit");
    if (row === undefined) return;
    for (const node of this.root.querySelectorAll(`[data-row="${row}"]`)) node.classList.add("lit");
  }

  closeSettings(target) {
    const settings = this.root.querySelector("details");
    if (settings?.open && !settings.contains(target)) settings.open = false;
  }

  render() {
    const { scene } = this;
    const wanted = scene.frames[scene.player ? position(scene.player, this) : 0];
    // The server sends the frame in view first, and the others as soon as it has them.
    const frame = wanted ?? scene.frames.find(Boolean);
    this.told = !frame.withheld || Boolean(this.value(scene.answer));
    this.table = frame.table && tableOf(frame.table, this);
    const controls = (list) => list.map((own) => control(own, this));
    const choices = frame.withheld && this.told ? [] : frame.choices;
    const finding = this.told && frame.finding;
    const remark = this.complaint ?? frame.problem;
    const onclick = () => savePicture(this.root, scene.lesson, ".controls, .choices, .save");
    const save = h("button", { class: "save", onclick }, "Download as a picture");
    this.root.setAttribute("aria-busy", Boolean(this.awaited || !wanted));
    this.root.dataset.lesson = scene.lesson;
    patch(this.root, [
      h(
        "header",
        // Without choices, the question leaves room for the controls on its line.
        { class: scene.frames.some((own) => own?.choices.length) ? "asks" : null },
        h(
          "div",
          { class: "question" },
          h("h5", {}, frame.question),
          h("div", { class: "choices" }, controls(choices)),
        ),
        h(
          "div",
          { class: "controls" },
          controls(scene.controls),
          h("span", { class: "spacer" }),
          h("button", { class: "quiet", onclick: () => this.restart() }, "Start again"),
          scene.more.length > 0 &&
            h("details", {}, h("summary", {}, "More settings"), h("div", {}, controls(scene.more))),
        ),
      ),
      h(
        "p",
        { class: remark ? "problem" : finding ? "finding" : "hint", role: "status" },
        this.reply && !remark && h("b", {}, `${this.reply} `),
        remark || finding || scene.hint,
      ),
      h("div", { key: scene.lesson, class: "panels" }, frame.panel && panel(frame.panel, this)),
      h("footer", {}, frame.panel && legend(frame.panel, this), h("p", {}, scene.terms, save)),
    ]);
    this.fit();
    this.light(this.lit);
  }

  // Fill the window down to its lower edge, wherever the page has put the stage.
  fit() {
    const scrolled = this.root.closest('[data-testid="stMain"]')?.scrollTop ?? 0;
    const top = `${Math.ceil(this.root.getBoundingClientRect().top + scrolled)}px`;
    if (this.root.style.getPropertyValue("--top") !== top)
      this.root.style.setProperty("--top", top);
    drawAll(this.root);
  }
}
