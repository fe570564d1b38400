// Each change is sent at once, and the form is drawn anew where it stood. Without this, "Update" does it.

const editor = document.getElementById("editor");
let latest = 0;

const update = async (button) => {
  const own = ++latest;
  const sent = new URLSearchParams(new FormData(editor, button));
  editor.setAttribute("aria-busy", "true");
  try {
    const answer = await fetch(editor.action, { method: "POST", body: sent });
    const fresh = new DOMParser().parseFromString(await answer.text(), "text/html").getElementById("editor");
    if (own !== latest) return;
    if (!fresh) return location.assign(answer.url);
    const focused = document.activeElement.id;
    const open = [...editor.querySelectorAll("details[open]")].map((each) => each.id);
    const scrolled = [...editor.querySelectorAll(".scroll")].map((each) => each.scrollLeft);
    const since = [...editor.querySelectorAll("select, input[type=text]")].filter((each) => each.value !== sent.get(each.name));
    editor.replaceChildren(...fresh.childNodes);
    since.forEach((each) => document.getElementById(each.id) && (document.getElementById(each.id).value = each.value));
    open.forEach((id) => document.getElementById(id)?.setAttribute("open", ""));
    editor.querySelectorAll(".scroll").forEach((each, at) => (each.scrollLeft = scrolled[at] ?? 0));
    document.getElementById(focused)?.focus({ preventScroll: true });
  } finally {
    if (own === latest) editor.removeAttribute("aria-busy");
  }
};

editor.addEventListener("change", ({ target }) => {
  const { test_column, test, test_value, always_field, always_value } = editor.elements;
  const tested = test_column?.value && (test_value.value || ["filled", "empty"].includes(test.value));
  const pair = { test_column: tested, test: tested, test_value: tested, always_field: always_value?.value, always_value: always_field?.value };
  if (target.name !== "further" && (!(target.name in pair) || pair[target.name])) update();
});
editor.addEventListener("submit", (event) => {
  if (event.submitter?.name === "done") return void ++latest;
  event.preventDefault();
  update(event.submitter);
});
