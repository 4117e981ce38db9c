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
  return tracks;
}

function workshopRow(workshop) {
  const tracks = stack(workshop.bookings[mainSide()]);
  const drawn = Math.max(1, tracks.length, Math.min(workshop.tracks ?? 0, 12));
  const pitch = clamp(Math.floor(108 / drawn), 3, 18);
  const height = Math.max(42, drawn * pitch + 2 * PADDING);
  const capacity = workshop.tracks === null ? "no track limit" : counted(workshop.tracks, "track", "tracks");

  function details(time) {
    const within = ({ start, end }) => start <= time && time < end;
    const shift = workshop.shifts.find(within);
    const places = shift && shift.places !== null ? `, for ${counted(shift.places, "assembly", "assemblies")}` : "";
    return [
      `${workshop.name} at ${workshop.station.name}`, spellTime(time),
      `${workshop.closed.some(within) ? "Closed" : "Open"}; ${tracks.flat().filter(within).length} booked, ${capacity}`,
      workshop.shifts.length && (shift ? `Shift: ${spellSpan(shift.start, shift.end)}${places}` : "No shift"),
    ];
  }

  function drawRow(sheet, top) {
    const floor = top + height - PADDING;
    const room = sheet.left - 25;
    sheet.text("name", 21, top + 14, shortened(workshop.name, room, NAME_FONT), sheet.margins);
    sheet.text("soft", 21, top + 30, shortened(`workshop, ${workshop.station.brief}`, room), sheet.margins);
    sheet.target(0, sheet.left, top, height, () => [`${workshop.name} at ${workshop.station.name}`, capacity]);
    sheet.boxes("closed", workshop.closed.map(({ start, end }) => [start, end]), top, height);
    const shifts = workshop.shifts.filter(({ start, end }) => sheet.shows(start, end));
    const brackets = shifts.map(({ start, end }) => sheet.edges(start, end));
    sheet.path("shift", brackets.map(([from, to]) => `M${from + 1} ${floor}v4H${to - 1}v-4`).join(""));
    sheet.target(sheet.left, sheet.right, top, height, details);
    tracks.forEach((track, index) => {
      for (const booking of track) {
        const { name } = assemblies[booking.assembly];
        drawBooking(sheet, booking, floor - (index + 1) * pitch + 2, pitch - 2, [`${name} ${booking.type}`, name]);
      }
    });
    const roof = floor - Math.min(workshop.tracks ?? drawn, drawn) * pitch;
    if (workshop.tracks !== null && workshop.tracks <= drawn) sheet.level(roof);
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
const lowerRows = () => [...(data.bans.length ? [{ height: 28, draw: drawBans }] : []), ...workshops.map(workshopRow)];
