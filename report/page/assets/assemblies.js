// The row of an assembly: its name, its duty before and after, and its wear.

const PADDING = 7;
const LANE_HEIGHT = 16;
const EARLIER_HEIGHT = 12;
const LANE_GAP = 5;
const DIAGRAM_HEIGHT = HAS_DIAGRAMS ? 12 : 0;

function assemblyRow(assembly) {
  let y = PADDING;
  const lanes = sidesOf(assembly).map((side, index, sides) => {
    y += DIAGRAM_HEIGHT;
    const lane = { side, y, height: index < sides.length - 1 ? EARLIER_HEIGHT : LANE_HEIGHT };
    y += lane.height + LANE_GAP;
    return lane;
  });
  const gauge = shownGauge(assembly);
  const opened = state.opened.has(assembly) ? gaugeNames(assembly) : [];
  const hasStrip = state.curves && gauge !== undefined && !opened.length;
  const wearHeight = opened.length * GAUGE_HEIGHT || (hasStrip ? STRIP_HEIGHT + 1 : 0);
  const height = y + Math.max(wearHeight + 2, assembly.faults.after.length ? 14 : 0);
  const isCompared = state.view === "both" && differs(assembly);

  function drawRow(sheet, top) {
    drawName(sheet, assembly, top, height);
    opened.forEach((name, index) => drawGauge(sheet, assembly, name, top + y + index * GAUGE_HEIGHT));
    if (hasStrip) drawStrip(sheet, assembly, gauge, top + y);
    for (const lane of lanes) {
      const middle = top + lane.y + lane.height / 2;
      const style = `lane ${lane.side} ${lane === lanes.at(-1) ? "" : "earlier"}`;
      sheet.group(style, () => drawLane(sheet, assembly, lane.side, top + lane.y, lane.height));
      if (isCompared && !sheet.narrow) sheet.text("tiny right", sheet.left - 8, middle, lane.side, sheet.margins);
      drawEnding(sheet, assembly, lane.side, gauge, middle);
    }
    for (const order of assembly.orders) drawOrder(sheet, assembly, order, top + lanes.at(-1).y, LANE_HEIGHT);
    if (mainSide() === "after") drawWarnings(sheet, assembly.warnings, top + lanes.at(-1).y + 1);
  }
  return { assembly, height, anchor: lanes.at(-1).y + LANE_HEIGHT / 2, draw: drawRow };
}

function drawName(sheet, assembly, top, height) {
  const room = sheet.left - (sheet.narrow ? 24 : 64);
  const isSpare = assembly[sidesOf(assembly)[0]]?.rides.length === 0;
  const kind = assembly.type === null ? "unknown name" : `${assembly.type}${isSpare ? ", spare" : ""}`;
  const faulty = assembly.faults[mainSide()].length > 0;
  const opens = gaugesOf(assembly).length > 0;
  const y = top + PADDING + 7;
  const chevron = state.opened.has(assembly) ? `M7 ${y - 2}l4 4 4-4` : `M9 ${y - 4}l4 4-4 4`;
  if (opens && !sheet.isPaper) sheet.path("chevron", chevron, sheet.margins);
  sheet.text(`name ${faulty ? "alarm" : ""}`, 21, y, shortened(assembly.name, room, NAME_FONT), sheet.margins);
  if (height > 40) sheet.text("soft", 21, y + 16, shortened(assembly.repair ? "broken down" : kind, room), sheet.margins);
  const click = opens ? () => state.opened.delete(assembly) || state.opened.add(assembly) : undefined;
  const details = () => [
    assembly.name, kind, assembly.repair && `Needs ${assembly.repair} before it may carry passengers.`,
    opens && "Click to open or close its gauges.",
  ];
  sheet.target(0, sheet.left, top, height, details, { click });
}

function drawLane(sheet, assembly, side, y, height) {
  const lane = assembly[side];
  if (lane) {
    drawStands(sheet, assembly, side, y, height);
    sheet.boxes("occupied", lane.occupied, y, height);
    drawRides(sheet, assembly, side, y, height);
    drawDiagrams(sheet, lane, y - DIAGRAM_HEIGHT / 2 - 1);
  }
  for (const booking of assembly.bookings[side]) {
    drawShunting(sheet, booking, y + height / 2);
    drawBooking(sheet, booking, y - 1, height + 2, abbreviations(booking.type), sheet.isPaper ? [-Infinity, Infinity] : undefined);
  }
  drawFaults(sheet, assembly.faults[side], side, side === "after" ? y + height + 1 : y + height - 12);
}

/** Ever shorter ways to write a type of maintenance: A exam, A; or inspection, insp., ins, i. */
function abbreviations(type) {
  const letters = [...(type.split(" ")[0] || type)];
  const cut = (length, end = "") => (letters.length > length + end.length ? [letters.slice(0, length).join("") + end] : []);
  return [type, letters.join(""), ...cut(5, ".").filter((text) => !/[aeiou]\.$/u.test(text)), ...cut(4, "."), ...cut(3), ...cut(1)];
}

/** The times at which a booking or a mark would hide a name, by start. */
function coveredTimes(sheet, assembly, side) {
  const marks = [
    ...assembly.faults[side].map(({ at }) => at),
    ...assembly.orders.map(([by]) => by),
    ...(side === "after" ? assembly.changes.map(({ start }) => start) : []),
  ];
  return [
    ...assembly.bookings[side].map(({ start, end }) => [start, end]),
    ...marks.map((time) => [time - 9 / sheet.scale, time + 9 / sheet.scale]),
  ].sort(([one], [other]) => one - other);
}

/** The longest part of a time that none of `covered`, which are sorted by start, touches. */
function longestGap(start, end, covered) {
  let [best, from] = [[start, start], start];
  for (const [first, last] of [...covered, [end, end]]) {
    const to = Math.min(first, end);
    if (to - from > best[1] - best[0]) best = [from, to];
    from = Math.max(from, last);
  }
  return best;
}

function drawStands(sheet, assembly, side, y, height) {
  const lane = assembly[side];
  const paths = { stand: "", "at-workshop": "" };
  const labels = [];
  const middle = y + height / 2;
  const covered = coveredTimes(sheet, assembly, side);
  for (let index = 0; index <= lane.rides.length; index++) {
    const [last, next] = [lane.rides[index - 1], lane.rides[index]];
    const [start, end] = [last?.end ?? EXTENT[0], Math.min(next?.start ?? EXTENT[1], lane.unknownFrom ?? Infinity)];
    if (start >= end || !sheet.shows(start, end)) continue;
    const station = last?.to ?? stations[lane.station];
    const [from, to] = sheet.edges(start, end);
    paths[station.serves.has(assembly.type) ? "at-workshop" : "stand"] += `M${from} ${middle}H${to}`;
    const gap = longestGap(Math.max(start, state.start), Math.min(end, state.end), covered);
    labels.push([...gap, middle, [station.name, station.brief]]);
    sheet.timeTarget(start, end, y, height, () => [
      `${assembly.name} stands at ${station.name}`,
      last && next && spellSpan(start, end),
      last && !next && `From ${spellTime(start)}`,
      next && !last && `Until ${spellTime(end)}`,
    ]);
  }
  for (const [style, d] of Object.entries(paths)) sheet.path(style, d);
  for (const label of labels) sheet.label("tiny halo", ...label);
}

function rideStyle(lane, index) {
  if (lane.unknownFrom !== null && lane.rides[index].start >= lane.unknownFrom) return "unknown";
  if (lane.over.has(index) || lane.broken.has(index)) return "over";
  if (lane.rides[index].empty) return "empty";
  return index in lane.owners ? "taken" : "own";
}

/** All rides of one style are one path, which keeps a row of hundreds of rides cheap. */
function drawRides(sheet, assembly, side, y, height) {
  const lane = assembly[side];
  const paths = { own: "", taken: "", empty: "", over: "", unknown: "", fixed: "", found: "" };
  const labels = [];
  const covered = coveredTimes(sheet, assembly, side);
  lane.rides.forEach((ride, index) => {
    if (!sheet.shows(ride.start, ride.end)) return;
    const style = rideStyle(lane, index);
    const box = sheet.box(ride.start, ride.end, y, height, 0.5);
    paths[style] += box;
    if (lane.fixed.has(index)) paths.fixed += sheet.box(ride.start, ride.end, y + height - 3, 3, 0.5);
    if (isSought(ride) || state.chosen?.trains.includes(ride)) paths.found += box;
    const texts = [`${ride.name}  ${ride.from.name} → ${ride.to.name}`, `${ride.name} → ${ride.to.name}`, ride.name, ride.number];
    labels.push([{ taken: "on-dark", over: "halo" }[style] ?? "", ...longestGap(ride.start, ride.end, covered), y + height / 2, texts]);
    sheet.timeTarget(ride.start, ride.end, y, height, () => rideDetails(assembly, side, index));
  });
  for (const [style, d] of Object.entries(paths)) sheet.path(style, d);
  for (const label of labels) sheet.label(...label);
}

/** A bracket over the rides of each diagram, with its name. */
function drawDiagrams(sheet, lane, y) {
  for (const [name, first, last] of lane.diagrams) {
    const [start, end] = [lane.rides[first].start, lane.rides[last].end];
    if (!sheet.shows(start, end)) continue;
    const [from, to] = sheet.edges(start, end);
    sheet.path(`diagram ${isSought(name) ? "found" : ""}`, `M${from} ${y + 4}V${y}H${to}v4`);
    sheet.label("tiny strong halo", start, end, y, [`diagram ${name}`, name]);
  }
}

/** The assemblies of a ride, from the front. */
function trainOf(ride, side) {
  const places = assemblies.flatMap((assembly) => {
    const index = assembly[side]?.rides.indexOf(ride) ?? -1;
    return index < 0 ? [] : [[assembly[side].places[index], assembly.name]];
  });
  return places.sort(([one], [other]) => one - other).map(([, name]) => name);
}

function rideDetails(assembly, side, index) {
  const lane = assembly[side];
  const ride = lane.rides[index];
  const train = trainOf(ride, side);
  const [diagram] = lane.diagrams.find(([, first, last]) => first <= index && index <= last) ?? [];
  return [
    ride.empty ? "Empty ride" : `Train ${ride.name}`,
    `${ride.from.name} → ${ride.to.name}, ${spellAmount("metres", ride.metres)}`,
    spellSpan(ride.start, ride.end),
    train.length > 1 ? `Coupled, from the front: ${train.join(" + ")}` : `Run by ${assembly.name}`,
    diagram && `Diagram ${diagram}`,
    index in lane.owners && `Taken over from the duty of ${assemblies[lane.owners[index]].name}`,
    lane.fixed.has(index) && `Fixed: ${assembly.name} must keep its place in it.`,
    lane.broken.has(index) && `${assembly.name} has broken down and still needs ${assembly.repair}.`,
    lane.over.has(index) && `${assembly.name} arrives over a limit.`,
    rideStyle(lane, index) === "unknown" && "Who runs it is unknown, since an earlier change is not possible.",
  ];
}

/** The links of the changes between `rows`. One whose partner is filtered out keeps its badge.
 * A link that would touch an earlier one steps aside, so that each can be read and pointed at. */
function drawLinks(sheet, rows, bounds) {
  if (mainSide() === "before") return;
  const anchors = new Map(rows.map((row) => [row.assembly, row.top + row.anchor]));
  let placed = [];
  for (const change of changes) {
    const heights = change.pair.filter((assembly) => anchors.has(assembly)).map((assembly) => anchors.get(assembly));
    if (!heights.length || !sheet.shows(change.start, change.back === null ? change.start : change.end)) continue;
    const reach = 11 + 3 * (String(change.number).length - 1);
    const link = { x: sheet.x(change.start), top: Math.min(...heights), bottom: Math.max(...heights), reach };
    placed = placed.filter((other) => other.x + other.reach + reach > link.x);
    for (const other of placed.filter(({ top, bottom }) => top <= link.bottom && link.top <= bottom)) {
      if (Math.abs(other.x - link.x) < other.reach + reach) link.x = other.x + other.reach + reach;
    }
    placed = [...placed, link].sort((one, other) => one.x - other.x);
    drawChange(sheet, change, heights, bounds, link.x);
  }
}
