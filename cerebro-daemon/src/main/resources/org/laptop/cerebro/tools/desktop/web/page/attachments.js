// The files and folders that a user has chosen or dropped, and how each is passed to the server.
import { call, Refusal } from "./api.js";
import { t } from "./text.js";

/** What every recipient can unpack. */
const MAX_FOLDER_ENTRIES = 50_000;

/**
 * @typedef {object} Attachment
 * @property {string} id
 * @property {string} name
 * @property {"file" | "folder"} kind
 * @property {number} [size] in bytes
 * @property {File} [file]
 * @property {Entry[]} [entries] a folder's. With neither these nor a file, the server has it from the command line
 */
/** @typedef {{path: string, file?: File}} Entry a file, or else a folder, by its path within the top folder */

/**
 * @param {File} file
 * @returns {Attachment}
 */
export function ofFile(file) {
  return { id: crypto.randomUUID(), name: file.name, kind: "file", size: file.size, file };
}

/**
 * @param {string} name
 * @param {Entry[]} entries
 * @returns {Attachment}
 */
function ofFolder(name, entries) {
  const size = entries.reduce((sum, entry) => sum + (entry.file?.size ?? 0), 0);
  return { id: crypto.randomUUID(), name, kind: "folder", size, entries };
}

/** @param {File[]} files all that the browser's chooser found in one folder */
export function ofChosenFolder(files) {
  if (files.length === 0) {
    throw new Refusal(t("page.error.empty-folder"));
  }
  const name = files[0].webkitRelativePath.split("/")[0];
  return ofFolder(
    name,
    files.map((file) => ({ path: file.webkitRelativePath.slice(name.length + 1), file })),
  );
}

/**
 * Must be called while the drop event is handled.
 * @param {DataTransfer} dropped
 */
export function ofDrop(dropped) {
  const items = [...dropped.items].filter((item) => item.kind === "file");
  return Promise.all(
    items.map(async (item) => {
      const entry = item.webkitGetAsEntry();
      const file = item.getAsFile();
      if (entry?.isDirectory) {
        return ofFolder(entry.name, await list(entry, "", []));
      }
      return file ? ofFile(file) : Promise.reject(new Refusal(t("page.error.unreadable")));
    }),
  ).catch((error) => Promise.reject(error instanceof DOMException ? new Refusal(t("page.error.unreadable")) : error));
}

/**
 * @param {FileSystemEntry} folder
 * @param {string} prefix
 * @param {Entry[]} found
 */
async function list(folder, prefix, found) {
  const reader = /** @type {FileSystemDirectoryEntry} */ (folder).createReader();
  /** @type {() => Promise<FileSystemEntry[]>} */
  const nextBatch = () => new Promise((resolve, reject) => reader.readEntries(resolve, reject));
  for (let batch = await nextBatch(); batch.length > 0; batch = await nextBatch()) {
    for (const entry of batch) {
      const path = prefix + entry.name;
      if (found.length >= MAX_FOLDER_ENTRIES) {
        throw new Refusal(t("page.error.folder-too-large"));
      } else if (entry.isDirectory) {
        found.push({ path });
        await list(entry, `${path}/`, found);
      } else {
        const source = /** @type {FileSystemFileEntry} */ (entry);
        found.push({ path, file: await new Promise((resolve, reject) => source.file(resolve, reject)) });
      }
    }
  }
  return found;
}

/**
 * Resolves once the daemon has all of it.
 * @param {Attachment} attachment
 * @param {import("./api.js").Query} audience
 * @param {import("./api.js").Upload} upload
 * @returns {Promise<{leftOut?: number}>} with the number of links and devices in a folder, which are not sent
 */
export function send({ id, name, file, entries }, audience, upload) {
  if (file) {
    return call("send-file", { ...audience, name, modified: file.lastModified }, { ...upload, body: file });
  }
  if (entries) {
    return call("send-folder", { ...audience, name }, { ...upload, body: new Blob(entries.flatMap(encode)) });
  }
  return call("send-chosen", { ...audience, id });
}

/**
 * In the form that UploadedFolder.java reads.
 * @param {Entry} entry
 * @returns {BlobPart[]}
 */
function encode({ path, file }) {
  const name = encodeURIComponent(path);
  return file ? [`file ${name} ${file.size} ${file.lastModified}\n`, file] : [`folder ${name}\n`];
}
