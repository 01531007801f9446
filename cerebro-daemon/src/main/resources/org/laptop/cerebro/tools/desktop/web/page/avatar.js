// A person's picture, or else Sugar's XO figure in their colours.
import { html, setText, svg } from "./dom.js";

/** @typedef {import("./roster.js").Person} Person */

export const HUES = ["red", "orange", "yellow", "green", "blue", "purple"];
export const STROKES = ["#B20008", "#9A5200", "#807500", "#008009", "#00588C", "#5E008C"];
export const FILLS = ["#FF2B34", "#FF8F00", "#F8E800", "#00EA11", "#00A0FF", "#AC32FF"];

/**
 * A node that has chosen no colours gets some from its ID, so that it looks the same on every laptop.
 * @param {{id: string, stroke?: string, fill?: string}} node
 */
export function colorsOf({ id, stroke, fill }) {
  const number = parseInt(id.slice(0, 6), 16) || 0;
  return {
    stroke: stroke ?? STROKES[number % STROKES.length],
    fill: fill ?? FILLS[Math.floor(number / STROKES.length) % FILLS.length],
  };
}

/** It is decoration: the name always stands beside it. */
export function avatar() {
  const body = "M12 20 28 35M28 20 12 35";
  const figure = svg(
    "svg",
    { viewBox: "-4 -3 48 48" },
    svg("path", { class: "outline", d: body }),
    svg("path", { class: "body", d: body }),
    svg("circle", { cx: 20, cy: 9, r: 6 }),
  );
  const picture = html("img", { alt: "", hidden: true, draggable: "false" });
  picture.addEventListener("load", () => (picture.hidden = false));
  picture.addEventListener("error", () => (picture.hidden = true));
  const element = html("span", { class: "avatar", "aria-hidden": "true" }, figure, picture);
  return {
    element,
    /** @param {Person} person */
    update(person) {
      const { stroke, fill } = colorsOf(person);
      element.style.setProperty("--stroke", stroke);
      element.style.setProperty("--fill", fill);
      if (!person.picture) {
        picture.hidden = true;
        picture.removeAttribute("src");
      } else if (picture.getAttribute("src") !== person.picture) {
        picture.src = person.picture;
      }
    },
  };
}

/**
 * A small avatar with a name, as an item of a list.
 * @param {Node[]} extras
 * @returns {import("./dom.js").Row<Person>}
 */
export function personChip(...extras) {
  const face = avatar();
  const name = html("bdi");
  return {
    element: html("li", { class: "chip" }, face.element, name, ...extras),
    update(person) {
      face.update(person);
      setText(name, person.name);
    },
  };
}
