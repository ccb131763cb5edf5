// Keeps the chats as the server tells them, and knows who the visitor is and which chat is open.

import { Composer } from "./composer.js";
import { avatar, byId, label } from "./dom.js";
import { Feed } from "./feed.js";
import { showAlert, toast } from "./popups.js";
import { Switcher } from "./switcher.js";

const RECONNECT_MILLISECONDS = 2000;

class App {
  #feed = new Feed({ send: (text) => this.#send(text), press: (message, data) => this.#press(message, data) });
  #composer = new Composer((text) => this.#send(text));
  #socket;
  #teammates;
  #places; // The private chat and the group.
  #chats; // By id: each has its messages by id, and the ids of the unread ones.
  #groupId;
  #teammateSwitcher;
  #chatSwitcher;
  #me;
  #inGroup = false;
  #lastTick;

  connect() {
    const handlers = {
      hello: (event) => this.#start(event),
      message: (event) => this.#receive(event.message),
      tick: (event) => this.#tick(event),
      answer: (event) => this.#answer(event),
      refused: (event) => toast(event.text),
    };
    this.#socket = new WebSocket(`ws://${location.host}/socket`);
    this.#socket.onmessage = ({ data }) => {
      const event = JSON.parse(data);
      handlers[event.type](event);
    };
    this.#socket.onclose = () => {
      byId("offline").hidden = false;
      setTimeout(() => this.connect(), RECONNECT_MILLISECONDS);
    };
  }

  get #chatId() {
    return this.#inGroup ? this.#groupId : this.#me.id;
  }

  #start({ bot, group, teammates, messages }) {
    byId("offline").hidden = true;
    this.#lastTick = null;
    this.#teammates = teammates;
    this.#groupId = group;
    const chatIds = [...teammates.map(({ id }) => id), group];
    this.#chats = new Map(chatIds.map((id) => [id, { messages: new Map(), unread: new Set() }]));
    for (const message of messages) this.#chats.get(message.chat).messages.set(message.id, message);

    const everyone = [...teammates, bot].map(({ name }) => name).join(", ");
    this.#places = [
      { face: { bot: true }, title: "Private chat", detail: `with @${bot.username}` },
      { face: { id: 0, name: "#" }, title: "Team group", detail: everyone },
    ];
    this.#chatSwitcher = new Switcher(
      byId("chats"),
      this.#places.map((place, index) => ({ ...place, picked: () => this.#open(this.#me, index === 1) })),
    );
    this.#teammateSwitcher = new Switcher(
      byId("teammates"),
      teammates.map((mate) => ({ face: mate, title: mate.name, detail: mate.role, picked: () => this.#become(mate) })),
    );
    this.#open(teammates.find(({ id }) => id === this.#me?.id) ?? teammates[0], this.#inGroup);
  }

  // The group stays open, unless this teammate's badge says that something waits in their own chat.
  #become(teammate) {
    this.#open(teammate, this.#inGroup && !this.#chats.get(teammate.id).unread.size);
  }

  #open(teammate, inGroup) {
    this.#me = teammate;
    this.#inGroup = inGroup;
    const chat = this.#chats.get(this.#chatId);
    const place = this.#places[Number(inGroup)];
    chat.unread.clear();
    byId("heading").replaceChildren(avatar(place.face), label(place.title, place.detail));
    this.#feed.open(chat.messages.values(), teammate, inGroup);
    this.#composer.open(teammate);
    this.#showReplyPrompt();
    if (this.#lastTick) this.#tick(this.#lastTick);
    this.#updateSwitchers();
  }

  #receive(message) {
    const chat = this.#chats.get(message.chat);
    if (message.chat === this.#chatId) this.#feed.show(message);
    else if (message.deleted) chat.unread.delete(message.id);
    else if (!chat.messages.has(message.id)) chat.unread.add(message.id);
    chat.messages.set(message.id, message);
    this.#showReplyPrompt();
    this.#updateSwitchers();
  }

  // A ForceReply holds until the person whom it prompts writes again.
  #showReplyPrompt() {
    const { id } = this.#me;
    const messages = [...this.#chats.get(this.#chatId).messages.values()];
    const last = messages.findLast(({ sender, prompts }) => sender?.id === id || prompts?.includes(id));
    this.#composer.showReplyTo(last?.sender.bot ? last : null);
  }

  #updateSwitchers() {
    const unread = (id) => this.#chats.get(id).unread.size;
    const perTeammate = this.#teammates.map(({ id }) => (id === this.#me.id ? 0 : unread(id)));
    this.#teammateSwitcher.update(this.#teammates.indexOf(this.#me), perTeammate);
    this.#chatSwitcher.update(Number(this.#inGroup), [unread(this.#me.id), unread(this.#groupId)]);
  }

  #tick(tick) {
    this.#lastTick = tick;
    this.#composer.commands = tick.commands;
    this.#composer.showCode(tick.codes[this.#me.id], tick.seconds, tick.period);
  }

  #answer({ chat, message, text, alert }) {
    if (chat === this.#chatId) this.#feed.settle(message);
    if (text) (alert ? showAlert : toast)(text);
  }

  #send(text) {
    this.#feed.scrollToEnd();
    return this.#act({ type: "send", text });
  }

  #press(message, data) {
    return this.#act({ type: "press", message: message.id, data });
  }

  #act(action) {
    const connected = this.#socket.readyState === WebSocket.OPEN && this.#me !== undefined;
    if (connected) this.#socket.send(JSON.stringify({ ...action, user: this.#me.id, chat: this.#chatId }));
    else toast("Not sent: the demo is not running.");
    return connected;
  }
}

new App().connect();
