// The stacks of one bay, seen along the rail, with each load's id. Heights are not to scale.

const TIER_HEIGHT = 22;
const MOST_TIERS_SHOWN = 12;
const WIDEST_BAY = 4000; // pixels
const BAY_MARGIN = { side: 44, bottom: 22 };

class BayView {
  #canvas = byId("bay");
  #follows = byId("bay-follows");
  #tiers = 1;
  #chosen = { x: 0, load: "" };
  #centred = null; // the y that was last scrolled to
  #redraw;

  constructor(redraw) {
    this.#redraw = redraw;
    this.#follows.append(...[...site.cranes, "nothing"].map((name, n) => new Option(name, n)));
    this.#follows.addEventListener("change", redraw);
    byId("bay-before").addEventListener("click", () => this.#step(-1));
    byId("bay-after").addEventListener("click", () => this.#step(1));
  }

  /** Fit the highest stack and the longest id. What a narrow screen cannot hold scrolls. */
  resize() {
    const pen = freshPen(this.#canvas);
    let longest = "";
    for (const { tier, load } of scene.stacks.flatMap((stack) => stack.stays)) {
      this.#tiers = clamp(tier, this.#tiers, MOST_TIERS_SHOWN);
      if (load.length > longest.length) longest = load;
    }
    const { rails, load } = site.dimensions;
    const across = (rails[1] - rails[0]) / load[1];
    const needed = across * (1.1 * pen.measureText(shorten(longest)).width + 6);
    this.#canvas.style.minWidth = `${Math.min(needed + 2 * BAY_MARGIN.side, WIDEST_BAY)}px`;
    this.#canvas.style.height = `${this.#tiers * TIER_HEIGHT + BAY_MARGIN.bottom + 4}px`;
  }

  /** Show the stacks nearest to an x, and pick out a load if one is named. */
  choose(x, load = "") {
    this.#chosen = { x, load };
    this.#follows.value = site.cranes.length;
    this.#redraw();
  }

  /** Draw the bay, and return its x. A crane's bay is that of the stop it makes or will make. */
  draw(time) {
    if (!scene.stacks.length) return undefined;
    const crane = (scene.ahead ?? scene.shown).cranes[this.#follows.value];
    const next = crane?.stops[latest(crane.stops, time, (stop) => stop.end) + 1];
    const wanted = crane ? stateAt(crane.gantry, next?.end ?? time)[0] : this.#chosen.x;
    const x = nearestBay(scene.stacks, wanted);
    this.#chosen = { x, load: crane ? "" : this.#chosen.load };
    byId("bay-name").value = `at x = ${x.toFixed(1)} m${bayNumber(x)}`;

    const pen = freshPen(this.#canvas);
    // A long stack shows in every bay that it covers.
    const here = scene.stacks.filter((stack) => {
      return Math.abs(stack.x - x) < sizeOf(standing(stack, time)[0])[0] / 2;
    });
    this.#drawScales(pen);
    for (const stack of here) this.#drawStack(pen, stack, time);
    const isChosen = ({ load }) => load && load === this.#chosen.load;
    const marked = here.find((stack) => standing(stack, time).some(isChosen));
    this.#centre(crane && next ? stateAt(crane.trolley, next.end)[0] : marked?.y);
    return x;
  }

  #step(direction) {
    const { x } = this.#chosen;
    const beyond = scene.stacks.filter((stack) => direction * (stack.x - x) > 0);
    if (beyond.length) this.choose(nearestBay(beyond, x));
  }

  /** Scroll to a y, but only when it is a new one, so that the reader can scroll away. */
  #centre(y) {
    if (y === undefined || y === this.#centred) return;
    this.#centred = y;
    const frame = this.#canvas.parentElement;
    frame.scrollLeft = this.#across(y) - frame.clientWidth / 2;
  }

  #across(y) {
    const [near, far] = site.dimensions.rails;
    const width = this.#canvas.clientWidth - 2 * BAY_MARGIN.side;
    return BAY_MARGIN.side + ((y - near) / (far - near)) * width;
  }

  #up(tier) {
    return this.#canvas.clientHeight - BAY_MARGIN.bottom - tier * TIER_HEIGHT;
  }

  #drawScales(pen) {
    const [near, far] = site.dimensions.rails;
    pen.fillStyle = MUTED;
    pen.fillRect(this.#across(near), this.#up(0), this.#across(far) - this.#across(near), 2);
    for (let tier = 1; tier <= this.#tiers; tier++) {
      write(pen, `tier ${tier}`, 0, this.#up(tier - 0.5), { textAlign: "left" });
    }
    for (const y of ticks(near, far, this.#canvas.clientWidth / 160)) {
      write(pen, `y = ${y} m`, this.#across(y), this.#up(0) + 13);
    }
  }

  #drawStack(pen, stack, time) {
    const loads = standing(stack, time);
    const half = sizeOf(loads[0])[1] / 2;
    const [left, right] = [this.#across(stack.y - half), this.#across(stack.y + half)];
    for (const tier of new Set(loads.map((stay) => stay.tier))) {
      // Any number can wait at a gate.
      const here = loads.filter((stay) => stay.tier === tier);
      const stay = here.find(({ load }) => load && load === this.#chosen.load) ?? here[0];
      const box = [left, this.#up(tier) + 1, right - left, TIER_HEIGHT - 2];
      pen.fillStyle = loadColour(stay, time);
      pen.fillRect(...box);
      if (stay.load && stay.load === this.#chosen.load) {
        using(pen, { strokeStyle: INK, lineWidth: 3 }, () => pen.strokeRect(...box));
      }
      const words = shorten(stay.load) + (here.length > 1 ? ` +${here.length - 1}` : "");
      using(pen, { fillStyle: inkOn(loadColour(stay, time)), textAlign: "center" }, () => {
        pen.fillText(words, (left + right) / 2, this.#up(tier - 0.5), Math.max(box[2] - 4, 1));
      });
    }
  }
}

function nearestBay(stacks, x) {
  const off = (stack) => Math.abs(stack.x - x);
  return stacks.reduce((best, stack) => (off(stack) < off(best) ? stack : best)).x;
}

function bayNumber(x) {
  if (!site.slots) return "";
  const exact = (x - site.slots.origin[0]) / site.slots.bay_pitch + 1;
  const bay = clamp(Math.round(exact), 1, site.slots.bays);
  return Math.abs(exact - bay) < 0.01 ? `, bay ${bay}` : "";
}
