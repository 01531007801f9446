// Collects a class's files into a folder for each pupil, and shows who has sent none.
import { personChip } from "./avatar.js";
import { button } from "./controls.js";
import { html, KeyedList, setText } from "./dom.js";
import { roster } from "./roster.js";
import { formatMoment, isToday, t } from "./text.js";

/** @typedef {import("./received.js").InboxItem} InboxItem */

/** @param {(items: InboxItem[], destination: {group: string}) => Promise<void>} saveAll */
export function homeworkPanel(saveAll) {
  /** @type {InboxItem[]} */
  let files = [];
  /** @type {Record<string, number>} */
  let lastSaved = {};
  const select = html("select", { id: "homework-class" });
  const prompt = { id: "", name: t("page.homework.choose"), members: [] };
  const options = new KeyedList(select, (/** @type {import("./roster.js").Group} */ { id, name }) => ({
    element: html("option", { value: id }, id ? t("page.class", { name }) : name),
    update() {},
  }));
  const tally = html("p", { class: "tally", role: "status" });
  const missingTitle = html("h3", {}, t("page.homework.missing"));
  const missingList = html("ul", { class: "chips missing" });
  const missingChips = new KeyedList(missingList, missingChip);
  const collect = button("", () => saveAll(collectable(), { group: select.value }), { class: "primary" });
  const result = html("div", { class: "result" }, tally, collect, missingTitle, missingList);
  const element = html(
    "section",
    { class: "card homework", hidden: true },
    html("h2", {}, html("label", { for: select.id }, t("page.homework"))),
    html("p", { class: "hint" }, t("page.homework.hint")),
    select,
    result,
  );

  const members = () => roster.groups.find((group) => group.id === select.value)?.members ?? [];

  function collectable() {
    const ids = new Set(members().map((member) => member.id));
    return files.filter((file) => file.state === "done" && ids.has(file.from));
  }

  function missingChip() {
    const note = html("small");
    const chip = personChip(note);
    return {
      element: chip.element,
      /** @param {import("./roster.js").Person} pupil */
      update(pupil) {
        const saved = lastSaved[pupil.id];
        chip.update(pupil);
        note.hidden = !saved;
        setText(note, saved ? t("page.homework.last-saved", { when: formatMoment(saved) }) : "");
      },
    };
  }

  function render() {
    const classes = roster.groups.filter((group) => group.members.length > 0);
    options.show([prompt, ...classes]);
    const senders = new Set(files.map((file) => file.from));
    const all = members();
    const missing = all.filter((member) => !senders.has(member.id) && !isToday(lastSaved[member.id] ?? 0));
    const count = collectable().length;
    element.hidden = classes.length === 0;
    result.hidden = all.length === 0;
    collect.hidden = count === 0;
    missingTitle.hidden = missing.length === 0;
    setText(collect, t("page.homework.collect", { count }));
    setText(tally, t("page.homework.tally", { count: all.length - missing.length, all: all.length }));
    missingChips.show(missing);
  }

  select.addEventListener("change", render);
  return {
    element,
    /**
     * @param {InboxItem[]} handedIn
     * @param {Record<string, number>} saved when a file from each sender was last saved
     */
    update(handedIn, saved) {
      files = handedIn;
      lastSaved = saved;
      render();
    },
  };
}
