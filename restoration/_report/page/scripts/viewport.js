// Pan and zoom the map, by pointer, wheel, keys and buttons.

for (const control of document.querySelectorAll("[data-scripted]")) control.hidden = false;

function startViewport(viewport) {
  const MOST_ZOOM = 150;
  const CLOSE_ZOOM = 4;
  const svg = viewport.querySelector("#drawing");
  const { width, height } = svg.viewBox.baseVal;
  const pointers = new Map();
  let [x, y, zoom] = [width / 2, height / 2, 1];

  const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
  const unitsPerPixel = () => Math.max(width / svg.clientWidth, height / svg.clientHeight) / zoom;

  function draw() {
    if (!svg.clientWidth) return;
    [x, y] = [clamp(x, 0, width), clamp(y, 0, height)];
    const [across, down] = [width / zoom, height / zoom];
    svg.setAttribute("viewBox", `${x - across / 2} ${y - down / 2} ${across} ${down}`);
    viewport.style.setProperty("--unit", unitsPerPixel());
    viewport.classList.toggle("zoomed", zoom > 1);
    viewport.classList.toggle("close", zoom >= CLOSE_ZOOM);
    drawScale(svg.dataset.metresPerUnit * unitsPerPixel());
    placeLabels();
  }

  function drawScale(metresPerPixel) {
    if (!metresPerPixel) return;
    const most = 90 * metresPerPixel;
    const power = 10 ** Math.floor(Math.log10(most));
    const metres = power * [5, 2, 1].find((factor) => factor * power <= most);
    const scale = viewport.querySelector(".scale");
    scale.textContent = metres < 1000 ? `${+metres.toPrecision(1)} m` : `${metres / 1000} km`;
    scale.style.width = `${metres / metresPerPixel}px`;
    scale.hidden = false;
  }

  function pan(right, down) {
    x += right * unitsPerPixel();
    y += down * unitsPerPixel();
  }

  // What lies under the pointer stays there.
  function zoomBy(factor, pointer) {
    const box = svg.getBoundingClientRect();
    const right = pointer ? pointer.clientX - box.left - box.width / 2 : 0;
    const down = pointer ? pointer.clientY - box.top - box.height / 2 : 0;
    pan(right, down);
    zoom = clamp(zoom * factor, 0.5, MOST_ZOOM);
    pan(-right, -down);
  }

  const actions = {
    "+": () => zoomBy(2),
    "=": () => zoomBy(2),
    "-": () => zoomBy(0.5),
    0: () => ([x, y, zoom] = [width / 2, height / 2, 1]),
    ArrowLeft: () => pan(-60, 0),
    ArrowRight: () => pan(60, 0),
    ArrowUp: () => pan(0, -60),
    ArrowDown: () => pan(0, 60),
  };

  function act(key, event) {
    if (!(key in actions) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    actions[key]();
    draw();
  }

  function drag(event) {
    const before = pointers.get(event.pointerId);
    if (!before) return;
    pointers.set(event.pointerId, event);
    const other = [...pointers.values()].find((pointer) => pointer !== event);
    if (other) {
      const apart = (one) => Math.hypot(one.clientX - other.clientX, one.clientY - other.clientY);
      zoomBy(apart(event) / apart(before) || 1, other);
    } else {
      pan(before.clientX - event.clientX, before.clientY - event.clientY);
    }
    draw();
  }

  // Until the map is clicked, the wheel scrolls the page.
  function wheel(event) {
    if (document.activeElement !== svg && !event.ctrlKey) return;
    event.preventDefault();
    const pixels = event.deltaMode ? event.deltaY * 30 : event.deltaY;
    zoomBy(Math.exp(-clamp(pixels * (event.ctrlKey ? 5 : 1), -200, 200) / 400), event);
    draw();
  }

  svg.addEventListener("pointerdown", (event) => {
    if (event.button) return;
    pointers.set(event.pointerId, event);
    svg.setPointerCapture(event.pointerId);
  });
  svg.addEventListener("pointermove", drag);
  for (const end of ["pointerup", "pointercancel"]) {
    svg.addEventListener(end, (event) => pointers.delete(event.pointerId));
  }
  svg.addEventListener("wheel", wheel, { passive: false });
  svg.addEventListener("dblclick", (event) => {
    zoomBy(2, event);
    draw();
  });
  svg.addEventListener("fit", ({ detail }) => {
    const [left, top, right, bottom] = detail ?? [0, 0, width, height];
    [x, y] = [(left + right) / 2, (top + bottom) / 2];
    const needed = Math.max((right - left) / svg.clientWidth, (bottom - top) / svg.clientHeight);
    zoom = clamp((0.9 * zoom * unitsPerPixel()) / needed, 1, MOST_ZOOM);
    draw();
  });
  svg.addEventListener("keydown", (event) => act(event.key, event));
  for (const button of viewport.querySelectorAll("[data-key]")) {
    button.addEventListener("click", (event) => act(button.dataset.key, event));
  }
  addEventListener("beforeprint", (event) => act("0", event));
  new ResizeObserver(draw).observe(viewport);
  draw();
}

document.querySelectorAll(".viewport").forEach(startViewport);
