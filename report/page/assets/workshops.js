// The row of a workshop: its bookings stacked as if on tracks, so that the height of the stack is its load.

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
  const capacity = workshop.tracks === null ? "no track limit" : `${workshop.tracks} track${workshop.tracks === 1 ? "" : "s"}`;

  function details(time) {
    const within = (start, end) => start <= time && time < end;
    const busy = tracks.flat().filter(({ start, end }) => within(start, end)).length;
    const closed = workshop.closed.some((hours) => within(...hours));
    return [`${workshop.name} at ${workshop.station.name}`, spellTime(time), `${closed ? "Closed" : "Open"}; ${busy} booked, ${capacity}`];
  }

  function drawRow(sheet, top) {
    const floor = top + height - PADDING;
    const room = sheet.left - 25;
    sheet.text("name", 21, top + 14, shortened(workshop.name, room, NAME_FONT), sheet.margins);
    sheet.text("soft", 21, top + 30, shortened(`workshop, ${workshop.station.id}`, room), sheet.margins);
    sheet.target(0, sheet.left, top, height, () => [workshop.name, `Workshop at ${workshop.station.name}, ${capacity}`]);
    sheet.boxes("closed", workshop.closed, top, height);
    sheet.target(sheet.left, sheet.right, top, height, details);
    tracks.forEach((track, index) => {
      for (const booking of track) {
        const { name } = assemblies[booking.assembly];
        drawBooking(sheet, booking, floor - (index + 1) * pitch + 2, pitch - 2, [`${name} ${booking.type}`, name]);
      }
    });
    const roof = floor - Math.min(workshop.tracks ?? drawn, drawn) * pitch;
    if (workshop.tracks !== null && workshop.tracks <= drawn) sheet.path("limit", `M${sheet.left} ${roof}H${sheet.right}`);
    if (!sheet.narrow) sheet.text("soft", sheet.right + 8, Math.max(roof, top + 10), capacity, sheet.margins);
  }
  return { height, draw: drawRow };
}
