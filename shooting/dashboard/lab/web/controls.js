// Sliders, menus and buttons. Each sets parameters of the view.

import { h } from "../../web/dom.js";

export function control(described, stage) {
  return CONTROLS[described.kind](described, stage);
}

// Where the view stands among a setting's options.
export function position({ param, options, value }, stage) {
  const find = (wanted) => options.findIndex(([own]) => own === wanted);
  const found = find(stage.value(param));
  return found < 0 ? find(value) : found;
}

function slider(setting, stage) {
  const { param, label, help, options } = setting;
  const at = position(setting, stage);
  const choose = ({ target }) => {
    target.typing = false;
    stage.set({ [param]: options[target.value][0] });
  };
  // Without frames at hand, the server is asked only once the handle is let go.
  const show = ({ target }) => {
    target.typing = true;
    target.nextSibling.firstChild.data = options[target.value][1];
  };
  return h(
    "label",
    { key: param, class: "slider", title: help },
    h("span", {}, label),
    h("input", {
      type: "range",
      min: 0,
      max: options.length - 1,
      value: at,
      "aria-label": label,
      "aria-valuetext": options[at][1],
      ...(stage.isLocal(param) ? { oninput: choose } : { oninput: show, onchange: choose }),
    }),
    h("b", { "aria-hidden": "true" }, options[at][1]),
  );
}

function menu(setting, stage) {
  const { param, label, help, options } = setting;
  return h(
    "label",
    { key: param, title: help },
    h("span", {}, label),
    h(
      "select",
      {
        value: options[position(setting, stage)][1],
        "aria-label": label,
        onchange: ({ target }) => stage.set({ [param]: options[target.selectedIndex][0] }),
      },
      options.map(([, text]) => h("option", {}, text)),
    ),
  );
}

// `by` moves the lesson's slider; `set` gives parameters their values, and `reply` answers a guess.
function button({ label, primary, tab, by, set, reply }, stage) {
  const { player } = stage.scene;
  const at = by && position(player, stage);
  const to = by && Math.max(0, Math.min(player.options.length - 1, at + by));
  const changes = by ? { [player.param]: player.options[to][0] } : set;
  return h(
    "button",
    {
      key: label,
      class: primary ? "primary" : null,
      "aria-pressed": tab?.toString(),
      disabled: Boolean(by) && to === at,
      onclick: () => stage.set(changes, reply),
    },
    label,
  );
}

const CONTROLS = { slider, menu, button };
