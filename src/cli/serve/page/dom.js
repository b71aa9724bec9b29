// Describing the page, and bringing the document into line with that. Elements are changed in place, so that none loses
// its focus, its caret or a drag. Text only ever goes in as text, so no name from a model can become markup.

/** @import {Child, Markup, Props} from "./types" */

const SVG = "http://www.w3.org/2000/svg";
const NO_ATTRIBUTES = new Set(["key", "value", "checked", "paint"]);

/** @type {WeakMap<Node, Markup>} What each element was last made to match. */
const drawn = new WeakMap();
/** @type {(() => void)[]} They wait until the whole page is arranged, since only then is an element's size known. */
const unpainted = [];

/**
 * Describes an element. Its properties are attributes and `on…` handlers, but for these. `value` and `checked` are a
 * field's contents, and `style` is an object. `key` or else `id` tells it from its siblings. `paint` is called with
 * the element each time that the page is drawn.
 * @param {string} tag
 * @param {Props} props
 * @param {...Child} children
 * @returns {Markup}
 */
export function h(tag, props, ...children) {
  return { tag, props, children: flatten(children), identity: `${tag} ${props.key ?? props.id ?? ""}` };
}

/** @param {Child} child @param {(Markup | string)[]} flat @returns {(Markup | string)[]} */
function flatten(child, flat = []) {
  if (Array.isArray(child)) child.forEach((inner) => flatten(inner, flat));
  else if (child) flat.push(child);
  return flat;
}

/** @param {string} id @returns {HTMLElement | null} */
export function byId(id) {
  return document.getElementById(id);
}

/** @param {Event} event @returns {HTMLInputElement} The field whose handler is running. */
export function fieldOf(event) {
  return /** @type {HTMLInputElement} */ (event.currentTarget);
}

/**
 * Makes the document's body hold these.
 * @param {...Child} children
 */
export function render(...children) {
  const focused = document.activeElement;
  arrange(document.body, flatten(children));
  unpainted.splice(0).forEach((paint) => paint());
  // An element that is moved or replaced loses the focus.
  if (focused?.id && document.activeElement === document.body) byId(focused.id)?.focus({ preventScroll: true });
}

/** @param {Markup | string | undefined} markup @returns {string} */
function identity(markup) {
  return typeof markup === "object" ? markup.identity : "";
}

/** @param {Element} parent @param {(Markup | string)[]} children */
function arrange(parent, children) {
  // What a browser's extension has put here is left alone.
  const own = [];
  for (let node = parent.firstChild; node; node = node.nextSibling)
    if (node instanceof Text || drawn.has(node)) own.push(node);
  const isInOrder =
    own.length === children.length &&
    own.every((node, index) => identity(drawn.get(node)) === identity(children[index]));
  (isInOrder ? own : rearrange(parent, own, children)).forEach((node, index) => {
    const child = children[index];
    if (typeof child !== "string") update(/** @type {HTMLElement} */ (node), child);
    else if (node.nodeValue !== child) node.nodeValue = child;
  });
}

/**
 * @param {Element} parent
 * @param {ChildNode[]} own
 * @param {(Markup | string)[]} children
 * @returns {ChildNode[]} A node for each child, in its place.
 */
function rearrange(parent, own, children) {
  /** @type {Map<string, ChildNode[]>} */
  const spare = new Map();
  for (const node of own) {
    const key = identity(drawn.get(node));
    spare.set(key, [...(spare.get(key) ?? []), node]);
  }
  const nodes = children.map((child) => spare.get(identity(child))?.shift() ?? create(parent, child));
  for (const unused of spare.values()) unused.forEach((node) => node.remove());
  nodes.forEach(
    (node, index) => parent.childNodes[index] !== node && parent.insertBefore(node, parent.childNodes[index] ?? null),
  );
  return nodes;
}

/** @param {Element} parent @param {Markup | string} child @returns {ChildNode} */
function create(parent, child) {
  if (typeof child === "string") return new Text();
  const isSvg = child.tag === "svg" || parent.namespaceURI === SVG;
  return isSvg ? document.createElementNS(SVG, child.tag) : document.createElement(child.tag);
}

/** @param {HTMLElement} element @param {Markup} markup */
function update(element, markup) {
  const [before, { props }] = [drawn.get(element)?.props ?? {}, markup];
  const { value, checked, paint } = props;
  drawn.set(element, markup);
  for (const name in before) if (!(name in props)) set(element, name, undefined, before[name]);
  for (const name in props) if (props[name] !== before[name]) set(element, name, props[name], before[name]);
  arrange(element, markup.children);
  const field = /** @type {HTMLInputElement} */ (element);
  if (checked !== undefined) field.checked = Boolean(checked);
  // What is being typed stays, unless the value itself has changed.
  const isTyping = element === document.activeElement && markup.tag !== "select" && value === before.value;
  if (value !== undefined && !isTyping && (field.value !== value || before.value === undefined))
    field.value = String(value);
  if (typeof paint === "function") unpainted.push(() => paint(element));
}

/** @param {HTMLElement} element @param {string} name @param {unknown} value @param {unknown} before */
function set(element, name, value, before) {
  if (NO_ATTRIBUTES.has(name)) return;
  if (name.startsWith("on")) Reflect.set(element, name, value ?? null);
  else if (name === "style") {
    if (JSON.stringify(value) === JSON.stringify(before)) return;
    Object.keys(before ?? {}).forEach((property) => element.style.removeProperty(property));
    Object.entries(value ?? {}).forEach(([property, setting]) => element.style.setProperty(property, setting));
  } else if (value === undefined || value === null || value === false) element.removeAttribute(name);
  else element.setAttribute(name, value === true ? "" : String(value));
}
