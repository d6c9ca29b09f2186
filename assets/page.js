// Three mends to Streamlit's front end, for which it has no settings.
if (!window.otcoreMended) {
  window.otcoreMended = true;

  // deck.gl drops a click that lasts over 250 ms by Date.now(), and its own search under the
  // pointer counts towards that, so a busy machine loses clicks. While a press on a map has not
  // moved, its events therefore see the clock as it stood at the press.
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

  // A press on a zoom button must not also click the road under it.
  const shield = (event) => event.target.closest?.(".mapboxgl-ctrl") && event.stopPropagation();
  addEventListener("pointerdown", shield, true);

  // The address follows every slider, which would leave Back with steps that restore nothing.
  const push = history.pushState;
  history.pushState = function (state, title, address) {
    const samePage = new URL(address ?? "", location).pathname === location.pathname;
    return (samePage ? history.replaceState : push).call(this, state, title, address);
  };
}
