// Each change is sent at once, and the form is drawn anew where it stood. Without this, "Update" does it.

const editor = document.getElementById("editor");
let latest = 0;

const update = async (button) => {
  const own = ++latest;
  editor.setAttribute("aria-busy", "true");
  try {
    const answer = await fetch(editor.action, { method: "POST", body: new URLSearchParams(new FormData(editor, button)) });
    const fresh = new DOMParser().parseFromString(await answer.text(), "text/html").getElementById("editor");
    if (own !== latest) return;
    if (!fresh) return location.assign(answer.url);
    const focused = document.activeElement.id;
    const open = [...editor.querySelectorAll("details[open]")].map((each) => each.id);
    const scrolled = [...editor.querySelectorAll(".scroll")].map((each) => each.scrollLeft);
    editor.replaceChildren(...fresh.childNodes);
    open.forEach((id) => document.getElementById(id)?.setAttribute("open", ""));
    editor.querySelectorAll(".scroll").forEach((each, at) => (each.scrollLeft = scrolled[at] ?? 0));
    document.getElementById(focused)?.focus({ preventScroll: true });
  } finally {
    if (own === latest) editor.removeAttribute("aria-busy");
  }
};

editor.addEventListener("change", ({ target }) => {
  const needsNoValue = target.name === "test" && ["filled", "empty"].includes(target.value);
  if (!("waits" in target.dataset) || needsNoValue) update();
});
editor.addEventListener("submit", (event) => {
  if (event.submitter?.name === "done") return void ++latest;
  event.preventDefault();
  update(event.submitter);
});
