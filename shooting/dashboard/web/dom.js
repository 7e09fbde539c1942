// @ts-nocheck: older than the check, which would otherwise follow an import into this file.
// Describe elements, then bring the page in line with the description. Elements that stay are
// reused, so a field keeps its focus, a drag its pointer, and a line can glide to its new place.
// Text only ever becomes text nodes: nothing here parses HTML.

const SVG = "http://www.w3.org/2000/svg";
const NO_ATTRIBUTES = ["key", "value", "draw", "explain"];

export function h(tag, attributes, ...children) {
  return { tag, attributes, children: children.flat(Infinity).filter(isShown) };
}

function isShown(child) {
  return child !== null && child !== undefined && child !== false;
}

export function patch(parent, children) {
  children.forEach((child, i) => {
    const old = parent.childNodes[i];
    const node = old && fits(old, child) ? old : create(parent, child);
    if (node !== old) old ? old.replaceWith(node) : parent.append(node);
    if (child.tag) update(node, child);
    else if (node.data !== String(child)) node.data = child;
  });
  while (parent.childNodes.length > children.length) parent.lastChild.remove();
}

function fits(node, child) {
  return node.localName === child.tag && node.described?.key === child.attributes?.key;
}

function create(parent, child) {
  if (!child.tag) return document.createTextNode("");
  const drawn = child.tag === "svg" || parent.namespaceURI === SVG;
  return drawn ? document.createElementNS(SVG, child.tag) : document.createElement(child.tag);
}

function update(node, { attributes, children }) {
  const before = node.described ?? {};
  node.described = attributes;
  for (const name of Object.keys({ ...before, ...attributes })) {
    const value = attributes[name];
    if (name.startsWith("on")) node.addEventListener(name.slice(2), dispatch, { passive: false });
    else if (value === before[name] || NO_ATTRIBUTES.includes(name)) continue;
    else if (isShown(value)) node.setAttribute(name, value === true ? "" : value);
    else node.removeAttribute(name);
  }
  // An element with `draw` gets its children from `drawAll`, once its size is known.
  if (!attributes.draw) patch(node, children);
  if ("value" in attributes && !node.typing && node.value !== String(attributes.value))
    node.value = attributes.value;
}

function dispatch(event) {
  event.currentTarget.described[`on${event.type}`]?.(event);
}

export function drawAll(root) {
  const sized = [...root.querySelectorAll(".canvas")].map((node) => [
    node,
    node.clientWidth,
    node.clientHeight,
  ]);
  for (const [node, width, height] of sized)
    if (width && height) patch(node, [node.described.draw(width, height)]);
}
