// The input line: its history, command completion, suggestions and one-time code.

import { button, byId, element } from "./dom.js";

export class Composer {
  commands = []; // Pairs of a name and a description.
  #input = byId("input");
  #list = byId("completions");
  #send;
  #history = [];
  #recalled = 0;
  #draft = "";
  #chosen = -1;

  // `send` returns whether the text went out.
  constructor(send) {
    this.#send = send;
    byId("form").onsubmit = (event) => {
      event.preventDefault();
      this.#submit();
    };
    byId("menu").onclick = () => {
      this.#offer(this.#list.hidden ? "/" : "");
      this.#input.focus();
    };
    // A click on these must not take the focus, or the list would close under the pointer.
    for (const node of [this.#list, byId("menu"), byId("send")]) node.onmousedown = (event) => event.preventDefault();
    this.#input.oninput = () => this.#offer(this.#input.value);
    this.#input.onblur = () => this.#offer("");
    this.#input.onkeydown = (event) => this.#onKey(event);
  }

  open({ name, suggestions }) {
    this.#input.disabled = false; // Until now there was nobody to send as.
    this.#input.placeholder = `Message as ${name}`;
    byId("suggestions").replaceChildren(...suggestions.map((text) => button("chip", () => this.#post(text), text)));
    if (matchMedia("(pointer: fine)").matches) this.#input.focus(); // On a phone, that would raise the keyboard.
  }

  // `message` is the one that the next message will reply to, if any.
  showReplyTo(message) {
    const bar = byId("replying");
    bar.hidden = !message;
    bar.textContent = message ? `Reply to ${message.sender.name}: ${message.text}` : "";
  }

  showCode(code, seconds, period) {
    const chip = byId("code");
    chip.disabled = false;
    chip.onclick = () => this.#send(code ? `/code ${code}` : "/2fa");
    chip.querySelector("b").textContent = code || "none yet";
    chip.querySelector("small").textContent = `${seconds}s`;
    chip.style.setProperty("--left", `${seconds / period}turn`);
  }

  #submit() {
    const text = this.#input.value.trim();
    if (text && this.#post(text)) this.#write("");
  }

  #post(text) {
    if (text !== this.#history.at(-1)) this.#history.push(text);
    this.#recalled = this.#history.length;
    return this.#send(text);
  }

  #onKey(event) {
    if (event.isComposing) return;
    const step = { ArrowUp: -1, ArrowDown: 1 }[event.key];
    const options = this.#list.children;
    if (step && options.length) this.#choose(step);
    else if (step) this.#recall(step);
    else if (event.key === "Escape") this.#offer("");
    else if (event.key === "Tab" && !event.shiftKey && options.length) options[Math.max(this.#chosen, 0)].click();
    else if (event.key === "Enter" && this.#chosen >= 0) options[this.#chosen].click();
    else return;
    event.preventDefault();
  }

  #recall(step) {
    const position = this.#recalled + step;
    if (position < 0 || position > this.#history.length) return;
    if (this.#recalled === this.#history.length) this.#draft = this.#input.value;
    this.#recalled = position;
    this.#write(this.#history[position] ?? this.#draft);
  }

  #offer(typed) {
    const options = this.commands
      .filter(([name]) => typed && `/${name}`.startsWith(typed.toLowerCase()))
      .map(([name, description]) =>
        element(
          "div",
          { id: `command-${name}`, role: "option", onclick: () => this.#write(`/${name} `) },
          element("b", {}, `/${name}`),
          element("span", {}, description),
        ),
      );
    this.#chosen = -1;
    this.#list.replaceChildren(...options);
    this.#list.hidden = !options.length;
    this.#input.ariaExpanded = options.length > 0;
    this.#input.removeAttribute("aria-activedescendant");
  }

  #choose(step) {
    const options = [...this.#list.children];
    this.#chosen = this.#chosen + step < 0 ? options.length - 1 : (this.#chosen + step) % options.length;
    options.forEach((option, index) => (option.ariaSelected = index === this.#chosen));
    options[this.#chosen].scrollIntoView({ block: "nearest" });
    this.#input.setAttribute("aria-activedescendant", options[this.#chosen].id);
  }

  #write(text) {
    this.#input.value = text;
    this.#offer("");
  }
}
