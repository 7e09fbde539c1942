// Download a drawing as a PNG. The browser paints a copy of its elements inside an SVG image,
// which can load nothing, so the styles and the font go into it as text.

const PICTURE_MARGIN = 12;
const PICTURE_SCALE = 2;
const LONGEST_SIDE = 16000; // Pixels; a larger canvas stays blank.
const STILL = "* { box-sizing: border-box; animation: none !important; }";

/**
 * @param {HTMLElement} node Its class must scope its styles.
 * @param {string} name Of the file, without its ending.
 * @param {string} [hidden] A selector of controls to leave out.
 */
export async function savePicture(node, name, hidden) {
  const look = getComputedStyle(node);
  const rules = [...document.styleSheets].flatMap(readableRules);
  const own = rules.map((rule) => rule.cssText).filter((css) => css.includes(`.${node.className}`));
  const style = document.createElement("style");
  const unseen = hidden ? `${hidden} { visibility: hidden; }` : "";
  style.textContent = [STILL, unseen, ...own, ...(await embeddedFonts(rules, look))].join("\n");

  const copy = /** @type {HTMLElement} */ (node.cloneNode(true));
  for (const field of copy.querySelectorAll("input")) field.setAttribute("value", field.value);
  const themed = style.textContent.match(/--st-[\w-]+/g) ?? [];
  for (const property of new Set(["color", "font-family", ...themed])) {
    copy.style.setProperty(property, look.getPropertyValue(property));
  }
  Object.assign(copy.style, { width: `${node.scrollWidth}px`, height: `${node.scrollHeight}px` });
  const frame = document.createElement("div");
  frame.style.padding = `${PICTURE_MARGIN}px`;
  frame.append(style, copy);

  const [width, height] = [node.scrollWidth, node.scrollHeight].map((n) => n + 2 * PICTURE_MARGIN);
  const content = new XMLSerializer().serializeToString(frame);
  const image = new Image();
  image.src = "data:image/svg+xml;charset=utf-8," + encodeURIComponent(
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}">` +
      // XML has no control characters, and a user's label may.
      `<foreignObject width="100%" height="100%">${content.replace(/\p{Cc}/gu, keptBreak)}` +
      "</foreignObject></svg>",
  );
  await image.decode();

  const scale = Math.min(PICTURE_SCALE, LONGEST_SIDE / Math.max(width, height));
  const canvas = document.createElement("canvas");
  Object.assign(canvas, { width: width * scale, height: height * scale });
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  pen.fillStyle = look.getPropertyValue("--st-background-color");
  pen.fillRect(0, 0, canvas.width, canvas.height);
  pen.drawImage(image, 0, 0, canvas.width, canvas.height);
  const link = { href: canvas.toDataURL(), download: `${name}.png` };
  Object.assign(document.createElement("a"), link).click();
}

/** @param {string} control */
function keptBreak(control) {
  return control === "\n" ? control : " ";
}

/** @param {CSSStyleSheet} sheet */
function readableRules(sheet) {
  try {
    return [...sheet.cssRules];
  } catch {
    return []; // Another origin's, as a browser extension may add
  }
}

/**
 * The page's own text font, with its files written into its rules.
 * @param {CSSRule[]} rules
 * @param {CSSStyleDeclaration} look
 */
function embeddedFonts(rules, look) {
  const faces = rules.filter((rule) => rule instanceof CSSFontFaceRule);
  const used = faces.filter((face) => look.fontFamily.includes(face.style.fontFamily));
  return Promise.all(used.map(async (face) => {
    const path = face.cssText.match(/url\("([^"]+)"\)/)?.[1] ?? "";
    try {
      const file = await fetch(new URL(path, face.parentStyleSheet?.href ?? location.href));
      return face.cssText.replace(path, await asDataUrl(await file.blob()));
    } catch {
      return ""; // The picture then has the system's font.
    }
  }));
}

/**
 * @param {Blob} blob
 * @returns {Promise<string>}
 */
function asDataUrl(blob) {
  return new Promise((resolve) => {
    const reader = new FileReader();
    reader.onload = () => resolve(String(reader.result));
    reader.readAsDataURL(blob);
  });
}
