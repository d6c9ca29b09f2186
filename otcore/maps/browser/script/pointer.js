// What is under the pointer, and what a press means. Both are worked out here, because deck.gl's
// own search draws the map again, and it drops any click that a busy machine has held up.

const REACH = { mouse: 9, pen: 12, touch: 18 }; // pixels
const STILL = { mouse: 4, pen: 8, touch: 10 }; // pixels that a click may move
const DOUBLE_CLICK = 320; // milliseconds between the end of one click and the start of the next
const LONG_PRESS = 500;

// Returns the road at (x, y), its nearer junction, and the note of a dot there; or null.
// `scale` is the pixels in a unit.
function findAt(roads, panel, x, y, scale, reach) {
  const pixelsTo = (node) => Math.hypot(roads.junctions[2 * node] - x, roads.junctions[2 * node + 1] - y) * scale;
  const around = (reach + 16) / scale;
  const box = [x - around, y - around, x + around, y + around];
  let [road, gapToRoad] = [null, reach];
  let [dot, gapToDot] = [null, reach];
  for (const layer of panel.layers) {
    layer.members.forEach((member, row) => {
      const size = layer.sizes[layer.styles[row]];
      if (layer.dots) {
        const gap = pixelsTo(member) - size;
        const covers = layer.ringed && gap <= 0;
        if (gap > gapToDot && !covers) return;
        dot = { junction: member, note: layer.texts[layer.tips[row]] };
        gapToDot = gap;
      } else if (roads.meets(member, box)) {
        const gap = roads.distance(member, x, y) * scale - size / 2;
        if (gap <= gapToRoad) [road, gapToRoad] = [member, gap];
      }
    });
  }
  if (dot?.note && (gapToDot <= 1 || road === null)) return { road, ...dot };
  if (road === null) return null;
  const [from, to] = [roads.u[road], roads.v[road]];
  return { road, junction: pixelsTo(from) <= pixelsTo(to) ? from : to, note: "" };
}

// Calls `point` with the pointer's event, or null once it is gone, and `click` or `doubleClick`.
// A finger that rests on a road reads its numbers without choosing it.
function watchPointer(surface, { point, click, doubleClick }) {
  let press = null;
  let waiting = null;
  const apart = (a, b) => Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);

  surface.addEventListener("pointerdown", (event) => {
    const second = waiting && apart(event, waiting.event) < 3 * STILL[event.pointerType];
    if (second) {
      clearTimeout(waiting.timer);
      waiting = null;
    }
    press = event.isPrimary && event.button === 0 ? { event, second } : null;
    point(press && event);
  });
  surface.addEventListener("pointermove", (event) => {
    if (press && apart(event, press.event) > STILL[event.pointerType]) press = null;
    point(event.buttons && !press ? null : event);
  });
  surface.addEventListener("pointerup", (event) => {
    if (!press) return;
    const { event: start, second } = press;
    press = null;
    if (second) return doubleClick(event);
    if (event.pointerType === "touch" && event.timeStamp - start.timeStamp > LONG_PRESS) return;
    const act = click(start);
    const timer = setTimeout(() => {
      waiting = null;
      act?.();
    }, DOUBLE_CLICK);
    waiting = { event, timer };
  });
  surface.addEventListener("pointercancel", () => (press = null));
  surface.addEventListener("pointerleave", (event) => event.pointerType !== "touch" && point(null));
}
