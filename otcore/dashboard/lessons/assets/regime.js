
// The town's traffic once the dynamics have come to rest.
export default function ({ parentElement, data }) {
  const root = parentElement.querySelector(".lesson");
  root.replaceChildren();
  const svg = add(root, "svg", { viewBox: "0 0 400 424", class: "still", role: "img", "aria-label": "The town's traffic" });
  const look = (trips) => (trips > 0 ? alive(BLUE, 0.8 + (12 * trips) / data.top) : DEAD);
  drawTown(svg, data, 400).forEach((line, road) => set(line, look(data.trips[road])));
  drawKey(svg, 10, 418, [
    ["1 trip", look(1), 90],
    ["10 trips", look(10), 105],
    ["dead", DEAD, 85],
    ["hub", RED],
  ]);
}
