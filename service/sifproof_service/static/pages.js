// Comforts only: every page works without this script.
"use strict";

// Loading the page again would lose what is being typed, or cancel the link that is being followed.
let mayReload = true;
for (const event of ["input", "beforeunload"]) addEventListener(event, () => { mayReload = false; });

// Follow work in progress, more slowly while nothing moves.
async function follow(part) {
  for (let pause = 700; ; pause = Math.min(1.3 * pause, 10000)) {
    await new Promise((resolve) => setTimeout(resolve, pause));
    if (document.hidden) continue;
    const answer = await fetch(location.href).catch(() => null);
    if (!answer || answer.status === 429 || answer.status >= 500) continue;
    const now = new DOMParser().parseFromString(await answer.text(), "text/html").querySelector("[data-live]");
    if (!now) break;
    if (now.textContent !== part.textContent) {
      part.replaceChildren(...now.childNodes);
      pause = 700;
    }
  }
  if (mayReload) return location.reload();
  const link = Object.assign(document.createElement("a"), { href: "", textContent: "Load the page again" });
  part.replaceChildren("The work is done, so what this page shows is not current. ", link);
}

const live = document.querySelector("[data-live]");
if (live) follow(live);

// Say that a form is at work, and send it only once.
for (const form of document.querySelectorAll("form[data-busy]")) {
  const status = Object.assign(document.createElement("p"), { className: "busy", role: "status" });
  form.append(status);
  const setBusy = (busy) => {
    form.querySelector("button")?.toggleAttribute("disabled", busy);
    status.replaceChildren(...(busy ? [form.dataset.busy, document.createElement("progress")] : []));
  };
  form.addEventListener("submit", () => setBusy(true));
  addEventListener("pageshow", () => setBusy(false));
}

for (const input of document.querySelectorAll("input[data-most-bytes]")) {
  input.addEventListener("change", () => {
    const most = Number(input.dataset.mostBytes);
    const limit = `The file is larger than the limit of ${most.toLocaleString("en")} bytes.`;
    input.setCustomValidity(input.files[0]?.size > most ? limit : "");
    input.reportValidity();
  });
}

// Select a fault's text in the editor.
for (const link of document.querySelectorAll("a[data-line]")) {
  link.addEventListener("click", (event) => {
    event.preventDefault();
    const editor = document.getElementById("document");
    const lines = editor.value.split("\n");
    const index = Number(link.dataset.line) - 1;
    const before = lines.slice(0, index).reduce((sum, line) => sum + line.length + 1, 0);
    // The server counts characters, and the browser UTF-16 units.
    const offset = (count) => before + [...(lines[index] ?? "")].slice(0, Number(count)).join("").length;
    editor.focus();
    editor.setSelectionRange(offset(link.dataset.start), offset(link.dataset.end));
    editor.scrollTop = (editor.scrollHeight * index) / lines.length - editor.clientHeight / 2;
    editor.scrollIntoView({ block: "center" });
  });
}
