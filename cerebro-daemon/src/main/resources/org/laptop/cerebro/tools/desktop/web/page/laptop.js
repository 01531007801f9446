// The view This laptop: its name, colours, picture and classes, and the check of its connection.
import { call, Refusal } from "./api.js";
import { avatar, colorsOf, FILLS, HUES, STROKES } from "./avatar.js";
import { button, closeButton, complain, fileButton, perform, say } from "./controls.js";
import { doctorPanel } from "./doctor.js";
import { html, KeyedList } from "./dom.js";
import { onRosterChange, roster } from "./roster.js";
import { t } from "./text.js";

/** Every laptop that shows the picture fetches it over the radio, so it is made small. */
const PICTURE_PIXELS = 160;

/** @returns {import("./main.js").View} */
export function laptopView() {
  const doctor = doctorPanel();
  const profile = html(
    "section",
    { class: "card profile" },
    html("h2", {}, t("page.laptop.profile")),
    html(
      "div",
      { class: "columns" },
      pictureField(),
      html(
        "div",
        { class: "fields" },
        nameField(),
        colorField("stroke", STROKES),
        colorField("fill", FILLS),
        classField(),
      ),
    ),
  );
  return { element: html("div", {}, profile, doctor.element), show: doctor.show };
}

/**
 * A text field with a button beside it.
 * @param {string} label
 * @param {HTMLInputElement} input
 * @param {string} verb
 * @param {(text: string) => Promise<void>} submit
 */
function textForm(label, input, verb, submit) {
  const submitButton = html("button", { type: "submit" }, verb);
  const form = html(
    "form",
    {},
    html("label", { for: input.id }, label),
    html("div", { class: "actions" }, input, submitButton),
  );
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    perform(submitButton, () => submit(input.value.trim()));
  });
  return form;
}

function nameField() {
  const input = html("input", { id: "nick", dir: "auto", required: true, maxlength: 64, autocomplete: "off" });
  // A field that has been typed in no longer follows its default value, until its form is reset.
  onRosterChange(() => input.defaultValue !== roster.nick && (input.defaultValue = roster.nick));
  const form = textForm(t("page.laptop.name"), input, t("page.laptop.name.save"), async (nick) => {
    await call("set-name", { nick });
    input.defaultValue = nick;
    form.reset();
    say(t("page.laptop.name.saved", { name: nick }));
  });
  return form;
}

/**
 * @param {"stroke" | "fill"} part
 * @param {string[]} palette
 */
function colorField(part, palette) {
  const swatches = palette.map((color, index) => {
    const name = t(`page.color.${HUES[index]}`);
    const input = html("input", {
      type: "radio",
      class: "swatch",
      name: part,
      value: color,
      "aria-label": name,
      title: name,
    });
    input.style.setProperty("--swatch", color);
    input.addEventListener("change", () => {
      // The other part may have been chosen so recently that the roster does not have it yet.
      const chosen = [...document.querySelectorAll("input.swatch:checked")].map((each) => [
        each.getAttribute("name"),
        each.getAttribute("value"),
      ]);
      call("set-color", { ...colorsOf(roster.self), ...Object.fromEntries(chosen) }).catch((error) => {
        check();
        complain(error);
      });
    });
    return input;
  });
  let shown = "";
  function check() {
    shown = colorsOf(roster.self)[part];
    swatches.forEach((swatch) => (swatch.checked = swatch.value === shown));
  }
  onRosterChange(() => shown !== colorsOf(roster.self)[part] && check());
  return html("fieldset", {}, html("legend", {}, t(`page.laptop.${part}`)), ...swatches);
}

function pictureField() {
  const face = avatar();
  const choose = fileButton(t("page.laptop.picture"), { accept: "image/*" }, async ([file]) => {
    if (file) {
      await call("set-picture", {}, { body: await thumbnail(file) });
    }
  });
  const remove = button(t("page.laptop.picture.remove"), () => call("remove-picture"), {
    class: "quiet",
    hidden: true,
  });
  face.update(roster.self);
  onRosterChange(() => {
    face.update(roster.self);
    remove.hidden = !roster.self.picture;
  });
  return html("div", { class: "portrait" }, face.element, choose, remove);
}

/**
 * The middle square of a picture. Drawing it also drops its metadata, such as where it was taken.
 * @param {File} file
 */
async function thumbnail(file) {
  const image = await createImageBitmap(file).catch(() => Promise.reject(new Refusal(t("page.error.not-a-picture"))));
  const side = Math.min(image.width, image.height);
  const canvas = new OffscreenCanvas(PICTURE_PIXELS, PICTURE_PIXELS);
  const context = /** @type {OffscreenCanvasRenderingContext2D} */ (canvas.getContext("2d"));
  context.fillStyle = "white";
  context.fillRect(0, 0, PICTURE_PIXELS, PICTURE_PIXELS);
  context.imageSmoothingQuality = "high";
  context.drawImage(
    image,
    (image.width - side) / 2,
    (image.height - side) / 2,
    side,
    side,
    0,
    0,
    PICTURE_PIXELS,
    PICTURE_PIXELS,
  );
  return canvas.convertToBlob({ type: "image/jpeg", quality: 0.85 });
}

function classField() {
  /** @typedef {import("./roster.js").Group} Group */
  const joined = html("ul", { class: "chips" });
  const chips = new KeyedList(joined, (/** @type {Group} */ { id, name }) => ({
    element: html(
      "li",
      { class: "chip class" },
      t("page.class", { name }),
      closeButton(t("page.laptop.class.leave", { name }), () => call("leave", { group: id })),
    ),
    update() {},
  }));
  const known = html("datalist", { id: "classes" });
  const suggestions = new KeyedList(known, (/** @type {Group} */ { name }) => ({
    element: html("option", { value: name }),
    update() {},
  }));
  onRosterChange(() => {
    chips.show(roster.groups.filter((group) => roster.self.groups.includes(group.id)));
    suggestions.show(roster.groups.filter((group) => !roster.self.groups.includes(group.id)));
  });
  const input = html("input", {
    id: "class",
    list: known.id,
    required: true,
    maxlength: 30,
    autocomplete: "off",
    placeholder: t("page.laptop.class.example"),
  });
  const form = textForm(t("page.laptop.class"), input, t("page.laptop.class.join"), async (group) => {
    await call("join", { group });
    input.value = "";
  });
  form.append(joined, known);
  return form;
}
