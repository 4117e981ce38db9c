// Wear against limits: a strip under each duty, and a larger chart for each gauge of an opened row.

const STRIP_HEIGHT = 18;
const GAUGE_HEIGHT = 88;
const DUE_COLUMN = 116;
const HAS_GAUGES = assemblies.some((assembly) => SIDES.some((side) => assembly[side]?.gauges.length));

/** The corners of a gauge's curve, as [time, reading]. A ride's wear is spread over its minutes. */
function curveOf(lane, gauge) {
  if (gauge.curve) return gauge.curve;
  const run = lane.rides.filter(({ start }) => gauge.start <= start && start < gauge.until);
  const end = Math.max(gauge.until, run.at(-1)?.end ?? gauge.until);
  const elapses = gauge.unit === "elapsed_minutes";
  const points = [[gauge.start, gauge.since]];
  const stand = (until) => {
    const [time, reading] = points.at(-1);
    points.push([until, elapses ? reading + until - time : reading]);
  };
  const resets = gauge.resets.map((start) => ({ start, isReset: true }));
  for (const event of [...resets, ...(elapses ? [] : run)].sort((one, other) => one.start - other.start)) {
    stand(event.start);
    const wear = gauge.unit === "metres" ? event.metres : event.end - event.start;
    points.push(event.isReset ? [event.start, 0] : [event.end, points.at(-1)[1] + wear]);
  }
  stand(end);
  return (gauge.curve = points);
}

function readingAt(points, time) {
  const index = points.findLastIndex(([at]) => at <= time);
  if (index < 0 || time > points.at(-1)[0]) return undefined;
  const [[from, low], [to, high] = [Infinity, low]] = [points[index], points[index + 1]];
  return Math.round(low + ((high - low) * (time - from)) / (to - from));
}

const gaugeOf = (lane, name) => lane?.gauges.find((gauge) => gauge.name === name);
const gaugesOf = (assembly) => SIDES.flatMap((side) => assembly[side]?.gauges ?? []);
const gaugeNames = (assembly) => [...new Set(gaugesOf(assembly).map(({ name }) => name))];

/** The name of the gauge that a row shows. One that is over its limit comes first, above all with the plan,
 * and then the one that falls due first. */
function shownGauge(assembly) {
  const gauges = gaugesOf(assembly);
  const ending = assembly[mainSide()]?.gauges ?? [];
  const isOver = (gauge) => (ending.includes(gauge) && (gauge.over || gauge.endsOverdue) ? 2 : Number(gauge.over));
  const lateness = (gauge) => (ending.includes(gauge) ? gauge.urgency : Number.MAX_SAFE_INTEGER);
  const inOrder = (a, b) => isOver(b) - isOver(a) || lateness(a) - lateness(b) || b.nearness - a.nearness;
  if (state.gauge === "urgent") return gauges.sort(inOrder)[0]?.name;
  return gauges.find(({ name }) => `gauge ${name}` === state.gauge)?.name;
}

function curvesOf(assembly, name) {
  return sidesOf(assembly).flatMap((side) => {
    const gauge = gaugeOf(assembly[side], name);
    return gauge ? [{ side, gauge, points: curveOf(assembly[side], gauge) }] : [];
  });
}

const readingsOf = (curves) => curves.flatMap(({ points }) => points.map(([, reading]) => reading));

/** The parts of a curve above a level, each as two corners. */
function partsAbove(points, level) {
  return points.slice(1).flatMap(([to, high], index) => {
    const [from, low] = points[index];
    if (high <= level) return [];
    return [[low >= level ? [from, low] : [from + ((to - from) * (level - low)) / (high - low), level], [to, high]]];
  });
}

/** Draws the readings from `least` up, and gives the height of any reading. */
function drawCurves(sheet, assembly, curves, y, height, least = 0) {
  const { gauge, points } = curves.at(-1);
  const most = readingsOf(curves).reduce((one, other) => Math.max(one, other), gauge.ceiling);
  const level = (reading) => rounded(y + height - (height * (reading - least)) / Math.max(1, most - least));
  const line = (corners) => `M${corners.map(([time, reading]) => `${sheet.x(time)} ${level(reading)}`).join("L")}`;
  sheet.path("wear-area", `${line(points)}V${y + height}H${sheet.x(points[0][0])}z`);
  for (const limit of new Set([gauge.limit, gauge.ceiling])) sheet.level(level(limit));
  if (curves.length > 1) sheet.path("wear-before", line(curves[0].points));
  sheet.path("wear-line", line(points));
  if (gauge.over) sheet.path("wear-over", partsAbove(points, gauge.ceiling).map(line).join(""));
  else if (gauge.endsOverdue) {
    const last = points.filter(([time]) => time >= (gauge.resets.at(-1) ?? -Infinity));
    sheet.path("wear-overdue", partsAbove(last, gauge.ceiling).map(line).join(""));
  }
  sheet.target(sheet.left, sheet.right, y, height, (time) => wearDetails(assembly, curves, Math.round(time)));
  return level;
}

function wearDetails(assembly, curves, time) {
  const { name, unit, limit, ceiling, notBefore } = curves.at(-1).gauge;
  const readings = curves.map(({ side, points }) => {
    const reading = readingAt(points, time);
    if (reading === undefined) return false;
    const rest = `${spellAmount(unit, Math.abs(limit - reading))} ${reading > limit ? "over" : "left"}`;
    const word = curves.length > 1 ? { before: "Before", after: "After" }[side] : "Reading";
    return `${word}: ${spellAmount(unit, reading)}, ${rest}`;
  });
  const grace = ceiling > limit ? `, with ${spellAmount(unit, ceiling - limit)} of grace` : "";
  return [
    `${assembly.name}: ${name}`, spellTime(time), ...readings, `Limit: ${spellAmount(unit, limit)}${grace}`,
    notBefore && `Not to be done before ${spellAmount(unit, notBefore)}`,
  ];
}

function drawStrip(sheet, assembly, name, y) {
  const curves = curvesOf(assembly, name);
  if (!curves.length) return;
  drawCurves(sheet, assembly, curves, y, STRIP_HEIGHT);
  if (sheet.narrow) return;
  const room = sheet.width - sheet.right - 10;
  sheet.text("tiny right", sheet.left - 8, y + STRIP_HEIGHT / 2, "wear", sheet.margins);
  sheet.text("tiny", sheet.right + 8, y + STRIP_HEIGHT / 2, fitting(room, name, name.replace(/ time$/u, "")) ?? shortened(name, room), sheet.margins);
}

/** In the right margin: the reading at the period's end, and then how far over its limit or when it is next due. */
function drawEnding(sheet, assembly, side, name, y) {
  const gauge = gaugeOf(assembly[side], name);
  if (!gauge) return;
  const [style, sign] = gauge.over ? ["alarm", "▲ "] : gauge.endsOverdue ? ["caution", "▼ "] : ["", ""];
  const shortening = (text) => [text, text.replace(/(?<=days? \d+ h) \d+ min|\b[A-Z]\w\w (?=\d+ [A-Z])/u, "")];
  const write = (look, x, ...texts) => sheet.text(look, sheet.right + x, y, fitting(sheet.width - sheet.right - x, ...texts), sheet.margins);
  const [reading, excess] = [shortening(gauge.final), [...shortening(sign + gauge.excess), sign + gauge.peak]];
  if (sheet.narrow) write(style, 4, gauge.share || gauge.peak);
  else if (!sheet.isRoomy) write(style, 8, ...(gauge.excess ? excess : reading));
  else {
    sheet.text(style, sheet.right + 8, y, fitting(DUE_COLUMN - 14, ...reading), sheet.margins);
    write(gauge.excess ? style : "soft", DUE_COLUMN, ...(gauge.excess ? excess : shortening(gauge.due)));
  }
  sheet.target(sheet.right, sheet.width, y - 8, 16, () => [
    `${assembly.name} at the period's end`, ...assembly[side].gauges.map(endingWords),
  ]);
}

function endingWords({ name, unit, limit, final, excess, due, type }) {
  const reading = final ? `${final} of ${spellAmount(unit, limit)}` : "no reading";
  const next = due && `next ${type}: ${due}`;
  return `${name}: ${[reading, excess, next].filter(Boolean).join("; ")}`;
}

/** Unlike the strip, this has a scale, which starts at the lowest reading. */
function drawGauge(sheet, assembly, name, y) {
  const curves = curvesOf(assembly, name);
  if (!curves.length) return;
  const { unit, limit } = curves.at(-1).gauge;
  const least = readingsOf(curves).reduce((one, other) => Math.min(one, other), limit);
  const [top, height] = [y + 18, GAUGE_HEIGHT - 26];
  const level = drawCurves(sheet, assembly, curves, top, height, least);
  const peaks = curves.map(({ gauge }) => gauge.peak || "unknown").join(" → ");
  sheet.text("strong halo", sheet.left + 6, y + 9, `${name}: peak ${peaks}`, sheet.front);
  drawEnding(sheet, assembly, curves.at(-1).side, name, top + height / 2);
  const mark = (reading, text) => sheet.text("tiny right", sheet.left - 8, level(reading), text, sheet.margins);
  mark(limit, `${sheet.narrow ? "" : "limit "}${spellAmount(unit, limit)}`);
  if (level(least) - level(limit) > 12) mark(least, spellAmount(unit, least));
}
