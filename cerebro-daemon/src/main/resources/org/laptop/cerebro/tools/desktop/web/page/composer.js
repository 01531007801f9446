// The panel in which a user gathers files and a notice, and sends them.
import { call, Refusal } from "./api.js";
import { ofChosenFolder, ofFile, send } from "./attachments.js";
import { describe, isPrivate, toQuery } from "./audience.js";
import { button, closeButton, complain, fileButton, icon, say } from "./controls.js";
import { html, KeyedList, setText } from "./dom.js";
import { formatList, formatSize, t } from "./text.js";

/** @typedef {import("./attachments.js").Attachment} Attachment */

const MAX_NOTICE_BYTES = 1024;
const KEEP_DAYS = [1, 7, 30];
const DEFAULT_KEEP_DAYS = 7;
/** Files from the command line are only names here, so they can outlast a reload. */
const STORAGE_KEY = "chosen";

export class Composer {
  /** @type {Attachment[]} */
  #attachments = JSON.parse(sessionStorage.getItem(STORAGE_KEY) ?? "[]");
  /** @type {Map<Attachment, {fraction?: number, controller: AbortController}>} */
  #uploads = new Map();
  /** One upload at a time leaves the browser's other connections free. */
  #queue = Promise.resolve(true);
  /** @type {string[]} */
  #recipients = [];
  #to = html("p", { class: "to", "aria-live": "polite" });
  #privacy = html("p", { class: "hint" }, t("page.send.not-secret"));
  #files = html("ul", { class: "attachments" });
  #rows = new KeyedList(this.#files, (/** @type {Attachment} */ attachment) => this.#row(attachment));
  #notice = html("textarea", { id: "notice", rows: 2, dir: "auto", placeholder: t("page.send.notice.example") });
  #keep = html(
    "select",
    { id: "keep" },
    ...KEEP_DAYS.map((count) =>
      html("option", { value: count, selected: count === DEFAULT_KEEP_DAYS }, t("page.days", { count })),
    ),
  );

  /** @param {() => void} onSent called when all that the Send button was to send has gone */
  constructor(onSent) {
    this.element = html(
      "section",
      { class: "composer card", "aria-labelledby": "composer-title" },
      html("h2", { id: "composer-title", class: "visually-hidden" }, t("page.send")),
      this.#to,
      this.#privacy,
      html(
        "div",
        { class: "dropzone" },
        html("p", { class: "hint" }, t("page.send.drop")),
        html(
          "div",
          { class: "actions" },
          fileButton(t("page.send.files"), { multiple: true }, (files) => this.add(files.map(ofFile))),
          fileButton(t("page.send.folder"), { webkitdirectory: true }, (files) => this.add([ofChosenFolder(files)])),
        ),
      ),
      this.#files,
      html("label", { for: "notice" }, t("page.send.notice")),
      this.#notice,
      html("div", { class: "keep" }, html("label", { for: "keep" }, t("page.send.keep")), this.#keep),
      button(t("page.send"), async () => (await this.#sendAll()) && onSent(), { class: "primary send" }),
    );
    addEventListener("beforeunload", (event) => this.#uploads.size > 0 && event.preventDefault());
    this.setRecipients([]);
    this.#showAttachments();
  }

  /** @param {string[]} recipients */
  setRecipients(recipients) {
    this.#recipients = recipients;
    this.#privacy.hidden = isPrivate(recipients);
    setText(
      this.#to,
      recipients.length > 0 ? t("page.send.to", { names: describe(recipients) }) : t("page.send.to.nobody"),
    );
  }

  /** @param {Attachment[]} attachments */
  add(attachments) {
    this.#attachments.push(...attachments);
    this.#showAttachments();
  }

  /**
   * Sends these alone. Any that fails stays in the panel.
   * @param {Attachment[]} attachments
   * @param {string[]} recipients
   */
  async sendNow(attachments, recipients) {
    this.add(attachments);
    this.#report(await this.#upload(attachments, recipients), recipients);
  }

  /** Returns whether everything went. */
  async #sendAll() {
    const recipients = this.#recipients;
    const text = this.#notice.value.trim();
    const attachments = this.#attachments.filter((each) => !this.#uploads.has(each));
    if (recipients.length === 0) {
      throw new Refusal(t("page.error.no-recipient"));
    } else if (!text && attachments.length === 0) {
      throw new Refusal(t("page.error.nothing-to-send"));
    } else if (new Blob([text]).size > MAX_NOTICE_BYTES) {
      throw new Refusal(t("page.error.notice-too-long"));
    }
    const sent = await this.#upload(attachments, recipients);
    const isComplete = sent.length === attachments.length;
    // A notice is often about the files, so it waits if one of them has failed.
    if (text && isComplete) {
      await call("send-notice", this.#query(recipients), { body: new Blob([text]) });
      this.#notice.value = this.#notice.value.trim() === text ? "" : this.#notice.value;
      sent.push(t("page.send.your-notice"));
    }
    this.#report(sent, recipients);
    return isComplete;
  }

  /**
   * Returns the names of those that the daemon took.
   * @param {Attachment[]} attachments
   * @param {string[]} recipients
   */
  async #upload(attachments, recipients) {
    const query = this.#query(recipients);
    const outcomes = attachments.map((attachment) => {
      const upload = { fraction: /** @type {number | undefined} */ (undefined), controller: new AbortController() };
      const signal = upload.controller.signal;
      /** @param {number} fraction */
      const onProgress = (fraction) => {
        upload.fraction = fraction;
        this.#rows.show(this.#attachments);
      };
      this.#uploads.set(attachment, upload);
      this.#queue = this.#queue.then(async () => {
        try {
          signal.throwIfAborted();
          const { leftOut } = await send(attachment, query, { onProgress, signal });
          if (leftOut) {
            complain(new Refusal(t("page.send.left-out", { count: leftOut })), attachment.name);
          }
          this.#remove(attachment);
          return true;
        } catch (error) {
          if (!signal.aborted) {
            complain(error, attachment.name);
          }
          return false;
        } finally {
          this.#uploads.delete(attachment);
          this.#showAttachments();
        }
      });
      return this.#queue;
    });
    this.#showAttachments();
    const taken = await Promise.all(outcomes);
    return attachments.filter((_, index) => taken[index]).map((attachment) => attachment.name);
  }

  /** @param {string[]} recipients */
  #query(recipients) {
    return { ...toQuery(recipients), days: this.#keep.value };
  }

  /**
   * @param {string[]} names
   * @param {string[]} recipients
   */
  #report(names, recipients) {
    if (names.length > 0) {
      const what = names.length > 3 ? t("page.items", { count: names.length }) : formatList(names);
      say(
        t("page.send.done", { what, names: describe(recipients) }),
        html("a", { href: "#sent" }, t("page.send.follow")),
      );
    }
  }

  /** @param {Attachment} attachment */
  #remove(attachment) {
    this.#attachments = this.#attachments.filter((each) => each !== attachment);
    this.#showAttachments();
  }

  #showAttachments() {
    this.#rows.show(this.#attachments);
    sessionStorage.setItem(
      STORAGE_KEY,
      JSON.stringify(this.#attachments.filter((each) => !each.file && !each.entries)),
    );
  }

  /** @param {Attachment} attachment */
  #row(attachment) {
    const { name, kind, size } = attachment;
    const progress = html("progress", { "aria-label": t("page.send.preparing", { name }) });
    const remove = closeButton(t("page.send.remove", { name }), () => {
      this.#uploads.get(attachment)?.controller.abort();
      this.#remove(attachment);
    });
    const sizeText = html("small", {}, size === undefined ? "" : formatSize(size));
    return {
      element: html("li", {}, icon(kind), html("bdi", {}, name), sizeText, remove, progress),
      update: () => {
        const upload = this.#uploads.get(attachment);
        progress.hidden = !upload;
        // The server reads these itself, and is not stopped by the browser.
        remove.hidden = Boolean(upload) && !attachment.file && !attachment.entries;
        if (upload?.fraction === undefined) {
          progress.removeAttribute("value");
        } else {
          progress.value = upload.fraction;
        }
      },
    };
  }
}
