// From disk, a browser shows a linked notebook as JSON and will not save it.
// So the button loads a script that build.py wrote beside the file, which hands its text to saveFile.
"use strict";

function saveFile(name, text) {
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
}

addEventListener("click", event => {
  const link = event.target.closest("a.btn-download-source-button");
  if (link) {
    event.preventDefault();
    document.head.append(Object.assign(document.createElement("script"), { src: `${link.href}.js` }));
  }
});
