// What appears over the chat: a passing toast, an alert, or a picture at full size.

import { byId } from "./dom.js";

const TOAST_MILLISECONDS = 4000;
let toastTimer;

export function toast(text) {
  Object.assign(byId("toast"), { textContent: text, hidden: false });
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (byId("toast").hidden = true), TOAST_MILLISECONDS);
}

export function showAlert(text) {
  byId("alert").querySelector("p").textContent = text;
  byId("alert").showModal();
}

export function showPicture(url) {
  const viewer = byId("viewer");
  viewer.querySelector("img").src = url;
  viewer.onclick = () => viewer.close();
  viewer.showModal();
}

export function copy(text) {
  navigator.clipboard.writeText(text).then(
    () => toast("Copied"),
    () => toast("The browser did not allow copying."),
  );
}
