// Draws each chart at the width of its box, and again when that width changes.

const data = JSON.parse(document.getElementById("data").textContent);
const AXIS_WIDTH = 50;

/** Return how many legend entries fit on a line, going by the longest. */
function legendColumns(spec, width) {
  const names = [spec, ...spec.layer].flatMap((part) => part.encoding.color?.scale?.domain ?? []);
  const longest = Math.max(0, ...names.map((name) => `${name}`.length));
  return Math.max(1, Math.floor((width - AXIS_WIDTH) / (22 + 5.5 * longest)));
}

/** Draw a Vega-Lite specification in a box. Returns a function that releases it. */
function draw(box, spec) {
  let width = 0;
  let drawn = Promise.resolve();
  const release = () => drawn.then((chart) => chart?.finalize());
  const observer = new ResizeObserver(() => {
    if (!box.clientWidth || box.clientWidth === width) return;
    width = box.clientWidth;
    const columns = legendColumns(spec, width);
    const config = { ...data.config, legend: { ...data.config.legend, columns } };
    const autosize = { type: "fit-x", contains: "padding" };
    const sized = { ...spec, width, autosize, config, background: null, padding: 2 };
    drawn = release().then(() => vegaEmbed(box, sized, { actions: false, renderer: "svg" }));
  });
  observer.observe(box);
  return () => {
    observer.disconnect();
    release();
  };
}

for (const box of document.querySelectorAll("[data-chart]")) {
  draw(box, data.charts[box.dataset.chart]);
}

window.report = { data, draw };
