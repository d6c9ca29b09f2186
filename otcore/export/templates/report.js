// Puts the map in the report, and lets the buttons choose its picture.
(async () => {
  if (!otcore.TrafficMap.supported) return;
  const { shapes, overlay, views, ...options } = JSON.parse(
    document.getElementById("maps").textContent,
  );
  const read = async (text) =>
    unpack(await inflate(Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0))));
  const common = {
    ...options,
    shapes: await read(shapes),
    overlay: overlay && (await read(overlay)),
  };
  const pictures = await Promise.all(views.map((view) => read(view.picture)));
  const buttons = [...document.querySelectorAll("nav button")];
  const map = new otcore.TrafficMap();
  document.getElementById("map").replaceChildren(map.root);

  function show(chosen) {
    buttons.forEach((button, k) => button.setAttribute("aria-pressed", k === chosen));
    document.getElementById("map-title").textContent = pictures[chosen].title;
    map.show({ ...common, ...views[chosen], picture: pictures[chosen] });
  }

  buttons.forEach((button, k) => button.addEventListener("click", () => show(k)));
  show(buttons.findIndex((button) => button.getAttribute("aria-pressed") === "true"));
})();
