// The data, and the railway's clock. Times count minutes from the period's start; a "wall" time counts
// minutes on the local clock from 1970. The browser's own time zone and language are never used.

const data = JSON.parse(document.getElementById("data").textContent);

const byId = (id) => document.getElementById(id);
const written = (tag, textContent) => Object.assign(document.createElement(tag), { textContent });

const DAY = 1440;
const WEEKDAYS = "Sun Mon Tue Wed Thu Fri Sat".split(" ");
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

const clamp = (value, least, most) => Math.max(least, Math.min(most, value));
const offsetAt = (time) => (data.offsets.findLast(([from]) => from <= time) ?? data.offsets[0])[1];
const toWall = (time) => data.origin + time + offsetAt(time);
const fromWall = (wall) => wall - data.origin - offsetAt(wall - data.origin - offsetAt(wall - data.origin));
const wallDate = (time) => new Date(toWall(Math.round(time)) * 60000);

const NUMBERS = new Intl.NumberFormat("en-GB", { maximumFractionDigits: 3 });
const spellNumber = (number) => NUMBERS.format(number);
const counted = (number, one, many) => `${spellNumber(number)} ${number === 1 ? one : many}`;
const spellClock = (time) => wallDate(time).toISOString().slice(-13, -8);

function spellDay(time) {
  const date = wallDate(time);
  return `${WEEKDAYS[date.getUTCDay()]} ${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]}`;
}

const spellTime = (time) => `${spellDay(time)} ${spellClock(time)}`;

function spellMinutes(total, inDays = false) {
  const days = inDays ? Math.floor(total / DAY) : 0;
  const parts = [[days, days === 1 ? "day" : "days"], [Math.floor(total / 60) - 24 * days, "h"], [total % 60, "min"]];
  return parts.filter(([count]) => count).map(([count, unit]) => `${spellNumber(count)} ${unit}`).join(" ") || "0 min";
}

function spellSpan(start, end) {
  if (start === end) return spellTime(start);
  const until = spellDay(start) === spellDay(end) ? spellClock(end) : spellTime(end);
  return `${spellTime(start)} to ${until} (${spellMinutes(end - start)})`;
}

function spellAmount(unit, amount) {
  if (unit === "metres") return `${spellNumber(amount / 1000)} km`;
  return spellMinutes(amount, unit === "elapsed_minutes");
}

/** The times from `start` to `end` at which the local clock shows a multiple of `step` minutes. */
function clockTicks(start, end, step) {
  const ticks = new Set();
  data.offsets.forEach(([from, offset], index) => {
    const first = index ? Math.max(start, from) : start;
    const last = Math.min(end, (data.offsets[index + 1]?.[0] ?? Infinity) - 1);
    const zero = data.origin + offset;
    for (let time = Math.ceil((first + zero) / step) * step - zero; time <= last; time += step) ticks.add(time);
  });
  return [...ticks];
}

/** The nights that touch the time from `start` to `end`. */
function nights(start, end) {
  const [opens, closes] = data.night;
  const found = [];
  for (let day = Math.floor(toWall(start) / DAY) - 1; day * DAY < toWall(end); day++) {
    found.push([fromWall(day * DAY + opens), fromWall(day * DAY + closes + (closes < opens ? DAY : 0))]);
  }
  return found;
}
