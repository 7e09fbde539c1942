// Store what names this browser and this tab, and take a forgotten table off every screen.
// Streamlit drops an inline script with anything like a tag in it, so no type here has brackets.
{
  const { key = "", browser, tab = "", forgotten } = document.currentScript?.dataset ?? {};
  const secure = location.protocol === "https:" ? "; Secure" : "";
  document.cookie = `${key}=${browser}; Path=/; SameSite=Strict${secure}`;
  sessionStorage.setItem(key, tab);

  const page = /** @type {{otherTabs?: BroadcastChannel}} */ (globalThis);
  const channel = (page.otherTabs ??= new BroadcastChannel(key));
  channel.onmessage = ({ data: tabs }) => tabs.includes(tab) && location.reload();
  if (forgotten) channel.postMessage(forgotten.split(" "));
}
