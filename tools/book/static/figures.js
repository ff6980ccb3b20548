// A figure opens at its full size, where its labels can be read on a phone.
"use strict";

function enlarge(image) {
  const close = element("button", "", "Close");
  const copy = Object.assign(new Image(), { src: image.src, alt: image.alt });
  const dialog = element("dialog", "enlarged", close, element("div", "", copy));
  dialog.onclick = () => dialog.close();
  dialog.onclose = () => dialog.remove();
  document.body.append(dialog);
  dialog.showModal();
}

addEventListener("DOMContentLoaded", () => {
  for (const image of document.querySelectorAll("article img:not(a img)")) {
    const button = element("button", "enlarge");
    button.title = "Enlarge";
    button.onclick = () => enlarge(image);
    image.replaceWith(button);
    button.append(image);
  }
});
