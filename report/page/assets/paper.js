// The chart on paper: drawn at the paper's own size, so that its text is not shrunk, and cut into sheets.

const PAPER = { width: 700, sheetHeight: 440, mostHeight: 900, bookingWidth: 34 };

/** Few rows are repeated for each part of the time, so that a booking has room for its name. */
function partsOfTime(height) {
  const length = state.end - state.start;
  const seen = shownAssemblies().flatMap(({ bookings }) => bookings[mainSide()])
    .filter(({ start, end }) => start < end && start < state.end && end > state.start);
  const shortest = Math.min(...seen.map(({ start, end }) => end - start));
  const wanted = Math.ceil(PAPER.bookingWidth / (shortest * new Sheet(PAPER.width, 0, 0, true).scale));
  const parts = Math.max(1, Math.min(wanted, Math.floor(length / DAY), Math.floor(PAPER.mostHeight / height)));
  return Array.from({ length: parts }, (_, part) => [part, part + 1].map((at) => state.start + (at * length) / parts));
}

function layOutPaper() {
  const rows = stacked([...shownAssemblies().map(assemblyRow), ...lowerRows()]);
  const sheets = [];
  for (const row of rows) {
    const sheet = sheets.at(-1);
    if (sheet && bottomOf(row) - sheet[0].top <= PAPER.sheetHeight) sheet.push(row);
    else sheets.push([row]);
  }
  const { start, end } = state;
  byId("paper").replaceChildren(...partsOfTime(bottomOf(rows.at(-1)) + AXIS_HEIGHT).flatMap((part) => {
    [state.start, state.end] = part;
    return sheets.map((some) => rowsSheet(PAPER.width, rows, some, true).svg);
  }));
  Object.assign(state, { start, end });
  const title = shortened([document.title, byId("caption").textContent].filter(Boolean).join(" · "), 580);
  document.documentElement.style.setProperty("--running-title", `"${CSS.escape(title)}"`);
}
