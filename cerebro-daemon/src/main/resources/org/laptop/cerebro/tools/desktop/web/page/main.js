// The page's frame: the navigation, the banner for an outage, and the views.
import { avatar } from "./avatar.js";
import { clearMessages, icon, messageArea } from "./controls.js";
import { html, setText } from "./dom.js";
import { laptopView } from "./laptop.js";
import { connect, watch } from "./live.js";
import { mapView } from "./map.js";
import { peopleView } from "./people.js";
import { receivedView } from "./received.js";
import { onRosterChange, roster } from "./roster.js";
import { sentView } from "./sent.js";
import { language, t } from "./text.js";

/**
 * A view is made once and then only hidden, so that it keeps what the user has typed and chosen.
 * @typedef {object} View
 * @property {HTMLElement} element
 * @property {HTMLElement} [badge] shown in its link
 * @property {() => (() => void)} [show] called each time it is shown; the result is called when it is hidden
 * @property {() => void} [connected] called once, when the server has accepted the secret
 */

/** @type {[Parameters<typeof icon>[0], View][]} */
const VIEWS = [
  ["people", peopleView()],
  ["sent", sentView()],
  ["received", receivedView()],
  ["map", mapView()],
  ["laptop", laptopView()],
];

const tabs = VIEWS.map(([name, view]) => {
  const title = t(`page.view.${name}`);
  const link = html("a", { href: `#${name}` }, icon(name), title, view.badge ?? "");
  view.element.classList.add("view", name);
  view.element.prepend(html("h1", { class: "visually-hidden" }, title));
  return { name, view, title, link };
});
const face = avatar();
const ownName = html("bdi");
const identity = html("span", { class: "identity", hidden: true }, ownName, face.element);
const banner = html("div", { class: "banner", role: "alert" });
const main = html("main", { tabindex: -1 }, ...tabs.map((tab) => tab.view.element));

/** @type {(() => void) | undefined} */
let hideCurrent;

function showView() {
  const current = tabs.find((tab) => location.hash === `#${tab.name}`) ?? tabs[0];
  hideCurrent?.();
  clearMessages();
  for (const tab of tabs) {
    tab.view.element.hidden = tab !== current;
    tab.link.setAttribute("aria-current", tab === current ? "page" : "false");
  }
  document.title = `${current.title} – Cerebro`;
  hideCurrent = current.view.show?.();
}

/** @param {"away" | "ended" | "refused" | undefined} outage */
function showOutage(outage) {
  document.body.dataset.outage = outage ?? "";
  banner.replaceChildren(
    outage ? html("p", {}, html("strong", {}, t(`page.outage.${outage}`)), " ", t(`page.outage.${outage}.remedy`)) : "",
  );
}

document.documentElement.lang = language;
document.body.append(
  html(
    "header",
    {},
    html(
      "div",
      { class: "bar" },
      html("span", { class: "brand" }, html("img", { src: "icon.svg", alt: "" }), "Cerebro"),
      html("nav", {}, ...tabs.map((tab) => tab.link)),
      identity,
    ),
    banner,
  ),
  main,
  messageArea,
);
showView();
addEventListener("hashchange", () => {
  showView();
  main.focus();
});
// A file that misses its target would replace the page.
addEventListener("dragover", (event) => event.dataTransfer?.types.includes("Files") && event.preventDefault());
addEventListener("drop", (event) => event.dataTransfer?.types.includes("Files") && event.preventDefault());

onRosterChange(() => {
  identity.hidden = false;
  face.update(roster.self);
  setText(ownName, roster.self.name);
});
watch("running", (/** @type {boolean} */ running) => showOutage(running ? undefined : "away"));

let wasConnected = false;
connect((state) => {
  if (state === "ended" || state === "refused") {
    showOutage(state);
  } else if (state === "open" && !wasConnected) {
    wasConnected = true;
    tabs.forEach((tab) => tab.view.connected?.());
  }
});
