// Follow the watcher's files. Only the summary and the drawing arrive as markup, which the templates have escaped.

const POLL = 100; // milliseconds
const LONGEST_SILENCE = 3000;
const MISSES_UNTIL_STOPPED = 3; // a file that is being replaced may be missed once

const whatIf = null; // the report's tree asks for it
const received = {};

// A tree that fills its frame, and stays where the user has put it. `scale` is in pixels to a point.
class LiveTree extends TreeView {
  constructor() {
    super();
    this.details = new Map();
    this.view.addEventListener("wheel", (event) => {
      if (!event.ctrlKey && !event.metaKey) this.place(this.x - event.deltaX, this.y - event.deltaY, this.scale);
    }, { passive: true });
  }

  fit() {
    if (!this.sheet) return;
    const { width, height } = this.sheet.firstElementChild.viewBox.baseVal;
    const scale = Math.min(this.view.clientWidth / width, this.view.clientHeight / height, 1.6);
    this.place((this.view.clientWidth - width * scale) / 2, 0, scale);
    this.moved = false;
  }

  place(x, y, scale) {
    if (!this.sheet) return;
    super.place(x, y, scale);
    this.moved = true;
  }

  resized() {
    if (!this.moved) this.fit();
  }

  // A change can shift every box, and move it to another sheet. So one box is chosen to keep its place.
  replace(content) {
    const { x, y, scale, moved, selected } = this;
    const landmarks = moved || byId("sheet").selectedIndex > 0 ? this.landmarks() : [];
    this.view.innerHTML = content.drawing;
    findBoxes();
    const count = content.sheets.length;
    byId("sheet").replaceChildren(...content.sheets.map((top, n) => new Option(`Sheet ${n + 1} of ${count}: ${top}`)));
    byId("sheet").hidden = count === 1;
    const landmark = landmarks.find((one) => appearances(one.name, one.developed).length === one.among);
    const box = landmark && appearances(landmark.name, landmark.developed)[landmark.rank];
    this.load(content.details, box ? [...this.view.children].indexOf(box.closest(".sheet")) : 0);
    if (moved) this.place(x, y, scale);
    if (moved && box) {
      const now = anchorOf(box);
      this.place(x + landmark.x - now.x, y + landmark.y - now.y, scale);
    }
    this.select(box && landmark.name === selected ? box : boxesOf.get(selected)?.find((one) => this.sheet.contains(one)));
  }

  // The boxes of the sheet: the selected one if it is in sight, and then from the middle of the frame outwards.
  landmarks() {
    const frame = this.view.getBoundingClientRect();
    const distance = ({ name, x, y }) => {
      const across = Math.abs(x - frame.left - frame.width / 2), down = Math.abs(y - frame.top - frame.height / 2);
      return name === this.selected && across < frame.width / 2 && down < frame.height / 2 ? -1 : Math.hypot(across, down);
    };
    const landmark = (box) => {
      const { name } = box.dataset, developed = isDeveloped(box), alike = appearances(name, developed);
      return { name, developed, rank: alike.indexOf(box), among: alike.length, ...anchorOf(box) };
    };
    return [...this.sheet.querySelectorAll(".te-node")].map(landmark).sort((a, b) => distance(a) - distance(b));
  }
}

// A gate has its symbol in one place, however many transfers lead there.
const isDeveloped = (box) => box.querySelector(".te-symbol") !== null;
const appearances = (name, developed) => (boxesOf.get(name) ?? []).filter((box) => isDeveloped(box) === developed);

function anchorOf(box) {
  const { left, top, width } = box.querySelector(".te-box").getBoundingClientRect();
  return { x: left + width / 2, y: top };
}

// What one of the watcher's files says now; undefined if it cannot be read.
function read(name) {
  delete received[name];
  return new Promise((resolve) => {
    const done = () => (script.remove(), resolve(received[name]));
    const script = element("script", { src: `${name}.js?${Date.now()}`, onload: done, onerror: done });
    document.head.append(script);
  });
}

class LivePage {
  constructor() {
    this.tree = new LiveTree();
    this.misses = 0;
    this.heardAt = performance.now();
    this.alive = false; // until the beat is seen to change: a watcher that was killed leaves its last status behind
  }

  async follow() {
    for (;;) {
      try {
        await this.update();
      } catch (error) {
        this.say("error", "This page has failed. Reload it.", [String(error)]);
      }
      if (this.misses > LONGEST_SILENCE / POLL) return; // its folder is gone, and no watcher ever reuses one
      await new Promise((resolve) => setTimeout(resolve, POLL));
    }
  }

  async update() {
    const status = await read("status");
    this.misses = status ? 0 : this.misses + 1;
    if (this.misses >= MISSES_UNTIL_STOPPED) return this.say("stopped", "Stopped. Run topevent view again to follow the files.");
    if (!status) return;
    if (this.beat !== undefined && status.beat !== this.beat) [this.alive, this.heardAt] = [true, performance.now()];
    this.beat = status.beat;
    const silent = performance.now() - this.heardAt > LONGEST_SILENCE;
    if (status.edition > (this.shown?.edition ?? 0)) this.show(await read("content"));
    if (silent) {
      this.say("stopped", "Stopped: topevent view does not answer.");
    } else if (this.alive && status.state === "error") {
      this.say("error", "The saved model cannot be drawn.", status.errors);
    } else if (this.alive && status.state === "current" && status.edition === this.shown?.edition) {
      const warnings = this.shown.warnings ? `, with ${this.shown.warnings} warning${this.shown.warnings > 1 ? "s" : ""}` : "";
      this.say("current", `Up to date${warnings}. Drawn at ${this.shown.time}.`);
    } else {
      this.say("busy", status.seconds ? `Working, for ${status.seconds} s…` : "Working…");
    }
  }

  show(content) {
    if (!content) return;
    byId("title").textContent = content.title;
    byId("summary").innerHTML = content.summary;
    this.tree.replace(content);
    this.shown = content;
  }

  say(state, words, errors = []) {
    const stale = state !== "current" && this.shown !== undefined;
    const text = stale ? `${words} The drawing is from ${this.shown.time}.` : words;
    const said = JSON.stringify([state, text, errors, this.shown?.edition]);
    if (said === this.said) return; // rewriting would undo the user's selection of text
    this.said = said;
    document.body.dataset.state = state;
    document.title = (state === "current" ? "" : `[${state}] `) + (this.shown?.title || byId("files").textContent);
    byId("state").textContent = text;
    byId("stale").hidden = !stale;
    byId("errors").hidden = !errors.length;
    byId("errors").replaceChildren(...errors.map((error) => element("li", {}, error)));
  }
}

new LivePage().follow();
