// The view Received: notices, invitations and files, and the senders who are blocked or always saved.
import { call } from "./api.js";
import { avatar, personChip } from "./avatar.js";
import { button, complain, confirmed, emptyState, icon, say } from "./controls.js";
import { html, KeyedList, setText } from "./dom.js";
import { homeworkPanel } from "./homework.js";
import { watch } from "./live.js";
import { byName, onRosterChange, person } from "./roster.js";
import { formatSize, t } from "./text.js";

/**
 * @typedef {object} InboxItem
 * @property {string} id
 * @property {string} name
 * @property {"file" | "folder" | "notice"} kind
 * @property {string} [text] a notice's, once it has arrived
 * @property {number} size in bytes
 * @property {number} transferred
 * @property {string} from
 * @property {"arriving" | "done" | "failed"} state
 * @property {string} [cause] why it failed
 */
/** @typedef {{id: string, type: string, from: string}} Invitation */
/**
 * @typedef {object} Inbox
 * @property {InboxItem[]} items
 * @property {Invitation[]} invitations
 * @property {string[]} blocked
 * @property {string[]} alwaysSaved
 * @property {Record<string, number>} lastSaved by the sender's ID, in milliseconds since 1970
 */

/** @type {Inbox} */
const NOTHING = { items: [], invitations: [], blocked: [], alwaysSaved: [], lastSaved: {} };
let inbox = NOTHING;

/** @returns {import("./main.js").View} */
export function receivedView() {
  const badge = html("span", { class: "badge", hidden: true });
  const empty = emptyState("received");
  const saveAllButton = button(t("page.received.save-all"), () => saveAll(inbox.items.filter(isSavable)));
  const notices = section("page.received.notices", "stack", itemRow);
  const invitations = section("page.received.invitations", "stack", invitationRow);
  const files = section("page.received.files", "stack", itemRow, saveAllButton);
  const alwaysSaved = section("page.received.always-saved", "chips", senderRow("stop-saving"));
  const blocked = section("page.received.blocked", "chips", senderRow("unblock"));
  const homework = homeworkPanel(saveAll);
  const side = html("div", { class: "side" }, homework.element, alwaysSaved.element, blocked.element);
  const element = html(
    "div",
    {},
    html("div", { class: "inbox" }, empty.element, notices.element, invitations.element, files.element),
    side,
  );
  const render = () => {
    const newestFirst = [...inbox.items].reverse();
    notices.show(newestFirst.filter((item) => item.kind === "notice"));
    files.show(newestFirst.filter((item) => item.kind !== "notice"));
    invitations.show(inbox.invitations);
    alwaysSaved.show(inbox.alwaysSaved.map(person).sort(byName));
    blocked.show(inbox.blocked.map(person).sort(byName));
    saveAllButton.hidden = inbox.items.filter(isSavable).length < 2;
    const handedIn = inbox.items.filter((item) => item.kind !== "notice" && item.state !== "failed");
    homework.update(handedIn, inbox.lastSaved);
  };
  /** @param {Inbox} data */
  const update = (data) => {
    inbox = data;
    const count = data.items.length + data.invitations.length;
    badge.hidden = count === 0;
    side.hidden = false;
    setText(badge, String(count));
    empty.update(count === 0, t("page.received.empty"), t("page.received.empty.hint"));
    render();
  };
  watch("received", update, (sentence) => {
    update(NOTHING);
    side.hidden = true;
    empty.update(true, sentence);
  });
  onRosterChange(render);
  return { element, badge };
}

/** @param {InboxItem} item */
function isSavable(item) {
  return item.kind !== "notice" && item.state === "done";
}

/**
 * A list with a heading, hidden while it is empty.
 * @template {{id: string}} T
 * @param {string} titleKey
 * @param {string} style
 * @param {(item: T) => import("./dom.js").Row<T>} create
 * @param {Node[]} actions
 */
function section(titleKey, style, create, ...actions) {
  const list = html("ul", { class: style });
  const rows = new KeyedList(list, create);
  const heading = html("div", { class: "heading" }, html("h2", {}, t(titleKey)), ...actions);
  const element = html("section", { class: "group", hidden: true }, heading, list);
  return {
    element,
    /** @param {T[]} items */
    show(items) {
      rows.show(items);
      element.hidden = items.length === 0;
    },
  };
}

/**
 * One that cannot be saved stays in the inbox, and the rest are tried.
 * @param {InboxItem[]} items
 * @param {import("./api.js").Query} destination a class, for its homework folder
 */
async function saveAll(items, destination = {}) {
  /** @type {{path: string, folder: string}[]} */
  const saved = [];
  for (const { id, name } of items) {
    try {
      saved.push(await call("save", { id, ...destination }));
    } catch (error) {
      complain(error, name);
    }
  }
  if (saved.length > 0) {
    const sentence = t("page.received.saved", { count: saved.length, ...saved[0] });
    say(
      sentence,
      button(t("page.received.show-folder"), () => call("show-folder", destination)),
    );
  }
}

/** @param {InboxItem} item */
async function discard({ id, name, kind, state }) {
  const isValuable = kind !== "notice" && state !== "failed";
  const question = t("page.received.discard.question", { name });
  if (!isValuable || (await confirmed(question, t("page.received.discard.consequence"), t("page.received.discard")))) {
    await call("discard", { id });
  }
}

/**
 * @param {string} node
 * @param {string} describedBy
 */
function blockButton(node, describedBy) {
  const block = async () => {
    const name = person(node).name;
    if (
      await confirmed(
        t("page.received.block.question", { name }),
        t("page.received.block.consequence"),
        t("page.received.block"),
      )
    ) {
      await call("block", { node });
      say(t("page.received.block.done", { name }));
    }
  };
  return button(t("page.received.block"), block, { class: "quiet", "aria-describedby": describedBy });
}

/** @param {InboxItem} first */
function itemRow(first) {
  let current = first;
  const face = avatar();
  const title = html("h3", { dir: "auto" });
  const facts = html("p", { class: "hint" });
  const what = html("div", { class: "what", id: `item-${first.id}` }, title, facts);
  const described = { "aria-describedby": what.id };
  const progress = html("progress", { "aria-labelledby": what.id });
  const save = button(t("page.received.save"), () => saveAll([current]), { class: "primary", ...described });
  const remove = button(
    t(first.kind === "notice" ? "page.received.dismiss" : "page.received.discard"),
    () => discard(current),
    described,
  );
  const block = blockButton(first.from, what.id);
  const row = html("div", { class: "row" }, face.element, what, save, remove, block);
  const element = html("li", { class: `card item ${first.kind}` }, row, progress);
  if (first.kind === "folder") {
    what.prepend(icon("folder"));
  }
  return {
    element,
    /** @param {InboxItem} item */
    update(item) {
      current = item;
      const sender = person(item.from);
      const size = item.kind === "notice" ? "" : formatSize(item.size);
      const state = item.state === "done" ? "" : t(`page.received.${item.state}`, { cause: item.cause ?? "" });
      face.update(sender);
      setText(title, item.text ?? (item.kind === "notice" ? t("page.notice") : item.name));
      setText(facts, [t("page.received.from", { name: sender.name }), size, state].filter(Boolean).join(" · "));
      element.classList.toggle("failed", item.state === "failed");
      save.hidden = !isSavable(item);
      block.hidden = inbox.blocked.includes(item.from);
      progress.hidden = item.state !== "arriving";
      progress.value = item.transferred / (item.size || 1);
    },
  };
}

/** @param {Invitation} first */
function invitationRow({ id, type, from }) {
  const face = avatar();
  const title = html("h3", { id: `invitation-${id}` });
  const what = html("div", { class: "what" }, title, html("p", { class: "hint" }, t("page.received.invitation.hint")));
  return {
    element: html(
      "li",
      { class: "card item" },
      html("div", { class: "row" }, face.element, what, blockButton(from, title.id)),
    ),
    update() {
      face.update(person(from));
      setText(title, t("page.received.invitation", { name: person(from).name, activity: type }));
    },
  };
}

/** @param {"unblock" | "stop-saving"} action */
function senderRow(action) {
  /** @param {import("./roster.js").Person} sender */
  return ({ id }) =>
    personChip(button(t(`page.received.${action}`), () => call(action, { node: id }), { class: "quiet" }));
}
