// Extras only: every page works without them.

document.getElementById("refused")?.focus();

// A task's page moves on when the task has ended.
const bar = document.querySelector("progress[data-poll]");
const look = async () => {
  try {
    const answer = await fetch(bar.dataset.poll, { redirect: "manual" });
    const task = answer.ok ? await answer.json() : { done: true };
    if (task.done) return location.reload();
    if (task.percent !== null) {
      bar.value = task.percent;
      document.getElementById("how-far").textContent = `${task.percent}% done.`;
    }
  } catch {
    document.getElementById("how-far").textContent = "The server does not answer. Still trying.";
  }
  setTimeout(look, 500);
};
if (bar) look();

// Files may be dropped anywhere on their page. One that is too large is refused before it is sent.
const drop = document.querySelector(".drop");
if (drop) {
  const input = drop.querySelector("input");
  const weigh = () => {
    const large = [...input.files].reduce((sum, file) => sum + file.size, 0) > input.dataset.megabytes * 1e6;
    input.setCustomValidity(large ? `Up to ${input.dataset.megabytes} MB can be sent at once. Split it, or pack it as a zip.` : "");
  };
  input.addEventListener("change", weigh);
  for (const name of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(name, (event) => {
      event.preventDefault();
      drop.classList.toggle("over", name === "dragover");
      if (name !== "drop" || !event.dataTransfer.files.length) return;
      input.files = event.dataTransfer.files;
      weigh();
    });
  }
  input.form.addEventListener("submit", () => {
    document.getElementById("sending").hidden = false;
  });
}

// A chart's values show at once, and to a finger too. Without this the browser shows them after a while.
const tooltip = Object.assign(document.createElement("div"), { className: "tooltip", hidden: true });
document.body.append(tooltip);
for (const title of document.querySelectorAll(".tip > title")) {
  title.parentNode.dataset.tip = title.textContent;
  title.remove();
}
document.addEventListener("pointerover", ({ target, clientX, clientY }) => {
  tooltip.textContent = target.dataset?.tip ?? "";
  tooltip.hidden = !tooltip.textContent;
  tooltip.style.left = "0";
  tooltip.style.left = `${Math.max(0, Math.min(clientX + 12, document.body.clientWidth - tooltip.offsetWidth - 4))}px`;
  tooltip.style.top = `${Math.max(0, clientY - tooltip.offsetHeight - 12)}px`;
});

// The guide offers this computer's time zone.
const zone = document.getElementById("office-timezone");
if (zone && !zone.value) zone.value = Intl.DateTimeFormat().resolvedOptions().timeZone;
