// Each kind of chart is a function from a figure and its data to a height and the options for ECharts.
"use strict";

// Okabe and Ito's colours. Lines differ in their dashes and markers too, so no chart needs colour.
const COLOURS = ["#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#F0E442", "#555555"];
const INK = "#1d2329";
const OWN = { color: COLOURS[0], width: 2.5, type: "solid" };
const OTHER = { color: "#B84A00", width: 2, type: [7, 4] };
const LEVEL = { color: INK, width: 1, type: [3, 3] };
const DASHES = ["solid", [7, 4], [2, 3]];
const MARKERS = [
  { symbol: "circle", sign: "●" },
  { symbol: "rect", sign: "■" },
  { symbol: "triangle", sign: "▲" },
  { symbol: "diamond", sign: "◆" },
];
const CROSS = "path://M0 1L1 0L5 4L9 0L10 1L6 5L10 9L9 10L5 6L1 10L0 9L4 5z";
const LABEL = { color: INK, fontSize: 13, hideOverlap: true };

const lineLook = (index) => ({ color: COLOURS[index], width: 2, type: DASHES[index % DASHES.length] });
const short = (number, digits = 4) => String(Number(number.toPrecision(digits)));
const percent = (share) => `${short(100 * share, 3)}%`;

function tick(number) {
  const size = Math.abs(number);
  if (size >= 1e9 || (size > 0 && size < 1e-4)) return Number(number.toPrecision(10)).toExponential();
  if (size >= 1e6) return `${short(number / 1e6, 10)}M`;
  return size >= 1e4 ? `${short(number / 1e3, 10)}k` : short(number, 10);
}

// The library would read a string as HTML, so a tooltip is an element that holds text.
function tooltip(trigger, linesOf) {
  const formatter = (hit) => {
    const tip = document.createElement("div");
    tip.className = "tip";
    tip.textContent = linesOf(hit).filter(Boolean).join("\n");
    return tip;
  };
  return { trigger, formatter, confine: true, transitionDuration: 0 };
}

function scale(more = {}, formatter = tick) {
  return { type: "value", axisLabel: { ...LABEL, formatter }, axisLine: { onZero: false }, ...more };
}

const levelScale = (more) => scale({ splitLine: { show: false }, splitNumber: 4, ...more });
const line = (data, lineStyle, more) => ({ type: "line", data, lineStyle, symbol: "none", silent: true, ...more });

// The place of the scheduler that the reader has set beside the report's own, or 0 for none.
const chosenRival = () => Number(document.querySelector(".rivals :checked")?.value ?? 0);

// The limits of an axis that holds these numbers. An interval without an end runs to its edge.
function span(numbers) {
  const known = numbers.filter((number) => number !== null);
  const low = known.reduce((a, b) => Math.min(a, b), known[0] ?? 0);
  const high = known.reduce((a, b) => Math.max(a, b), known[0] ?? 1);
  const margin = 0.06 * (high - low || Math.abs(high) || 1);
  return { min: low - margin, max: high + margin };
}

// Such limits are not round, so they get no labels.
function within(limits, more) {
  const axis = scale({ ...limits, ...more });
  return { ...axis, axisLabel: { ...axis.axisLabel, showMinLabel: false, showMaxLabel: false } };
}

function valuesChart(figure, dots) {
  const limits = span(dots.flatMap((dot) => [dot.lower, dot.value, dot.upper]));
  const colourOf = (dot) => (dot.isOwn ? OWN.color : "#555555");
  const bars = dots.map((dot, row) =>
    line(
      [
        [dot.lower ?? limits.min, row],
        [dot.upper ?? limits.max, row],
      ],
      { color: colourOf(dot), width: 2 },
    ),
  );
  const points = dots.map((dot, row) => ({
    value: [dot.value, row],
    symbol: dot.isOwn ? "diamond" : "circle",
    symbolSize: dot.isOwn ? 16 : 10,
    itemStyle: { color: colourOf(dot), opacity: 1 },
  }));

  // A name stands above its row, where it has the whole width. The table has it in full.
  const names = { ...LABEL, inside: true, margin: 2, verticalAlign: "bottom", padding: [0, 0, 9, 0], interval: 0 };
  const room = { width: figure.clientWidth - 50, overflow: "truncate", hideOverlap: false };
  return {
    height: 44 + 44 * dots.length,
    xAxis: within(limits, { splitNumber: 4 }),
    yAxis: {
      type: "category",
      data: dots.map((dot) => dot.name),
      inverse: true,
      axisLine: { show: false },
      axisLabel: { ...names, ...room },
    },
    series: [
      ...dots.map((_, row) =>
        line(
          [
            [limits.min, row],
            [limits.max, row],
          ],
          { color: "#c5ccd3", width: 1 },
        ),
      ),
      ...bars,
      { type: "scatter", data: points, z: 5 },
    ],
    tooltip: tooltip("item", (hit) => [dots[hit.dataIndex].name, dots[hit.dataIndex].text]),
  };
}

function bandsChart(figure, { times, series }) {
  const [own, other] = [series[0], chosenRival() > 0 ? series[chosenRival()] : null];
  const isShare = own.values[0].length === 1;
  const [LOWEST, LOW, MEDIAN, HIGH, HIGHEST] = isShare ? [0, 0, 0, 0, 0] : [0, 1, 2, 3, 4];
  const path = (runs, level) => times.map((time, moment) => [time, runs.values[moment][level]]);
  const band = (runs, from, to, fill, opacity) => ({
    type: "custom",
    silent: true,
    data: [[0, runs.values[0][from]]],
    tooltip: { show: false },
    renderItem: (_, api) => ({
      type: "polygon",
      shape: { points: [...path(runs, from), ...path(runs, to).reverse()].map((point) => api.coord(point)) },
      style: { fill, opacity },
    }),
  });
  const edges = (runs, look) => [LOWEST, HIGHEST].map((level) => line(path(runs, level), look));
  const drawn = [line(path(own, MEDIAN), OWN, { z: 4, symbol: times.at(-1) > 0 ? "none" : "circle" })];
  if (!isShare) {
    drawn.push(band(own, LOWEST, HIGHEST, OWN.color, 0.15), band(own, LOW, HIGH, OWN.color, 0.25));

    // These unseen lines make the axis hold the band.
    drawn.push(...edges(own, { opacity: 0 }));
  }

  if (other) {
    drawn.push(line(path(other, MEDIAN), OTHER, { z: 5 }));
    drawn.push(...(isShare ? [] : edges(other, { ...OTHER, width: 1.3, type: [1.5, 3] })));
  }

  const describe = (runs, moment) => {
    const at = runs.values[moment];
    const spread = `${at[MEDIAN]} (nine in ten: ${at[LOWEST]} to ${at[HIGHEST]})`;
    return `${runs.name}: ${isShare ? percent(at[0]) : spread}`;
  };
  return {
    height: 250,
    xAxis: levelScale({ min: 0, max: times.at(-1) || 1 }),
    yAxis: isShare ? scale({ min: 0 }, percent) : scale({ minInterval: 1, scale: true }),
    series: drawn,
    tooltip: tooltip("axis", ([{ dataIndex }]) => [
      `time ${short(times[dataIndex])}`,
      describe(own, dataIndex),
      other && describe(other, dataIndex),
    ]),
  };
}

function histogramChart(figure, pairs) {
  const {
    name,
    start,
    step,
    isWhole,
    shares: [own, other],
  } = pairs[chosenRival()];
  const edge = (bin) => start + bin * step;
  const outline = (shares) => [
    [start, 0],
    ...shares.flatMap((share, bin) => [
      [edge(bin), share],
      [edge(bin + 1), share],
    ]),
    [edge(shares.length), 0],
  ];
  const inset = isWhole ? 0.5 : 0;
  const range = (bin) => [...new Set([tick(edge(bin) + inset), tick(edge(bin + 1) - inset)])].join(" to ");
  const quiet = { tooltip: { show: false } };
  return {
    height: 280,
    xAxis: within(span([start, edge(own.length)]), {
      splitLine: { show: false },
      splitNumber: 4,
      minInterval: 2 * inset,
    }),
    yAxis: scale({ min: 0 }, percent),
    series: [
      line(
        own.map((share, bin) => [edge(bin + 0.5), share]),
        { opacity: 0 },
      ),
      line(outline(own), { ...OWN, width: 1.5 }, { ...quiet, areaStyle: { color: OWN.color, opacity: 0.35 } }),
      ...(other ? [line(outline(other), OTHER, quiet)] : []),
    ],
    tooltip: tooltip("axis", ([{ dataIndex }]) => [
      range(dataIndex),
      `this scheduler: ${percent(own[dataIndex])}`,
      other && `${name}: ${percent(other[dataIndex])}`,
    ]),
  };
}

function linesChart(figure, { lines, level, hasMarks }) {
  const all = lines.flatMap((each) => each.points);
  const valued = (points) => points.filter((point) => point.value !== null);
  const limits = span([level, ...valued(all).flatMap((point) => [point.lower, point.value, point.upper])]);
  const places = span(all.map((point) => point.at));
  const item = (point, height, name) => ({ value: [point.at, height], lines: [name, point.text] });
  const quiet = { tooltip: { show: false } };
  const series = lines.flatMap(({ name, points }, index) => {
    const look = lineLook(index);
    const bars = valued(points).flatMap((point) => [
      [point.at, point.lower ?? limits.min],
      [point.at, point.upper ?? limits.max],
      [point.at, null],
    ]);
    const marker = { symbol: hasMarks ? MARKERS[index % MARKERS.length].symbol : "none", symbolSize: 9 };
    const signs = (met, heightOf, more) => ({
      type: "scatter",
      data: points.filter((point) => point.met === met).map((point) => item(point, heightOf(point), name)),
      ...more,
    });
    const ring = { color: "transparent", borderColor: INK, borderWidth: 1.5 };
    return [
      line(
        points.map((point) => item(point, point.value, name)),
        look,
        { ...marker, itemStyle: { color: look.color } },
      ),
      line(hasMarks ? bars : [], { color: look.color, width: 1 }, quiet),
      signs("no", () => limits.min, { symbol: CROSS, symbolSize: 12, itemStyle: { color: INK } }),
      signs("unsure", (point) => point.value, { symbolSize: 18, itemStyle: ring, ...quiet }),
    ];
  });
  if (level !== null)
    series.push(
      line(
        [
          [places.min, level],
          [places.max, level],
        ],
        LEVEL,
        quiet,
      ),
    );
  const minInterval = all.every((point) => Number.isInteger(point.at)) ? 1 : 0;
  return {
    height: 340,
    xAxis: within(places, { splitLine: { show: false }, splitNumber: figure.clientWidth < 600 ? 3 : 6, minInterval }),
    yAxis: within(limits),
    series,
    tooltip: tooltip("axis", (hits) => hits.flatMap((hit) => hit.data.lines ?? [])),
  };
}
