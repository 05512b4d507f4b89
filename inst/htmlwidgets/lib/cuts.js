/* exported ClustvarCuts */
"use strict";

/** The partitions that the explorer can show. */
class ClustvarCuts {
  /** @param {ExplorerData} data */
  constructor(data) {
    this.data = data;
    this.object = decodeURIComponent(data.code.object);
  }

  /**
   * @param {number} count
   * @param {string} noun
   */
  static countOf(count, noun) {
    return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
  }

  /** @param {number} k */
  cut(k) {
    const { groups, representatives, share } = this.data.cuts[k - 1];
    const titles = groups.map((_, j) => String(j + 1));
    const cut = { groups: groups.map((j) => this.data.groups[j]), titles, representatives, share, proper: k };
    const tree = this.data.fitted ? `as.hclust(${this.object})` : this.object;
    // An object without a name will be made again, and a random tree would then have other cuts.
    const code = !this.data.code.isNamed ? undefined : `cutreevar(${tree}, k = ${k})`;
    return { ...this.view(cut, "Plain cut of the tree", code), isCut: true };
  }

  /** @param {Partition} fitted */
  fit(fitted) {
    return this.view(fitted, "As fitted", this.object);
  }

  /** @param {Partition} level */
  level(level) {
    const { levels, fitted, fittedLevel } = this.data;
    const [best] = levels;
    const kind = level === best ? "Best" : level.proper < best.proper ? "Broader" : "Finer";
    if (fitted && level === levels[fittedLevel]) return this.view(fitted, `${kind} level`, this.object);
    return this.view(level, `${kind} level`);
  }

  /**
   * @param {Partition} partition
   * @param {string} kind
   * @param {string} [code] By default the clusters are written out.
   * @returns {View}
   */
  view({ groups, titles, representatives, proper, share }, kind, code) {
    const owners = new Int32Array(this.data.names.length);
    groups.forEach(({ members }, j) => members.forEach((member) => (owners[member] = j)));
    const colours = this.colours(owners, proper);
    const clusters = groups.map((group, j) => ({
      ...group,
      title: decodeURIComponent(titles[j]) + (j < proper ? "" : " (alone)"),
      colour: colours[j] ?? "#8c8c8c",
      isAlone: j >= proper,
      representative: representatives[j],
    }));
    const heading = `${kind}, ${ClustvarCuts.describe(clusters, proper, share)}`;
    return { clusters, owners, k: proper, isCut: false, heading, code: code || this.keyed(clusters) };
  }

  /**
   * @param {Cluster[]} clusters
   * @param {number} proper
   * @param {number} share
   */
  static describe(clusters, proper, share) {
    const alone = clusters.length - proper;
    if (proper === 0) return `no clusters: all ${ClustvarCuts.countOf(alone, "variable")} stand alone`;
    const singles = clusters.filter(({ members, isAlone }) => !isAlone && members.length === 1).length;
    const what = ClustvarCuts.countOf(proper, "cluster") + (alone > 0 ? ` and ${alone} alone` : "");
    const whose = alone > 0 ? "the clustered variables' variance" : "the variance";
    const caveat = singles > 0 ? `, with ${ClustvarCuts.countOf(singles, "cluster")} of one` : "";
    return `${what}: ${(100 * share).toFixed(1)}% of ${whose} explained${caveat}`;
  }

  /**
   * A cluster has its colour in R's plots, unless a neighbour in the tree has taken that.
   * @param {Int32Array} owners
   * @param {number} proper
   */
  colours(owners, proper) {
    const palette = this.data.colours;
    /** @type {Set<number>[]} */
    const neighbours = Array.from({ length: proper }, () => new Set());
    const inClusters = owners.filter((owner) => owner < proper);
    inClusters.slice(1).forEach((owner, place) => {
      neighbours[owner].add(inClusters[place]);
      neighbours[inClusters[place]].add(owner);
    });
    /** @type {string[]} */
    const colours = [];
    neighbours.forEach((others, j) => {
      const taken = new Set([...others].map((other) => colours[other]));
      const fromOwn = palette.map((_, step) => palette[(j + step) % palette.length]);
      colours.push(fromOwn.find((colour) => !taken.has(colour)) ?? fromOwn[0]);
    });
    return colours;
  }

  /**
   * A call that names every variable's cluster. Its lines are short, since a console cuts long ones.
   * @param {Cluster[]} clusters
   */
  keyed(clusters) {
    const { written } = this.data;
    const entries = clusters.flatMap(({ members, isAlone }, j) =>
      members.map((member) => `${decodeURIComponent(written[member])} = ${isAlone ? 0 : j + 1}`),
    );
    const key = entries.map((entry, at) => (at % 6 === 0 ? "\n  " : " ") + entry).join(",");
    return `as_clustvar(${this.object}, c(${key}\n))`;
  }
}
