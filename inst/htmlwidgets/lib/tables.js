/* global ClustvarCuts */
/* exported ClustvarTables */
"use strict";

/** The table of clusters, and that of one cluster's members. Names go in as text only. */
class ClustvarTables {
  /**
   * @param {HTMLTableElement} clusters
   * @param {HTMLTableElement} members
   * @param {ClustvarNames} variables
   * @param {(variable: number) => void} open
   */
  constructor(clusters, members, { names, briefNames, texts }, open) {
    this.clusters = clusters;
    this.members = members;
    this.names = names;
    this.briefNames = briefNames;
    this.texts = texts;
    this.open = open;
    clusters.onkeydown = (event) => this.stepThroughClusters(event);
  }

  /**
   * @param {string} text
   * @param {() => void} action
   */
  static button(text, action) {
    const button = document.createElement("button");
    return Object.assign(button, { type: "button", textContent: text, onclick: action });
  }

  /** @param {(string | Node)[]} cells */
  static row(cells) {
    const row = document.createElement("tr");
    for (const cell of cells) row.insertCell().append(cell);
    return row;
  }

  /**
   * The clusters are one stop for Tab, however many they are, and the arrow keys move among them.
   * @param {KeyboardEvent} event
   */
  stepThroughClusters(event) {
    const row = this.clusters.querySelector("[aria-current=true]");
    const next = { ArrowUp: row?.previousElementSibling, ArrowDown: row?.nextElementSibling }[event.key];
    const button = next?.querySelector("button");
    if (!button) return;
    event.preventDefault();
    button.click();
    button.focus({ preventScroll: true });
  }

  /** @param {number} variable */
  nameWithText(variable) {
    const cell = document.createDocumentFragment();
    cell.append(this.names[variable]);
    const text = this.texts[variable];
    if (text) cell.append(Object.assign(document.createElement("small"), { textContent: text }));
    return cell;
  }

  /** @param {View} view */
  listClusters({ clusters }) {
    const rows = clusters.map(({ title, colour, members, share, representative, isAlone }) => {
      // The click reaches the row, from the mouse or the keyboard.
      const button = ClustvarTables.button(title, () => {});
      button.style.borderLeftColor = colour;
      const best = members.slice(0, 6).map((member) => this.briefNames[member]);
      const row = ClustvarTables.row([
        button,
        String(members.length),
        isAlone ? "" : `${Math.round(100 * share)}%`,
        Object.assign(document.createElement("span"), {
          className: "cv-best",
          textContent: best.join(", ") + (members.length > 6 ? ` and ${members.length - 6} more` : ""),
        }),
      ]);
      row.onclick = () => this.open(representative);
      return row;
    });
    this.clusters.tBodies[0].replaceChildren(...rows);
  }

  /**
   * @param {View} view
   * @param {number} focus
   */
  listMembers(view, focus, showsAll = false) {
    const open = view.owners[focus];
    const { title, members, loadings, signs, representative } = view.clusters[open];
    [...this.clusters.tBodies[0].rows].forEach((row, j) => {
      row.setAttribute("aria-current", String(j === open));
      row.querySelector("button")?.setAttribute("tabindex", j === open ? "0" : "-1");
    });
    const size = members.length;
    this.members.createCaption().textContent =
      `Cluster ${title}: ${ClustvarCuts.countOf(size, "variable")}, ` +
      `represented by ${this.names[representative]}`;
    const rows = members.flatMap((member, rank) => {
      if (!showsAll && rank >= 150 && rank < size - 50 && member !== focus) return [];
      const sign = { "+": "+", "-": "\u2212" }[signs[rank]] ?? "categorical";
      const row = ClustvarTables.row([this.nameWithText(member), sign, (loadings[rank] / 100).toFixed(2)]);
      row.setAttribute("aria-current", String(member === focus));
      return [row];
    });
    if (rows.length < size) {
      const more = ClustvarTables.button(`Show ${size - rows.length} more`, () => {
        this.listMembers(view, focus, true);
        this.members.parentElement?.focus();
      });
      rows.splice(150, 0, ClustvarTables.row([more, "", ""]));
    }
    this.members.tBodies[0].replaceChildren(...rows);
    [this.clusters, this.members].forEach(ClustvarTables.revealCurrent);
  }

  /**
   * Unlike `scrollIntoView()`, this leaves the page where it is.
   * @param {HTMLTableElement} table
   */
  static revealCurrent(table) {
    const row = table.querySelector("[aria-current=true]");
    const frame = table.parentElement;
    if (!row || !frame) return;
    // The caption and the headings stay in view, above the rows.
    const caption = table.caption?.offsetHeight ?? 0;
    table.style.setProperty("--caption-height", `${caption}px`);
    const [inner, outer] = [row.getBoundingClientRect(), frame.getBoundingClientRect()];
    const top = outer.top + caption + (table.tHead?.offsetHeight ?? 0);
    if (inner.top < top || inner.bottom > outer.bottom) {
      frame.scrollTop += inner.top - top - Math.max(0, outer.bottom - top - inner.height) / 2;
    }
  }
}
