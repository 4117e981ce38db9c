// Pointing, dragging and zooming in the chart.

const tip = byId("tip");

const pan = (share) => setWindow(state.start + share * (state.end - state.start), state.end - state.start);

const MOVES = {
  "+": () => zoom(2),
  "=": () => zoom(2),
  "-": () => zoom(1 / 2),
  0: () => setWindow(PERIOD[0], PERIOD[1] - PERIOD[0]),
  ArrowLeft: () => pan(-0.2),
  ArrowRight: () => pan(0.2),
};

function hideDetails() {
  tip.hidden = byId("cursor").hidden = true;
}

function showDetails(pane, event) {
  const [x, y] = pane.place(event);
  const target = pane.sheet.targetAt(x, y);
  const cursor = byId("cursor");
  cursor.hidden = x < pane.sheet.left || x > pane.sheet.right;
  cursor.style.left = `${x}px`;
  pane.element.style.cursor = target?.click ? "pointer" : "";
  tip.hidden = !target;
  if (!target) return;
  const lines = target.details(pane.sheet.timeAt(x)).filter(Boolean);
  tip.replaceChildren(...lines.map((line) => written("p", line)));
  tip.style.left = "0";
  const { clientWidth, clientHeight } = document.documentElement;
  const fitsBelow = event.clientY + 18 + tip.offsetHeight < clientHeight;
  tip.style.left = `${clamp(event.clientX + 14, 8, clientWidth - tip.offsetWidth - 8)}px`;
  tip.style.top = `${Math.max(0, fitsBelow ? event.clientY + 18 : event.clientY - tip.offsetHeight - 12)}px`;
}

/** Dragging moves the window, and a press that does not move is a click or a tap. */
function listenToPointer(pane) {
  const { element } = pane;
  let press = null;
  element.addEventListener("pointerdown", (event) => {
    if (event.button !== 0 || pane.place(event)[0] > element.clientWidth) return;
    press = { x: event.clientX, start: state.start, moved: false };
    element.setPointerCapture(event.pointerId);
  });
  element.addEventListener("pointermove", (event) => {
    if (press && Math.abs(event.clientX - press.x) > 4) press.moved = true;
    if (!press?.moved) return showDetails(pane, event);
    hideDetails();
    setWindow(press.start - (event.clientX - press.x) / pane.sheet.scale, state.end - state.start);
    paintSoon();
  });
  element.addEventListener("pointerup", (event) => {
    const click = press && !press.moved && pane.sheet.targetAt(...pane.place(event))?.click;
    press = null;
    if (!click) return showDetails(pane, event);
    click();
    hideDetails();
    arrange();
  });
  element.addEventListener("pointercancel", () => { press = null; hideDetails(); });
  element.addEventListener("pointerleave", ({ pointerType }) => pointerType === "touch" || hideDetails());
}

function listenToMoves(pane) {
  const { element } = pane;
  const timeOf = (event) => clamp(pane.sheet.timeAt(pane.place(event)[0]), state.start, state.end);
  const moved = (event) => { event.preventDefault(); hideDetails(); paintSoon(); };
  element.addEventListener("scroll", () => { hideDetails(); paintSoon(); });
  element.addEventListener("dblclick", (event) => {
    if (pane.place(event)[0] < pane.sheet.left) return;
    zoom(event.shiftKey ? 1 / 2 : 2, timeOf(event));
    moved(event);
  });
  element.addEventListener("wheel", (event) => {
    const sideways = event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY);
    if (event.ctrlKey || event.metaKey) zoom(2 ** (-clamp(event.deltaY, -50, 50) / 100), timeOf(event));
    else if (sideways) pan((event.deltaX || event.deltaY) / 1000);
    else return;
    moved(event);
  }, { passive: false });
  element.addEventListener("keydown", (event) => {
    if (event.key === "Escape") hideDetails();
    if (!Object.hasOwn(MOVES, event.key) || event.ctrlKey || event.metaKey || event.altKey) return;
    MOVES[event.key]();
    moved(event);
  });
}

function listenToOverview() {
  const overview = byId("overview");
  function centre(event) {
    const { left, right } = fleetPane.sheet;
    const time = EXTENT[0] + ((fleetPane.place(event)[0] - left) * (EXTENT[1] - EXTENT[0])) / (right - left);
    setWindow(time - (state.end - state.start) / 2, state.end - state.start);
    paintSoon();
  }
  overview.addEventListener("pointerdown", (event) => { overview.setPointerCapture(event.pointerId); centre(event); });
  overview.addEventListener("pointermove", (event) => overview.hasPointerCapture(event.pointerId) && centre(event));
}
