// Tell the server which tab this was before the reload; a new tab has no name yet.

/** @param {{data: string, setStateValue: (name: string, value: string) => void}} component */
export default function answer({ data: key, setStateValue }) {
  let tab = "";
  try {
    tab = sessionStorage.getItem(key) ?? "";
  } catch {
    // The page waits for an answer, even where the browser forbids storage.
  }
  setStateValue("tab", tab);
}
