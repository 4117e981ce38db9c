// A sheet is one SVG drawing: names on the left, time in the middle, readings on the right.
// Text only ever enters the page through `textContent`, so a name cannot become markup.

const ruler = document.createElement("canvas").getContext("2d");
const FONT = getComputedStyle(document.body).fontFamily;
const widths = new Map();

function widthOf(text, font = "11px") {
  const key = `${font} ${text}`;
  if (!widths.has(key)) {
    ruler.font = `${font} ${FONT}`;
    widths.set(key, ruler.measureText(text).width);
  }
  return widths.get(key);
}

/** The first of `texts` that fits in `room`. Measuring is slow, so hopeless ones are passed over. */
const fitting = (room, ...texts) => texts.find((text) => 4 * text.length <= room && widthOf(text) <= room);

function shortened(text, room, font) {
  if (widthOf(text, font) <= room) return text;
  const letters = [...text].slice(0, 60);
  while (letters.length > 1 && widthOf(`${letters.join("")}…`, font) > room) letters.pop();
  return `${letters.join("")}…`;
}

const rounded = (coordinate) => Math.round(10 * coordinate) / 10;

function draw(parent, tag, attributes, text) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  if (text !== undefined) node.textContent = text;
  parent?.append(node);
  return node;
}

const NAME_FONT = "bold 13px";
const longestOf = (names) => names.reduce((most, name) => Math.max(most, widthOf(name, NAME_FONT)), 0);
const LONGEST_NAME = longestOf(assemblies.map(({ name }) => name));
const LONGEST_WORKSHOP = longestOf(workshops.map(({ lines }) => lines[0]));

class Sheet {
  /** It shows the heights from `top` to `top + height`. Only `back` and `plot` are cut off at the window's edges. */
  constructor(width, top, height, isPaper = false) {
    this.narrow = width < 640;
    const names = Math.max(LONGEST_NAME + 72, LONGEST_WORKSHOP + 30);
    this.left = Math.round(this.narrow ? clamp(LONGEST_NAME + 28, 64, 96) : clamp(names, 130, isPaper ? 170 : 240));
    this.isRoomy = width >= 1000;
    this.right = width - (this.narrow ? 54 : this.isRoomy ? 230 : 110);
    Object.assign(this, { width, top, height, isPaper, targets: [] });
    this.scale = (this.right - this.left) / (state.end - state.start);
    this.svg = draw(null, "svg", { width, height, viewBox: `0 ${top} ${width} ${height}` });
    this.margins = draw(this.svg, "g", {});
    const [x, inner] = [this.left, this.right - this.left];
    const viewBox = `${x} ${top} ${inner} ${height}`;
    const clipped = draw(this.svg, "svg", { x, y: top, width: inner, height, viewBox });
    [this.back, this.plot] = [draw(clipped, "g", {}), draw(clipped, "g", {})];
    [this.front, this.alarms] = [draw(this.svg, "g", {}), draw(this.svg, "g", {})];
  }

  x(time) { return rounded(this.left + (time - state.start) * this.scale); }

  timeAt(x) { return state.start + (x - this.left) / this.scale; }

  shows(start, end) { return end >= state.start && start <= state.end; }

  /** The edges of a time, cut to just outside the window. */
  edges(start, end) { return [start, end].map((time) => clamp(this.x(time), this.left - 4, this.right + 4)); }

  /** The path of a box, at least a pixel wide. */
  box(start, end, y, height, gap = 0) {
    const [from, to] = this.edges(start, end);
    return `M${from} ${y}H${Math.max(from + 1, to - gap)}v${height}H${from}z`;
  }

  /** What `drawing` adds to the plot goes in a group of its own. */
  group(style, drawing) {
    const { plot } = this;
    this.plot = draw(plot, "g", { class: style });
    drawing();
    this.plot = plot;
  }

  path(style, d, layer = this.plot) { if (d) draw(layer, "path", { class: style, d }); }

  boxes(style, times, y, height, layer = this.plot) {
    const seen = times.filter(([start, end]) => this.shows(start, end));
    this.path(style, seen.map(([start, end]) => this.box(start, end, y, height)).join(""), layer);
  }

  level(y) { this.path("limit", `M${this.left} ${y}H${this.right}`); }

  text(style, x, y, text, layer = this.plot) { if (text) draw(layer, "text", { class: style, x, y }, text); }

  /** The longest of `texts` that fits, centred on the visible part of a time. Says whether one did. */
  label(style, start, end, y, texts, layer = this.plot) {
    const [from, to] = this.edges(start, end).map((x) => clamp(x, this.left, this.right));
    const text = fitting(to - from - 4, ...texts);
    this.text(`middle ${style}`, (from + to) / 2, y, text, layer);
    return Boolean(text);
  }

  /** Something to point at. `details(time)` gives its lines. Of two, the higher `rank` wins, then the later. */
  target(from, to, y, height, details, { rank = 0, click } = {}) {
    this.targets.push({ from, to, y, height, details, rank, click });
  }

  timeTarget(start, end, y, height, details, options) {
    const [from, to] = this.edges(start, end);
    this.target(Math.max(this.left, from - 0.5), Math.min(this.right, to + 0.5), y, height, details, options);
  }

  targetAt(x, y) {
    const under = this.targets.filter((t) => t.from <= x && x <= t.to && t.y <= y && y <= t.y + t.height);
    return under.reduce((best, target) => (best?.rank > target.rank ? best : target), undefined);
  }
}
