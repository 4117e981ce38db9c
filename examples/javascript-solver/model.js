// The rules of the specification. Times are minutes since 1970, distances are metres, and an
// interval {start, end} holds its first minute but not its last.
"use strict";

class Unsupported extends Error {}

const GAUGES = ["km", "running_minutes", "elapsed_minutes"];
const whole = (gauge, amount) => (gauge === "km" ? Math.round(amount * 1000) : amount);
const overlaps = (a, b) => a.start < b.end && b.start < a.end;
const encloses = (a, b) => a.start <= b.start && b.end <= a.end;
const common = (a, b) => ({ ...a, start: Math.max(a.start, b.start), end: Math.min(a.end, b.end) });
const interval = ({ start, end }) => ({ start: minute(start), end: minute(end) });

function minute(time) {
  if (!/(Z|[+-]\d\d:\d\d)$/.test(time)) throw new Unsupported(`the time ${time} has no offset`);
  return Date.parse(time) / 60_000;
}

/** To ignore one of these rules would give wrong plans or costs. Empty rides and round trips only add plans. */
function refuseUnsupported(file, period) {
  const limits = file.assembly_types.flatMap((type) => Object.values(type.requires ?? {}));
  const { assemblies, assembly_types, journeys, stations, workshops = [] } = file;
  const used = {
    "agreed-bookings": file.bookings?.length,
    "applied-changes": file.occupied?.length,
    bans: file.bans?.length,
    breakdowns: assemblies.some((assembly) => assembly.needs_repair != null),
    "exchange-difficulty": assembly_types.some((type) => Object.values(type.exchange_difficulty ?? {}).some(Boolean)),
    "fixed-rides": journeys.some(({ rides }) => rides.some((ride) => ride.fixed)),
    grace: limits.some((limit) => GAUGES.some((gauge) => limit.grace?.[gauge])),
    handover: limits.some((limit) => GAUGES.some((gauge) => limit.handover?.[gauge] != null)),
    "lower-limits": limits.some((limit) => GAUGES.some((gauge) => limit.not_before?.[gauge])),
    "overdue-runs-empty": file.rules?.overdue_runs_empty,
    pins: file.pins?.length,
    shifts: workshops.some((workshop) => workshop.shifts?.length),
    "shunting-time": workshops.some((workshop) => workshop.minutes_before || workshop.minutes_after),
    "shunting-windows": stations.some((station) => station.shunting_windows?.length),
    "unused-life": limits.some((limit) => GAUGES.some((gauge) => limit.unused_cost?.[gauge])),
    weekdays: workshops.some(({ services }) => services.some((service) => service.weekdays)),
    "more than 20 assemblies": assemblies.length > 20,
    "more than 7 days": period.end - period.start > 7 * 24 * 60,
  };
  const lacking = Object.keys(used).filter((name) => used[name]);
  if (lacking.length) throw new Unsupported(`the problem has ${lacking.join(", ")}`);
}

/** The metres of the shortest route, by Dijkstra's algorithm. */
function routeLength(lines, from, to) {
  const settled = new Set();
  for (const queue = [[0, from]]; ; queue.sort((a, b) => b[0] - a[0])) {
    const [metres, here] = queue.pop();
    if (here === to) return metres;
    if (settled.has(here)) continue;
    settled.add(here);
    for (const { between: [a, b], km } of lines) {
      if (a === here || b === here) queue.push([metres + whole("km", km), a === here ? b : a]);
    }
  }
}

/** Gives a function that says whether a change that starts at an instant is a "day" or a "night" change. */
function kindOfHour(timeZone = "UTC", { from, until } = { from: "22:00", until: "05:00" }) {
  const clock = new Intl.DateTimeFormat("en-GB", { timeZone, timeStyle: "short" });
  return (at) => {
    const now = clock.format(at * 60_000);
    return (from <= until ? from <= now && now < until : from <= now || now < until) ? "night" : "day";
  };
}

function readProblem(file) {
  const { rules = {}, workshops = [], orders = [] } = file;
  const period = interval(file.period);
  refuseUnsupported(file, period);
  const byId = (list, id) => list.find((item) => item.id === id);
  const covers = (id) => [id, ...(byId(file.maintenance_types, id).includes ?? []).flatMap(covers)];
  const timetable = file.journeys.flatMap((journey) => journey.rides).map((ride) => {
    const [start, end] = [minute(ride.departs), minute(ride.arrives)];
    const km = ride.km == null ? routeLength(file.lines, ride.from, ride.to) : whole("km", ride.km);
    return { ...ride, start, end, wear: { km, running_minutes: end - start } };
  }).sort((a, b) => a.start - b.start);
  const offers = workshops.flatMap(({ id, station, tracks, open, services }) => {
    const workshop = { id, station, tracks: tracks ?? Infinity, open: open?.map(interval) ?? [period] };
    return services.map((service) => ({ cost: 0, ...service, workshop, covers: covers(service.type) }));
  });

  const assemblies = file.assemblies.map(({ id, type, station, since, reserve }) => {
    const rides = timetable.filter((ride) => ride.assemblies.includes(id));
    const stands = [{ to: station ?? rides[0].from, end: -Infinity }, ...rides]
      .map((last, n) => common({ station: last.to, start: last.end, end: rides[n]?.start ?? Infinity }, period))
      .filter((stand) => stand.start < stand.end);
    const duty = { type, stands, reserve, rides: rides.filter((ride) => period.start <= ride.start && ride.start < period.end) };
    const limits = Object.entries(byId(file.assembly_types, type).requires ?? {}).flatMap(([job, requirement]) =>
      GAUGES.filter((gauge) => requirement[gauge] != null).map((gauge) => ({
        type: job, gauge, limit: whole(gauge, requirement[gauge]), since: whole(gauge, since?.[job]?.[gauge] ?? 0),
      })));
    const assembly = { id, duty, limits, services: offers.filter((offer) => offer.assembly_type === type) };
    const due = rules.maintain_due === false ? [] : wearNeeds(period, assembly, duty.rides, reserve);
    assembly.demands = [
      ...orders.filter((order) => order.assembly === id).map((order) => need(order.type, { startsBy: minute(order.by) })),
      ...[...new Set(due.map((each) => each.type))].map((job) => need(job)),
    ];
    return assembly;
  });
  const stations = new Map(file.stations.map((station) => [station.id, station]));
  return { period, step: rules.step_minutes ?? 1, kindAt: kindOfHour(file.timezone, rules.night), stations, assemblies };
}

/** Every rule of sufficiency becomes a need: some booking must cover a type within these bounds. */
const need = (type, bounds) => ({ type, startsBy: Infinity, endsFrom: -Infinity, endsBy: Infinity, ...bounds });
const meets = (booking, { type, startsBy, endsFrom, endsBy }) =>
  booking.start <= startsBy && endsFrom <= booking.end && booking.end <= endsBy && booking.covers.includes(type);

/** A gauge is read at each arrival, and at the period's end if the duty has a reserve. Too high, it needs a reset. */
function wearNeeds(period, assembly, rides, reserves) {
  return assembly.limits.flatMap(({ type, gauge, limit, since }) => {
    const read = (at, left) => {
      if (left < 0) return [need(type, { endsFrom: Infinity })]; // no reset can help
      if (gauge === "elapsed_minutes") {
        return since + at - period.start > left ? [need(type, { endsFrom: at - left, endsBy: at })] : [];
      }
      // Count back from the reading. The reset must come after the ride that no longer fits.
      const oneTooMany = rides.findLast((ride) => ride.start < at && (left -= ride.wear[gauge]) < 0);
      return oneTooMany || since > left ? [need(type, { endsFrom: oneTooMany?.end ?? -Infinity, endsBy: at })] : [];
    };
    const reserve = reserves?.[type]?.[gauge];
    const atTheEnd = reserve == null ? [] : read(period.end, limit - whole(gauge, reserve));
    return [...rides.flatMap((ride) => read(ride.end, limit)), ...atTheEnd];
  });
}

/** The instants of the grid at which work of so many minutes can start, and end within `time`. */
function starts({ period, step }, time, minutes) {
  const first = period.start + Math.ceil((time.start - period.start) / step) * step;
  return Array.from({ length: Math.floor((time.end - minutes - first) / step) + 1 }, (_, n) => first + n * step);
}

/** The course of an assembly that makes these swaps: where it stands, what it needs, and the bookings open to it. */
function courseOf(problem, assembly, swaps) {
  const rides = [], stands = [];
  let duty = assembly.duty;
  for (let n = 0; n <= swaps.length; n++) {
    const leg = { start: swaps[n - 1]?.end ?? -Infinity, end: swaps[n]?.start ?? Infinity };
    rides.push(...duty.rides.filter((ride) => encloses(leg, ride)));
    stands.push(...duty.stands.filter((stand) => overlaps(stand, leg)).map((stand) => ({ ...common(stand, leg), duty })));
    duty = swaps[n]?.duties.find((other) => other !== duty) ?? duty;
  }
  const needs = [...wearNeeds(problem.period, assembly, rides, duty.reserve), ...assembly.demands];
  const slots = !needs.length ? [] : assembly.services.flatMap(({ type, covers, workshop, minutes, cost }) =>
    stands.filter((stand) => stand.station === workshop.station)
      .flatMap((stand) => workshop.open.flatMap((hours) => starts(problem, common(stand, hours), minutes)))
      .map((start) => ({ assembly, type, covers, workshop, cost, start, end: start + minutes })));
  return { assembly, swaps, stands, needs, slots };
}

/** Whether the assembly and a track are free. The most tracks are taken at the start of some booking. */
function fits(slot, bookings) {
  const meanwhile = bookings.filter((booking) => overlaps(booking, slot));
  const rivals = meanwhile.filter((booking) => booking.workshop === slot.workshop);
  const taken = (at) => rivals.filter((rival) => rival.start <= at && at < rival.end).length;
  return !meanwhile.some((booking) => booking.assembly === slot.assembly)
    && [slot, ...rivals].every(({ start }) => taken(start) < slot.workshop.tracks);
}

module.exports = { Unsupported, common, courseOf, encloses, fits, meets, overlaps, readProblem, starts };
