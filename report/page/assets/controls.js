// The filter's bar and the chart's controls, and what follows when the reader uses them.

const bar = byId("filter");
const form = byId("controls");
const times = timesOnOffer();
const FEW_ASSEMBLIES = 12;
const IS_COMPARABLE = data.hasPlan && assemblies.some(differs);

/** The controls that the reader has set. The others follow the number of rows: few have room for more,
 * but a workshop needs only what is to happen. */
const decided = new Set();

function readControls() {
  const { view, gauge, curves } = form.elements;
  const areFew = chartedAssemblies().length <= FEW_ASSEMBLIES && Boolean(state.chosen || !filter.workshop);
  if (!decided.has("view")) view.value = IS_COMPARABLE && areFew ? "both" : SIDES[Number(data.hasPlan)];
  if (!decided.has("curves")) curves.checked = areFew;
  Object.assign(state, { view: view.value, gauge: gauge.value, curves: curves.checked });
  arrange();
}

/** Shows a row's subject in the chart, or with none goes back to all that the filter leaves. */
function turnTo(subject) {
  choose(subject);
  const [start, end] = timeInView();
  setWindow(start, end - start);
  if (fleetPane.rows.length) fleetPane.element.scrollTop = 0;
  readControls();
}

function readFilter() {
  const { query, workshop, time } = bar.elements;
  filter.found = sought(query.value);
  filter.workshop = workshops.find(({ id }) => id === workshop.value) ?? null;
  filter.time = times.find(({ key }) => key === time.value) ?? null;
  state.scope = form.elements.scope.value;
  state.kept = selection([...jobs, ...subjectsIn("violations")]);
  lists.forEach(showList);
  for (const field of [query, workshop, time]) field.classList.toggle("set", field.value !== "");
  document.body.classList.toggle("filtered", isFiltered());
  byId("clear").hidden = !isFiltered();
  byId("caption").textContent = [query.value.trim(), filter.workshop?.site, filter.time?.name].filter(Boolean).join(" · ");
  const fleet = counted(assemblies.length, "assembly", "assemblies");
  byId("shown").textContent = isFiltered() ? `${spellNumber(state.kept.fleet.size)} of ${fleet}` : "";
  turnTo(null);
}

/** The address holds the filter, so that a depot can keep it as a bookmark. */
function writeAddress() {
  const set = [...new FormData(bar)].filter(([, value]) => value);
  history.replaceState(null, "", `#${new URLSearchParams(set)}`);
}

function readAddress() {
  const asked = new URLSearchParams(location.hash.slice(1));
  for (const [name] of [...new FormData(bar)]) {
    const field = bar.elements[name];
    field.value = asked.get(name) ?? "";
    if (field.selectedIndex < 0) field.value = "";
  }
  readFilter();
}

function setUpFilter() {
  const { query, workshop, time } = bar.elements;
  const served = new Set(jobs.flatMap((job) => job.stations));
  const offers = [
    ...assemblies.map(({ name }) => name), ...diagrams.map((name) => `diagram ${name}`),
    ...stations.filter((station) => served.has(station)).map(({ name }) => name),
  ];
  byId("offers").append(...offers.sort().map((name) => new Option(name)));
  for (const { site, id } of workshops) workshop.add(new Option(site, id));
  for (const { name, key } of times) time.add(new Option(name, key));
  workshop.hidden = !workshops.length;
  if (HAS_DIAGRAMS) query.placeholder = "Assembly, diagram, train or station";

  const changed = () => { readFilter(); writeAddress(); };
  bar.addEventListener("submit", (event) => event.preventDefault());
  bar.addEventListener("input", changed);
  byId("clear").addEventListener("click", () => { bar.reset(); changed(); query.focus(); });
  byId("print").addEventListener("click", () => print());
  addEventListener("hashchange", () => location.hash.includes("=") && readAddress());
}

function setUpControls() {
  const { scope, gauge } = form.elements;
  const affected = assemblies.filter((assembly) => assembly.affected).length;
  const names = [...new Set(assemblies.flatMap(gaugeNames))];
  scope.value = affected && assemblies.length > FEW_ASSEMBLIES ? "affected" : "all";
  scope[0].disabled = !affected;
  byId("views").hidden = !IS_COMPARABLE;
  byId("affected-count").textContent = spellNumber(affected);
  byId("all-count").textContent = spellNumber(assemblies.length);
  for (const name of names) gauge.add(new Option(`Wear: ${name}`, `gauge ${name}`));
  byId("gauges").hidden = !names.length;

  form.addEventListener("submit", (event) => event.preventDefault());
  form.addEventListener("input", ({ target }) => {
    decided.add(target.name);
    if (target.name === "scope") readFilter();
    else readControls();
  });
  for (const [id, key] of [["zoom-in", "+"], ["zoom-out", "-"], ["zoom-fit", "0"]]) {
    byId(id).addEventListener("click", () => { MOVES[key](); paint(); });
  }
}

function setUpLists() {
  for (const list of lists) {
    list.details?.addEventListener("input", () => { list.isDecided = true; showList(list); });
    list.section.addEventListener("click", ({ target }) => {
      const subject = list.subjects.find(({ element }) => element.contains(target));
      const isMarkingText = !target.closest("button") && !getSelection().isCollapsed;
      if (!subject?.assemblies.length || isMarkingText) return;
      turnTo(subject);
      byId("chart").scrollIntoView({ block: "nearest" });
      fleetPane.element.focus({ preventScroll: true });
    });
  }
  byId("back").addEventListener("click", () => {
    const button = state.chosen.element.querySelector("button");
    turnTo(null);
    button.focus({ preventScroll: true });
  });
  byId("chart").addEventListener("keydown", ({ key }) => key === "Escape" && state.chosen && byId("back").click());
}

document.body.dataset.ready = "";
setUpFilter();
setUpControls();
setUpLists();
panes.forEach(listenToPointer);
panes.forEach(listenToMoves);
listenToOverview();
addEventListener("scroll", hideDetails);
addEventListener("resize", paintSoon);
addEventListener("beforeprint", layOutPaper);
addEventListener("afterprint", () => { byId("paper").replaceChildren(); paintSoon(); });
readAddress();
