// The rows of bans and of workshops. Bookings are stacked as if on tracks, so the height of a stack is the load.

/** Bookings that can be kept are stacked first, so that one too many is the one that sticks out. */
function stack(bookings) {
  const tracks = [];
  const timed = bookings.filter(({ start, end }) => start < end);
  for (const booking of timed.sort((a, b) => (a.fate !== POSSIBLE) - (b.fate !== POSSIBLE) || a.start - b.start)) {
    const free = tracks.find((track) => !track.some(({ start, end }) => start < booking.end && booking.start < end));
    if (free) free.push(booking);
    else tracks.push([booking]);
  }
  return tracks.map((track) => track.sort((a, b) => a.start - b.start));
}

/** The end of a name, which tells it from the rest of the fleet: 144 for rail-144. */
const tailOf = (name) => name.match(/\d+\p{L}?$/u)?.[0] ?? name;

function workshopRow(workshop) {
  const tracks = stack(workshop.bookings[mainSide()]);
  const drawn = Math.max(1, tracks.length, Math.min(workshop.tracks ?? 0, 12));
  const pitch = clamp(Math.floor(168 / drawn), 3, 14);
  const height = Math.max(40, drawn * pitch + 2 * PADDING - 2);
  const capacity = workshop.tracks === null ? "no track limit" : counted(workshop.tracks, "track", "tracks");

  function details(time) {
    const within = ({ start, end }) => start <= time && time < end;
    const shift = workshop.shifts.find(within);
    const places = shift && shift.places !== null ? `, for ${counted(shift.places, "assembly", "assemblies")}` : "";
    return [
      workshop.site, spellTime(time),
      `${workshop.closed.some(within) ? "Closed" : "Open"}; ${tracks.flat().filter(within).length} booked, ${capacity}`,
      workshop.shifts.length && (shift ? `Shift: ${spellSpan(shift.start, shift.end)}${places}` : "No shift"),
    ];
  }

  function drawRow(sheet, top) {
    const floor = top + height - 5;
    const room = sheet.left - 25;
    sheet.text("name", 21, top + 13, shortened(workshop.lines[0], room, NAME_FONT), sheet.margins);
    sheet.text("soft", 21, top + 28, shortened(workshop.lines[1], room), sheet.margins);
    sheet.target(0, sheet.left, top, height, () => [workshop.site, capacity]);
    sheet.boxes("closed", workshop.closed.map(({ start, end }) => [start, end]), top, height);
    const shifts = workshop.shifts.filter(({ start, end }) => sheet.shows(start, end));
    const brackets = shifts.map(({ start, end }) => sheet.edges(start, end));
    sheet.path("shift", brackets.map(([from, to]) => `M${from + 1} ${floor}v4H${to - 1}v-4`).join(""));
    sheet.target(sheet.left, sheet.right, top, height, details);
    tracks.forEach((track, index) => {
      track.forEach((booking, place) => {
        const assembly = assemblies[booking.assembly];
        const texts = [`${assembly.name} ${booking.type}`, assembly.name, tailOf(assembly.name)];
        const [last, next] = [track[place - 1], track[place + 1]];
        const free = [last ? (last.end + booking.start) / 2 : -Infinity, next ? (booking.end + next.start) / 2 : Infinity];
        const isAside = (state.chosen || filter.found) && !chartedAssemblies().includes(assembly);
        const y = floor - (index + 1) * pitch + 2;
        sheet.group(isAside ? "aside" : "", () => drawBooking(sheet, booking, y, pitch - 2, texts, free));
      });
    });
    const roof = floor - Math.min(workshop.tracks ?? drawn, drawn) * pitch;
    if (workshop.tracks !== null && workshop.tracks <= drawn) sheet.level(roof);
    if (mainSide() === "after") sheet.boxes("full", workshop.full.map(({ start, end }) => [start, end]), roof - 3, 3);
    if (!sheet.narrow) sheet.text("soft", sheet.right + 8, Math.max(roof, top + 10), capacity, sheet.margins);
  }
  return { height, draw: drawRow };
}

function drawBans(sheet, top) {
  sheet.text("name", 21, top + 14, "Bans", sheet.margins);
  for (const { start, end, words } of data.bans.filter((ban) => sheet.shows(ban.start, ban.end))) {
    sheet.path("ban", sheet.box(start, end, top + 6, 16));
    sheet.label("halo", start, end, top + 14, [words]);
    const meets = (ban) => ban.start < end && start < ban.end;
    const details = () => data.bans.filter(meets).flatMap((ban) => [ban.words, spellSpan(ban.start, ban.end)]);
    sheet.timeTarget(start, end, top + 6, 16, details);
  }
}

/** The rows under the fleet. */
const lowerRows = () => [...(data.bans.length ? [{ height: 28, draw: drawBans }] : []), ...shownWorkshops().map(workshopRow)];
