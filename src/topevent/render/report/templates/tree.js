// The drawing: one sheet at a time, to pan and zoom, with the details of the node that is clicked.

class TreeView {
  constructor() {
    this.view = byId("view");
    this.view.classList.add("live");
    document.querySelector("#tree .tools").hidden = false;
    this.listenToTools();
    this.listenToPointer();
  }

  // Take up the sheets that the frame now holds.
  load(details, index = 0) {
    this.details = new Map(details);
    this.sheets = [...this.view.children];
    byId("node-names").replaceChildren(...details.map(([name]) => new Option("", name)));
    this.show(index);
  }

  listenToTools() {
    byId("sheet").addEventListener("change", (event) => this.show(event.target.selectedIndex));
    byId("zoom-in").addEventListener("click", () => this.zoom(1.3));
    byId("zoom-out").addEventListener("click", () => this.zoom(1 / 1.3));
    byId("zoom-fit").addEventListener("click", () => this.fit());
    byId("find-node").addEventListener("change", (event) => this.find(event.target.value));
    window.addEventListener("resize", () => this.resized());
    const pan = (dx, dy) => () => this.place(this.x + dx, this.y + dy, this.scale);
    const keys = {
      ArrowLeft: pan(60, 0), ArrowRight: pan(-60, 0), ArrowUp: pan(0, 60), ArrowDown: pan(0, -60),
      "+": () => this.zoom(1.3), "-": () => this.zoom(1 / 1.3), Escape: () => this.select(null),
    };
    this.view.addEventListener("keydown", (event) => {
      if (!keys[event.key] || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      keys[event.key]();
    });
  }

  listenToPointer() {
    let grip = null, dragged = false;
    this.view.addEventListener("pointerdown", (event) => {
      [grip, dragged] = [{ x: event.clientX - this.x, y: event.clientY - this.y }, false];
    });
    window.addEventListener("pointermove", (event) => {
      if (!grip || !event.buttons) return;
      const x = event.clientX - grip.x, y = event.clientY - grip.y;
      dragged ||= Math.hypot(x - this.x, y - this.y) > 4;
      if (dragged) this.place(x, y, this.scale);
    });
    window.addEventListener("pointerup", () => (grip = null));
    this.view.addEventListener("click", (event) => {
      event.preventDefault();
      if (dragged) return;
      const link = event.target.closest("a");
      if (link) this.follow(link);
      else this.select(event.target.closest(".te-node"));
    });
    // The plain wheel goes on scrolling the page.
    const wheel = (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      const frame = this.view.getBoundingClientRect();
      this.zoom(Math.exp(-event.deltaY / 400), event.clientX - frame.left, event.clientY - frame.top);
    };
    this.view.addEventListener("wheel", wheel, { passive: false });
  }

  show(index) {
    this.sheet?.classList.remove("current");
    this.sheet = this.sheets[index];
    this.sheet.classList.add("current");
    byId("sheet").selectedIndex = index;
    this.select(null);
    this.fit();
  }

  // The whole sheet, but with its text no larger than the text around it.
  fit() {
    const { width, height } = this.sheet.firstElementChild.viewBox.baseVal;
    const across = this.view.clientWidth / width; // pixels to a point when the sheet fills the width
    const size = Math.min(across, 1.4);
    const tallest = Math.max(...this.sheets.map((sheet) => sheet.firstElementChild.viewBox.baseVal.height));
    this.view.style.setProperty("--height", `${Math.max(380, Math.ceil(tallest * size))}px`);
    this.place((this.view.clientWidth - width * size) / 2, 0, size / across);
  }

  resized() {
    this.fit();
  }

  place(x, y, scale) {
    Object.assign(this, { x, y, scale });
    this.view.style.setProperty("--placed", `translate(${x}px, ${y}px) scale(${scale})`);
  }

  zoom(factor, x = this.view.clientWidth / 2, y = this.view.clientHeight / 2) {
    const scale = Math.min(12, Math.max(0.2, this.scale * factor));
    const growth = scale / this.scale;
    this.place(x - (x - this.x) * growth, y - (y - this.y) * growth, scale);
  }

  // A transfer triangle leads to the same gate at its other end.
  follow(link) {
    const from = link.closest("[data-name]");
    const sheet = this.view.querySelector(link.getAttribute("href")).parentNode;
    const others = (boxesOf.get(from.dataset.name) ?? []).filter((box) => box !== from && sheet.contains(box));
    this.show(this.sheets.indexOf(sheet));
    this.highlight(others.length ? from.dataset.name : null);
  }

  find(text) {
    const wanted = text.trim().toLowerCase();
    const matches = ([name, facts]) => `${name} ${facts[0][1]}`.toLowerCase().includes(wanted);
    const name = this.details.has(text) ? text : wanted && [...this.details].find(matches)?.[0];
    const boxes = (boxesOf.get(name) ?? []).filter((box) => this.view.contains(box));
    // A gate is developed where it has its symbol.
    const box = boxes.find((one) => one.querySelector(".te-symbol")) ?? boxes[0];
    byId("find-node").setCustomValidity(box || !wanted ? "" : "The drawing has no such gate or event.");
    if (!byId("find-node").reportValidity() || !box) return;
    this.show(this.sheets.indexOf(box.closest(".sheet")));
    box.scrollIntoView({ block: "nearest" });
    this.select(box);
  }

  highlight(name) {
    for (const box of this.view.querySelectorAll(".selected")) box.classList.remove("selected");
    for (const box of boxesOf.get(name) ?? []) box.classList.toggle("selected", this.view.contains(box));
  }

  select(box) {
    const panel = byId("details"), name = box?.dataset.name;
    this.highlight(name);
    this.selected = name;
    panel.hidden = !box;
    if (!box) return;
    const close = element("button", { type: "button", ariaLabel: "Close", onclick: () => this.select(null) }, "×");
    const pair = (label, ...content) => [element("dt", {}, label), element("dd", {}, ...content)];
    const facts = element("dl", {}, ...this.details.get(name).flatMap(([label, text]) => pair(label, text)));
    const event = whatIf?.events.get(name);
    if (event) facts.append(...pair(event.varies ? "What if, held for the whole mission" : "What if", whatIf.control(event)));
    panel.replaceChildren(close, element("h3", {}, name), element("output", { className: "changed" }), facts);
    const frame = this.view.getBoundingClientRect();
    const { left, top } = box.getBoundingClientRect();
    panel.classList.toggle("left", left > frame.left + frame.width / 2);
    this.showChange();
    // Level with the box and inside the frame; where that allows, inside the window and clear of the banner and the tools.
    const lowest = Math.min(frame.bottom, window.innerHeight) - panel.offsetHeight - 8;
    const inWindow = Math.max(96, Math.min(top - panel.offsetHeight / 2, lowest));
    const wanted = Math.max(frame.top + 8, Math.min(inWindow, frame.bottom - panel.offsetHeight - 8));
    panel.style.top = `${this.view.offsetTop + wanted - frame.top}px`;
  }

  showChange() {
    const text = whatIf?.shown.get(this.selected);
    if (this.selected !== undefined) byId("details").querySelector("output").textContent = text ? `What-if: ${text}` : "";
  }
}
