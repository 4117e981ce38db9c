// The tables under the filter, and choosing one of their rows for the chart.

/** With more rows than this, a list of the first screen folds its details away until the reader decides. */
const FEW_ROWS = 4;

/** With more than this, those that are due stand side by side. */
const FEW_LINES = 12;

function subjectOf(element) {
  const subject = JSON.parse(element.dataset.subject);
  return {
    ...subject,
    element,
    assemblies: [...new Set(subject.assemblies)].map((index) => assemblies[index]),
    stations: subject.stations.map((index) => stations[index]),
    workshop: workshops[subject.workshop],
  };
}

const lists = [...document.querySelectorAll("[data-follows]")].map((section) => ({
  section,
  link: document.querySelector(`nav [href="#${section.id}"]`),
  details: section.querySelector("[type=checkbox]"),
  subjects: [...section.querySelectorAll("[data-subject]")].map(subjectOf),
}));
const subjectsIn = (id) => lists.find(({ section }) => section.id === id)?.subjects ?? [];
const jobs = subjectsIn("work");

function showList(list) {
  const { section, link, details, subjects } = list;
  const { keeps, fleet, workshops: shops } = state.kept;
  const stays = {
    subject: keeps,
    assembly: (subject) => subject.assemblies.some((assembly) => fleet.has(assembly)) || !subject.assemblies.length && keeps(subject),
    workshop: (subject) => shops.includes(subject.workshop),
  }[section.dataset.follows];
  if (!subjects.length) return;
  for (const subject of subjects) subject.element.hidden = !stays(subject);
  for (const day of section.querySelectorAll("tbody")) day.hidden = !day.querySelector("[data-subject]:not([hidden])");
  const count = subjects.filter(({ element }) => !element.hidden).length;
  const of = count < subjects.length ? ` of ${spellNumber(subjects.length)}` : "";
  section.querySelector(".count").textContent = spellNumber(count) + of;
  section.querySelector(".none").hidden = count > 0;
  if (!details) section.hidden = link.hidden = !count;
  else if (!list.isDecided) details.checked = count <= FEW_ROWS;
  section.classList.toggle("terse", details?.checked === false);
  if (section.id !== "needs") return;
  const kinds = section.querySelectorAll("tbody tr:not([hidden]) [data-label=For]");
  section.classList.toggle("tiles", !details.checked && count > FEW_LINES);
  section.classList.toggle("mixed", new Set([...kinds].map((cell) => cell.textContent)).size > 1);
}

/** The rides of an assembly just before and after a time, with and without the plan. */
const ridesAround = (assembly, { start, end }) => lanesOf(assembly).flatMap((lane) => [
  lane.rides.findLast((ride) => ride.start < start), lane.rides.find((ride) => ride.start >= end),
]).filter(Boolean);

/** Puts a row's assemblies alone in the chart: a job with its trains, and anything else with their partners. */
function choose(subject) {
  state.chosen?.element.classList.remove("is-chosen");
  state.chosen = null;
  byId("focus").hidden = !subject;
  if (!subject) return;
  const isJob = jobs.includes(subject);
  const partners = isJob ? [] : subject.assemblies.flatMap(({ changes: own }) => own.flatMap(({ pair }) => pair));
  const trains = isJob ? subject.assemblies.flatMap((assembly) => ridesAround(assembly, subject)) : [];
  state.chosen = { ...subject, isJob, trains, assemblies: [...new Set([...subject.assemblies, ...partners])] };
  if (subject.start === undefined) subject.assemblies.forEach((assembly) => state.opened.add(assembly));
  subject.element.classList.add("is-chosen");
  tellOf(subject.element);
}

/** Repeats a row above the chart: its short cells as a heading, and then its sentences. */
function tellOf(row) {
  const cells = [...row.querySelectorAll("[data-label]")].filter((cell) => cell.textContent && cell.dataset.label !== "Booked");
  const isBrief = Boolean(row.closest(".brief"));
  const day = row.parentNode.querySelector(".date")?.textContent;
  const heading = [day, ...(isBrief ? cells : cells.slice(0, 1)).map((cell) => cell.textContent)];
  const lines = isBrief
    ? [...row.querySelectorAll(".details p")].map((line) => line.textContent)
    : [cells.slice(1).map((cell) => `${cell.dataset.label}: ${cell.textContent}`).join(" · ")];
  byId("told").replaceChildren(written("h2", heading.filter(Boolean).join(" · ")), ...lines.map((line) => written("p", line)));
}

/** The time that the chart opens on: that of the chosen row, or else that of the filter with all its jobs. */
function timeInView() {
  const { chosen } = state;
  if (chosen?.isJob) return widened([chosen, ...chosen.trains]);
  if (chosen?.start !== undefined && data.minutes > 4 * DAY) return [chosen.start - 3 * DAY, chosen.start + DAY];
  if (filter.time && !chosen) return widened([filter.time, ...jobs.filter(state.kept.keeps)]);
  return PERIOD;
}

function widened(times) {
  const [start, end] = [Math.min(...times.map((time) => time.start)), Math.max(...times.map((time) => time.end))];
  const margin = Math.max(15, (end - start) / 30);
  return [start - margin, end + margin];
}
