// A row of choices, such as teammates or chats, each with a count of unread messages.

import { avatar, button, element, label } from "./dom.js";

export class Switcher {
  #choices;

  // Each choice has a `face` for its avatar, a `title`, a `detail`, and what to do when it is `picked`.
  constructor(container, choices) {
    this.#choices = choices.map(({ face, title, detail, picked }) =>
      button("choice", picked, avatar(face), label(title, detail), element("span", { className: "badge" })),
    );
    container.replaceChildren(...this.#choices);
  }

  update(current, unread) {
    this.#choices.forEach((choice, index) => {
      choice.ariaPressed = index === current;
      choice.querySelector(".badge").textContent = unread[index] || "";
    });
  }
}
