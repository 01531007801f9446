// The catalogue of texts, and numbers and dates in its language.

/** @type {{language: string, texts: Record<string, string>}} */
const catalogue = await (await fetch("texts.json")).json();

export const language = catalogue.language;

/** English alone does not say whether the day or the month comes first. The browser's region does. */
const locale = navigator.languages.find((tag) => tag.startsWith(language)) ?? language;
const plurals = new Intl.PluralRules(locale);
const RIGHT_TO_LEFT = /[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]/;

/**
 * The text of a key, with each {name} replaced. A value named count chooses between KEY.one and KEY.other.
 * @param {string} key
 * @param {Record<string, string | number>} values
 */
export function t(key, values = {}) {
  const form = plurals.select(Number(values.count)) === "one" ? "one" : "other";
  const pattern = catalogue.texts[key] ?? catalogue.texts[`${key}.${form}`];
  if (pattern === undefined) {
    throw new Error(`the catalogue has no ${key}`);
  }
  return pattern.replace(/\{(\w+)\}/g, (_, name) => isolated(String(values[name])));
}

/** @param {string} key */
export function hasText(key) {
  return key in catalogue.texts;
}

/**
 * Keeps a name in Arabic or Hebrew from reordering the sentence around it.
 * @param {string} text
 */
function isolated(text) {
  return RIGHT_TO_LEFT.test(text) ? `\u2068${text}\u2069` : text;
}

/** @param {string[]} names */
export function formatList(names) {
  return new Intl.ListFormat(locale).format(names.map(isolated));
}

/** @param {number} bytes */
export function formatSize(bytes) {
  const units = ["kilobyte", "megabyte", "gigabyte"];
  const power = Math.min(Math.floor(Math.log10(Math.max(bytes, 1000)) / 3), units.length);
  const amount = bytes === 0 ? 0 : Math.max(bytes / 1000 ** power, 0.1);
  const digits = amount < 10 ? 1 : 0;
  return amount.toLocaleString(locale, { style: "unit", unit: units[power - 1], maximumFractionDigits: digits });
}

/** @param {number} epochMillis */
export function isToday(epochMillis) {
  return new Date(epochMillis).toDateString() === new Date().toDateString();
}

/**
 * The time if it is today, and otherwise the day.
 * @param {number} epochMillis
 */
export function formatMoment(epochMillis) {
  const moment = new Date(epochMillis);
  return isToday(epochMillis)
    ? moment.toLocaleTimeString(locale, { timeStyle: "short" })
    : moment.toLocaleDateString(locale, { day: "numeric", month: "short" });
}

/** Orders names as a person would: 5b comes before 10a. */
export const compareNames = new Intl.Collator(locale, { numeric: true }).compare;

/**
 * For searches, which ignore case and accents.
 * @param {string} text
 */
export function folded(text) {
  return text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().trim();
}
