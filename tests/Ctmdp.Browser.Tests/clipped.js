// Lists the text that a reader cannot see whole: outside its chart or the page, or under another label.
() => {
  const SLACK = 1.5;
  const faults = [];
  const holds = (outer, inner) =>
    inner.left >= outer.left - SLACK && inner.right <= outer.right + SLACK
    && inner.top >= outer.top - SLACK && inner.bottom <= outer.bottom + SLACK;
  const overlap = (a, b) =>
    Math.min(a.right, b.right) - Math.max(a.left, b.left) > SLACK
    && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 2 * SLACK;

  for (const chart of document.querySelectorAll(".plot > div > svg")) {
    const labels = [...chart.querySelectorAll("text")]
      .map((label) => ({ text: label.textContent, box: label.getBoundingClientRect() }))
      .filter((label) => label.box.width > 0);
    for (const [index, { text, box }] of labels.entries()) {
      if (!holds(chart.getBoundingClientRect(), box)) faults.push(`outside its chart: ${text}`);
      if (labels.slice(0, index).some((other) => overlap(other.box, box))) faults.push(`under another: ${text}`);
    }
  }

  for (const element of document.querySelectorAll("main :not(svg, svg *, option, .plot *)")) {
    const isTooWide = element.getBoundingClientRect().right > document.documentElement.clientWidth + SLACK;
    const isCut = element.clientWidth > 0 && element.scrollWidth > element.clientWidth + SLACK;
    if (isTooWide || (isCut && element.tagName !== "SELECT")) {
      faults.push(`too wide: ${element.tagName} ${element.innerText.slice(0, 60)}`);
    }
  }

  return faults;
}
