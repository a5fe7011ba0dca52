// Comforts only: without this script, the editor's "Update" does the same.
"use strict";

// Make `here` like `there` in place, so that the focus, the caret and the open folds stay.
function patch(here, there) {
  if (here.nodeType !== Node.ELEMENT_NODE) return void (here.nodeValue = there.nodeValue);
  if (here.hasAttribute("data-kept")) return;
  for (const { name } of [...here.attributes]) {
    if (!there.hasAttribute(name) && name !== "open") here.removeAttribute(name);
  }
  for (const { name, value } of there.attributes) {
    if (here.getAttribute(name) !== value) here.setAttribute(name, value);
  }
  const value = there.value;
  const keyOf = (node) => `${node.nodeName} ${node.getAttribute?.("id") ?? ""}`;
  const wanted = [...there.childNodes];
  const keys = new Set(wanted.map(keyOf));
  for (const child of [...here.childNodes]) {
    if (!keys.has(keyOf(child))) child.remove();
  }
  let next = here.firstChild;
  for (const child of wanted) {
    // Elements are never moved, since that would cost them the focus.
    if (child.nodeType === Node.ELEMENT_NODE) {
      while (next && next.nodeType !== Node.ELEMENT_NODE) next = drop(next);
    }
    if (next && keyOf(next) === keyOf(child)) {
      patch(next, child);
      next = next.nextSibling;
    } else here.insertBefore(child, next);
  }
  while (next) next = drop(next);
  if (here.matches("select, :is(input, textarea):not(:focus)")) here.value = value;
}

function drop(node) {
  const following = node.nextSibling;
  node.remove();
  return following;
}

function followEdits(form) {
  let edits = 0;
  let timer;
  const later = (work, pause) => {
    clearTimeout(timer);
    timer = setTimeout(work, pause);
  };
  async function update(url, options) {
    const seen = edits;
    const answer = await fetch(url, options).catch(() => null);
    const page = new DOMParser().parseFromString((await answer?.text().catch(() => "")) ?? "", "text/html");
    // An answer to older values must not pass for the verdict of the present ones.
    if (seen !== edits) return;
    const fresh = page.querySelector("form[data-follows]");
    if (!fresh) return form.querySelector("#behind").replaceChildren("Not current: the update failed. Press “Update”.");
    patch(form, fresh);
    document.title = page.title;
    history.replaceState(null, "", answer.url);
    awaitVerdict(answer.url);
  }
  const send = () => update(form.getAttribute("action"), { method: "POST", body: new URLSearchParams(new FormData(form)) });
  const awaitVerdict = (url) => "waiting" in form.dataset && later(url ? () => update(url) : send, 1000);

  form.addEventListener("input", (event) => {
    if (event.target.closest("[data-kept]")) return;
    edits += 1;
    form.classList.add("behind");
    form.querySelector("#behind").hidden = false;
    later(send, event.target.matches("select") ? 100 : 600);
  });
  form.addEventListener("submit", () => {
    edits += 1;
    clearTimeout(timer);
  });
  awaitVerdict(location.search && location.href);
}

for (const form of document.querySelectorAll("form[data-follows]")) followEdits(form);

// A preview holds only for the values that it was made from.
for (const form of document.querySelectorAll("form[data-previews]")) {
  form.addEventListener("input", (event) => {
    if (event.target.closest("[data-kept]")) return;
    form.classList.add("behind");
    form.querySelector("#effect")?.replaceChildren("Not current: the effect of the earlier values");
  });
}
