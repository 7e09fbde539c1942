// What the colours, signs and terms of a drawing mean.

import { h } from "./dom.js";

/** @typedef {{label: string, colours?: string[], sign?: string, picture?: unknown}} Key */

/**
 * @param {Key[]} keys
 * @param {string} [more]
 */
export function keyLegend(keys, more) {
  /** @param {Key} key */
  const swatch = ({ colours = [], sign }) => {
    const bands = colours.map((own, i) => `${own} 0 ${(100 * (i + 1)) / colours.length}%`);
    const style = `background: linear-gradient(90deg, ${bands})`;
    return h("i", { class: "square", "data-sign": sign, style });
  };
  return h(
    "div",
    { class: "legend" },
    keys.map((key) => h("span", {}, key.colours ? swatch(key) : key.picture, key.label)),
    more && h("span", { class: "terms" }, more),
  );
}

/** @param {string} text */
export function terms(text) {
  return text ? h("div", { class: "terms" }, text) : null;
}
