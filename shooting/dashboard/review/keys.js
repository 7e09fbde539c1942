// V and N go to the fields. Enter and Escape leave them, so that the buttons' keys work again.
if (!window.hasReviewKeys) {
  window.hasReviewKeys = true;
  const FIELDS = { v: ".st-key-review_value input", n: ".st-key-review_note input" };
  const onKey = (event) => {
    const { key, target } = event;
    if (event.ctrlKey || event.metaKey || event.altKey || event.isComposing) return;
    if (target.matches?.(Object.values(FIELDS).join())) {
      const typed = document.querySelector(FIELDS.v).value.trim();
      // Enter after a note alone must not press Correct.
      if (key === "Enter" && !typed && target.matches(FIELDS.n)) {
        event.preventDefault();
        event.stopPropagation();
      }
      if (key === "Enter" || key === "Escape") setTimeout(() => target.blur());
    } else if (!target.matches?.("input:not([type=checkbox], [type=radio]), textarea")) {
      const field = FIELDS[key.toLowerCase()] && document.querySelector(FIELDS[key.toLowerCase()]);
      if (field) {
        event.preventDefault();
        field.focus();
        field.select();
      }
    }
  };
  addEventListener("keydown", onKey, true);
}
