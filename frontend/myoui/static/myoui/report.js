// Saves the report as one HTML file that needs no script, server or network.

import { lightTokens, picture, save } from "./charts.js";

// What only works on the server.
const CONTROLS = "button, form, .download, .chart-saving, .tabs, .actions, .more, .why";

async function standalone() {
  const main = document.querySelector("main");
  const copy = main.cloneNode(true);
  const charts = main.querySelectorAll(".chart");
  for (const [place, chart] of copy.querySelectorAll(".chart").entries()) {
    const image = Object.assign(new Image(), { alt: chart.getAttribute("aria-label") });
    image.src = await picture(charts[place], "svg");
    chart.replaceChildren(image);
  }
  copy.querySelectorAll(CONTROLS).forEach((control) => control.remove());
  copy.querySelectorAll("a").forEach((link) => link.replaceWith(...link.childNodes));

  const sheets = [...document.styleSheets].filter((sheet) => sheet.href);
  const styles = await Promise.all(sheets.map(async ({ href }) => (await fetch(href)).text()));
  // The pictures are light, so the light tokens come again after the dark ones.
  styles.push(lightTokens().cssText, ":root { color-scheme: light } .chart img { max-width: 100% }");
  const page = document.implementation.createHTMLDocument(document.title);
  const style = page.createElement("style");
  style.textContent = styles.join("\n");
  page.documentElement.lang = "en";
  page.head.prepend(...[...document.querySelectorAll("meta[charset], meta[name=viewport]")].map((meta) => meta.cloneNode()));
  page.head.append(style);
  page.body.append(copy);
  return `<!doctype html>\n${page.documentElement.outerHTML}`;
}

document.querySelector("#save-report").addEventListener("click", async () => {
  save(new Blob([await standalone()], { type: "text/html" }), document.title, "html");
});
