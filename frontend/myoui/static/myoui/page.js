// Small behaviours that any page may use.

document.addEventListener("click", (event) => {
  const button = event.target.closest("[data-tick]");
  if (!button) return;
  for (const box of button.closest(".group").querySelectorAll(":is(.part, .ticks) > label > input:enabled")) {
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
