// Small behaviours that any page may use.

document.addEventListener("click", (event) => {
  const button = event.target.closest("[data-tick]");
  if (!button) return;
  for (const box of button.closest(".group").querySelectorAll(":is(.part:not([hidden]), .ticks) > label > input:enabled")) {
    box.checked = button.dataset.tick === "all";
  }
  button.dispatchEvent(new Event("input", { bubbles: true }));
});

// After a sign-out elsewhere, a request for part of a page is answered with the sign-in page.
document.addEventListener("htmx:beforeSwap", (event) => {
  if (new URL(event.detail.xhr.responseURL).pathname === "/sign-in/") {
    event.detail.shouldSwap = false;
    location.reload();
  }
});

// A poll that ends by reloading the page would cancel the link that someone has just chosen.
// A download also begins by leaving, so polls are heard again after a while.
let leftAt = -Infinity;
addEventListener("beforeunload", () => (leftAt = performance.now()));
document.addEventListener("htmx:beforeOnLoad", (event) => {
  const reloads = event.detail.xhr.getResponseHeader("HX-Refresh");
  if (reloads && performance.now() - leftAt < 10_000) event.preventDefault();
});

// While a job of the user's is under way, the banner asks whether it has ended.
async function askForNotices() {
  const banner = document.querySelector("#notices[data-again]");
  if (!banner) return;
  const answer = await fetch(banner.dataset.again, { redirect: "manual" }).catch(() => null);
  const html = answer?.ok ? await answer.text().catch(() => null) : null;
  if (html !== null) {
    const fresh = new DOMParser().parseFromString(html, "text/html").getElementById("notices");
    if (!fresh?.dataset.again) delete banner.dataset.again;
    if (fresh?.textContent !== banner.textContent) banner.replaceChildren(...(fresh?.children ?? []));
  }
  setTimeout(askForNotices, 4000);
}
setTimeout(askForNotices, 4000);

// A search field hides the parts of its card that do not match.
function searchParts(event) {
  const field = event.target.closest("[data-find-part]");
  if (!field) return;
  event.stopPropagation();
  const words = field.value.toLowerCase().split(/\s+/).filter(Boolean);
  const card = field.closest(".card");
  for (const group of card.querySelectorAll("details.group")) {
    const title = group.querySelector("summary").textContent;
    for (const part of group.querySelectorAll(".part")) {
      const text = `${title} ${part.querySelector("label").textContent}`.toLowerCase();
      part.hidden = !words.every((word) => text.includes(word));
    }
    group.hidden = !group.querySelector(".part:not([hidden])");
    group.open = words.length > 0 || !!group.querySelector(":checked");
  }
  card.querySelector("[data-none-found]").hidden = !!card.querySelector("details.group:not([hidden])");
}
document.addEventListener("input", searchParts, true);
document.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && event.target.matches("[data-find-part]")) event.preventDefault();
});
