// The time slider: light the feeder, mend the damage, work the switches and move the crews.

function startPlayer({ frames, crews, switches, feeds }) {
  const PLAY_MS = 15000;
  const byId = (id) => document.getElementById(id);
  const [slider, play] = [byId("slider"), byId("play")];
  const zones = document.querySelectorAll(".zone");
  let animation = null;

  function show() {
    const [minute, time, state] = frames[slider.value];
    byId("time").textContent = time;
    byId("state").textContent = state;
    slider.setAttribute("aria-valuetext", `${time}: ${state}`);
    for (const zone of zones) zone.classList.toggle("lit", +zone.dataset.minute <= minute);
    for (const cursor of document.querySelectorAll(".cursor")) {
      cursor.style.left = `${100 * Math.min(minute / cursor.dataset.end, 1)}%`;
      cursor.hidden = minute === 0;
    }
    // Measuring a path lays the page out, so all are measured before the next change.
    const places = crews.map((stops) => placeOf(stops, minute));
    crews.forEach((stops, crew) => showCrew(stops, byId(`truck-${crew}`), places[crew], minute));
    showSwitching(minute);
    placeLabels();
  }

  function showSwitching(minute) {
    // An end that is no number is never reached.
    const isOn = (start, end) => start <= minute && !(minute >= parseFloat(end));
    for (const [mark, states] of Object.entries(switches)) {
      const [, isClosed] = states.filter(([from]) => from <= minute).pop();
      byId(`pin-${mark}`).classList.toggle("closed", isClosed);
    }
    for (const feed of document.querySelectorAll(".feed")) {
      feed.classList.toggle("on", isOn(feed.dataset.start, feed.dataset.end));
    }
    document.querySelectorAll(".ties li").forEach((item, tie) => {
      const fed = feeds.filter(([by, start, end]) => by === tie && isOn(start, end));
      const count = fed.reduce((sum, feed) => sum + feed[3], 0);
      const customers = `${count.toLocaleString("en")} customer${count === 1 ? "" : "s"}`;
      item.querySelector("output").textContent = `feeds ${fed.length ? customers : "nobody"}`;
      item.classList.toggle("on", fed.length > 0);
    });
  }

  const stopAt = (stops, minute) => stops.find((stop) => stop.end > minute);

  function placeOf(stops, minute) {
    const stop = stopAt(stops, minute);
    if (!stop) return null;
    const way = byId(`way-${stop.mark}`);
    const driven = minute >= stop.arrive ? 1 : (minute - stop.depart) / (stop.arrive - stop.depart);
    return way.getPointAtLength(Math.max(driven, 0) * way.getTotalLength() || 0);
  }

  function showCrew(stops, truck, place, minute) {
    const current = stopAt(stops, minute);
    for (const stop of stops) {
      byId(`pin-${stop.mark}`).classList.toggle("done", stop.end <= minute);
      const way = byId(`way-${stop.mark}`);
      way.classList.toggle("current", stop === current);
      way.classList.toggle("ahead", stop.depart > minute);
    }
    truck.classList.toggle("away", !place);
    if (place) truck.setAttribute("transform", `translate(${place.x} ${place.y})`);
  }

  function pause() {
    cancelAnimationFrame(animation);
    animation = null;
    play.setAttribute("aria-pressed", false);
  }

  function resume() {
    const first = slider.value === slider.max ? 0 : +slider.value;
    const began = performance.now();
    play.setAttribute("aria-pressed", true);
    (function advance() {
      slider.value = first + ((performance.now() - began) / PLAY_MS) * frames.length;
      show();
      if (slider.value === slider.max) pause();
      else animation = requestAnimationFrame(advance);
    })();
  }

  function pick(crew) {
    for (const part of document.querySelectorAll("[data-crew]")) {
      part.classList.toggle("picked", part.dataset.crew === crew);
      part.classList.toggle("faded", crew !== "" && part.dataset.crew !== crew);
    }
    placeLabels();
  }

  slider.addEventListener("input", () => {
    pause();
    show();
  });
  play.addEventListener("click", () => (animation === null ? resume() : pause()));
  byId("crew")?.addEventListener("change", (event) => pick(event.target.value));
  show();
}

const playerData = document.getElementById("player-data");
if (playerData) startPlayer(JSON.parse(playerData.textContent));
