// What R/explore-data.R sends. A variable is its place in the tree's order, from 0.

interface Group {
  /** Best first. */
  members: number[];
  /** Squared, in hundredths. */
  loadings: number[];
  /** A character per member: "+", "-", or a space for a categorical one. */
  signs: string;
  share: number;
}

/** A partition that need not be a cut of the tree. */
interface Partition {
  groups: Group[];
  titles: string[];
  representatives: number[];
  /** The later groups are variables that stand alone. */
  proper: number;
  /** Of the variables in the proper groups. */
  share: number;
}

interface ExplorerData {
  names: string[];
  /** Per variable: its name as R code, and its item text or "". */
  written: string[];
  texts: string[];
  /** Per variable: its name and text for the picture, without a start that many share. */
  captions: string[];
  /** The columns that the fit left out. */
  dropped: string[];
  colours: string[];
  /** A square matrix of similarities, in hundredths. */
  tiles: number[];
  /** Nodes are the leaves, each given by its centre, and then the merges. */
  merges: { leaves: number[]; left: number[]; right: number[]; heights: number[] };
  groups: Group[];
  /** From one cluster up. */
  cuts: { groups: number[]; representatives: number[]; share: number }[];
  start: number;
  /** The levels on offer, from the best. */
  levels: Partition[];
  fitted: Partition | null;
  /** The place of the level that has the fit's own clusters, or -1. */
  fittedLevel: number;
  /** The name of the tree or fit in R, or else a placeholder. */
  code: { object: string; isNamed: boolean };
  opensFitted: boolean;
}

// What is on screen.

interface Cluster extends Group {
  title: string;
  colour: string;
  isAlone: boolean;
  representative: number;
}

interface View {
  clusters: Cluster[];
  /** Per variable, its place in `clusters`. */
  owners: Int32Array;
  /** The number of clusters, without the variables that stand alone. */
  k: number;
  isCut: boolean;
  heading: string;
  code: string;
}

declare const HTMLWidgets: {
  widget(definition: {
    name: string;
    type: string;
    factory(element: HTMLElement): { renderValue(data: ExplorerData): void; resize(): void };
  }): void;
};

interface Window {
  Shiny?: { setInputValue?(name: string, value: number): void };
}
