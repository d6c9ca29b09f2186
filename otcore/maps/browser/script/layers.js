// A picture's layers as deck.gl layers, with only the roads and the detail that can be seen.
//
// Without a graphics card, each instance costs time, and a rounded path's far more than a plain
// segment's. So only the roads that are wide enough to show their joints become paths.

const WIDEST_PLAIN_LINE = 2;

// Puts a layer's members in drawing order, which is that of their styles.
function inDrawingOrder(layer) {
  const members = runningSum(layer.members);
  const next = new Uint32Array(layer.sizes.length + 1);
  for (const style of layer.styles) next[style + 1]++;
  const starts = runningSum(next);
  const order = new Uint32Array(members.length);
  layer.styles.forEach((style, row) => (order[starts[style]++] = row));
  const sorted = (column) => column && order.map((row) => column[row]);
  return { ...layer, members: sorted(members), styles: sorted(layer.styles), tips: sorted(layer.tips) };
}

// Collects the size and colour of each instance.
class Styles {
  constructor(layer, most) {
    this.layer = layer;
    this.count = 0;
    this.sizes = new Float32Array(most);
    this.colours = new Uint8Array(4 * most).fill(255);
  }

  add(row) {
    const style = this.layer.styles[row];
    this.sizes[this.count] = this.layer.sizes[style];
    for (let k = 0; k < 3; k++) this.colours[4 * this.count + k] = this.layer.colours[3 * style + k];
    this.count++;
  }

  get size() {
    return { value: this.sizes.subarray(0, this.count), size: 1 };
  }

  get colour() {
    return { value: this.colours.subarray(0, 4 * this.count), size: 4, normalized: true };
  }
}

const positionsOf = (numbers) => ({ value: new Float32Array(numbers), size: 2 });

function deckLayer(kind, id, data, more = {}) {
  const { "@@type": type, ...settings } = SETTINGS.layerKinds[kind];
  return data.length ? new deck[type]({ ...settings, id, data, ...more }) : null;
}

// The numbers of the points that a road keeps at this detail.
function keptPoints(roads, road, detail) {
  const kept = [];
  if (!roads.meets(road, detail.box)) return kept;
  for (let k = roads.offsets[road]; k < roads.offsets[road + 1]; k++) {
    if (roads.ranks[k] > detail.tolerance) kept.push(k);
  }
  return kept;
}

function mostPoints(roads, layer, first, end) {
  const members = layer.members.subarray(first, end);
  return members.reduce((sum, road) => sum + roads.offsets[road + 1] - roads.offsets[road], 0);
}

function lines(id, roads, layer, first, end, detail) {
  const styles = new Styles(layer, mostPoints(roads, layer, first, end));
  const { points } = roads;
  const [sources, targets] = [[], []];
  for (let row = first; row < end; row++) {
    const kept = keptPoints(roads, layer.members[row], detail);
    for (let k = 1; k < kept.length; k++) {
      sources.push(points[2 * kept[k - 1]], points[2 * kept[k - 1] + 1]);
      targets.push(points[2 * kept[k]], points[2 * kept[k] + 1]);
      styles.add(row);
    }
  }
  const attributes = {
    getSourcePosition: positionsOf(sources),
    getTargetPosition: positionsOf(targets),
    getWidth: styles.size,
    getColor: styles.colour,
  };
  return deckLayer("lines", id, { length: styles.count, attributes });
}

function paths(id, roads, layer, first, end, detail) {
  const styles = new Styles(layer, mostPoints(roads, layer, first, end));
  const [vertices, startIndices] = [[], []];
  for (let row = first; row < end; row++) {
    const kept = keptPoints(roads, layer.members[row], detail);
    if (kept.length) startIndices.push(styles.count);
    for (const k of kept) {
      vertices.push(roads.points[2 * k], roads.points[2 * k + 1]);
      styles.add(row);
    }
  }
  const attributes = { getPath: positionsOf(vertices), getWidth: styles.size, getColor: styles.colour };
  const data = { length: startIndices.length, startIndices, attributes };
  return deckLayer("paths", id, data, { _pathType: "open", positionFormat: "XY" });
}

function discs(id, roads, layer, detail, ground) {
  const styles = new Styles(layer, layer.members.length);
  const [west, north, east, south] = detail.box;
  const centres = [];
  layer.members.forEach((node, row) => {
    const [x, y] = roads.junction(node);
    if (x < west || x > east || y < north || y > south) return;
    centres.push(x, y);
    styles.add(row);
  });
  const attributes = { getPosition: positionsOf(centres), getRadius: styles.size, getFillColor: styles.colour };
  const ring = { stroked: layer.ringed, getLineColor: ground };
  return deckLayer("discs", id, { length: styles.count, attributes }, ring);
}

// `detail` has the `box` outside which nothing is drawn, and the `tolerance` for bends.
function deckLayers(id, roads, layer, detail, ground) {
  if (layer.dots) return [discs(`${id} discs`, roads, layer, detail, ground)];
  const isWide = (style) => layer.sizes[style] > WIDEST_PLAIN_LINE;
  const first = Math.max(layer.styles.findIndex(isWide), 0);
  const end = layer.styles.findLastIndex(isWide) + 1;
  return [
    lines(`${id} under`, roads, layer, 0, first, detail),
    paths(`${id} paths`, roads, layer, first, end, detail),
    lines(`${id} over`, roads, layer, end, layer.members.length, detail),
  ];
}
