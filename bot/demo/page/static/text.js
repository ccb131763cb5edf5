// Draws a message's text from its entities. Their offsets are in UTF-16 units, as JavaScript's are.

import { button, element } from "./dom.js";
import { copy } from "./popups.js";

const TAGS = {
  bold: "b",
  italic: "i",
  underline: "u",
  strikethrough: "s",
  url: "u",
  mention: "u",
  code: "code",
  pre: "pre",
  blockquote: "blockquote",
  expandable_blockquote: "blockquote",
};
const COMMAND = /((?<![\p{L}\p{N}_/<>])\/\w{1,64}(?:@\w{3,32})?(?![\p{L}\p{N}_/<>]))/u;

export function link(url) {
  if (!/^https?:\/\//i.test(url)) return element("span");
  return element("a", { href: url, title: url, target: "_blank", rel: "noopener noreferrer" });
}

export function richText({ text, entities }, send) {
  const waiting = [...entities]; // In order, outer ones first.

  function fill(parent, start, end, literal) {
    const words = (from, to) => (literal ? [text.slice(from, to)] : withCommands(text.slice(from, to), send));
    let position = start;
    while (waiting.length && waiting[0].offset < end) {
      const entity = waiting.shift();
      const stop = entity.offset + entity.length;
      const node = elementFor(entity);
      parent.append(...words(position, entity.offset), node);
      fill(node, entity.offset, stop, literal || node.matches("code, pre, a"));
      // A block ends its own line.
      position = node.matches("pre, blockquote") && text[stop] === "\n" ? stop + 1 : stop;
    }
    parent.append(...words(position, end));
    return parent;
  }

  return fill(element("span"), 0, text.length, false);
}

function elementFor({ type, url }) {
  if (type === "text_link") return link(url);
  if (type === "spoiler") return element("span", { className: "spoiler", tabIndex: 0 });
  const node = element(TAGS[type] ?? "span");
  if (type === "code") Object.assign(node, { title: "Copy", onclick: () => copy(node.textContent) });
  return node;
}

const withCommands = (text, send) =>
  text.split(COMMAND).map((part, index) => (index % 2 ? button("command", () => send(part), part) : part));
