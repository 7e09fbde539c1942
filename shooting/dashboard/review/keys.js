// The Review page's keys. A key or a click decides only the suspect that is on screen, and once.

const VALUE = ".st-key-review_value input";
const NOTE = ".st-key-review_note input";
const CORRECT = ".st-key-_review_correct button:enabled";
const REDRAWS = `:is(.st-key-review_fields, .st-key-review_actions, .st-key-review_steps,
  .st-key-review_column, .st-key-review_tools .stButton, .st-key-confirmation) button`;
const TAKES_TEXT = "input:not([type=checkbox], [type=radio]), textarea";
const TAKES_ARROWS = "[role=radiogroup], [role=slider], [role=toolbar], .stDataFrame";
const SCROLLS = ".data-grid:not(.st-key-review_cells *)";
const OVERLAY = "[data-testid=stPopoverBody], [role=dialog], [role=menu], [role=listbox]";
/** @type {Record<string, string>} */
const FIELDS = { V: VALUE, N: NOTE };
/** @type {Record<string, string>} */
const ARROWS = { ArrowLeft: "←", ArrowRight: "→" };

/** @param {string} selector */
const find = (selector) => /** @type {HTMLInputElement | null} */ (document.querySelector(selector));
/** @param {Event} event */
const targetOf = (event) => /** @type {HTMLElement} */ (event.target);
/** The server numbers each drawing of the queue, at its end. */
const drawing = () => find("[data-review-drawing]")?.dataset.reviewDrawing;

/** The drawing that a press has outdated. @type {string | undefined} */
let outdated;
const isWaiting = () => outdated !== undefined && outdated === drawing();

// The fields are about to be replaced while we wait, so these take what is typed meanwhile.
const standIns = new Map([VALUE, NOTE].map((field) => [field, document.createElement("input")]));
const announcer = document.createElement("div");

/** @param {Event} event */
function swallow(event) {
  event.preventDefault();
  event.stopPropagation();
}

/** @param {MouseEvent} event */
function onClick(event) {
  const target = targetOf(event);
  if (target.closest(REDRAWS)) {
    const isDouble = event.detail === 2 && !target.closest(".stButton");
    if (isWaiting() || isDouble) swallow(event);
    else outdated = drawing();
  } else if (event.detail && target.closest(".st-key-review_tools")) {
    // A switch that kept the focus would keep the arrow keys.
    setTimeout(() => find(".st-key-review_tools :focus")?.blur());
  }
}

/** Enter and Escape leave a field, so that the other keys work again. @param {KeyboardEvent} event */
function onKeyInField(event) {
  const target = targetOf(event);
  if (event.key === "Enter" && event.repeat && target.closest(REDRAWS)) swallow(event);
  if (event.isComposing || !["Enter", "Escape"].includes(event.key)) return;
  if (!target.matches(`${VALUE}, ${NOTE}, .review-unseen`)) return;
  swallow(event);
  target.blur();
  // Enter after a note alone must not press Correct.
  const corrects = target.matches(VALUE) || (target.matches(NOTE) && find(VALUE)?.value.trim());
  if (event.key === "Enter" && corrects) find(CORRECT)?.click();
}

/** @param {KeyboardEvent} event */
function onShortcut(event) {
  const target = targetOf(event);
  if (!drawing() || event.ctrlKey || event.metaKey || event.altKey) return;
  const key = ARROWS[event.key] ?? event.key?.toUpperCase();
  const isArrow = event.key in ARROWS;
  if (!isArrow && !/^\p{L}$/u.test(key)) return;
  // Streamlit listens one level up, and would press its buttons whatever else is going on.
  event.stopPropagation();
  if (target.closest(TAKES_TEXT) || (isArrow ? target.closest(TAKES_ARROWS) : event.repeat)) return;
  if ([...document.querySelectorAll(OVERLAY)].some((part) => part.getClientRects().length)) return;
  event.preventDefault();
  if (key in FIELDS) {
    const field = isWaiting() ? standIns.get(FIELDS[key]) : find(FIELDS[key]);
    field?.focus();
    field?.select();
  }
  const hints = [...document.querySelectorAll(".stMain button kbd")];
  hints.find((hint) => hint.textContent === key)?.closest("button")?.click();
}

/** @param {FocusEvent} event */
function onFocus(event) {
  for (const [field, standIn] of standIns)
    if (isWaiting() && targetOf(event).matches(field)) standIn.focus();
}

function handOverTyping() {
  for (const [selector, standIn] of standIns) {
    const field = find(selector);
    const goesOn = document.activeElement === standIn;
    if (!field || !(goesOn || standIn.value)) continue;
    const focused = /** @type {HTMLElement} */ (document.activeElement);
    field.focus();
    field.select();
    // As if typed, since React would not notice a new `value`.
    if (standIn.value) document.execCommand("insertText", false, standIn.value);
    standIn.value = "";
    if (goesOn) continue;
    field.blur();
    focused.focus();
  }
}

function announce() {
  const parts = ["progress h5", "title", "why", "cells [aria-rowindex='2']"];
  const text = parts.map((part) => find(`.st-key-review_${part}`)?.innerText ?? "").join("\n").trim();
  if (announcer.textContent === text) return;
  announcer.textContent = text;
  // Under the table, the buttons of a question may lie below the window.
  if (find(".st-key-review_filters")) find(".st-key-review_actions")?.scrollIntoView({ block: "nearest" });
}

/** @param {MutationRecord[]} changes */
function onPageChange(changes) {
  const isScrolling = changes.every(({ target }) => target.parentElement?.closest(SCROLLS));
  if (isWaiting() || isScrolling) return;
  if (drawing()) {
    handOverTyping();
    announce();
  } else {
    for (const standIn of standIns.values()) standIn.value = "";
    announcer.replaceChildren();
  }
}

export default function listen() {
  // The listeners outlive a visit to the page.
  if (find(".review-unseen")) return;
  announcer.setAttribute("role", "status");
  for (const [field, standIn] of standIns) {
    standIn.tabIndex = -1;
    standIn.ariaLabel = field === NOTE ? "Next note" : "Next value";
  }
  for (const part of [announcer, ...standIns.values()]) {
    part.className = "review-unseen";
    part.style.cssText = "position: fixed; top: 0; width: 1px; height: 1px; clip-path: inset(50%)";
    document.body.append(part);
  }
  addEventListener("click", onClick, true);
  addEventListener("keydown", onKeyInField, true);
  // A click on a cell changes what an answer reaches.
  addEventListener("grid-act", () => (outdated = drawing()));
  addEventListener("focusin", onFocus);
  document.documentElement.addEventListener("keydown", onShortcut);
  const changes = { subtree: true, childList: true, characterData: true };
  new MutationObserver(onPageChange).observe(document.body, changes);
}
