// Builds elements. Strings only ever become text, so nothing that a person or the bot wrote is read as HTML.

const TINTS = 4;

export const byId = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children.filter(Boolean));
  return node;
}

export const button = (className, onclick, ...children) =>
  element("button", { type: "button", className, onclick }, ...children);

export const label = (title, detail) =>
  element("span", { className: "label" }, element("b", {}, title), element("small", {}, detail));

export const tint = (person) => (person.bot ? "" : `tint-${Math.abs(person.id) % TINTS}`);

export function avatar(person) {
  if (person.bot) return element("img", { className: "avatar", src: "logo.svg", alt: "" });
  return element("span", { className: `avatar ${tint(person)}`, ariaHidden: "true" }, [...person.name][0]);
}
