// Asks the server to act.
import { isOpen } from "./live.js";
import { secret } from "./session.js";
import { t } from "./text.js";

/** @typedef {Record<string, string | number | string[]>} Query */
/** @typedef {{body?: Blob, onProgress?: (fraction: number) => void, signal?: AbortSignal}} Upload */

/** A failure whose message is a sentence for the user. */
export class Refusal extends Error {
  /**
   * @param {string} sentence
   * @param {string} detail the cause in the daemon's own English words, if the sentence does not give it
   */
  constructor(sentence, detail = "") {
    super(sentence);
    this.detail = detail;
  }
}

/**
 * Uses XMLHttpRequest, because fetch reports no progress of an upload. A Blob is read from the disk as it is sent.
 * @template [T=void]
 * @param {string} action
 * @param {Query} query
 * @param {Upload} upload
 * @returns {Promise<T>}
 */
export function call(action, query = {}, { body, onProgress, signal } = {}) {
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    if (!isOpen()) {
      throw new Refusal(t("page.error.no-server"));
    }
    const pairs = Object.entries(query).flatMap(([name, value]) => [value].flat().map((one) => [name, String(one)]));
    const request = new XMLHttpRequest();
    request.open("POST", `api/${action}?${new URLSearchParams(pairs)}`);
    request.setRequestHeader("Authorization", `Bearer ${secret}`);
    request.responseType = "json";
    request.upload.addEventListener("progress", (event) => onProgress?.(event.loaded / (event.total || 1)));
    request.addEventListener("load", () => {
      if (request.status === 200) {
        resolve(request.response);
      } else {
        reject(new Refusal(request.response?.error ?? t("page.error.failed"), request.response?.detail));
      }
    });
    request.addEventListener("error", () =>
      reject(new Refusal(t(body ? "page.error.unreadable" : "page.error.no-server"))),
    );
    request.addEventListener("abort", () => reject(signal?.reason));
    signal?.addEventListener("abort", () => request.abort());
    request.send(body);
  });
}
