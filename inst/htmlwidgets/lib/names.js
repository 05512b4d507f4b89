/* exported ClustvarNames */
"use strict";

/** The variables' names and item texts, and the search among them. */
class ClustvarNames {
  /** @param {ExplorerData} data */
  constructor({ names, texts, dropped }) {
    this.names = names.map(decodeURIComponent);
    this.texts = texts.map(decodeURIComponent);
    this.dropped = dropped.map(decodeURIComponent);
    this.titles = this.names.map((name, j) => (this.texts[j] ? `${name}: ${this.texts[j]}` : name));
  }

  /**
   * Without case, and without what may stand between the words of a name.
   * @param {string} text
   */
  static loose(text) {
    return text.toLowerCase().replace(/[\s_.-]+/g, "");
  }

  /**
   * The variables whose names or texts hold `text`, with an exact match first.
   * @param {string} text
   */
  search(text) {
    const { loose } = ClustvarNames;
    const wanted = loose(text);
    const found = this.titles.flatMap((title, j) => (loose(title).includes(wanted) ? [j] : []));
    /** @param {number} j */
    const rank = (j) => Number(this.names[j] === text.trim()) + Number(loose(this.names[j]) === wanted);
    return found.sort((a, b) => rank(b) - rank(a));
  }

  /**
   * A column that the fit left out, if `text` is its name or, with `inPart`, some of it.
   * @param {string} text
   * @param {boolean} inPart
   */
  leftOut(text, inPart) {
    const { loose } = ClustvarNames;
    return this.dropped.find((name) => (inPart ? loose(name).includes(loose(text)) : loose(name) === loose(text)));
  }
}
