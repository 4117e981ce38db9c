// What stands out on a row: bookings, changes, orders, faults and warnings.

const FATES = {
  "not possible": "Not possible.",
  "not judged": "Not judged: one of the changes of its assembly is not possible.",
};
const spellCost = (word, cost) => cost !== null && `${word} ${spellNumber(cost)}`;

function bookingStyle(booking) {
  if (booking.fate !== POSSIBLE) return "refused";
  return booking.isNew ? "booking" : "agreed";
}

/** A name that does not fit in the box stands beside it, if there is room within the `free` time around it. */
function drawBooking(sheet, booking, y, height, texts, free) {
  const { start, end, type, stay } = booking;
  if (!sheet.shows(start, end)) return;
  const style = bookingStyle(booking);
  sheet.path(style, sheet.box(start, end, y, height));
  const middle = y + height / 2;
  if (height >= 11 && !sheet.label(style === "booking" ? "on-work" : "halo", start, end, middle, texts) && free) {
    const [first, from, to, last] = [free[0], start, end, free[1]].map((time) => sheet.x(clamp(time, state.start, state.end)));
    const after = fitting(last - to - 6, ...texts);
    if (after) sheet.text("halo", to + 2, middle, after);
    else sheet.text("halo right", from - 2, middle, fitting(from - first - 6, ...texts));
  }
  sheet.timeTarget(start, end, y, height, () => [
    `${booking.isNew ? "Booking" : "Agreed booking"}: ${type} of ${assemblies[booking.assembly].name}`,
    booking.place, spellSpan(start, end), stay && `With shunting: ${spellSpan(stay.start, stay.end)}`,
    spellCost("Price", booking.cost), FATES[booking.fate],
  ], { rank: 1 });
}

/** Whiskers on a booking, for the time in which its assembly is shunted. */
function drawShunting(sheet, { stay }, y) {
  if (!stay || !sheet.shows(stay.start, stay.end)) return;
  const [from, to] = sheet.edges(stay.start, stay.end);
  sheet.path("shunting", `M${from} ${y - 4}v8M${from} ${y}H${to}M${to} ${y - 4}v8`);
}

function badgePath(kind, x, y, digits) {
  const wide = 3 * (digits - 1);
  if (kind === "night") return `M${x - 7 - wide} ${y - 7}h${14 + 2 * wide}v14h${-14 - 2 * wide}z`;
  if (kind === "day") return `M${x - wide} ${y - 8}h${2 * wide}a8 8 0 0 1 0 16h${-2 * wide}a8 8 0 0 1 0-16z`;
  if (kind === "round_trip") return `M${x - 9 - wide} ${y}l4.5-8h${9 + 2 * wide}l4.5 8-4.5 8h${-9 - 2 * wide}z`;
  return `M${x} ${y - 10}l${10 + wide} 10L${x} ${y + 10}l${-10 - wide}-10z`;
}

/** A line between the rows of a change, with its number on each, as far as it lies within `bounds`.
 * A round trip has one row, and its line runs under that row until the assembly is home.
 * Where `x` is aside from the change's time, a thin line leads back to that. */
function drawChange(sheet, change, heights, bounds, x) {
  const [top, bottom] = [Math.max(bounds[0], Math.min(...heights)), Math.min(bounds[1], Math.max(...heights))];
  const isTrip = change.back !== null;
  if (top > bottom) return;
  const click = () => turnTo(jobs.find((job) => job.change === change.number));
  const failed = change.fate === POSSIBLE ? "" : "failed";
  const number = String(change.number);
  const details = () => [
    `${change.title} ${number}: ${change.pair.map(({ name }) => name).join(" ⇄ ")}`,
    change.place, spellSpan(change.start, change.end), isTrip && `Starts back ${spellTime(change.back)}`,
    change.diagrams, !change.pinned && change.reason, spellCost("Cost", change.cost), FATES[change.fate],
    change.pinned && "Pinned: every plan must make it.",
  ];
  if (isTrip) {
    const [from, to] = sheet.edges(change.start, change.end);
    sheet.path(`link ${failed}`, `M${from} ${top + 11}H${to}v-6`);
    sheet.target(from, to, top + 9, 4, details, { rank: 1 });
    if (!sheet.shows(change.start, change.start)) return;
  }
  sheet.path(`link ${failed}`, `M${x} ${top}V${isTrip ? top + 12 : bottom}`, sheet.front);
  sheet.target(x - 3, x + 3, top, bottom - top, details, { rank: 1, click });
  for (const y of heights.filter((height) => top <= height && height <= bottom)) {
    if (x !== sheet.x(change.start)) sheet.path("leader", `M${sheet.x(change.start)} ${y + 7}v5H${x}v-5`, sheet.front);
    sheet.path(`badge ${change.kind} ${failed}`, badgePath(change.kind, x, y, number.length), sheet.front);
    sheet.text(`middle strong ${change.kind === "night" ? "on-dark" : ""}`, x, y + 0.5, number, sheet.front);
    sheet.target(x - 9, x + 9, y - 9, 18, details, { rank: 2, click });
  }
}

function drawOrder(sheet, assembly, [by, type], y, height) {
  if (!sheet.shows(by, by)) return;
  const x = sheet.x(by);
  sheet.path("order", `M${x} ${y + height}V${y - 1}l8 3.5L${x} ${y + 6}`, sheet.front);
  const details = () => [`Order: ${type} of ${assembly.name}`, `Must start by ${spellTime(by)}`];
  sheet.target(x - 3, x + 8, y, height, details, { rank: 2 });
}

/** A triangle that points down, at the period's end. */
function drawWarnings(sheet, warnings, y) {
  if (!warnings.length || !sheet.shows(data.minutes, data.minutes)) return;
  const x = sheet.x(data.minutes);
  sheet.path("warning", `M${x} ${y + 14}l8-14h-16z`, sheet.alarms);
  sheet.text("middle strong on-work", x, y + 5, "!", sheet.alarms);
  sheet.target(x - 8, x + 8, y, 14, () => ["Warning", ...warnings], { rank: 3 });
}

/** Triangles that point up at `y`. Faults that would overlap share one; those beyond the chart sit on its edge. */
function drawFaults(sheet, faults, side, y) {
  const groups = [];
  for (const fault of faults) {
    const at = clamp(fault.at, EXTENT[0] + MARGIN / 2, EXTENT[1] - MARGIN / 2);
    if (!sheet.shows(at, at)) continue;
    const x = sheet.x(at);
    if (x - groups.at(-1)?.x < 8) groups.at(-1).faults.push(fault);
    else groups.push({ x, faults: [fault] });
  }
  const [style, heading] = side === "after" ? ["violation", "Violation"] : ["need", "Without a plan"];
  for (const group of groups) {
    sheet.path(style, `M${group.x} ${y}l8 14h-16z`, sheet.alarms);
    sheet.text(`middle strong ${side === "after" ? "on-dark" : "alarm"}`, group.x, y + 9, "!", sheet.alarms);
    sheet.target(group.x - 8, group.x + 8, y, 14, () => [
      `${heading}: ${[...new Set(group.faults.map(({ rule }) => rule))].join(", ")}`,
      ...group.faults.slice(0, 5).map(({ message }) => message),
      group.faults.length > 5 && `And ${group.faults.length - 5} more: see the tables.`,
    ], { rank: 3 });
  }
}
