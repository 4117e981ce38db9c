// The data with its indices resolved, and what the reader has chosen to see.

const SIDES = ["before", "after"];
const POSSIBLE = "possible";

/** `brief` is for tight places, where an id that is only a number would say nothing. */
const stations = data.stations.map(([id, name]) => ({
  id,
  name,
  brief: /^\p{L}+$/u.test(id) ? id : name.replace(/^(.{7}).{2,}/u, "$1…"),
  serves: new Set(),
}));

/** `name` is what people call the train, and `number` the end of that: 1627 for ICE 1627. */
const rides = data.rides.map(([id, known, from, to, start, end, metres, empty]) => {
  const number = known ? known.match(/(\d+)\)?$/u)?.[1] ?? known : id;
  return { id, name: known || id, number, from: stations[from], to: stations[to], start, end, metres, empty };
});
const perSide = () => ({ before: [], after: [] });

function laneOf(lane) {
  return lane && {
    ...lane,
    rides: lane.rides.map((index) => rides[index]),
    over: new Set(lane.over), broken: new Set(lane.broken), fixed: new Set(lane.fixed),
  };
}

const assemblies = data.assemblies.map((entry) => {
  const before = laneOf(entry.before);
  const after = "after" in entry ? laneOf(entry.after) : before;
  return { ...entry, before, after, bookings: perSide(), faults: perSide(), changes: [], warnings: [] };
});

/** `lines` is the name in two parts. One that starts with its station's is cut after that. */
const workshops = data.workshops.map((entry) => {
  const { name } = entry;
  const station = stations[entry.station];
  const lines = name.startsWith(`${station.name} `) ? [station.name, name.slice(station.name.length + 1)] : [name, `at ${station.name}`];
  return { ...entry, station, lines, bookings: perSide() };
});
const changes = data.changes.map((entry) => ({ ...entry, pair: entry.assemblies.map((index) => assemblies[index]) }));

for (const workshop of workshops) workshop.serves.forEach((type) => workshop.station.serves.add(type));
for (const change of changes) new Set(change.pair).forEach((assembly) => assembly.changes.push(change));
for (const [index, message] of data.warnings) assemblies[index].warnings.push(message);
for (const side of SIDES) {
  for (const booking of data.bookings[side]) {
    assemblies[booking.assembly].bookings[side].push(booking);
    workshops[booking.workshop]?.bookings[side].push(booking);
  }
  for (const fault of data.faults[side]) {
    new Set(fault.assemblies).forEach((index) => assemblies[index].faults[side].push(fault));
  }
}

const HAS_DIAGRAMS = assemblies.some((assembly) => SIDES.some((side) => assembly[side]?.diagrams.length));

/** Whether before and after are two different pictures. */
const differs = (assembly) => assembly.type !== null && (
  assembly.after !== assembly.before || assembly.bookings.after.some((booking) => booking.isNew)
);

/** The chart opens on the period, and can be moved over rides outside it, up to as far again. */
const MARGIN = data.minutes / 80;
const PERIOD = [-MARGIN, data.minutes + MARGIN];
const EXTENT = [
  Math.max(-data.minutes, rides.reduce((first, ride) => Math.min(first, ride.start), 0)) - MARGIN,
  Math.min(2 * data.minutes, rides.reduce((last, ride) => Math.max(last, ride.end), data.minutes)) + MARGIN,
];

/** `kept` is what the filter leaves, and `chosen` the subject of a table's row that has the chart to itself. */
const state = {
  view: "before", scope: "all", gauge: "urgent", curves: true,
  start: PERIOD[0], end: PERIOD[1],
  opened: new Set(), kept: null, chosen: null,
};

const mainSide = () => (state.view === "before" ? "before" : "after");

/** The lanes of a row. An assembly that only one schedule has is left out of the other. */
function sidesOf(assembly) {
  const sides = state.view === "both" && differs(assembly) ? SIDES : [mainSide()];
  return assembly.type === null ? sides : sides.filter((side) => assembly[side]);
}

function setWindow(start, length) {
  const whole = EXTENT[1] - EXTENT[0];
  const kept = clamp(length, Math.min(30, whole), whole);
  state.start = clamp(start, EXTENT[0], EXTENT[1] - kept);
  state.end = state.start + kept;
}

function zoom(factor, around = (state.start + state.end) / 2) {
  const length = state.end - state.start;
  const next = clamp(length / factor, Math.min(30, length), EXTENT[1] - EXTENT[0]);
  setWindow(around - ((around - state.start) * next) / length, next);
}
