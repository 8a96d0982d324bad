// The one clock that all views follow, and its controls.

const SPEEDS = [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000];

class Player {
  time = 0;
  playing = false;
  #followers = [];
  #frame = 0;

  constructor() {
    // Quick enough to see a short run through in two minutes, and slow enough to follow.
    const usual = SPEEDS.find((speed) => duration / speed <= 120 || speed === 50);
    const options = SPEEDS.map((speed) => new Option(`${speed}×`, speed, false, speed === usual));
    byId("speed").append(...options);
    byId("scrubber").max = duration;
    byId("scrubber").addEventListener("input", (event) => this.seek(event.target.valueAsNumber));
    byId("play").addEventListener("click", () => this.toggle());
    addEventListener("keydown", (event) => {
      const hasOwnUse = event.target.matches("button, select, input:not(#scrubber), tr");
      if (event.key !== " " || hasOwnUse) return;
      event.preventDefault();
      this.toggle();
    });
  }

  /** Call `follower` with the time whenever it changes, and whether the reader went there. */
  follow(follower) {
    this.#followers.push(follower);
  }

  seek(time, jumped = true) {
    this.time = clamp(time, 0, duration);
    byId("scrubber").value = this.time;
    byId("clock").value = `${moment(this.time)} / ${moment(duration)}`;
    for (const follower of this.#followers) follower(this.time, jumped);
  }

  toggle() {
    this.playing = !this.playing;
    byId("play").textContent = this.playing ? "Pause" : "Play";
    cancelAnimationFrame(this.#frame);
    if (!this.playing) return;
    this.seek(this.time === duration ? 0 : this.time);
    this.#run(performance.now());
  }

  #run(before) {
    this.#frame = requestAnimationFrame((now) => {
      // A hidden tab gets no frames, and should not leap ahead when it is shown again.
      const passed = clamp((now - before) / 1000, 0, 0.5);
      this.seek(this.time + passed * byId("speed").value, false);
      if (this.time === duration) this.toggle();
      else this.#run(now);
    });
  }
}
