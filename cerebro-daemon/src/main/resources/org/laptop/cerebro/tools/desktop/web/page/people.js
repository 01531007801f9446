// The view People: who is here, class by class, and whom to send to.
import { call } from "./api.js";
import { ofDrop } from "./attachments.js";
import { EVERYONE, groupRecipient, nodeRecipient } from "./audience.js";
import { avatar } from "./avatar.js";
import { Composer } from "./composer.js";
import { complain, emptyState } from "./controls.js";
import { html, KeyedList, setText } from "./dom.js";
import { onRosterChange, roster } from "./roster.js";
import { opening } from "./session.js";
import { folded, formatList, formatMoment, t } from "./text.js";

/** @typedef {import("./roster.js").Person} Person */
/** @typedef {import("./roster.js").Group & {shown: Person[]}} Section its ID is "" for those in no class */

/** More would slow a small laptop. A search finds the rest. */
const MAX_CARDS = 300;
const MAX_ABSENT_NAMED = 8;

/** @type {Set<string>} */
const selected = new Set();
const composer = new Composer(() => {
  selected.clear();
  render();
});
const search = html("input", {
  type: "search",
  "aria-label": t("page.people.search"),
  placeholder: t("page.people.search"),
});
const everyone = choice(EVERYONE, "everyone", t("page.people.everyone"));
const summary = html("p", { class: "hint" });
const toolbar = html("div", { class: "toolbar", hidden: true }, search, summary, everyone.element);
const sectionList = html("div");
const sections = new KeyedList(sectionList, sectionRow);
const overflow = html("p", { class: "hint", hidden: true }, t("page.people.more"));
const doctorLink = html("a", { href: "#laptop" }, t("page.people.why"));
const alone = emptyState("people", doctorLink);
const noMatch = html("p", { class: "hint", role: "status" });

/** @returns {import("./main.js").View} */
export function peopleView() {
  const directory = html("div", { class: "directory" }, toolbar, alone.element, sectionList, overflow, noMatch);
  const element = html("div", {}, directory, composer.element);
  onDrop(element, async (dropped) => composer.add(await dropped));
  search.addEventListener("input", render);
  onRosterChange(() => {
    dropVanishedChoices();
    render();
  });
  return { element, connected: takeChosenFiles };
}

async function takeChosenFiles() {
  if (opening) {
    /** @type {Promise<import("./attachments.js").Attachment[]>} */
    const files = call("opened", { opening });
    await files.then((chosen) => composer.add(chosen), complain);
  }
}

/** They no longer have a checkbox to untick. */
function dropVanishedChoices() {
  const groups = roster.groups.filter((group) => group.members.length > 0).map((group) => groupRecipient(group.id));
  const known = new Set([EVERYONE, ...groups, ...roster.others.map((each) => nodeRecipient(each.id))]);
  [...selected].filter((recipient) => !known.has(recipient)).forEach((recipient) => selected.delete(recipient));
}

function render() {
  const words = folded(search.value);
  const unassigned = { id: "", name: "", members: roster.others.filter((each) => each.groups.length === 0) };
  let room = MAX_CARDS;
  /** @type {Section[]} */
  const found = [];
  for (const group of [...roster.groups, unassigned]) {
    const isMatch = folded(group.name).includes(words);
    const matches = group.members.filter((each) => isMatch || folded(each.name).includes(words));
    if (matches.length > 0 && room > 0) {
      found.push({ ...group, shown: matches.slice(0, room) });
    }
    room -= matches.length;
  }
  sections.show(found);
  const count = roster.others.filter((each) => each.present).length;
  toolbar.hidden = roster.others.length === 0;
  overflow.hidden = room >= 0;
  setText(summary, t("page.people.count", { count }));
  setText(noMatch, words && found.length === 0 ? t("page.people.no-match") : "");
  alone.update(count === 0, t("page.people.empty"), t("page.people.empty.hint"));
  everyone.update(false);
  composer.setRecipients([...selected]);
}

/** @param {Section} first */
function sectionRow({ id, name }) {
  const whole = id ? choice(groupRecipient(id), "class", html("h2", {}, t("page.class", { name }))) : undefined;
  const heading = whole?.element ?? html("h2");
  const attendance = html("p", { class: "hint" });
  const grid = html("ul", { class: "cards" });
  const cards = new KeyedList(grid, card);
  return {
    element: html("section", { class: "group" }, html("div", { class: "heading" }, heading, attendance), grid),
    /** @param {Section} section */
    update({ members, shown }) {
      if (whole) {
        whole.update(selected.has(EVERYONE));
        setText(attendance, describeAttendance(members));
      } else {
        setText(heading, t(roster.groups.length > 0 ? "page.people.no-class" : "page.view.people"));
      }
      cards.show(shown);
    },
  };
}

/** @param {Person[]} members */
function describeAttendance(members) {
  const absent = members.filter((each) => !each.present).map((each) => each.name);
  const here = t("page.people.here", { here: members.length - absent.length, all: members.length });
  return absent.length > 0 && absent.length <= MAX_ABSENT_NAMED
    ? `${here} · ${t("page.people.absent", { count: absent.length, names: formatList(absent) })}`
    : here;
}

/** @param {Person} first */
function card({ id }) {
  const face = avatar();
  const name = html("bdi", { class: "name" });
  const whereabouts = html("small");
  const box = choice(nodeRecipient(id), "person", face.element, html("span", {}, name, whereabouts));
  return {
    element: html("li", {}, box.element),
    /** @param {Person} person */
    update(person) {
      const away = person.lastSeen
        ? t("page.people.away-since", { when: formatMoment(person.lastSeen) })
        : t("page.people.away");
      face.update(person);
      setText(name, person.name);
      setText(whereabouts, person.present ? "" : t("page.people.away"));
      box.element.title = person.present ? person.name : `${person.name} – ${away}`;
      box.element.classList.toggle("away", !person.present);
      box.update(selected.has(EVERYONE) || person.groups.some((group) => selected.has(groupRecipient(group))));
    },
  };
}

/**
 * A recipient's checkbox, on which files can also be dropped.
 * @param {string} recipient
 * @param {string} kind
 * @param {(Node | string)[]} content
 */
function choice(recipient, kind, ...content) {
  const input = html("input", { type: "checkbox" });
  const element = html("label", { class: `choice ${kind}` }, input, ...content);
  input.addEventListener("change", () => {
    if (!selected.delete(recipient)) {
      selected.add(recipient);
    }
    render();
  });
  // As in a file manager, a drop on one of several chosen things is for all of them.
  onDrop(element, async (dropped) => {
    const recipients = selected.has(recipient) ? [...selected] : [recipient];
    await composer.sendNow(await dropped, recipients);
  });
  return {
    element,
    /** @param {boolean} isIncluded whether a wider choice covers it */
    update(isIncluded) {
      input.checked = selected.has(recipient);
      element.classList.toggle("selected", input.checked || isIncluded);
    },
  };
}

/**
 * @param {HTMLElement} target
 * @param {(dropped: ReturnType<typeof ofDrop>) => Promise<void>} take
 */
function onDrop(target, take) {
  target.addEventListener("dragover", (event) => {
    if (event.dataTransfer?.types.includes("Files")) {
      event.preventDefault();
      event.stopPropagation();
      target.classList.add("drop-target");
    }
  });
  target.addEventListener("dragleave", () => target.classList.remove("drop-target"));
  target.addEventListener("drop", (event) => {
    target.classList.remove("drop-target");
    if (event.dataTransfer?.types.includes("Files")) {
      event.preventDefault();
      event.stopPropagation();
      take(ofDrop(event.dataTransfer)).catch(complain);
    }
  });
}
