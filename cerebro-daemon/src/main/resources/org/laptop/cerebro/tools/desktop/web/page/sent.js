// The view Sent: each handout, with who has it and who does not.
import { call } from "./api.js";
import { describe, groupRecipient, nodeRecipient } from "./audience.js";
import { personChip } from "./avatar.js";
import { button, confirmed, emptyState, icon, say } from "./controls.js";
import { html, KeyedList, setText } from "./dom.js";
import { watch } from "./live.js";
import { byName, onRosterChange, person } from "./roster.js";
import { formatMoment, formatSize, t } from "./text.js";

/**
 * @typedef {object} Handout
 * @property {string} id
 * @property {string} name
 * @property {"file" | "folder" | "notice"} kind
 * @property {string} [text] a notice's, if it was sent through this server
 * @property {number} size in bytes
 * @property {string[]} groups
 * @property {number} until in milliseconds since 1970
 * @property {Record<string, string>} recipients by ID: "done", "active", "waiting", or "failed: CAUSE"
 * @property {Record<string, number>} recipientBytes by ID, for the active ones that are known to have some
 */
/** @typedef {import("./roster.js").Person & {state: string, fraction: number}} Recipient */

/** A handout for everyone may have a thousand. */
const MAX_CHIPS = 100;

/** @returns {import("./main.js").View} */
export function sentView() {
  const list = html("ul", { class: "stack" });
  const rows = new KeyedList(list, handoutRow);
  const empty = emptyState("sent", html("a", { href: "#people" }, t("page.sent.start")));
  const element = html("div", {}, empty.element, list);
  /** @type {Handout[]} */
  let handouts = [];
  onRosterChange(() => element.hidden || rows.show(handouts));
  /** @param {Handout[]} data */
  const update = (data) => {
    handouts = [...data].reverse();
    rows.show(handouts);
    empty.update(data.length === 0, t("page.sent.empty"), t("page.sent.empty.hint"));
  };
  return { element, show: () => watch("sent", update, (sentence) => empty.update(true, sentence)) };
}

/** @param {Handout} first */
function handoutRow({ id, name, kind }) {
  const title = html("h2", { dir: "auto", id: `handout-${id}` });
  const facts = html("p", { class: "hint" });
  const tally = html("strong", { class: "tally" });
  const progress = html("progress", { "aria-labelledby": title.id });
  const lacking = html("ul", { class: "chips lacking", "aria-label": t("page.sent.lacking") });
  const having = html("ul", { class: "chips having" });
  const havingTitle = html("summary");
  const details = html("details", {}, havingTitle, having);
  const lackingChips = new KeyedList(lacking, recipientChip);
  const havingChips = new KeyedList(having, () => personChip());
  const label = kind === "notice" ? t("page.notice") : name;
  const withdraw = button(
    t("page.sent.withdraw"),
    async () => {
      if (
        await confirmed(
          t("page.sent.withdraw.question", { name: label }),
          t("page.sent.withdraw.consequence"),
          t("page.sent.withdraw"),
        )
      ) {
        await call("withdraw", { id });
        say(t("page.sent.withdrawn", { name: label }));
      }
    },
    { "aria-describedby": title.id },
  );
  const heading = html(
    "div",
    { class: "row" },
    icon(kind),
    html("div", { class: "what" }, title, facts),
    tally,
    withdraw,
  );
  const element = html("li", { class: "card handout" }, heading, progress, lacking, details);
  /** @type {Recipient[]} */
  let done = [];
  const showHaving = () => havingChips.show(details.open ? done.slice(0, MAX_CHIPS) : []);
  details.addEventListener("toggle", showHaving);
  return {
    element,
    /** @param {Handout} handout */
    update(handout) {
      const all = Object.entries(handout.recipients)
        .map(([node, state]) => ({ ...person(node), state, fraction: fractionAt(node, handout) }))
        .sort(byName);
      const missing = all.filter((each) => each.state !== "done");
      done = all.filter((each) => each.state === "done");
      setText(title, handout.text ?? label);
      setText(facts, describeHandout(handout, all));
      setText(
        tally,
        all.length > 0 ? t("page.sent.tally", { count: done.length, all: all.length }) : t("page.sent.nobody"),
      );
      setText(havingTitle, t("page.sent.having", { count: done.length }));
      const underWay = missing.reduce((sum, each) => sum + each.fraction, 0);
      progress.value = done.length / (all.length || 1);
      progress.style.setProperty("--under-way", `${(100 * (done.length + underWay)) / (all.length || 1)}%`);
      element.classList.toggle("complete", all.length > 0 && missing.length === 0);
      lacking.hidden = missing.length === 0;
      details.hidden = done.length === 0;
      lackingChips.show(missing.sort((a, b) => urgency(b) - urgency(a)).slice(0, MAX_CHIPS));
      showHaving();
    },
  };
}

/**
 * @param {Handout} handout
 * @param {Recipient[]} recipients
 */
function describeHandout(handout, recipients) {
  const { kind, size, groups, until } = handout;
  const named = recipients.filter((each) => !each.groups.some((group) => groups.includes(group)));
  const audience = [...groups.map(groupRecipient), ...named.map((each) => nodeRecipient(each.id))];
  return [
    audience.length > 0 ? t("page.send.to", { names: describe(audience) }) : "",
    kind === "notice" ? "" : formatSize(size),
    t("page.sent.until", { when: formatMoment(until) }),
  ]
    .filter(Boolean)
    .join(" · ");
}

/**
 * @param {string} node
 * @param {Handout} handout
 */
function fractionAt(node, { recipientBytes, size }) {
  return (recipientBytes[node] ?? 0) / (size || 1);
}

/**
 * Failures come first, and those who are already receiving it last.
 * @param {Recipient} recipient
 */
function urgency({ state }) {
  return state.startsWith("failed") ? 2 : Number(state === "waiting");
}

function recipientChip() {
  const note = html("small");
  const chip = personChip(note);
  return {
    element: chip.element,
    /** @param {Recipient} recipient */
    update(recipient) {
      const { state, present, fraction } = recipient;
      const hasFailed = state !== "active" && state !== "waiting";
      const percent = Math.floor(100 * fraction);
      const words = hasFailed ? state.replace("failed: ", "") : t(present ? `page.sent.${state}` : "page.sent.away");
      chip.update(recipient);
      chip.element.classList.toggle("failed", hasFailed);
      setText(note, percent > 0 ? t("page.sent.progress", { state: words, percent }) : words);
    },
  };
}
