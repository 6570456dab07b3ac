// The maps of what a scheduler chooses. The page holds a sample of decisions, and adds them up for any two axes.
"use strict";

const TIME = 0;
const NO_AXIS = -1;

// A cell is rare if the busiest has more than this many times its decisions.
const RARITY = 50;

// A cell is split between two options if the second has at least this probability.
const MIXED = 0.25;

// A cell whose likeliest option has less than this probability has no favourite.
const FAVOURITE = 0.3;
const NO_FAVOURITE = { name: "no favourite", fill: "#c5ccd3" };

// Size tells the visits apart even where a shade stands for an amount.
const PRESENCE = {
  common: { size: 1, opacity: 1 },
  rare: { size: 0.72, opacity: 0.55 },
  unvisited: { size: 0.34, opacity: 0.45 },
};

// Drawn over the colours, so that options differ without them. Seven textures and eight colours make 56 looks.
const TEXTURES = [
  "",
  "M0 8L8 0M-2 2L2-2M6 10L10 6",
  "M4 3.2v1.6",
  "M0 4h8",
  "M0 0L8 8M-2 6L2 10M6-2L10 2",
  "M4 0v8",
  "M0 4h8M4 0v8",
];
const LOOKS = TEXTURES.length * COLOURS.length;
const SHADES = ["#FDE725", "#5EC962", "#21918C", "#3B528B", "#440154"];
const MOST_SHADES_IN_LEGEND = 9;

// The room for labels, in pixels.
const LETTER = 8;
const LONGEST_LABEL = 96;
const LABEL_GAP = 28;

function svgElement(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  Object.entries(attributes).forEach(([name, value]) => element.setAttribute(name, value));
  element.append(...children);
  return element;
}

function patterns() {
  const pattern = (_, look) =>
    svgElement(
      "pattern",
      { id: `look${look}`, width: 8, height: 8, patternUnits: "userSpaceOnUse" },
      svgElement("rect", { width: 8, height: 8, fill: COLOURS[look % COLOURS.length] }),
      svgElement("path", {
        d: TEXTURES[look % TEXTURES.length],
        stroke: look % COLOURS.length === COLOURS.length - 1 ? "white" : INK,
        "stroke-width": 1.3,
        "stroke-linecap": "square",
      }),
    );
  return svgElement("svg", { class: "patterns", "aria-hidden": true }, ...Array.from({ length: LOOKS }, pattern));
}

const binOf = (place, axis) => (axis === NO_AXIS ? 0 : parseInt(place.key[axis], 36));

// The number of decisions in some places, and their options with the likeliest first.
function pooled(places) {
  const count = places.reduce((sum, place) => sum + place.count, 0);
  const shares = new Map();
  for (const place of places) {
    for (const [option, odds] of Object.entries(place.odds)) {
      shares.set(option, (shares.get(option) ?? 0) + (odds * place.count) / count);
    }
  }

  const odds = [...shares].map(([option, share]) => ({ option: Number(option), share }));
  return { count, odds: odds.sort((a, b) => b.share - a.share) };
}

// One control, or the actions: its data and its looks.
class Choice {
  constructor(data) {
    Object.assign(this, data);
    const imagined = Object.values(this.imagined)
      .flat(2)
      .filter((option) => option >= 0);
    const chosen = pooled(this.places).odds.map((each) => each.option);
    this.used = [...new Set([...chosen, ...imagined])].sort((a, b) => a - b);
    if (this.amounts) {
      this.used.sort((a, b) => this.amounts[a] - this.amounts[b]);
    }
  }

  mean(odds) {
    const total = odds.reduce((sum, each) => sum + each.share, 0);
    return odds.reduce((sum, each) => sum + each.share * this.amounts[each.option], 0) / total;
  }

  // One fill, or two for a cell that is split.
  fills(odds) {
    if (this.amounts) {
      const [least, most] = [this.used[0], this.used.at(-1)].map((option) => this.amounts[option]);
      const level = (this.mean(odds) - least) / (most - least || 1);
      return [echarts.color.lerp(Math.min(1, Math.max(0, level)), SHADES)];
    }

    if (odds[0].share < FAVOURITE) return [NO_FAVOURITE.fill];
    const shown = odds.slice(0, 2).filter((each, rank) => rank === 0 || each.share >= MIXED);
    const looks = shown.map((each) => this.used.indexOf(each.option)).sort((a, b) => a - b);
    return looks.map((look) => `url(#look${look % LOOKS})`);
  }

  legend() {
    const last = this.used.length - 1;
    const steps = this.amounts ? Math.min(last, MOST_SHADES_IN_LEGEND - 1) : last;
    const shown = Array.from({ length: steps + 1 }, (_, step) => this.used[Math.round((step * last) / (steps || 1))]);
    const keys = shown.map((option) => ({ name: this.options[option], fill: this.fills([{ option, share: 1 }])[0] }));
    return this.amounts || this.used.length * FAVOURITE < 1 ? keys : [...keys, NO_FAVOURITE];
  }

  // The period in which the most decisions differ from the usual one, which has the most to show.
  liveliestPeriod() {
    const dissent = this.axes[TIME].ticks.map((_, period) => {
      const { count, odds } = pooled(this.places.filter((place) => binOf(place, TIME) === period));
      return count * (1.001 - (odds[0]?.share ?? 1));
    });
    return dissent.indexOf(Math.max(...dissent));
  }

  size(axis) {
    return axis === NO_AXIS ? 1 : this.axes[axis].ticks.length;
  }

  // The cells on two axes, in one period or, if that is null, in all.
  cells(across, up, period) {
    const columns = this.size(across);
    const visits = Array.from({ length: columns * this.size(up) }, () => []);
    for (const place of this.places.filter((each) => period === null || binOf(each, TIME) === period)) {
      visits[binOf(place, across) + columns * binOf(place, up)].push(place);
    }

    const cells = visits.map((places, at) => ({
      column: at % columns,
      row: Math.floor(at / columns),
      ...pooled(places),
    }));
    const busiest = Math.max(...cells.map((cell) => cell.count));
    for (const cell of cells) {
      cell.presence = cell.count * RARITY < busiest ? "rare" : "common";
      if (cell.count === 0) {
        const option = this.imagine(
          new Map([
            [TIME, period],
            [across, cell.column],
            [up, cell.row],
          ]),
        );
        Object.assign(cell, { presence: "unvisited", odds: option < 0 ? [] : [{ option, share: 1 }] });
      }
    }

    return cells.filter((cell) => cell.odds.length > 0);
  }

  // The likeliest option in these bins, by their axes; or -1 if that is not known.
  imagine(bins) {
    const [first, second] = [...bins.keys()].filter((axis) => axis > TIME).sort((a, b) => a - b);
    const plane = this.imagined[second ? `${first},${second}` : first]?.[bins.get(TIME)];
    return plane?.[bins.get(first) + (second ? this.size(first) * bins.get(second) : 0)] ?? -1;
  }

  describe(cell, total) {
    const MOST_OPTIONS = 5;
    if (cell.count === 0) return [`would choose ${this.options[cell.odds[0].option]}`, "no sampled run decided here"];
    return [
      this.amounts && `mean ${short(this.mean(cell.odds), 3)}`,
      ...cell.odds.slice(0, MOST_OPTIONS).map((each) => `chooses ${this.options[each.option]}: ${percent(each.share)}`),
      `${percent(cell.count / total)} of the decisions on this map`,
    ];
  }
}

function cellShape(cell, fills, api) {
  const { size, opacity } = PRESENCE[cell.presence];
  const [x, y] = api.coord([cell.column, cell.row]);
  const [dx, dy] = api.size([1, 1]).map((length) => (length * size) / 2);
  const corners = [
    [x - dx, y + dy],
    [x - dx, y - dy],
    [x + dx, y - dy],
    [x + dx, y + dy],
  ];
  const outlines = fills.length === 1 ? [corners] : [corners.slice(0, 3), [...corners.slice(2), corners[0]]];
  const piece = (points, fill) => ({
    type: "polygon",
    shape: { points },
    style: { fill, opacity },

    // Under the pointer the library would lighten the fill, which wipes out a pattern.
    emphasis: { style: { fill, stroke: INK, lineWidth: 1.5 } },
  });

  // The whole cell answers to the pointer, however little of it is painted.
  const whole = corners.map(([cx, cy]) => [x + (cx - x) / size, y + (cy - y) / size]);
  const painted = outlines.map((points, part) => piece(points, fills[part]));
  return { type: "group", children: [piece(whole, "transparent"), ...painted] };
}

// What a map's menus and slider ask for. It also brings the slider's label up to date.
function viewOf(figure, choice) {
  const [across, chosenUp] = [...figure.querySelectorAll("select")].map((menu) => Number(menu.value));
  const up = chosenUp === across ? NO_AXIS : chosenUp;
  const slider = figure.querySelector("input");
  if (!slider) return { across, up, period: 0 };
  slider.disabled = across === TIME || up === TIME;
  const label = slider.disabled ? undefined : choice.axes[TIME].ranges[slider.valueAsNumber];
  figure.querySelector("output").textContent = label ?? "all times";
  return { across, up, period: label === undefined ? null : slider.valueAsNumber };
}

// Cell n has its middle at n. A label stands there if the cell is one value, and else at the cell's lower edge.
function binScale({ ticks, ranges }, mostLabels) {
  const stride = Math.ceil(ticks.length / Math.max(1, Math.floor(mostLabels)));
  const shift = ticks[0] === ranges[0] ? 0 : -0.5;
  const customValues = ticks.map((_, bin) => bin + shift).filter((_, bin) => bin % stride === 0);
  const formatter = (place) => ticks[Math.round(place - shift)];
  return {
    type: "value",
    min: -0.5,
    max: ticks.length - 0.5,
    axisLine: { onZero: false },
    splitLine: { show: false },
    axisTick: { customValues },
    axisLabel: { ...LABEL, width: LONGEST_LABEL, overflow: "truncate", customValues, formatter },
  };
}

const labelWidth = ({ ticks }) => Math.min(LONGEST_LABEL, LETTER * Math.max(...ticks.map((text) => text.length)));

function mapChart(figure, choice) {
  const { across, up, period } = viewOf(figure, choice);
  figure.querySelector("figcaption").textContent = choice.axes[up]?.name ?? "\u00a0";
  figure.querySelector(".across").textContent = choice.axes[across].name;
  const cells = choice.cells(across, up, period);
  const total = cells.reduce((sum, cell) => sum + cell.count, 0);
  const [level, upright] = [choice.axes[across], choice.axes[up] ?? { ticks: [""], ranges: [""] }];
  const height = up === NO_AXIS ? 120 : Math.min(400, Math.max(300, 0.75 * figure.clientWidth));
  const width = figure.clientWidth - labelWidth(upright);
  const place = (index, bin) => index !== NO_AXIS && `${choice.axes[index].name}: ${choice.axes[index].ranges[bin]}`;
  return {
    height,
    xAxis: binScale(level, width / (labelWidth(level) + LABEL_GAP)),
    yAxis: binScale(upright, height / LABEL_GAP),
    series: {
      type: "custom",
      progressive: 0,
      data: cells.map((cell) => [cell.column, cell.row]),
      renderItem: ({ dataIndex }, api) => cellShape(cells[dataIndex], choice.fills(cells[dataIndex].odds), api),
    },
    tooltip: tooltip("item", ({ dataIndex }) => {
      const cell = cells[dataIndex];
      return [place(across, cell.column), place(up, cell.row), ...choice.describe(cell, total)];
    }),
  };
}
