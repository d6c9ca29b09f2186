
// The town's roads as they grow and die, beside the cost and the violation.
export default function (component) {
  const { data } = component;
  const largest = Math.max(...data.sizes.map((sizes) => Math.max(...sizes)));
  const width = (size) => 0.8 + (13 * size) / Math.max(largest, 2 * data.sizes[0][0]);

  return mountPlayer(component, "The town's roads", (svg, right) => {
    const lines = drawTown(add(svg, "g", { transform: "translate(20 22)" }), data, 456);
    const count = add(svg, "text", { x: 0, y: 18, class: "title count" });
    drawKey(svg, 0, 498, [
      ["width: size μ", alive(BLUE, 6), 135],
      ["dead", DEAD, 80],
      ["hub", RED, 75],
      ...(data.capacity ? [["at or over capacity", alive(ORANGE, 6)]] : []),
    ]);
    const charts = drawCharts(right, data, 590, 0);
    return (place) => {
      const sizes = at(data.sizes, place);
      sizes.forEach((size, road) => {
        const colour = data.capacity && size > 0.99 * data.capacity ? ORANGE : BLUE;
        set(lines[road], size > data.dead ? alive(colour, width(size).toFixed(2)) : DEAD);
      });
      const living = sizes.filter((size) => size > data.dead).length;
      count.textContent = `${living} of ${sizes.length} roads alive`;
      charts(place);
    };
  });
}
