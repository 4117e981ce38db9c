// The entry point, for every way in which railspec runs a program:
//   node main.js                 one problem on standard input, the answer on standard output
//   node main.js PROBLEM PLAN    the same, in files
//   node main.js --stream        a request on each line, and a line in reply
"use strict";
const fs = require("node:fs");
const readline = require("node:readline");
const { Unsupported, readProblem } = require("./model");
const { search, total } = require("./search");

const spell = (minute) => new Date(minute * 60_000).toISOString().slice(0, 16) + "Z";

/** `began` is when the time limit began to run, in milliseconds since the process started. */
function solve(file, seconds, seed, began) {
  const deadline = began + 800 * seconds; // a fifth of the time is kept for answering
  let plan;
  try {
    plan = search(readProblem(file), seed, () => performance.now() > deadline);
  } catch (error) {
    if (error instanceof Unsupported) return { status: "unsupported", reason: error.message };
    throw error;
  }
  // The search is not exhaustive, so it can claim neither `infeasible` nor `optimal`.
  if (!plan) return { status: "unknown", reason: "the search found no plan" };
  return {
    status: "feasible",
    changes: plan.swaps.map((swap) => ({
      kind: swap.kind, assemblies: plan.makers.get(swap).map(({ id }) => id), at: spell(swap.start), station: swap.station,
    })),
    bookings: plan.bookings.map(({ assembly, type, workshop, start }) => ({
      assembly: assembly.id, type, workshop: workshop.id, at: spell(start),
    })),
    cost: { changes: total(plan.swaps), maintenance: total(plan.bookings) },
  };
}

const answer = (...request) => JSON.stringify({ format: "railspec-plan/1", ...solve(...request) });

const [problemPath, planPath] = process.argv.slice(2);
if (problemPath === "--stream") {
  readline.createInterface({ input: process.stdin }).on("line", (line) => {
    const began = performance.now();
    const request = JSON.parse(line);
    console.log(answer(request.problem, request.time_limit, request.seed, began));
  });
} else {
  const { RAILSPEC_TIME_LIMIT = 10, RAILSPEC_SEED = 0 } = process.env;
  const file = JSON.parse(fs.readFileSync(problemPath ?? 0, "utf8"));
  const text = answer(file, Number(RAILSPEC_TIME_LIMIT), Number(RAILSPEC_SEED), 0);
  if (planPath) fs.writeFileSync(planPath, text);
  else console.log(text);
}
