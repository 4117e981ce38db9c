// Laying rows out: on screen only those in view are drawn, and for paper they are cut into sheets.

const byId = (id) => document.getElementById(id);
const bottomOf = (row) => (row ? row.top + row.height : 0);

function stacked(rows) {
  rows.forEach((row, index) => { row.top = bottomOf(rows[index - 1]); });
  return rows;
}

/** Draws `some` of `rows`, with an axis above them if asked. */
function rowsSheet(width, rows, some, withAxis = false) {
  const [top, above] = [some[0]?.top ?? 0, withAxis ? AXIS_HEIGHT : 0];
  const height = bottomOf(some.at(-1)) - top;
  const sheet = new Sheet(width, top - above, height + above);
  drawGrid(sheet, top, height);
  for (const row of some) row.draw(sheet, row.top);
  sheet.path("divider", some.map((row) => `M0 ${bottomOf(row) - 0.5}h${width}`).join(""), sheet.front);
  drawLinks(sheet, rows, [top, top + height]);
  if (withAxis) drawAxis(sheet, top - above);
  return sheet;
}

class Pane {
  constructor(id) {
    this.element = byId(id);
    this.floor = this.element.appendChild(document.createElement("div"));
    this.rows = [];
  }

  fill(rows) {
    this.rows = stacked(rows);
    this.floor.style.height = `${bottomOf(rows.at(-1))}px`;
  }

  paint(width) {
    const { scrollTop, clientHeight } = this.element;
    const near = this.rows.filter((row) => bottomOf(row) > scrollTop - 150 && row.top < scrollTop + clientHeight + 150);
    this.sheet = rowsSheet(width, this.rows, near);
    this.sheet.svg.style.top = `${this.sheet.top}px`;
    this.floor.replaceChildren(this.sheet.svg);
  }

  /** Where a pointer is, in the sheet's own coordinates. */
  place({ clientX, clientY }) {
    const { left, top } = this.floor.getBoundingClientRect();
    return [clientX - left, clientY - top];
  }
}

const fleetPane = new Pane("assemblies");
const workshopPane = new Pane("workshops");
const panes = [fleetPane, workshopPane];

/** After a change in which rows there are, or in how tall they are. */
function arrange() {
  const shown = shownAssemblies();
  fleetPane.fill(shown.map(assemblyRow));
  workshopPane.fill(lowerRows());
  workshopPane.element.hidden = !workshopPane.rows.length;
  byId("nothing").hidden = shown.length > 0;
  byId("shown").textContent = `Showing ${spellNumber(shown.length)} of ${spellNumber(assemblies.length)} assemblies.`;
  showLegend(shown);
  paint();
}

function paint() {
  const width = fleetPane.element.clientWidth;
  if (!width) return;
  const axis = new Sheet(width, 0, AXIS_HEIGHT);
  drawAxis(axis, 0);
  byId("axis").replaceChildren(axis.svg);
  byId("overview").replaceChildren(overviewSheet(width).svg);
  for (const pane of panes) pane.paint(width);
}

let frame;
function paintSoon() {
  cancelAnimationFrame(frame);
  frame = requestAnimationFrame(paint);
}

/** The legend explains only what the chosen rows hold. */
function showLegend(shown) {
  const keys = new Set(["dark", ...workshops.flatMap(({ bookings }) => bookings[mainSide()].map(bookingStyle))]);
  const add = (key, present) => present && keys.add(key);
  add("closed", workshops.some(({ closed }) => closed.length));
  add("shift", workshops.some(({ shifts }) => shifts.length));
  add("ban", data.bans.length);
  add("at-workshop", workshops.length);
  for (const assembly of shown) {
    const hasWear = shownGauge(assembly) !== undefined || state.opened.has(assembly);
    add("wear", hasWear);
    add("wear-before", hasWear && sidesOf(assembly).length > 1);
    add("warning", mainSide() === "after" && assembly.warnings.length);
    add("order", assembly.orders.length);
    if (mainSide() === "after") assembly.changes.forEach(({ kind }) => keys.add(kind));
    for (const side of sidesOf(assembly)) {
      const lane = assembly[side];
      lane?.rides.forEach((_, index) => keys.add(rideStyle(lane, index)));
      assembly.bookings[side].forEach((booking) => keys.add(bookingStyle(booking)));
      add("diagram", lane?.diagrams.length);
      add("shunting", assembly.bookings[side].some(({ stay }) => stay));
      add("fixed", lane?.fixed.size);
      add("occupied", lane?.occupied.length);
      add(side === "after" ? "violation" : "need", assembly.faults[side].length);
    }
  }
  for (const item of byId("legend").children) item.hidden = !keys.has(item.dataset.key);
}

const PAPER = { width: 960, firstHeight: 860, height: 1150 };

/** Every chosen row, on sheets that each fit a page and have their own axis. */
function layOutPaper() {
  const rows = stacked([...shownAssemblies().map(assemblyRow), ...lowerRows()]);
  const pages = [[]];
  for (const row of rows) {
    const page = pages.at(-1);
    const room = pages.length === 1 ? PAPER.firstHeight : PAPER.height;
    if (page.length && bottomOf(row) - page[0].top > room) pages.push([row]);
    else page.push(row);
  }
  byId("paper").replaceChildren(...pages.map((page) => rowsSheet(PAPER.width, rows, page, true).svg));
}
