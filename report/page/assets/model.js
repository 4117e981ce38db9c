// The data with its indices resolved, and what the reader has chosen to see.

const SIDES = ["before", "after"];
const POSSIBLE = "possible";

/** `name` has the id too. `brief` is for tight places, where an id that is only a number would say nothing. */
const stations = data.stations.map(([id, title]) => ({
  title,
  name: title === id ? id : `${title} (${id})`,
  brief: /\p{L}/u.test(id) ? id : title.replace(/^(.{7}).{2,}/u, "$1…"),
  serves: new Set(),
}));
const rides = data.rides.map(([train, service, from, to, start, end, metres, empty]) => (
  { train, service, from: stations[from], to: stations[to], start, end, metres, empty }
));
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
const workshops = data.workshops.map((entry) => ({ ...entry, station: stations[entry.station], bookings: perSide() }));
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

const state = {
  view: "before", scope: "all", gauge: "nearest", terms: [],
  start: PERIOD[0], end: PERIOD[1],
  opened: new Set(), spot: null,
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

/** Text as it is compared in the filter: without case or accents. */
const folded = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();

/** Names match in part, and trains and diagrams only in full, since their numbers often contain an assembly's. */
function setQuery(query) {
  state.terms = query.split(",").map((term) => folded(term.trim())).filter(Boolean);
  const named = new Set(assemblies.map((assembly) => folded(assembly.name)));
  const loose = state.terms.filter((term) => !named.has(term));
  const matches = (text) => Boolean(text) && loose.some((term) => folded(text).includes(term));
  for (const station of stations) station.found = matches(station.name);
  for (const ride of rides) {
    ride.found = loose.length > 0 && (loose.includes(folded(ride.train)) || matches(ride.service));
  }
  for (const assembly of assemblies) {
    assembly.found = state.terms.includes(folded(assembly.name)) || matches(assembly.name) || matches(assembly.type);
  }
}

const isSought = (diagram) => [diagram, `diagram ${diagram}`].some((text) => state.terms.includes(folded(text)));

function isFound(assembly) {
  const passes = (lane) => lane && (
    stations[lane.station].found || lane.rides.some((ride) => ride.found || ride.to.found)
    || lane.diagrams.some(([name]) => isSought(name))
  );
  const partnerFound = assembly.changes.some((change) => change.pair.some((partner) => partner.found));
  return assembly.found || partnerFound || sidesOf(assembly).some((side) => passes(assembly[side]));
}

/** The filter searches the whole fleet, whatever the scope. */
function shownAssemblies() {
  const chosen = state.terms.length ? isFound : (assembly) => state.scope === "all" || assembly.affected;
  return assemblies.filter((assembly) => sidesOf(assembly).length && chosen(assembly));
}
