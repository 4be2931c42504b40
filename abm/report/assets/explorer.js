// The life explorer. Every text goes in as a text node, so a user's labels never become markup.

const { data, draw } = window.report;
const explorer = data.explorer;
const EVERYONE = "Everyone";
const MOST_DEBT_SHOWN = 2.5;
const byId = (id) => document.getElementById(id);
const words = (name) => name.replaceAll("_", " ");
let releases = [];

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

function table(header, rows, textColumns) {
  const row = (tag, cells) =>
    element("tr", "", ...cells.map((cell, at) => element(tag, at < textColumns ? "text" : "", cell)));
  const head = element("thead", "", row("th", header));
  const body = element("tbody", "", ...rows.map((cells) => row("td", cells)));
  return element("div", "scroll", element("table", "", head, body));
}

function folded(summary, content) {
  return element("details", "", element("summary", "", summary), content);
}

function shown(value) {
  if (value === null || value === 0) return "";
  if (typeof value === "boolean") return value ? "yes" : "no";
  return typeof value === "number" ? value.toLocaleString("en").replace("-", "−") : value;
}

function strip(side) {
  const swatch = (status) => element("i", status.replaceAll(" ", "-"));
  const cells = side.statuses.map((status, period) =>
    Object.assign(swatch(status), { title: `Age ${side.ages[period]}: ${status}` }),
  );
  const key = [...new Set(side.statuses)].map((status) => element("span", "", swatch(status), status));
  const bar = element("div", "strip", `${side.ages[0]}`, ...cells, `${side.ages.at(-1)}`);
  return element("div", "", bar, element("div", "key", ...key));
}

function chartRows(side) {
  return explorer.charted.flatMap((name) =>
    side.values[explorer.columns.indexOf(name)].map((value, period) => ({
      age: side.ages[period],
      series: words(name),
      value,
    })),
  );
}

function chart(life, side) {
  // Twins share a scale, or a larger debt could look like a smaller one. A runaway debt is let
  // off the top, since it would flatten the other lines; the story gives its peak.
  const rows = life.sides.flatMap(chartRows);
  const highest = (some) => Math.max(0, ...some.map((row) => row.value));
  const ceiling = MOST_DEBT_SHOWN * highest(rows.filter((row) => row.series !== "debt")) || Infinity;
  const domain = [Math.min(0, ...rows.map((row) => row.value)), Math.min(highest(rows), ceiling)];
  const { encoding } = explorer.chart;
  const y = { ...encoding.y, scale: { domain, nice: true } };
  const box = element("div", "chart");
  const spec = { ...explorer.chart, data: { values: chartRows(side) }, encoding: { ...encoding, y } };
  releases.push(draw(box, spec));
  return box;
}

function turningPoint(side, turn) {
  const age = `Age ${side.ages[turn.period]}`;
  const parts = [element("h4", "", turn.title ? `${age} · ${turn.title}` : age)];
  const amounts = explorer.columns
    .map((name, at) => [words(name), shown(side.values[at][turn.period])])
    .filter(([, amount]) => amount);
  parts.push(element("p", "note", amounts.map((pair) => pair.join("\u00a0")).join(" · ")));
  for (const [decision, options] of turn.decisions ?? []) {
    const rows = options.map(([label, shortfall, chosen]) => {
      if (chosen) return [element("b", "", label), element("span", "tag within", "chosen")];
      if (shortfall === null) return [label, "unaffordable"];
      return [label, shortfall ? (-shortfall).toLocaleString("en", { maximumSignificantDigits: 3 }) : "as good"];
    });
    parts.push(table([decision || "Options weighed", "Utility lost"], rows, 1));
  }
  if (turn.rules?.length) {
    const rows = turn.rules.map(([rule, inputs, result]) => [
      element("span", "", element("code", "", rule), element("small", "", inputs)),
      result,
    ]);
    parts.push(folded("Rules applied", table(["Rule and inputs", "Result"], rows, 2)));
  }
  return element("li", "", ...parts);
}

function everyPeriod(side) {
  const columns = [side.ages, side.statuses, ...side.values].filter((column) => column.length);
  const header = ["age", ...(side.statuses.length ? [""] : []), ...explorer.columns.map(words)];
  const rows = side.ages.map((age, at) => [`${age}`, ...columns.slice(1).map((c) => shown(c[at]))]);
  return folded("Every period", table(header, rows, header.length - explorer.columns.length));
}

function showPerson() {
  const life = explorer.lives[byId("person").value];
  releases.forEach((release) => release());
  releases = [];
  byId("traits").replaceChildren(
    ...life.traits.map(([name, value]) =>
      element("div", "", element("dt", "", name), element("dd", "", value)),
    ),
  );
  byId("life").replaceChildren(
    ...life.sides.map((side, at) => {
      const name = explorer.sides[at] ? [element("h3", "", explorer.sides[at])] : [];
      const story = element("div", "", ...name, element("p", "story", side.story));
      const course = element("div", "course");
      if (side.statuses.length) course.append(strip(side));
      if (explorer.charted.length) course.append(chart(life, side));
      course.append(everyPeriod(side));
      const turns = element("ol", "turns", ...side.turns.map((turn) => turningPoint(side, turn)));
      if (explorer.sides[at]) course.dataset.side = turns.dataset.side = explorer.sides[at];
      return element("article", "", story, course, turns);
    }),
  );
}

function showKind(kind) {
  for (const button of byId("kinds").children) {
    button.setAttribute("aria-pressed", button.textContent === kind);
  }
  const options = explorer.lives.flatMap((life, at) => {
    if (kind !== EVERYONE && !life.kinds.includes(kind)) return [];
    const label = [`Person ${life.person}`, life.kinds.join(", ").toLowerCase()].filter(Boolean);
    return [new Option(label.join(": "), at)];
  });
  byId("person").replaceChildren(...options);
  showPerson();
}

function move(step) {
  const list = byId("person");
  list.selectedIndex = (list.selectedIndex + step + list.length) % list.length;
  showPerson();
}

if (explorer) {
  for (const kind of explorer.kinds.length ? [EVERYONE, ...explorer.kinds] : []) {
    const button = element("button", "", kind);
    button.addEventListener("click", () => showKind(kind));
    byId("kinds").append(button);
  }
  byId("person").addEventListener("change", showPerson);
  byId("previous").addEventListener("click", () => move(-1));
  byId("next").addEventListener("click", () => move(1));
  showKind(EVERYONE);
}
