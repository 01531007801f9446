// Builds and updates elements. Text only ever becomes text nodes, never markup.

/** @typedef {Record<string, string | number | boolean>} Attributes */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} attributes
 * @param {(Node | string)[]} children
 */
export function html(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

/**
 * @template {keyof SVGElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} attributes
 * @param {(Node | string)[]} children
 */
export function svg(tag, attributes = {}, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/**
 * @template {Element} E
 * @param {E} element
 * @param {Attributes} attributes false leaves an attribute out
 * @param {(Node | string)[]} children
 */
function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== false) {
      element.setAttribute(name, value === true ? "" : String(value));
    }
  }
  element.append(...children);
  return element;
}

/**
 * Leaves unchanged text alone, so that a selection in it survives and a screen reader does not repeat it.
 * @param {Node} node
 * @param {string} text
 */
export function setText(node, text) {
  if (node.textContent !== text) {
    node.textContent = text;
  }
}

/**
 * @template T
 * @typedef {{element: Element, update: (item: T) => void}} Row
 */

/**
 * Keeps a parent's children in step with a list. An item keeps its element, and with it the focus.
 * @template {{id: string}} T
 */
export class KeyedList {
  /** @type {Map<string, Row<T>>} */
  #rows = new Map();
  #parent;
  #create;

  /**
   * @param {Element} parent
   * @param {(item: T) => Row<T>} create
   */
  constructor(parent, create) {
    this.#parent = parent;
    this.#create = create;
  }

  /** @param {readonly T[]} items */
  show(items) {
    const ids = new Set(items.map((item) => item.id));
    for (const [id, row] of this.#rows) {
      if (!ids.has(id)) {
        this.#rows.delete(id);
        removeKeepingFocus(row.element);
      }
    }
    let next = this.#parent.firstElementChild;
    for (const item of items) {
      const row = this.#rows.get(item.id) ?? this.#create(item);
      this.#rows.set(item.id, row);
      row.update(item);
      // Moving an element would take its focus away, so the others move around it.
      if (row.element === next || row.element.contains(document.activeElement)) {
        next = row.element.nextElementSibling;
      } else {
        this.#parent.insertBefore(row.element, next);
      }
    }
  }
}

/**
 * Gives the focus to a neighbouring row, not to its button, which a second Enter would press.
 * @param {Element} element
 */
function removeKeepingFocus(element) {
  const heir = element.nextElementSibling ?? element.previousElementSibling ?? element.closest("main");
  if (element.contains(document.activeElement) && heir instanceof HTMLElement) {
    heir.tabIndex = -1;
    heir.focus({ preventScroll: true });
  }
  element.remove();
}
