// Time: the axis, the grid behind the rows, and the overview of the whole period.

const AXIS_HEIGHT = 36;
const STEPS = [5, 10, 15, 30, 60, 120, 180, 360, 720];

function hourTicks(sheet) {
  const step = STEPS.find((minutes) => minutes * sheet.scale >= 48);
  return step ? clockTicks(state.start, state.end, step) : [];
}

function dayTicks(sheet) {
  const step = DAY * Math.ceil(76 / (DAY * sheet.scale));
  return clockTicks(state.start, state.end, step);
}

function drawAxis(sheet, y) {
  for (const time of hourTicks(sheet)) {
    const x = sheet.x(time);
    if (x > sheet.left + 14 && x < sheet.right - 14) sheet.text("middle soft", x, y + 27, spellClock(time));
  }
  const days = dayTicks(sheet);
  sheet.path("midnight", days.map((time) => `M${sheet.x(time)} ${y + 3}v16`).join(""));
  [state.start, ...days].forEach((time, index) => {
    const room = sheet.x(days[index] ?? state.end) - sheet.x(time) - 12;
    const day = spellDay(index ? time : clamp(0, time, (days[0] ?? state.end) - 1));
    sheet.text("strong", sheet.x(time) + 5, y + 11, fitting(room, day, day.slice(0, 3)));
  });
  if (!HAS_GAUGES) return;
  sheet.text("tiny", sheet.right + (sheet.narrow ? 4 : 8), y + 27, sheet.narrow ? "At end" : "Wear at the end", sheet.margins);
  if (sheet.isRoomy) sheet.text("tiny", sheet.right + DUE_COLUMN, y + 27, "Next due", sheet.margins);
}

function drawGrid(sheet, y, height) {
  const lines = (times) => times.map((time) => `M${sheet.x(time)} ${y}v${height}`).join("");
  if (DAY * sheet.scale > 12) sheet.boxes("dark", nights(state.start, state.end), y, height, sheet.back);
  sheet.path("grid", lines(hourTicks(sheet)), sheet.back);
  sheet.path("midnight", lines(dayTicks(sheet)), sheet.back);
  sheet.boxes("outside", [[EXTENT[0], 0], [data.minutes, EXTENT[1]]], y, height, sheet.back);
  if (state.chosen?.start !== undefined) sheet.path("spot", lines([state.chosen.start]), sheet.back);
}

/** Where in the whole period the changes, bookings and violations are, and which part is in view. */
function overviewSheet(width) {
  const sheet = new Sheet(width, 0, 22);
  const { left, right, margins } = sheet;
  const x = (time) => left + ((clamp(time, ...EXTENT) - EXTENT[0]) * (right - left)) / (EXTENT[1] - EXTENT[0]);
  const box = (start, end, y, height) => `M${x(start)} ${y}h${Math.max(2, x(end) - x(start))}v${height}H${x(start)}z`;
  const side = mainSide();
  sheet.path("strip", box(...EXTENT, 5, 14), margins);
  sheet.path("at-workshop", data.bookings[side].map(({ start, end }) => `M${x(start)} 16H${x(end)}`).join(""), margins);
  if (side === "after") sheet.path("link", changes.map(({ start }) => `M${x(start)} 6v7`).join(""), margins);
  const faults = data.faults[side].map(({ at }) => `M${x(at)} 7l4 8h-8z`).join("");
  sheet.path(side === "after" ? "violation" : "need", faults, margins);
  sheet.path("brush", box(state.start, state.end, 4.5, 15), margins);
  sheet.text("tiny right", left - 8, 12, "Overview", margins);
  return sheet;
}
