/* global ClustvarCuts, ClustvarNames, ClustvarPicture, ClustvarTables */
/* exported ClustvarExplorer */
"use strict";

/** Holds the cut and the variable in focus, and ties the controls to them. */
class ClustvarExplorer {
  static page = `
    <div class="cv-bar">
      <label>Clusters <input type="range" min="1" step="1"></label>
      <span class="cv-levels"></span>
      <label>Find <input type="search" placeholder="a variable"></label>
      <span class="cv-found" role="status"></span>
    </div>
    <div class="cv-heading" role="status"></div>
    <div class="cv-bar">
      <input class="cv-code" readonly aria-label="The R code for these clusters">
      <button type="button" class="cv-copy" aria-live="polite"></button>
      <small class="cv-hint" hidden></small>
    </div>
    <canvas role="img" aria-label="The tree, beside the similarities in the same order"></canvas>
    <div class="cv-tables">
      <div><table class="cv-clusters">
        <thead><tr><th>Cluster<th>Size<th>Explained<th>Members, best first</thead><tbody>
      </table></div>
      <div tabindex="0" role="region" aria-label="Members"><table class="cv-members">
        <thead><tr><th>Variable<th>Sign<th>Squared loading</thead><tbody>
      </table></div>
    </div>`;

  /**
   * @param {HTMLElement} element
   * @param {ExplorerData} data
   */
  constructor(element, data) {
    this.id = element.id;
    this.root = Object.assign(document.createElement("div"), { className: "clustvar-explorer" });
    this.root.innerHTML = ClustvarExplorer.page;
    element.replaceChildren(this.root);
    this.cuts = new ClustvarCuts(data);
    this.variables = new ClustvarNames(data);
    this.picture = new ClustvarPicture(this.find("canvas", HTMLCanvasElement), data);
    this.tables = new ClustvarTables(
      this.find(".cv-clusters", HTMLTableElement),
      this.find(".cv-members", HTMLTableElement),
      this.variables,
      (variable) => this.open(variable),
    );
    this.slider = this.find("[type=range]", HTMLInputElement);
    this.slider.max = String(data.cuts.length);
    this.slider.oninput = () => this.cutAt(this.slider.valueAsNumber);
    this.addLevels(data);
    this.listenToPointer(this.picture.canvas);
    this.listenToSearch(this.find("[type=search]", HTMLInputElement));
    this.find(".cv-copy", HTMLElement).onclick = () => this.copy();
    Object.assign(this.find(".cv-hint", HTMLElement), {
      hidden: data.code.isNamed,
      textContent:
        `In R, assign the ${data.fitted ? "fit" : "tree"} that you gave explore_clusters() to a name, ` +
        `and put that in place of ${this.cuts.object}.`,
    });
    const { fitted, opensFitted, start } = data;
    this.view = fitted && opensFitted ? this.cuts.fit(fitted) : this.cuts.cut(start);
    this.focus = this.view.clusters[0].representative;
    this.show(this.view);
  }

  /**
   * @template {Element} T
   * @param {string} selector
   * @param {new () => T} type
   */
  find(selector, type) {
    const found = this.root.querySelector(selector);
    if (found instanceof type) return found;
    throw new Error(`The explorer has no ${selector}`);
  }

  /** @param {ExplorerData} data */
  addLevels({ levels, fitted }) {
    const bar = this.find(".cv-levels", HTMLElement);
    if (levels.length > 0) bar.append("Levels:");
    for (const level of [...levels].sort((a, b) => a.proper - b.proper)) {
      const text = level === levels[0] ? `${level.proper} (best)` : String(level.proper);
      bar.append(ClustvarTables.button(text, () => this.show(this.cuts.level(level))));
    }
    if (fitted) bar.append(ClustvarTables.button("As fitted", () => this.show(this.cuts.fit(fitted))));
  }

  /** @param {HTMLCanvasElement} canvas */
  listenToPointer(canvas) {
    const { picture } = this;
    /** A finger that has moved this many pixels sideways drags the cut, and does not scroll. */
    const sideways = 8;
    /** @type {PointerEvent | null} */
    let press = null;
    /** @param {MouseEvent} event */
    const isOnTree = (event) => event.offsetX <= picture.layout.tips;
    canvas.onpointerdown = (event) => {
      press = event.button === 0 && !event.ctrlKey && isOnTree(event) ? event : null;
      if (press) canvas.setPointerCapture(event.pointerId);
    };
    canvas.onpointermove = (event) => {
      canvas.style.cursor = isOnTree(event) ? "ew-resize" : "pointer";
      canvas.title = isOnTree(event) ? "" : this.variables.titles[picture.variableAt(event.offsetX, event.offsetY)];
      if (!press) return;
      const [across, down] = [event.clientX - press.clientX, event.clientY - press.clientY].map(Math.abs);
      if (event.pointerType === "mouse" || across > Math.max(sideways, down)) {
        this.cutAt(picture.levelAt(event.offsetX));
      }
    };
    canvas.onpointerup = (event) => {
      if (press) this.cutAt(picture.levelAt(event.offsetX));
      else if (event.button === 0 && !isOnTree(event)) this.open(picture.variableAt(event.offsetX, event.offsetY));
      press = null;
    };
    // The browser takes over a touch that scrolls.
    canvas.onpointercancel = () => (press = null);
  }

  /** @param {HTMLInputElement} input */
  listenToSearch(input) {
    const { variables } = this;
    const status = this.find(".cv-found", HTMLElement);
    let turn = 0;
    /** @param {number} next */
    const visit = (next) => {
      const found = variables.search(input.value);
      const leftOut = variables.leftOut(input.value, found.length === 0);
      if (input.value.trim() === "") {
        status.textContent = "";
      } else if (leftOut !== undefined) {
        status.textContent = `${leftOut} was left out of the fit`;
      } else if (found.length === 0) {
        status.textContent = "No such variable";
      } else {
        turn = next % found.length;
        const others = found.length > 1 ? ` (${turn + 1} of ${found.length}; Enter for the next)` : "";
        status.textContent = variables.names[found[turn]] + others;
        this.open(found[turn]);
      }
    };
    input.oninput = () => visit(0);
    input.onkeydown = (event) => {
      if (event.key === "Enter") visit(turn + 1);
    };
  }

  /** @param {number} k */
  cutAt(k) {
    if (k !== this.view.k || !this.view.isCut) this.show(this.cuts.cut(k));
  }

  /** @param {View} view */
  show(view) {
    this.view = view;
    this.slider.valueAsNumber = view.k;
    this.find(".cv-heading", HTMLElement).textContent = view.heading;
    this.find(".cv-code", HTMLInputElement).value = view.code;
    this.find(".cv-copy", HTMLElement).textContent = "Copy the R call";
    this.tables.listClusters(view);
    this.open(this.focus);
    window.Shiny?.setInputValue?.(`${this.id}_k`, view.k);
  }

  /** @param {number} variable */
  open(variable) {
    this.focus = variable;
    this.tables.listMembers(this.view, variable);
    this.draw();
  }

  draw() {
    this.picture.draw(this.view, this.focus);
  }

  async copy() {
    const button = this.find(".cv-copy", HTMLElement);
    try {
      await navigator.clipboard.writeText(this.view.code);
      button.textContent = "Copied";
    } catch {
      // Some viewers keep the clipboard from a page.
      this.find(".cv-code", HTMLInputElement).select();
      button.textContent = document.execCommand("copy") ? "Copied" : "Press Ctrl+C";
    }
  }
}
