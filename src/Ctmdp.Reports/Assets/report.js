// Draws each figure when it has a width, and again when that or one of its controls changes.
"use strict";

const KINDS = { values: valuesChart, bands: bandsChart, histogram: histogramChart, lines: linesChart, map: mapChart };
const dataOf = (element) => JSON.parse(element.querySelector(":scope > script").textContent);
const redraws = new Map();

function sign(...shapes) {
  return svgElement("svg", { width: 32, height: 18, "aria-hidden": true }, ...shapes);
}

function signOf(look) {
  const letter = (text, fill) => svgElement("text", { x: 16, y: 14, "text-anchor": "middle", fill }, text);
  const stroke = ({ color, width, type }) =>
    svgElement("path", {
      d: "M0 9h32",
      stroke: color,
      "stroke-width": width,
      "stroke-dasharray": type === "solid" ? "none" : type,
    });
  if (look === "no" || look === "unsure") return sign(letter(look === "no" ? "×" : "○", INK));
  if (!look.startsWith("line")) return sign(stroke({ own: OWN, other: OTHER, level: LEVEL }[look]));
  const index = Number(look.slice("line".length));
  return sign(stroke(lineLook(index)), letter(MARKERS[index % MARKERS.length].sign, COLOURS[index]));
}

function keyOf({ name, fill }) {
  const key = Object.assign(document.createElement("span"), { className: "key" });
  const swatch = document.createElement("i");
  swatch.append(sign(svgElement("rect", { width: 32, height: 18, fill })));
  key.append(swatch, name);
  return key;
}

function attach(figure, data) {
  const plot = figure.querySelector(".plot");
  let drawnWidth = 0;
  const draw = () => {
    const width = figure.clientWidth;
    if (width === 0 || figure.closest("details:not([open])")) return;
    drawnWidth = width;
    const { height, ...options } = KINDS[figure.dataset.kind](figure, data);
    const chart = echarts.getInstanceByDom(plot) ?? echarts.init(plot, null, { renderer: "svg", width, height });
    chart.clear();
    chart.resize({ width, height });
    const grid = { left: 4, right: 14, top: 12, bottom: 4, outerBoundsMode: "same", outerBoundsContain: "axisLabel" };
    chart.setOption({ animation: false, textStyle: { fontFamily: "Arial, sans-serif" }, grid, ...options });
    plot.querySelector("svg").setAttribute("viewBox", `0 0 ${width} ${height}`);
  };
  redraws.set(figure, draw);
  figure.addEventListener("input", draw);
  figure.closest("details")?.addEventListener("toggle", draw);

  // Drawing changes the figure's height, which an observer must not do in the frame that it is told of.
  new ResizeObserver(() => requestAnimationFrame(() => figure.clientWidth !== drawnWidth && draw())).observe(figure);
  draw();
}

document.body.append(patterns());
document.querySelectorAll("[data-look]").forEach((key) => key.append(signOf(key.dataset.look)));
document.querySelectorAll("figure:not([data-kind=map])").forEach((figure) => attach(figure, dataOf(figure)));

for (const section of document.querySelectorAll(".choice")) {
  const choice = new Choice(dataOf(section));
  section.querySelector(".legend").append(...choice.legend().map(keyOf));
  section.querySelectorAll("input").forEach((slider) => (slider.value = choice.liveliestPeriod()));
  section.querySelectorAll("figure").forEach((figure) => attach(figure, choice));
}

for (const button of document.querySelectorAll(".rivals input")) {
  button.addEventListener("change", () => {
    document.querySelectorAll(`.rivals [value="${button.value}"]`).forEach((twin) => (twin.checked = true));
    document.querySelectorAll("[data-kind=bands], [data-kind=histogram]").forEach((figure) => redraws.get(figure)());
  });
}
