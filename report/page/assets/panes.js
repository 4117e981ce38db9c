// Laying rows out: on screen only those in view are drawn.

const bottomOf = (row) => (row ? row.top + row.height : 0);

function stacked(rows) {
  rows.forEach((row, index) => { row.top = bottomOf(rows[index - 1]); });
  return rows;
}

/** Draws `some` of `rows`, on paper with an axis above them. */
function rowsSheet(width, rows, some, isPaper = false) {
  const [top, above] = [some[0]?.top ?? 0, isPaper ? AXIS_HEIGHT : 0];
  const height = bottomOf(some.at(-1)) - top;
  const sheet = new Sheet(width, top - above, height + above, isPaper);
  drawGrid(sheet, top, height);
  for (const row of some) row.draw(sheet, row.top);
  sheet.path("divider", some.map((row) => `M0 ${bottomOf(row) - 0.5}h${width}`).join(""), sheet.front);
  drawLinks(sheet, rows, [top, top + height]);
  if (isPaper) drawAxis(sheet, top - above);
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
  const shops = shownWorkshops();
  const keys = new Set(["dark", ...shops.flatMap(({ bookings }) => bookings[mainSide()].map(bookingStyle))]);
  const add = (key, present) => present && keys.add(key);
  add("closed", shops.some(({ closed }) => closed.length));
  add("shift", shops.some(({ shifts }) => shifts.length));
  add("full", mainSide() === "after" && shops.some(({ full }) => full.length));
  add("ban", data.bans.length);
  add("at-workshop", workshops.length);
  for (const assembly of shown) {
    const hasWear = (state.curves && shownGauge(assembly) !== undefined) || state.opened.has(assembly);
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
