/* exported ClustvarNames */
"use strict";

/** The variables' names and item texts, and the search among them. */
class ClustvarNames {
  /** @param {ExplorerData} data */
  constructor({ names, captions, texts, dropped }) {
    this.names = names.map(decodeURIComponent);
    // A long name is a question, and its caption has lost the start that it shares with the others.
    this.briefNames = this.names.map((name, j) => (name.length > 60 ? decodeURIComponent(captions[j]) : name));
    this.texts = texts.map(decodeURIComponent);
    this.dropped = dropped.map(decodeURIComponent);
    this.titles = this.names.map((name, j) => (this.texts[j] ? `${name}: ${this.texts[j]}` : name));
  }

  /**
   * Without case, accents or quotation marks, which keyboards and survey tools write differently,
   * and without what may stand between the words of a name.
   * @param {string} text
   */
  static loose(text) {
    const letters = text.normalize("NFKD").toLowerCase();
    return letters.replace(/[\u0300-\u036f\p{Quotation_Mark}\p{Dash}`\u02bc\s_.]+/gu, "");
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
