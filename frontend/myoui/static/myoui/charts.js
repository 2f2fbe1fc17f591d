// Draws every .chart from the Plotly figure inside it, in the page's own colours.

const shown = (name) => getComputedStyle(document.documentElement).getPropertyValue(name).trim();

// A saved chart is for a paper, so it is light whatever the page is.
export const lightTokens = () =>
  [...document.styleSheets].flatMap((sheet) => [...sheet.cssRules]).find((rule) => rule.selectorText === ":root");
const light = (name) => lightTokens().style.getPropertyValue(name).trim();

// The most characters of a label that the figures leave room for.
const ONE_LINE = 44;

const isSimulated = () => Boolean(document.querySelector("main .badge.simulated"));

function template(token) {
  const axis = {
    automargin: true,
    fixedrange: true,
    gridcolor: token("--line"),
    zeroline: false,
    ticks: "",
    ticklabelstandoff: 6,
    // Hidden labels get no room, and leave the title nowhere to stand.
    ticklabeloverflow: "allow",
    title: { standoff: 10, font: { size: 13, color: token("--muted") } },
  };
  return {
    layout: {
      paper_bgcolor: "rgba(0,0,0,0)",
      plot_bgcolor: "rgba(0,0,0,0)",
      font: { family: token("--font"), size: 13, color: token("--text") },
      hoverlabel: {
        bgcolor: token("--surface"),
        bordercolor: token("--muted"),
        font: { color: token("--text") },
      },
      margin: { t: 10, r: 18, b: 10, l: 10 },
      showlegend: false,
      legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
      xaxis: axis,
      yaxis: axis,
    },
  };
}

function themed(json, token) {
  const { data, layout, minWidth } = JSON.parse(json, (key, value) =>
    /color|^\d+$/.test(key) && /^--[\w-]+$/.test(value) ? token(value) || value : value,
  );
  return { data, layout: { ...layout, template: template(token) }, minWidth };
}

// In two lines, broken as near to the middle as its separators allow.
function folded(label) {
  const breaks = [...label.matchAll(/[ /+](?!ms\b|$)/g)].map(({ index }) => index + 1);
  const offCentre = (at) => Math.abs(at - label.length / 2);
  const [at] = breaks.sort((a, b) => offCentre(a) - offCentre(b));
  return at && label.length > 16 ? `${label.slice(0, at).trim()}<br>${label.slice(at)}` : label;
}

const longestLine = (labels) => Math.max(0, ...labels.flatMap((one) => one.split("<br>")).map((line) => line.length));

// Makes room for the data where the labels would take most of it. Gives the pixels that this saves.
function fit(layout, width, minWidth) {
  const labels = layout.yaxis?.ticktext ?? [];
  const longest = longestLine(labels);
  if (width >= Math.max(minWidth, 400, 15 * longest) && longest <= ONE_LINE) return 0;
  const theme = layout.template.layout;
  theme.font.size = theme.xaxis.title.font.size = 11;
  theme.margin = { t: 10, r: 16, b: 10, l: 0 };
  if (!longest) return 0;
  const lines = (layout.yaxis.ticktext = labels.map(folded));
  if (longestLine(lines) < longest) layout.height = Math.max(layout.height, 90 + 34 * labels.length);
  return 7 * Math.min(longest, ONE_LINE) - 6 * longestLine(lines);
}

function plot(element, json) {
  const { data, layout, minWidth } = themed(json, shown);
  element.style.minWidth = `${minWidth - fit(layout, element.parentElement.clientWidth, minWidth)}px`;
  element.style.minHeight = `${layout.height}px`;
  // Beside a taller card, a chart grows into the room that is left.
  if (element.closest(".level")) layout.height = Math.max(layout.height, element.parentElement.clientHeight);
  return Plotly.react(element, data, layout, { displayModeBar: false, responsive: true });
}

// The chart as a data URL.
export function picture(chart, format) {
  const [source, element] = chart.children;
  const { data, layout, minWidth } = themed(source.textContent, light);
  const width = Math.max(element.clientWidth, minWidth, 560);
  fit(layout, width, minWidth);
  layout.paper_bgcolor = light("--surface");
  if (layout.meta?.legendWhenSaved) {
    layout.showlegend = true;
    layout.legend = { orientation: "v", x: 1.02, y: 1, yanchor: "top" };
    layout.height = Math.max(layout.height, 440, 80 + 20 * data.length);
  }
  if (isSimulated()) {
    const font = { size: 12, color: light("--warn") };
    layout.title = { text: "Simulated data", font, x: 0.99, xanchor: "right", y: 0, yanchor: "bottom", pad: { b: 6 }, automargin: true };
    layout.height += 20;
  }
  const size = { width, height: layout.height };
  return Plotly.toImage({ data, layout }, { format, ...size, scale: format === "png" ? 3 : 1 });
}

export function save(blob, title, ending) {
  const words = `${isSimulated() ? "simulated " : ""}${title}`.toLowerCase().match(/[\p{L}\p{N}]+/gu);
  const download = `${(words ?? ["chart"]).slice(0, 10).join("-")}.${ending}`;
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(blob), download });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

function offerSaving(chart) {
  const title = chart.getAttribute("aria-label");
  const buttons = ["svg", "png"].map((format) => {
    const look = { type: "button", className: "download", textContent: format.toUpperCase() };
    const button = Object.assign(document.createElement("button"), look);
    button.ariaLabel = `Save as ${look.textContent}`;
    button.addEventListener("click", async () => {
      const content = (await picture(chart, format)).replace(/^.*?,/, "");
      const bytes = format === "svg" ? decodeURIComponent(content) : Uint8Array.from(atob(content), (c) => c.charCodeAt(0));
      save(new Blob([bytes]), title, format);
    });
    return button;
  });
  const row = Object.assign(document.createElement("div"), { className: "chart-saving" });
  row.append(...buttons);
  chart.after(row);
}

async function draw(chart) {
  const [source, element] = chart.children;
  const first = !chart.dataset.drawn;
  chart.dataset.drawn = "started";
  await plot(element, source.textContent);
  chart.dataset.drawn = "yes";
  if (!first) return;
  const link = ({ points }) => points.map((point) => point.customdata).find((to) => /^\/\w/.test(to));
  element.on("plotly_click", (event) => link(event) && location.assign(link(event)));
  element.on("plotly_hover", (event) => chart.classList.toggle("leads", Boolean(link(event))));
}

function drawAll(selector) {
  const charts = [...document.querySelectorAll(selector)];
  // The buttons come first, as they take some of the room that a chart may grow into.
  charts.filter((chart) => !chart.dataset.drawn).forEach(offerSaving);
  charts.forEach(draw);
}

drawAll(".chart");
document.addEventListener("htmx:afterSettle", () => drawAll(".chart:not([data-drawn])"));
document.addEventListener("htmx:beforeCleanupElement", ({ target }) => {
  if (target.matches?.(".js-plotly-plot")) Plotly.purge(target);
});
for (const medium of [matchMedia("(max-width: 40rem)"), matchMedia("(prefers-color-scheme: dark)")]) {
  medium.addEventListener("change", () => drawAll(".chart"));
}
