/* exported ClustvarPicture */
"use strict";

/** The canvas: the tree, the names, a strip of colours and the similarities. */
class ClustvarPicture {
  /** In pixels. */
  static leastFont = 8;
  /** In a narrower picture a square matrix would leave the tree no room. */
  static leastWide = 600;

  /**
   * @param {HTMLCanvasElement} canvas
   * @param {ExplorerData} data
   */
  constructor(canvas, data) {
    this.canvas = canvas;
    this.context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    this.names = data.captions.map(decodeURIComponent);
    /** @type {number[]} The variables whose names are written. */
    this.written = [];
    this.fontSize = 0;
    this.merges = data.merges;
    this.maxK = data.cuts.length;
    this.supported = data.levels.map(({ proper }) => proper).filter((k) => k <= this.maxK);
    this.tiles = ClustvarPicture.paintTiles(data.tiles);
    const { leaves, left, right, heights } = data.merges;
    this.places = [...leaves];
    // A variable under each node, which gives the node its colour.
    this.samples = leaves.map(Math.floor);
    left.forEach((child, i) => {
      this.places.push((this.places[child] + this.places[right[i]]) / 2);
      this.samples.push(this.samples[child]);
    });
    const top = heights[heights.length - 1] || 1;
    this.depths = [...leaves.map(() => 1), ...heights.map((h) => 1 - Math.sqrt(h / top))];
    this.layout = this.measure();
  }

  /** @param {number[]} tiles */
  static paintTiles(tiles) {
    const size = Math.sqrt(tiles.length);
    const image = new ImageData(size, size);
    tiles.forEach((value, i) => {
      const grey = 255 - 23 * Math.sqrt(value);
      image.data.set([grey, grey, grey, 255], 4 * i);
    });
    const canvas = Object.assign(document.createElement("canvas"), { width: size, height: size });
    canvas.getContext("2d")?.putImageData(image, 0, 0);
    return canvas;
  }

  measure() {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    const top = 18;
    const isNarrow = width < ClustvarPicture.leastWide;
    const side = Math.max(10, Math.min(height - top - 2, isNarrow ? Infinity : 0.5 * width));
    const across = isNarrow ? Math.min(side, 0.27 * width) : side;
    const row = side / this.names.length;
    const matrix = width - across - 2;
    // Names too close for one column take turns in two. Of more, only some are written.
    const columns = !isNarrow && row < ClustvarPicture.leastFont && 2 * row >= ClustvarPicture.leastFont ? 2 : 1;
    const room = Math.min(170, (isNarrow ? 0.3 : 0.22) * width) * (columns === 2 ? 1.5 : 1);
    return { width, height, top, side, across, row, matrix, columns, room, root: 20, tips: matrix - room - 16 };
  }

  /** @param {number} node */
  x(node) {
    const { root, tips } = this.layout;
    return root + (tips - root) * this.depths[node];
  }

  /** @param {number} place */
  y(place) {
    return this.layout.top + this.layout.row * place;
  }

  /** @param {number} k */
  cutX(k) {
    const lastMade = this.depths.length - k;
    return k === 1 ? this.layout.root / 2 : (this.x(lastMade) + this.x(lastMade + 1)) / 2;
  }

  /** @param {number} x */
  levelAt(x) {
    let k = 1;
    while (k < this.maxK && this.x(this.depths.length - k) < x) k += 1;
    return k;
  }

  /**
   * A written name is many rows high in a large table, so it stands for its own variable, and not
   * for the row under the pointer.
   * @param {number} x
   * @param {number} y
   */
  variableAt(x, y) {
    const { top, row, tips, room, columns } = this.layout;
    const column = Math.floor(((x - tips) / (room + 4)) * columns);
    /** @param {number} place */
    const distance = (place) => Math.abs(this.y(place + 0.5) - y);
    const [named] = this.written
      .filter((place) => place % columns === column && distance(place) <= 0.6 * this.fontSize)
      .sort((a, b) => distance(a) - distance(b));
    return named ?? Math.max(0, Math.min(this.names.length - 1, Math.floor((y - top) / row)));
  }

  /**
   * @param {View} view
   * @param {number} focus The variable whose cluster is open.
   */
  draw(view, focus) {
    this.layout = this.measure();
    const { width, height, top, side, across, matrix } = this.layout;
    const scale = window.devicePixelRatio;
    Object.assign(this.canvas, { width: width * scale, height: height * scale });
    this.context.scale(scale, scale);
    this.context.imageSmoothingEnabled = false;
    this.context.textBaseline = "middle";
    this.context.drawImage(this.tiles, matrix, top, across, side);
    this.drawTree(view);
    this.drawClusters(view, view.owners[focus]);
    this.drawNames(view, focus);
    this.drawCut(Math.max(1, Math.min(view.k, this.maxK)), view.isCut);
  }

  /** @param {View} view */
  drawTree({ k, isCut, clusters, owners }) {
    const { leaves, left, right } = this.merges;
    /** @type {Map<string, Path2D>} */
    const paths = new Map();
    left.forEach((first, i) => {
      const node = leaves.length + i;
      const [from, to] = [this.y(this.places[first]), this.y(this.places[right[i]])];
      const isInside = isCut && i < leaves.length - k;
      const colour = isInside ? clusters[owners[this.samples[node]]].colour : "#777";
      const path = paths.get(colour) ?? new Path2D();
      paths.set(colour, path);
      path.moveTo(this.x(first), from);
      path.lineTo(this.x(node), from);
      path.lineTo(this.x(node), to);
      path.lineTo(this.x(right[i]), to);
    });
    this.context.lineWidth = this.layout.row > 4 ? 1.5 : 0.8;
    for (const [colour, path] of paths) {
      this.context.strokeStyle = colour;
      this.context.stroke(path);
    }
  }

  /**
   * @param {View} view
   * @param {number} open
   */
  drawClusters({ clusters, owners }, open) {
    const { context } = this;
    const { matrix, across, row, tips } = this.layout;
    const column = across / owners.length;
    for (let from = 0, to = 1; from < owners.length; to += 1) {
      if (owners[to] === owners[from]) continue;
      const size = row * (to - from);
      context.fillStyle = context.strokeStyle = clusters[owners[from]].colour;
      context.fillRect(matrix - 12, this.y(from), 9, size);
      context.lineWidth = owners[from] === open ? 3 : 1.2;
      if (size >= 3) context.strokeRect(matrix + column * from, this.y(from), column * (to - from), size);
      context.globalAlpha = 0.12;
      if (owners[from] === open) context.fillRect(0, this.y(from), matrix - 12, size);
      context.globalAlpha = 1;
      from = to;
    }
    context.fillStyle = "#555";
    context.font = "11px sans-serif";
    const isMean = this.tiles.width < owners.length;
    const title = isMean ? "Mean similarity" : "Similarity";
    context.fillText(across < 180 ? title : `${title}: white 0, black 1`, matrix, 8);
    if (matrix - tips > 100) context.fillText("Variables", tips + 4, 8);
  }

  /**
   * The variables whose names there is room for: all, or else the one in focus and the
   * representatives of the largest clusters.
   * @param {View} view
   * @param {number} focus
   * @param {number} size Of the font.
   */
  namedPlaces({ clusters }, focus, size) {
    const { row, columns } = this.layout;
    if (row * columns >= size) return [...this.names.keys()];
    const places = [focus];
    for (const { representative } of [...clusters].sort((a, b) => b.members.length - a.members.length)) {
      if (places.every((place) => Math.abs(place - representative) * row >= size)) places.push(representative);
    }
    return places;
  }

  /**
   * @param {View} view
   * @param {number} focus
   */
  drawNames(view, focus) {
    const { context } = this;
    const { room, row, tips, columns } = this.layout;
    const size = row * columns >= ClustvarPicture.leastFont ? Math.min(12, row * columns) : 11;
    const width = room / columns - 4;
    [this.written, this.fontSize] = [this.namedPlaces(view, focus, size), size];
    for (const place of this.written) {
      const [name, y, indent] = [this.names[place], this.y(place + 0.5), (place % columns) * (width + 4)];
      context.fillStyle = "#222";
      context.font = `${place === focus ? "bold " : ""}${size}px sans-serif`;
      const letters = [...name];
      const fitting = Math.floor((letters.length * width) / context.measureText(name).width);
      const text = fitting < letters.length ? `${letters.slice(0, fitting - 1).join("")}\u2026` : name;
      context.fillText(text, tips + 4 + indent, y, width);
    }
  }

  /**
   * The line is grey where the clusters on screen are no cut. It can be dragged all the same.
   * @param {number} k
   * @param {boolean} isCut
   */
  drawCut(k, isCut) {
    const { context } = this;
    const { top, side } = this.layout;
    context.font = "11px sans-serif";
    context.textAlign = "center";
    context.fillStyle = "#555";
    let taken = [this.cutX(k)];
    for (const level of this.supported) {
      const x = this.cutX(level);
      for (let y = top; y < top + side; y += 6) context.fillRect(x - 0.5, y, 1, 2);
      if (taken.every((other) => Math.abs(other - x) > 20)) context.fillText(String(level), x, 8);
      taken = [...taken, x];
    }
    context.fillStyle = isCut ? "#111" : "#777";
    context.fillRect(this.cutX(k) - 1, 0, 2, top + side);
    context.fillRect(this.cutX(k) - 12, 0, 24, 15);
    context.fillStyle = "#fff";
    context.fillText(String(k), this.cutX(k), 8);
  }
}
