// Whom something is sent to. A recipient is written "everyone", "group:NAME" or "node:ID".
import { person, roster } from "./roster.js";
import { formatList, t } from "./text.js";

export const EVERYONE = "everyone";
const NAMES_SHOWN = 4;

/** @param {string} id */
export const groupRecipient = (id) => `group:${id}`;

/** @param {string} id */
export const nodeRecipient = (id) => `node:${id}`;

/**
 * @param {string[]} recipients
 * @param {string} prefix
 */
function idsAfter(recipients, prefix) {
  return recipients.filter((each) => each.startsWith(prefix)).map((each) => each.slice(prefix.length));
}

/**
 * @param {string[]} recipients
 * @returns {import("./api.js").Query}
 */
export function toQuery(recipients) {
  return recipients.includes(EVERYONE)
    ? { everyone: "" }
    : { group: idsAfter(recipients, "group:"), to: idsAfter(recipients, "node:") };
}

/** @param {string[]} recipients */
export function isPrivate(recipients) {
  return recipients.every((each) => each.startsWith("node:"));
}

/**
 * As in "class 5b and Esi".
 * @param {string[]} recipients
 */
export function describe(recipients) {
  if (recipients.includes(EVERYONE)) {
    return t("page.to.everyone");
  }
  const names = [
    ...idsAfter(recipients, "group:").map((id) =>
      t("page.to.class", { name: roster.groups.find((group) => group.id === id)?.name ?? id }),
    ),
    ...idsAfter(recipients, "node:").map((id) => person(id).name),
  ];
  const hidden = names.length - NAMES_SHOWN;
  return formatList(hidden > 1 ? [...names.slice(0, NAMES_SHOWN), t("page.to.others", { count: hidden })] : names);
}
