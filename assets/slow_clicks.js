// deck.gl drops a click that lasts over 250 ms by Date.now(), and its own search under the pointer
// counts towards that, so a busy machine loses clicks. Streamlit exposes no setting for it. While
// a press on a map has not moved, its events therefore see the clock as it stood at the press.
if (!window.acceptsSlowClicks) {
  window.acceptsSlowClicks = true;
  const now = Date.now;
  let press = null;
  const begin = (event) => {
    const onMap = event.target.closest?.(".stDeckGlJsonChart");
    press = onMap && { time: now(), x: event.clientX, y: event.clientY };
  };
  const hold = (event) => {
    if (press && Math.hypot(event.clientX - press.x, event.clientY - press.y) < 5) {
      const held = press.time + 50;
      Date.now = () => held;
      setTimeout(() => (Date.now = now));
      if (event.type === "pointermove") return;
    }
    press = null;
  };
  addEventListener("pointerdown", begin, true);
  addEventListener("pointermove", hold, true);
  addEventListener("pointerup", hold, true);
}
