// What stands out on a row: bookings, changes, orders and faults.

const FATES = {
  "not possible": "Not possible.",
  "not judged": "Not judged: one of the changes of its assembly is not possible.",
};
const spellCost = (word, cost) => cost !== null && `${word} ${spellNumber(cost)}`;

function bookingStyle(booking) {
  if (booking.fate !== POSSIBLE) return "refused";
  return booking.isNew ? "booking" : "agreed";
}

function drawBooking(sheet, booking, y, height, texts) {
  const { start, end, type } = booking;
  if (!sheet.shows(start, end)) return;
  const style = bookingStyle(booking);
  sheet.path(style, sheet.box(start, end, y, height));
  if (height >= 11) sheet.label(style === "booking" ? "on-work" : "halo", start, end, y + height / 2, texts);
  sheet.timeTarget(start, end, y, height, () => [
    `${booking.isNew ? "Booking" : "Agreed booking"}: ${type} of ${assemblies[booking.assembly].name}`,
    booking.place, spellSpan(start, end), spellCost("Price", booking.cost), FATES[booking.fate],
  ], { rank: 1 });
}

function badgePath(kind, x, y, digits) {
  const wide = 3 * (digits - 1);
  if (kind === "night") return `M${x - 7 - wide} ${y - 7}h${14 + 2 * wide}v14h${-14 - 2 * wide}z`;
  if (kind === "day") return `M${x - wide} ${y - 8}h${2 * wide}a8 8 0 0 1 0 16h${-2 * wide}a8 8 0 0 1 0-16z`;
  return `M${x} ${y - 10}l${10 + wide} 10L${x} ${y + 10}l${-10 - wide}-10z`;
}

/** A line between the rows of a change, with its number on each, as far as it lies within `bounds`. */
function drawChange(sheet, change, heights, bounds) {
  const [top, bottom] = [Math.max(bounds[0], Math.min(...heights)), Math.min(bounds[1], Math.max(...heights))];
  if (top > bottom || !sheet.shows(change.start, change.start)) return;
  const x = sheet.x(change.start);
  const failed = change.fate === POSSIBLE ? "" : "failed";
  const number = String(change.number);
  const details = () => [
    `${change.title} ${number}: ${change.pair.map(({ name }) => name).join(" ⇄ ")}`,
    change.place, spellSpan(change.start, change.end), spellCost("Cost", change.cost), FATES[change.fate],
    change.pinned && "Pinned: every plan must make it.",
  ];
  sheet.path(`link ${failed}`, `M${x} ${top}V${bottom}`, sheet.front);
  sheet.target(x - 3, x + 3, top, bottom - top, details, { rank: 1 });
  for (const y of heights.filter((height) => top <= height && height <= bottom)) {
    sheet.path(`badge ${change.kind} ${failed}`, badgePath(change.kind, x, y, number.length), sheet.front);
    sheet.text(`middle strong ${change.kind === "night" ? "on-dark" : ""}`, x, y + 0.5, number, sheet.front);
    sheet.target(x - 9, x + 9, y - 9, 18, details, { rank: 2 });
  }
}

function drawOrder(sheet, assembly, [by, type], y, height) {
  if (!sheet.shows(by, by)) return;
  const x = sheet.x(by);
  sheet.path("order", `M${x} ${y + height}V${y - 1}l8 3.5L${x} ${y + 6}`, sheet.front);
  const details = () => [`Order: ${type} of ${assembly.name}`, `Must start by ${spellTime(by)}`];
  sheet.target(x - 3, x + 8, y, height, details, { rank: 2 });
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
