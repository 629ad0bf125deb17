// Keep the labels of a map off one another: move some aside, or show them as dots if too many.

function startLabels(svg) {
  const STEP_PX = 12;
  const REACH_STEPS = 9;
  const PIN_AREA_PX = 26 * 26;
  const MOST_COVER = 0.14;
  const MOST_NAMES = 10; // Of crews, and of the devices that isolate damage.
  // Each kind is numbered whole or not at all, the most telling kind first.
  const KINDS = [".rank", ".pin.picked", ".blocked", ".switch:not(.isolating)", ".pin:not(.picked)"];

  const create = (name) => document.createElementNS(svg.namespaceURI, name);
  const labels = [...svg.querySelectorAll(".label")];
  const [dots, leaders, faces] = [0, 1, 2].map(() => svg.appendChild(create("g")));
  const steps = Array.from({ length: 2 * REACH_STEPS + 1 }, (_, at) => (at - REACH_STEPS) * STEP_PX);
  // The nearest first, and of those the highest.
  const moves = steps.flatMap((down) => steps.map((right) => [right, down]));
  moves.sort((one, other) => Math.hypot(...one) - Math.hypot(...other));

  function boxOf(node, toScreen) {
    const { e, f } = node.transform.baseVal[0].matrix;
    const { x, y } = new DOMPoint(e, f).matrixTransform(toScreen);
    const rect = node.querySelector("rect");
    // A damaged pin is a square on its corner.
    const margin = node.matches(".pin") ? 6 : 3;
    const [width, height] = ["width", "height"].map((side) => +rect.getAttribute(side) + margin);
    return { node, x, y, width, height };
  }

  const overlap = (one, other) =>
    2 * Math.abs(one.x - other.x) < one.width + other.width &&
    2 * Math.abs(one.y - other.y) < one.height + other.height;

  // The move of each label that is shown.
  function arrange(boxes, taken, frame) {
    const moved = new Map();
    function tryMove(box, [right, down]) {
      const there = { ...box, x: box.x + right, y: box.y + down };
      const room = { ...frame, width: frame.width - 2 * box.width, height: frame.height - 2 * box.height };
      if (!overlap(there, room) || taken.some((other) => overlap(there, other))) return false;
      taken.push(there);
      return moved.set(box.node, [right, down]);
    }
    const matching = (selector) => boxes.filter((box) => box.node.matches(selector));
    const most = (MOST_COVER * frame.width * frame.height) / PIN_AREA_PX;
    const pins = [];
    for (const kind of KINDS.map(matching)) if (pins.length + kind.length <= most) pins.push(...kind);
    for (const kind of [".truck", ".isolating"].map(matching)) if (kind.length <= MOST_NAMES) pins.push(...kind);
    // All that can stay on their points do, before any other takes the place.
    const left = pins.filter((box) => box.node.matches(".aside") || !tryMove(box, [0, 0]));
    taken.push(...left.map((box) => ({ ...box, width: 10, height: 10 })));
    for (const box of left) moves.some((move) => tryMove(box, move));
    return moved;
  }

  function leaderOf(node, [right, down]) {
    const [leader, scaled, line] = [node.cloneNode(), create("g"), create("line")];
    leader.removeAttribute("id");
    leader.setAttribute("class", "leader");
    if (node.matches(".pin, .blocked")) leader.style.setProperty("--ring", "var(--damage)");
    if (node.matches(".truck, .done")) leader.style.setProperty("--ring", "var(--crew)");
    line.setAttribute("x2", right);
    line.setAttribute("y2", down);
    leader.appendChild(scaled).append(line, node.querySelector("circle").cloneNode());
    return leader;
  }

  return function placeLabels() {
    const { left, top, width, height } = svg.parentNode.getBoundingClientRect();
    if (!width) return;
    const frame = { x: left + width / 2, y: top + height / 2, width, height };
    const toScreen = svg.getScreenCTM();
    const boxesOf = (nodes) => [...nodes].map((node) => boxOf(node, toScreen));
    const inView = boxesOf(labels.filter((node) => !node.matches(".away, .faded, .elsewhere"))).filter((box) =>
      overlap({ ...box, width: 0, height: 0 }, frame),
    );
    const moved = arrange(inView, boxesOf(svg.querySelectorAll(".fixed")), frame);
    leaders.replaceChildren();
    for (const node of labels) {
      const move = moved.get(node);
      const layer = move ? faces : dots;
      if (node.parentNode !== layer) layer.append(node);
      node.classList.toggle("dot", !move);
      if (move) node.querySelector(".face").setAttribute("transform", `translate(${move})`);
      if (move?.some(Boolean)) leaders.append(leaderOf(node, move));
    }
    const hint = document.getElementById("dots-hint");
    if (hint) hint.style.visibility = moved.size === inView.length ? "hidden" : "";
  };
}

const drawing = document.getElementById("drawing");
const placeLabels = drawing && startLabels(drawing);
