// What the views share: messages, questions, buttons and icons.
import { Refusal } from "./api.js";
import { html, setText, svg } from "./dom.js";
import { t } from "./text.js";

const ICONS = {
  people:
    "M9 11a3.5 3.5 0 1 0 0-7 3.5 3.5 0 0 0 0 7M2 20a7 7 0 0 1 14 0M16 4.3a3.5 3.5 0 0 1 0 6.4M18 14a7 7 0 0 1 4 6",
  sent: "M12 15V3M7 8l5-5 5 5M4 14v6h16v-6",
  received: "M12 3v12M7 10l5 5 5-5M4 14v6h16v-6",
  map: "M14.5 5a2.5 2.5 0 1 0-5 0 2.5 2.5 0 0 0 5 0M7.5 18a2.5 2.5 0 1 0-5 0 2.5 2.5 0 0 0 5 0M21.5 18a2.5 2.5 0 1 0-5 0 2.5 2.5 0 0 0 5 0M10.5 7.5 6.5 15.5M13.5 7.5l4 8M8 18h8",
  laptop: "M5 5h14v11H5zM2 20h20",
  file: "M6 3h8l5 5v13H6zM14 3v5h5",
  folder: "M3 5h7l2 3h9v12H3z",
  notice: "M4 4h16v12H10l-6 5zM8 8.5h8M8 12h5",
  close: "M6 6l12 12M18 6 6 18",
};

/** @param {keyof typeof ICONS} name */
export function icon(name) {
  return svg("svg", { class: "icon", viewBox: "0 0 24 24", "aria-hidden": "true" }, svg("path", { d: ICONS[name] }));
}

const successes = html("div", { role: "status" });
const failures = html("div", { role: "alert" });

/** Where the outcome of the latest action is shown, until the user goes on. */
export const messageArea = html("footer", { class: "messages" }, failures, successes);

export function clearMessages() {
  successes.replaceChildren();
  failures.replaceChildren();
}

/** @param {(Node | string)[]} content */
function message(...content) {
  const element = html("div", { class: "message" }, ...content);
  element.append(closeButton(t("page.close"), () => element.remove()));
  return element;
}

/**
 * @param {string} sentence
 * @param {Node[]} actions
 */
export function say(sentence, ...actions) {
  successes.replaceChildren(message(html("p", {}, sentence), ...actions));
}

/**
 * Shows a refusal. Anything else is a bug, and is thrown on.
 * @param {unknown} error
 * @param {string} subject what was refused, if that is not plain
 */
export function complain(error, subject = "") {
  if (!(error instanceof Refusal)) {
    throw error;
  }
  const sentence = subject ? `${subject}: ${error.message}` : error.message;
  failures.replaceChildren(message(html("p", {}, sentence, html("small", { lang: "en" }, error.detail))));
}

/**
 * Runs what the user asked for with a control, once at a time, and shows any refusal. The control is not disabled
 * meanwhile, as it would lose the focus.
 * @param {Element} control
 * @param {() => unknown} action
 */
export async function perform(control, action) {
  if (control.hasAttribute("aria-disabled")) {
    return;
  }
  control.setAttribute("aria-disabled", "true");
  failures.replaceChildren();
  try {
    await action();
  } catch (error) {
    complain(error);
  } finally {
    control.removeAttribute("aria-disabled");
  }
}

/**
 * @param {string | Node} label
 * @param {() => unknown} action
 * @param {import("./dom.js").Attributes} attributes
 */
export function button(label, action, attributes = {}) {
  const element = html("button", { type: "button", ...attributes }, label);
  element.addEventListener("click", () => perform(element, action));
  return element;
}

/**
 * @param {string} label
 * @param {() => unknown} action
 */
export function closeButton(label, action) {
  return button(icon("close"), action, { class: "close", "aria-label": label, title: label });
}

/**
 * A button that opens the browser's file chooser.
 * @param {string} label
 * @param {import("./dom.js").Attributes} attributes of the file input
 * @param {(files: File[]) => unknown} onChosen
 */
export function fileButton(label, attributes, onChosen) {
  const input = html("input", { type: "file", hidden: true, ...attributes });
  const opener = button(label, () => input.click());
  input.addEventListener("change", () => {
    const files = [...(input.files ?? [])];
    input.value = "";
    perform(opener, () => onChosen(files));
  });
  return html("span", {}, opener, input);
}

/**
 * Asks before something that cannot be undone.
 * @param {string} question
 * @param {string} consequence
 * @param {string} verb the label of the button that agrees
 * @returns {Promise<boolean>}
 */
export function confirmed(question, consequence, verb) {
  /** @type {HTMLDialogElement} */
  const dialog = html(
    "dialog",
    { "aria-labelledby": "question", "aria-describedby": "consequence" },
    html("h2", { id: "question" }, question),
    html("p", { id: "consequence" }, consequence),
    html(
      "div",
      { class: "actions" },
      button(t("page.cancel"), () => dialog.close()),
      button(verb, () => dialog.close("yes"), { class: "danger" }),
    ),
  );
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue === "yes");
    });
  });
}

/**
 * What a view shows in place of an empty list. It starts hidden.
 * @param {keyof typeof ICONS} name
 * @param {Node[]} actions
 */
export function emptyState(name, ...actions) {
  const title = html("h2");
  const hint = html("p");
  const element = html("div", { class: "empty", hidden: true }, icon(name), title, hint, ...actions);
  return {
    element,
    /**
     * @param {boolean} isEmpty
     * @param {string} titleText
     * @param {string} hintText
     */
    update(isEmpty, titleText, hintText = "") {
      element.hidden = !isEmpty;
      setText(title, titleText);
      setText(hint, hintText);
    },
  };
}
