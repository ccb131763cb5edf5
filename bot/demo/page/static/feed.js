// The messages of the open chat.

import { avatar, button, byId, element, label, tint } from "./dom.js";
import { showPicture } from "./popups.js";
import { link, richText } from "./text.js";

const CLOCK = new Intl.DateTimeFormat(undefined, { hour: "2-digit", minute: "2-digit", hourCycle: "h23" });

export class Feed {
  #list = byId("feed");
  #rows = new Map();
  #actions;
  #viewer;

  constructor(actions) {
    this.#actions = actions;
  }

  open(messages, viewer, isGroup) {
    this.#viewer = viewer;
    this.#rows.clear();
    this.#list.classList.toggle("group", isGroup);
    const hint = element("p", { className: "hint" }, richText(greeting(viewer), this.#actions.send));
    this.#list.replaceChildren(hint);
    for (const message of messages) this.show(message);
    this.scrollToEnd();
  }

  show(message) {
    const old = this.#rows.get(message.id);
    if (message.deleted) return old?.remove();
    const row = this.#row(message);
    this.#rows.set(message.id, row);
    if (old) old.replaceWith(row);
    else this.#list.append(row);
  }

  settle(messageId) {
    this.#rows.get(messageId)?.querySelectorAll(".key").forEach((key) => (key.ariaBusy = null));
  }

  scrollToEnd() {
    this.#list.parentElement.scrollTop = 0; // The scroller runs from the bottom up.
  }

  #row(message) {
    const { sender } = message;
    const time = (message.edited ? "edited " : "") + CLOCK.format(new Date(message.date));
    const bubble = element(
      "div",
      { className: "bubble" },
      element("b", { className: `sender ${tint(sender)}` }, sender.name),
      message.file && attachment(message),
      richText(message, this.#actions.send),
      element("time", { dateTime: message.date }, time),
    );
    const keys = message.buttons.map((row) =>
      element("div", { className: "keys" }, ...row.map((key) => this.#key(message, key))),
    );
    return element(
      "article",
      { className: sender.id === this.#viewer.id ? "own" : "" },
      avatar(sender),
      element("div", { className: "stack" }, bubble, ...keys),
    );
  }

  #key(message, { label: textContent, data, url }) {
    if (url) return Object.assign(link(url), { className: "key", textContent });
    const key = button("key", () => (key.ariaBusy = this.#actions.press(message, data)), textContent);
    return key;
  }
}

const greeting = ({ name }) => ({ text: `You are ${name}. Send /start, or tap a suggestion.`, entities: [] });

function attachment({ chat, id, file }) {
  const url = `files/${chat}/${id}`;
  if (file.pixels) {
    const [width, height] = file.pixels;
    return button("photo", () => showPicture(url), element("img", { src: url, width, height, alt: "Picture" }));
  }
  const size = file.bytes < 1000 ? `${file.bytes} B` : `${(file.bytes / 1000).toFixed(1)} kB`;
  const icon = element("span", { className: "avatar", ariaHidden: "true" }, "↓");
  return element("a", { className: "document", href: url, download: file.name }, icon, label(file.name, size));
}
