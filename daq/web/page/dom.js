// Views describe elements with h(), and patch() changes only what differs. An element that
// stays is never replaced, so focus and half-typed text outlive every live update. Strings
// only ever become text nodes or attribute values.

/**
 * @typedef {(event: Event) => void} Listener
 * @typedef {Record<string, string | number | boolean | null | undefined | Listener>} Props
 *   Attributes, and also: key, onEVENT, onmount, and --custom CSS properties.
 * @typedef {{tag: string, props: Props, children: Child[]}} View
 * @typedef {View | string | false | null | undefined | Children} Child
 * @typedef {{[index: number]: Child, length: number}} Children
 * @typedef {{node: Element | Text, view?: View}} Mounted
 */

/** @type {WeakMap<Element, Map<string, Mounted>>} */
const mountedIn = new WeakMap();

/**
 * @param {string} selector a tag with any classes: "p.note.small"
 * @param {Props} [props]
 * @param {...Child} children
 * @returns {View}
 */
export function h(selector, props = {}, ...children) {
  const [tag, ...classes] = selector.split(".");
  return { tag, props: { ...props, class: [...classes, props.class].filter(Boolean).join(" ") || null }, children };
}

/**
 * @param {Element} parent
 * @param {Child[]} children
 */
export function patch(parent, children) {
  const before = mountedIn.get(parent) ?? new Map();
  const wanted = identify(children, "", new Map());
  for (const [id, { node }] of before) {
    if (!wanted.has(id)) node.remove();
  }
  const after = new Map();
  let place = parent.firstChild;
  for (const [id, child] of wanted) {
    const earlier = before.get(id);
    const mounted = earlier ?? { node: create(child) };
    after.set(id, mounted);
    if (mounted.node === place) place = mounted.node.nextSibling;
    else parent.insertBefore(mounted.node, place);
    update(mounted, child);
    if (!earlier && typeof child !== "string" && child.props.onmount) mounted.node.dispatchEvent(new Event("mount"));
  }
  mountedIn.set(parent, after);
}

/**
 * Names each child by its key, or else by its place, which an absent sibling does not shift.
 * @param {Child[]} children
 * @param {string} path
 * @param {Map<string, View | string>} found
 */
function identify(children, path, found) {
  children.forEach((child, index) => {
    if (Array.isArray(child)) identify(child, `${path}${index}.`, found);
    else if (typeof child === "string") found.set(path + index, child);
    else if (child && "tag" in child) found.set(`${path}${child.props.key ?? index} ${child.tag}`, child);
  });
  return found;
}

/** @param {View | string} child */
function create(child) {
  if (typeof child === "string") return document.createTextNode(child);
  if (child.tag === "svg" || child.tag === "path") return document.createElementNS("http://www.w3.org/2000/svg", child.tag);
  return document.createElement(child.tag);
}

/**
 * @param {Mounted} mounted
 * @param {View | string} child
 */
function update(mounted, child) {
  const { node, view } = mounted;
  if (typeof child === "string") {
    if (node.nodeValue !== child) node.nodeValue = child;
  } else if (node instanceof HTMLElement || node instanceof SVGElement) {
    for (const name of Object.keys({ ...view?.props, ...child.props })) {
      if (view?.props[name] !== child.props[name]) setProp(node, name, view?.props[name], child.props[name]);
    }
    mounted.view = child;
    patch(node, child.children);
  }
}

/**
 * @param {HTMLElement | SVGElement} element
 * @param {string} name
 * @param {Props[string]} old
 * @param {Props[string]} value
 */
function setProp(element, name, old, value) {
  if (name === "key") return;
  if (name.startsWith("on")) {
    if (typeof old === "function") element.removeEventListener(name.slice(2), old);
    if (typeof value === "function") element.addEventListener(name.slice(2), value);
  } else if (name.startsWith("--")) {
    element.style.setProperty(name, String(value ?? ""));
  } else if (value === null || value === undefined || (value === false && !name.startsWith("aria-"))) {
    element.removeAttribute(name);
  } else {
    element.setAttribute(name, value === true && !name.startsWith("aria-") ? "" : String(value));
  }
}
