// The texts in `root` that overlap each other, lie under a toolbar or are cut off.
// What can be scrolled to is not cut off, unless it lies in one of the `rooms`, a selector.
(root, rooms) => {
  const found = [];
  const things = [];
  const corners = ({ left, top, right, bottom }) =>
    [[left, top], [right, top], [right, bottom], [left, bottom]].map(([x, y]) => ({ x, y }));
  // A line's box is taller than its letters, so neighbours may share a little of it.
  const ink = ({ left, top, right, bottom }, upright) => {
    const [x, y] = upright ? [2.5, 0.5] : [0.5, 2.5];
    return { left: left + x, top: top + y, right: right - x, bottom: bottom - y };
  };
  const beyond = (box, edge, sides) =>
    sides.some((side) => (box[side] - edge[side]) * (/left|top/.test(side) ? -1 : 1) > 3);

  // The part of a box that no ancestor scrolls out of view, or null.
  function inView(node, whole) {
    const box = { left: whole.left, top: whole.top, right: whole.right, bottom: whole.bottom };
    for (let parent = node.parentElement; parent !== root; parent = parent.parentElement) {
      const { overflowX, overflowY } = getComputedStyle(parent);
      const edge = parent.getBoundingClientRect();
      if (overflowX === "visible" && overflowY === "visible") continue;
      if (edge.width <= 1 || edge.height <= 1) return null; // For screen readers.
      for (const [overflow, low, high] of [[overflowX, "left", "right"], [overflowY, "top", "bottom"]]) {
        if (/hidden|clip/.test(overflow) && beyond(box, edge, [low, high]))
          found.push(`cut off: ${node.data}`);
        box[low] = Math.max(box[low], edge[low]);
        box[high] = Math.min(box[high], edge[high]);
      }
      if (box.right - box.left < 2 || box.bottom - box.top < 6) return null;
    }
    return box;
  }

  // The box of a slanted label is much larger than the label.
  function slanted(label) {
    const { x, y, width, height } = label.getBBox();
    const box = ink({ left: x, top: y, right: x + width, bottom: y + height });
    return corners(box).map(({ x, y }) => new DOMPoint(x, y).matrixTransform(label.getScreenCTM()));
  }

  function overlap(a, b) {
    return [a, b].every((shape) => [0, 1].every((i) => {
      const [dx, dy] = [shape[i + 1].x - shape[i].x, shape[i + 1].y - shape[i].y];
      const [one, two] = [a, b].map((own) => own.map(({ x, y }) => x * dx + y * dy));
      return Math.max(...one) > Math.min(...two) && Math.max(...two) > Math.min(...one);
    }));
  }

  const walker = document.createTreeWalker(root, NodeFilter.SHOW_TEXT);
  for (let node; (node = walker.nextNode()); ) {
    const parent = node.parentElement;
    const shown = parent.checkVisibility({ visibilityProperty: true, opacityProperty: true });
    if (!node.data.trim() || !shown || parent.closest("canvas")) continue;
    const range = document.createRange();
    range.selectNode(node);
    for (const whole of range.getClientRects()) {
      if (rooms) {
        const room = parent.closest(rooms);
        const edge = (room?.clientWidth ? room : root).getBoundingClientRect();
        if (beyond(whole, edge, ["left", "right", "bottom"])) found.push(`outside: ${node.data}`);
      }
      const box = inView(node, whole);
      if (!box) continue;
      if (beyond(box, root.getBoundingClientRect(), ["left", "right"]))
        found.push(`outside: ${node.data}`);
      const label = parent.closest("text");
      const upright = getComputedStyle(parent).writingMode !== "horizontal-tb";
      const shape = label ? slanted(label) : corners(ink(box, upright));
      things.push({ owner: label ?? node, name: node.data, shape, box });
    }
  }
  for (const bar of root.querySelectorAll('.modebar-group, [data-testid="stElementToolbarButton"]')) {
    const box = bar.getBoundingClientRect();
    if (box.width) things.push({ owner: root, name: "a toolbar", shape: corners(box), box });
  }
  things.forEach((a, i) => {
    for (const b of things.slice(0, i)) {
      const near = a.box.top < b.box.bottom && b.box.top < a.box.bottom;
      if (near && a.owner !== b.owner && overlap(a.shape, b.shape))
        found.push(`${a.name} / ${b.name}`);
    }
  });
  return found;
}
