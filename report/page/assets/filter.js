// The one filter: what is sought, at which workshop and when, and which rows that leaves.

/** Text as it is compared in the filter: without case or accents. */
const folded = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();

const diagrams = [...new Set(
  assemblies.flatMap((assembly) => SIDES.flatMap((side) => assembly[side]?.diagrams ?? [])).map(([name]) => name),
)];

/** What can be sought, by the full names that mean it. Of two kinds with one name, the earlier is meant. */
const EXACT = [
  ["assembly", assemblies, ({ name }) => [name]],
  ["diagram", diagrams, (name) => [name]],
  ["station", stations, ({ name, id }) => [name, id]],
  ["workshop", workshops, ({ name, site, id }) => [name, site, id]],
  ["type", assemblies, ({ type }) => [type ?? ""]],
  ["train", rides, ({ name, number }) => [name, name.replace(/ \(.*\)$/u, ""), number]],
  ["train", rides, ({ id }) => [id]],
];

/** Failing that, a part of a name will do. A mere number must be whole, since it often contains an assembly's. */
const LOOSE = [
  [assemblies, ({ name, type }) => `${name}\n${type ?? ""}`],
  [stations, ({ name }) => name],
  [workshops, ({ name }) => name],
  [rides, ({ name, id }) => (name === id ? "" : name), /\p{L}/u],
];

const foldings = new Map();
const foldedOnce = (text) => foldings.get(text) ?? foldings.set(text, folded(text)).get(text);

function namedExactly(term) {
  for (const [kind, things, namesOf] of EXACT) {
    const wanted = term.startsWith(`${kind} `) ? [term, term.slice(kind.length + 1)] : [term];
    const named = things.filter((thing) => namesOf(thing).some((name) => wanted.includes(foldedOnce(name))));
    if (named.length) return named;
  }
  return null;
}

const namedInPart = (term) => LOOSE.flatMap(([things, textOf, needs]) => (
  needs?.test(term) === false ? [] : things.filter((thing) => foldedOnce(textOf(thing)).includes(term))
));

/** The assemblies, diagrams, stations, workshops and rides that a query names, or null if it is blank. */
function sought(query) {
  const whole = folded(query.trim());
  const terms = whole.split(",").map((term) => term.trim()).filter(Boolean);
  if (!terms.length) return null;
  const withComma = terms.length > 1 && namedExactly(whole);
  return new Set(withComma || terms.flatMap((term) => namedExactly(term) ?? namedInPart(term)));
}

const MOST_DAYS_OFFERED = 92;

/** The days and nights that can be chosen. A night lasts from 18:00 to 06:00, and takes in the railway's own. */
function timesOnOffer() {
  const [opens, closes] = data.night;
  const dusk = opens > closes ? Math.min(opens, 18 * 60) : 18 * 60;
  const dawn = closes < dusk ? Math.max(closes, 6 * 60) : 6 * 60;
  const first = Math.floor(toWall(0) / DAY) - 1;
  return Array.from({ length: MOST_DAYS_OFFERED + 1 }, (_, index) => (first + index) * DAY).flatMap((wall) => {
    const [start, end, evening, morning] = [0, DAY, dusk, DAY + dawn].map((minutes) => fromWall(wall + minutes));
    const date = new Date(wall * 60000).toISOString().slice(0, 10);
    const night = `Night of ${spellDay(start)}, ${spellClock(evening)} to ${spellClock(morning)}`;
    return [
      { key: date, name: spellDay(start), start, end },
      { key: `night-${date}`, name: night, start: evening, end: morning },
    ];
  }).filter(({ start, end }) => start < data.minutes && end > 0);
}

/** `found` comes from the search box. Each part is null while it keeps everything. */
const filter = { found: null, workshop: null, time: null };

const isFiltered = () => Object.values(filter).some(Boolean);
const isSought = (thing) => Boolean(filter.found?.has(thing));

/** A moment belongs to the time that it starts, and the period's end to the last. */
function isInTime({ start, end }) {
  if (!filter.time) return true;
  if (start === end && start === data.minutes) return filter.time.end >= start;
  return start < filter.time.end && (end > filter.time.start || start === filter.time.start);
}

const lanesOf = (assembly) => SIDES.map((side) => assembly[side]).filter(Boolean);

/** Whether an assembly is sought by its name, or by a train or diagram that it runs in the chosen time. */
function isNamed(assembly) {
  const runsDiagram = (lane) => lane.diagrams.some(([name, first, last]) => (
    isSought(name) && isInTime({ start: lane.rides[first].start, end: lane.rides[last].end })
  ));
  const runsTrain = (lane) => lane.rides.some((ride) => isSought(ride) && isInTime(ride));
  return isSought(assembly) || lanesOf(assembly).some((lane) => runsDiagram(lane) || runsTrain(lane));
}

/** Whether an assembly stands at a sought station in the chosen time. */
const callsThere = (assembly) => lanesOf(assembly).some((lane) => [null, ...lane.rides].some((last, index) => (
  isSought(last?.to ?? stations[lane.station])
  && isInTime({ start: last?.end ?? -Infinity, end: lane.rides[index]?.start ?? Infinity })
)));

/** A workshop's own work is its bookings, and the changes at its station. */
function isAt(workshop, subject) {
  if (subject.workshop) return subject.workshop === workshop;
  return subject.stations.includes(workshop.station) || (subject.is_general && !subject.stations.length);
}

/** What the filter leaves. The `events` are the subjects that bring their assemblies and workshops along. */
function selection(events) {
  const { found, workshop, time } = filter;
  const named = new Set(found ? assemblies.filter(isNamed) : []);
  const foundShops = workshops.filter((each) => isSought(each) || isSought(each.station));
  const isFound = (subject) => !found
    || subject.assemblies.some((assembly) => named.has(assembly))
    || subject.stations.some(isSought)
    || foundShops.some((each) => isAt(each, subject))
    || (subject.is_general && found.size > 0 && !(named.size ? subject.assemblies : subject.stations).length);
  const keeps = (subject) => isInTime(subject) && (!workshop || isAt(workshop, subject)) && isFound(subject);

  const kept = events.filter(keeps);
  const busy = new Set(kept.flatMap((subject) => subject.assemblies));
  function hasAssembly(assembly) {
    if (!isFiltered() || busy.has(assembly)) return true;
    if (workshop) return false;
    if (found) return named.has(assembly) || (state.scope === "all" && callsThere(assembly));
    const troubles = [...assembly.faults.before.map(({ at }) => at), ...assembly.warnings.map(() => data.minutes)];
    return state.scope === "all" || troubles.some((at) => isInTime({ start: at, end: at }));
  }
  const hasWorkshop = (each) => (
    workshop ? each === workshop : !found || foundShops.includes(each) || kept.some((subject) => subject.workshop === each)
  );
  const inScope = (assembly) => found || workshop || time || state.scope === "all" || assembly.affected;
  const fleet = new Set(assemblies.filter(hasAssembly));
  return { keeps, fleet, charted: [...fleet].filter(inScope), workshops: workshops.filter(hasWorkshop) };
}

/** The rows of the chart: those of the chosen subject, or else those that the filter leaves. */
const chartedAssemblies = () => state.chosen?.assemblies ?? state.kept.charted;
const shownAssemblies = () => chartedAssemblies().filter((assembly) => sidesOf(assembly).length);

function shownWorkshops() {
  if (!state.chosen) return state.kept.workshops;
  const isTheirs = (booking) => state.chosen.assemblies.includes(assemblies[booking.assembly]);
  return workshops.filter((each) => each === state.chosen.workshop || each.bookings[mainSide()].some(isTheirs));
}
