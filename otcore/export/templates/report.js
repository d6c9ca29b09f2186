// Draws the report's map. Names reach the page only as text, never as markup.
(() => {
  const maps = JSON.parse(document.getElementById("maps").textContent);
  const [panels, buttons, keys] = [".panel", "nav button", ".key"].map((selector) => [
    ...document.querySelectorAll(selector),
  ]);
  const byId = (id) => document.getElementById(id);
  if (!document.createElement("canvas").getContext("webgl2")) return;

  const rows = [];
  let camera;
  let moved = false;

  function makeLayer(index) {
    const { "@@type": type, ...settings } = maps.layers[index].settings;
    for (const [name, value] of Object.entries(settings)) {
      if (String(value).startsWith("@@=")) settings[name] = (row) => row[value.slice(3)];
    }
    rows[index] ??= maps.layers[index].rows.map((row) => ({ ...row, ...maps.shapes[type][row.i] }));
    return new deck[type]({ ...settings, id: `${settings.id}-${index}`, data: rows[index] });
  }

  function tooltip({ object, x, y, viewport }) {
    if (!object) return null;
    const across = x > viewport.width / 2 ? "calc(-100% - 12px)" : "12px";
    const down = y > viewport.height / 2 ? "calc(-100% - 12px)" : "12px";
    return {
      // The rows carry word joiners for the dashboard's sake, which text does not need.
      text: `${object.n}\n${object.t}`.replaceAll("\u2060", ""),
      style: {
        translate: `${across} ${down}`,
        maxWidth: "320px",
        zIndex: 4,
        borderRadius: "6px",
        fontSize: "13px",
        color: "#fff",
      },
    };
  }

  function look({ longitude, latitude, zoom }) {
    camera = { longitude, latitude, zoom: Math.min(Math.max(zoom, 0), 20) };
    decks.forEach((each) => each.setProps({ viewState: camera }));
    const metresPerPixel = (40075017 * Math.cos((latitude * Math.PI) / 180)) / 2 ** (camera.zoom + 9);
    const most = 140 * metresPerPixel;
    const decade = 10 ** Math.floor(Math.log10(most));
    const metres = decade * [5, 2, 1].find((step) => step * decade <= most);
    const { clientWidth, clientHeight, style } = byId("map");
    style.setProperty("--shape", clientWidth / clientHeight);
    byId("bar").style.width = `${(100 * metres) / metresPerPixel / clientWidth}cqw`;
    byId("distance").textContent = metres < 1000 ? `${metres} m` : `${metres / 1000} km`;
  }

  function move(view) {
    moved = true;
    look(view);
  }

  function fit() {
    moved = false;
    const size = { width: panels[0].clientWidth, height: panels[0].clientHeight };
    look(new deck.WebMercatorViewport(size).fitBounds(maps.corners));
  }

  function show(chosen) {
    const view = maps.views[chosen];
    buttons.forEach((button, i) => button.setAttribute("aria-pressed", i === chosen));
    keys.forEach((key, i) => (key.hidden = i !== chosen));
    panels.forEach((panel, i) => {
      panel.hidden = i >= view.length;
      const title = view.length > 1 ? view[i].title : keys[chosen].dataset.title;
      panel.querySelector(".label").textContent = title;
      decks[i].setProps({ layers: (view[i]?.layers ?? []).map(makeLayer) });
    });
    if (!moved) fit();
  }

  const decks = panels.map(
    (parent) =>
      new deck.Deck({
        parent,
        controller: { dragRotate: false, touchRotate: false },
        pickingRadius: 5,
        getTooltip: tooltip,
        onViewStateChange: ({ viewState }) => move(viewState),
      }),
  );
  buttons.forEach((button, i) => button.addEventListener("click", () => show(i)));
  byId("closer").addEventListener("click", () => move({ ...camera, zoom: camera.zoom + 0.7 }));
  byId("further").addEventListener("click", () => move({ ...camera, zoom: camera.zoom - 0.7 }));
  byId("reset").addEventListener("click", fit);
  addEventListener("resize", () => (moved ? look(camera) : fit()));
  show(keys.findIndex((key) => !key.hidden));
  byId("no-map").hidden = true;
})();
