// A local search. It holds a change as a swap of two duties, made by whoever runs them by then.
// A swap therefore stays possible when another is added or taken out.
"use strict";
const { common, courseOf, encloses, fits, meets, overlaps, starts } = require("./model");

const STEPS = 4000; // moves in all
const POLISH = 400; // moves after the last better plan
const PATIENCE = 200; // moves between fresh starts
const TRIES = 2000; // bookings tried in the search for one witness

const total = (items) => items.reduce((sum, item) => sum + item.cost, 0);
const isCheaper = (a, b) => (total(a.swaps) - total(b.swaps) || total(a.bookings) - total(b.bookings)) < 0;
const unmet = ({ assembly, needs }, bookings) =>
  needs.filter((need) => !bookings.some((booking) => booking.assembly === assembly && meets(booking, need)));
const options = (course, need, bookings) => course.slots.filter((slot) => meets(slot, need) && fits(slot, bookings));

/** Who makes each swap, and the course that each assembly then runs. Unchanged courses are taken from `known`. */
function carryOut(problem, swaps, known = []) {
  swaps = swaps.toSorted((a, b) => a.start - b.start);
  const runner = new Map(problem.assemblies.map((assembly) => [assembly.duty, assembly]));
  const makers = new Map();
  for (const swap of swaps) {
    const [x, y] = swap.duties.map((duty) => runner.get(duty));
    makers.set(swap, [x, y]);
    runner.set(swap.duties[0], y).set(swap.duties[1], x);
  }
  const courses = problem.assemblies.map((assembly, n) => {
    const own = swaps.filter((swap) => makers.get(swap).includes(assembly));
    const same = known[n]?.swaps.length === own.length && own.every((swap) => known[n].swaps.includes(swap));
    return same ? known[n] : courseOf(problem, assembly, own);
  });
  return { swaps, makers, courses };
}

/** Adds bookings until all needs of these courses are met. It is exhaustive: null proves that none would do. */
function complete(courses, bookings, giveUp) {
  const choices = courses.flatMap((course) => unmet(course, bookings).map((need) => options(course, need, bookings)));
  if (!choices.length) return bookings;
  for (const slot of choices.reduce((a, b) => (b.length < a.length ? b : a)).reverse()) {
    if (giveUp()) break;
    const found = complete(courses, [...bookings, slot], giveUp);
    if (found) return found;
  }
  return null;
}

/** Replaces a sufficient plan by witnesses until it is necessary (spec/checks.md). Null if that stays undecided. */
function necessary(problem, plan, isLate) {
  // Useless bookings go first, since the tracks that they free can make a change unnecessary.
  for (const booking of plan.bookings) {
    const bookings = plan.bookings.filter((other) => other !== booking);
    if (!unmet(plan.courses.find(({ assembly }) => assembly === booking.assembly), bookings).length) plan = { ...plan, bookings };
  }
  for (const swap of plan.swaps) {
    const pair = plan.makers.get(swap), touched = new Set(pair);
    const undone = plan.swaps.filter((other) => other !== swap);
    const abandoned = undone.filter((other) => {
      const follows = other.start > swap.start && plan.makers.get(other).some((maker) => touched.has(maker));
      if (follows) plan.makers.get(other).forEach((maker) => touched.add(maker));
      return !follows;
    });
    const kept = plan.bookings.filter((booking) => !pair.includes(booking.assembly));
    for (const swaps of [undone, abandoned]) {
      const smaller = carryOut(problem, swaps, plan.courses);
      const manages = (course) => !unmet(course, kept).length && kept.every((booking) => booking.assembly !== course.assembly
        || course.stands.some((stand) => stand.station === booking.workshop.station && encloses(stand, booking)));
      if (!smaller.courses.every((course) => pair.includes(course.assembly) || manages(course))) continue;
      let tries = 0;
      const giveUp = () => ++tries > TRIES || isLate();
      const bookings = complete(smaller.courses, kept, giveUp);
      if (bookings) return necessary(problem, { ...smaller, bookings }, isLate);
      if (giveUp()) return null;
    }
  }
  return plan;
}

/** The cheapest valid plan that the search meets, or null. */
function search(problem, seed, isLate) {
  let state = seed >>> 0;
  const random = () => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32;
  const pick = (list) => list[Math.floor(random() * list.length)];
  const pickTime = (list) => pick([list[0], list.at(-1), pick(list)]); // the ends leave the most room

  /** Adds a swap in one of the course's stands, in place of any that clash with it. */
  function withSwap(swaps, course) {
    const meetings = course.stands.flatMap((stand) => problem.assemblies
      .filter(({ duty }) => duty !== stand.duty && duty.type === stand.duty.type)
      .flatMap(({ duty }) => duty.stands
        .filter((other) => other.station === stand.station && overlaps(other, stand))
        .map((other) => ({ ...common(other, stand), duties: [stand.duty, duty] }))));
    for (let n = 0; n < 10 && meetings.length; n++) {
      const meeting = pick(meetings), kind = pick(["day", "night"]);
      const terms = problem.stations.get(meeting.station)[`${kind}_change`];
      const start = terms && pickTime(starts(problem, meeting, terms.minutes));
      if (start == null || problem.kindAt(start) !== kind) continue;
      const swap = { ...meeting, kind, start, end: start + terms.minutes, cost: terms.cost };
      const clashes = (other) => overlaps(other, swap) && other.duties.some((duty) => swap.duties.includes(duty));
      return [...swaps.filter((other) => !clashes(other)), swap];
    }
    return swaps;
  }

  /** Books greedily and afresh whoever has a new course, and a few others. `faults` has a course for each need left. */
  function draft(swaps, previous = { courses: [], bookings: [] }) {
    const plan = carryOut(problem, swaps, previous.courses);
    const stay = plan.courses.filter((course, n) => course === previous.courses[n] && random() < 0.7);
    const bookings = previous.bookings.filter((booking) => stay.some(({ assembly }) => assembly === booking.assembly));
    const faults = [];
    for (const [, course] of plan.courses.map((each) => [random(), each]).sort((a, b) => a[0] - b[0])) {
      for (const need of unmet(course, bookings)) {
        if (bookings.some((booking) => booking.assembly === course.assembly && meets(booking, need))) continue;
        const slot = pickTime(options(course, need, bookings));
        if (slot) bookings.push(slot);
        else faults.push(course);
      }
    }
    return { ...plan, bookings, faults };
  }

  let best = null, current;
  for (let step = 0, last = STEPS; step < last && !isLate(); step++) {
    if (step % PATIENCE === 0) current = draft([]);
    // A move drops a swap, adds one, does both, or only books afresh.
    const dropped = random() < 0.5 && pick(current.swaps);
    const swaps = current.swaps.filter((swap) => swap !== dropped);
    const helped = (random() < 0.7 && pick(current.faults)) || pick(current.courses);
    const next = draft(random() < 0.6 ? withSwap(swaps, helped) : swaps, current);
    if (random() < Math.exp(2 * (current.faults.length - next.faults.length))) current = next;
    if (next.faults.length) continue;
    const plan = necessary(problem, next, isLate);
    if (plan) current = { ...plan, faults: [] };
    if (plan && (!best || isCheaper(plan, best))) [best, last] = [plan, Math.min(step + POLISH, STEPS)];
  }
  return best;
}

module.exports = { search, total };
