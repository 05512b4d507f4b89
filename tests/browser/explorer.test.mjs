/* global ClustvarExplorer */
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { launch } from "./browser.mjs";

const browser = await launch();
after(() => browser.close());

async function open(t, name, settings = {}) {
  const context = await browser.newContext({
    viewport: { width: 1000, height: 840 },
    offline: true,
    permissions: ["clipboard-read", "clipboard-write"],
    ...settings,
  });
  const page = await context.newPage();
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("request", (request) => /^https?:/.test(request.url()) && faults.push(request.url()));
  t.after(async () => {
    await context.close();
    assert.deepEqual(faults, []);
  });
  const path = `${process.env.PAGES}/${name}`;
  await page.goto(pathToFileURL(`${path}.html`).href);
  await page.waitForSelector(".cv-members tbody tr");
  return { page, ...JSON.parse(readFileSync(`${path}.json`, "utf8")) };
}

const cells = (page, table) =>
  page.$$eval(`${table} tbody tr`, (rows) => rows.map((row) => [...row.cells].map((cell) => cell.firstChild.textContent)));
const level = async (page) => Number(await page.inputValue("[type=range]"));

async function expectOnScreen(page, { share, clusters }) {
  assert.match(await page.textContent(".cv-heading"), new RegExp(` ${(100 * share).toFixed(1)}% `));
  const sizes = (await cells(page, ".cv-clusters")).map((row) => Number(row[1]));
  assert.deepEqual(sizes, clusters.map(({ members }) => members.length));
  for (const [j, { members, loadings, correlations, representative }] of clusters.entries()) {
    await page.locator(".cv-clusters button").nth(j).click();
    if (members.length > 201) await page.click(".cv-members button");
    const sign = (r) => (r === null ? "categorical" : r < 0 ? "\u2212" : "+");
    const rows = members.map((name, i) => [name, sign(correlations[i]), loadings[i].toFixed(2)]);
    assert.deepEqual(await cells(page, ".cv-members"), rows);
    assert.ok((await page.textContent(".cv-members caption")).endsWith(`by ${representative}`));
  }
}

for (const name of ["wine", "groups", "pair"]) {
  test(`dragging the cut gives the clusters of cutreevar(): ${name}`, async (t) => {
    const { page, cuts } = await open(t, name);
    const box = await page.locator("canvas").boundingBox();
    const seen = [];
    for (const x of [5, 60, 110, 170]) {
      await page.mouse.move(box.x + 40, box.y + 100);
      await page.mouse.down();
      await page.mouse.move(box.x + x, box.y + 120, { steps: 4 });
      await page.mouse.up();
      seen.push(await level(page));
      await expectOnScreen(page, cuts[seen.at(-1) - 1]);
    }
    assert.equal(seen[0], 1);
    assert.ok(seen.at(-1) >= Math.min(4, cuts.length));
    assert.deepEqual(seen, [...seen].sort((a, b) => a - b));
  });
}

test("the keyboard moves the cut, opens a cluster and copies the call", async (t) => {
  const { page, cuts } = await open(t, "wine");
  for (const key of ["Tab", "Home", "ArrowRight", "ArrowRight"]) await page.keyboard.press(key);
  assert.equal(await level(page), 3);
  await page.locator(".cv-clusters button").first().press("Enter");
  await page.keyboard.press("ArrowDown");
  assert.deepEqual((await cells(page, ".cv-members")).map((row) => row[0]), cuts[2].clusters[1].members);
  await page.press(".cv-copy", "Enter");
  await page.waitForSelector("text=Copied");
  assert.equal(await page.evaluate(() => navigator.clipboard.readText()), "cutreevar(x, k = 3)");
});

test("a search finds a member that a long list leaves out", async (t) => {
  const { page, cuts } = await open(t, "wide");
  assert.equal(await page.textContent(".cv-levels button:has-text('best')"), "3 (best)");
  const hidden = cuts[2].clusters[1].members[200];
  await page.fill("[type=search]", hidden.toUpperCase());
  assert.equal(await page.textContent(".cv-members [aria-current=true] td"), hidden);
  assert.match(await page.textContent(".cv-members caption"), /^Cluster 2:/);
  await page.fill("[type=search]", "absent");
  assert.equal(await page.textContent(".cv-found"), "No such variable");
  await expectOnScreen(page, cuts[2]);
});

test("a click on the matrix opens the cluster of that row", async (t) => {
  const { page } = await open(t, "wide");
  const box = await page.locator("canvas").boundingBox();
  const captions = new Set();
  for (const share of [0.15, 0.5, 0.85]) {
    await page.mouse.click(box.x + box.width - 50, box.y + share * box.height);
    captions.add(await page.textContent(".cv-members caption"));
  }
  assert.equal(captions.size, 3);
});

test("names stay text", async (t) => {
  const { page, cuts } = await open(t, "awkward");
  await page.fill("[type=range]", "2");
  await expectOnScreen(page, cuts[1]);
  await page.fill("[type=search]", "</script>");
  assert.equal(await page.textContent(".cv-found"), "</script><b>");
  assert.equal(await page.locator(".clustvar-explorer b").count(), 0);
});

test("a partition opens as it was fitted, and can be come back to", async (t) => {
  const { page, cuts, fitted } = await open(t, "fitted");
  await expectOnScreen(page, fitted);
  assert.equal(await page.textContent(".cv-clusters button"), "<i>earth</i>");
  await page.fill("[type=range]", "5");
  await expectOnScreen(page, cuts[4]);
  assert.equal(await page.inputValue(".cv-code"), "cutreevar(as.hclust(x), k = 5)");
  await page.click("button:has-text('As fitted')");
  await expectOnScreen(page, fitted);
});

test("an offered level is the partition that was judged, and a cut says that it is one", async (t) => {
  const { page, cuts, fitted } = await open(t, "bfi");
  assert.equal(await level(page), 5);
  await page.fill("[type=range]", "6");
  await page.fill("[type=range]", "5");
  assert.match(await page.textContent(".cv-heading"), /^Plain cut of the tree, 5 clusters/);
  await expectOnScreen(page, cuts[4]);
  await page.click("button:has-text('5 (best)')");
  assert.match(await page.textContent(".cv-heading"), /^Best level, 5 clusters/);
  await expectOnScreen(page, fitted);
  assert.notDeepEqual(cuts[4].clusters, fitted.clusters);
});

/** What R prints for `after`, once the copied code has made `fit` from the object of the page. */
async function runCopied(page, name, placeholder, after) {
  assert.match(await page.innerText(".cv-hint"), new RegExp(`in place of ${placeholder}`));
  await page.click(".cv-copy");
  const code = await page.evaluate(() => navigator.clipboard.readText());
  const saved = JSON.stringify(`${process.env.PAGES}/${name}.rds`);
  // The workspace has other weights than those that the fit was made with.
  const input = `library(clustvar)\nw <- 1:2800\n${placeholder} <- readRDS(${saved})\nfit <- ${code}\n${after}`;
  return execFileSync("R", ["--no-echo", "--no-save"], { input }).toString();
}

test("the copied code gives the clusters on screen, where the tree has no name", async (t) => {
  const { page } = await open(t, "unnamed");
  const printed = await runCopied(page, "unnamed", "your_tree", "cat(sapply(fit$var, \\(x) rownames(x)[1]), fit$size)");
  const rows = await cells(page, ".cv-clusters");
  assert.equal(printed, [...rows.map((row) => row[3].split(",")[0]), ...rows.map((row) => row[1])].join(" "));
  assert.ok(await (await open(t, "wine")).page.isHidden(".cv-hint"));
});

test("the copied code keeps a fit's own weights, signs and names", async (t) => {
  const { page } = await open(t, "keyed");
  const keys = await runCopied(page, "keyed", "your_fit", "cat(labels(fit), unlist(scale_keys(fit)))");
  assert.equal(keys, "kind calm -A1 A2 A3 -N1 -N2 -N3");
  await page.fill("[type=range]", "3");
  const share = await runCopied(page, "keyed", "your_fit", "cat(sprintf('%.1f%%', 100 * glance(fit)$explained))");
  assert.ok((await page.textContent(".cv-heading")).includes(` ${share} `));
});

test("the level that a fit has keeps the fit's signs and names", async (t) => {
  const { page } = await open(t, "flipped");
  await page.click("button:has-text('5 (best)')");
  assert.match(await page.textContent(".cv-clusters"), /calm/);
  const keys = await runCopied(page, "flipped", "your_fit", "cat(scale_keys(fit)$calm)");
  assert.equal(keys, "-N1 -N2 -N3 -N4 -N5");
});

/** Draws the page's explorer again, and returns each text on its canvas with its place. */
const redraw = (page) =>
  page.evaluate(() => {
    const texts = [];
    const { fillText } = CanvasRenderingContext2D.prototype;
    CanvasRenderingContext2D.prototype.fillText = function (text, x, y, ...rest) {
      texts.push({ text, x, y });
      fillText.call(this, text, x, y, ...rest);
    };
    const data = JSON.parse(document.querySelector("script[data-for]").textContent).x;
    const { picture } = new ClustvarExplorer(document.querySelector(".explore_clusters"), data);
    return { texts, layout: picture.layout };
  });

test("a click on a written name opens that gene, among 3,000", async (t) => {
  const { page } = await open(t, "many");
  const names = (await redraw(page)).texts.filter(({ text }) => /^x\d+$/.test(text));
  assert.ok(names.length >= 8);
  for (const [at, { text, x, y }] of names.entries()) {
    await redraw(page);
    const box = await page.locator("canvas").boundingBox();
    await page.mouse.click(box.x + x + 10, box.y + y + (at % 2 ? 3 : -3));
    assert.equal(await page.textContent(".cv-members [aria-current=true] td"), text);
  }
});

test("on a phone, long names leave room for the tree and the members", async (t) => {
  const { page } = await open(t, "long", { viewport: { width: 400, height: 800 }, isMobile: true });
  assert.equal(await page.evaluate(() => window.innerWidth), 400);
  const { texts, layout } = await redraw(page);
  assert.ok(layout.tips - layout.root >= 100);
  assert.ok(texts.some(({ text }) => text.includes("Item")));
  assert.match(await page.locator(".cv-best").first().textContent(), /^\.\. \[/);
  const member = page.locator(".cv-members [aria-current=true] td").first();
  await page.locator(".cv-tables > div").last().evaluate((frame) => frame.scrollIntoView());
  const isOnTop = (cell) => {
    const { x, y } = cell.getBoundingClientRect();
    return document.elementFromPoint(x + 3, y + 8) === cell;
  };
  assert.ok(await member.evaluate(isOnTop));
});

test("knitted tables do not make a narrow page scroll sideways", async () => {
  const page = await browser.newPage({ viewport: { width: 400, height: 800 } });
  await page.goto(pathToFileURL(`${process.env.PAGES}/report.html`).href);
  assert.ok((await page.locator("table").count()) >= 8);
  assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= window.innerWidth));
});

test("a search ignores accents and the shape of an apostrophe", async (t) => {
  const { page } = await open(t, "long");
  for (const [typed, found] of [["don't talk", "Don\u2019t"], ["suis sur", "s\u00fbr"]]) {
    await page.fill("[type=search]", typed);
    assert.ok((await page.textContent(".cv-found")).includes(found));
  }
});

test("a narrow frame stacks the tables, and a low one keeps all within reach", async (t) => {
  const { page } = await open(t, "ames", { viewport: { width: 400, height: 300 } });
  const frames = await page.$$eval(".cv-tables > div", (all) =>
    all.map((one) => [one.getBoundingClientRect().left, one.scrollWidth <= one.clientWidth]),
  );
  assert.deepEqual(frames, [frames[0], [frames[0][0], true]]);
  await page.click(".cv-copy");
  await page.waitForSelector("text=Copied");
  const [inner, outer] = await page.$eval(".clustvar-explorer", (root) => [
    root.offsetHeight,
    root.parentElement.offsetHeight,
  ]);
  assert.ok(inner <= outer);
});

test("a dark theme leaves the clusters' numbers readable", async (t) => {
  const { page } = await open(t, "wine", { colorScheme: "dark" });
  await page.addStyleTag({ content: ":root { color-scheme: dark } body, button, table { color: #fff }" });
  assert.equal(await page.$eval(".cv-clusters button", (one) => getComputedStyle(one).color), "rgb(34, 34, 34)");
});

test("neither a right click nor a scrolling finger moves the cut", async (t) => {
  const { page } = await open(t, "wine", { hasTouch: true, viewport: { width: 1000, height: 400 } });
  const [box, before] = [await page.locator("canvas").boundingBox(), await level(page)];
  await page.mouse.click(box.x + 5, box.y + 50, { button: "right" });
  const session = await page.context().newCDPSession(page);
  const swipe = async (...points) => {
    for (const [at, [x, y]] of points.entries()) {
      const touchPoints = [{ x: box.x + x, y: box.y + y }];
      await session.send("Input.dispatchTouchEvent", { type: at === 0 ? "touchStart" : "touchMove", touchPoints });
    }
    await session.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
  };
  await swipe([5, 140], [6, 110], [7, 70], [7, 40]);
  assert.equal(await level(page), before);
  await page.$eval(".clustvar-explorer", (root) => root.scrollTo(0, 0));
  await swipe([150, 60], [100, 61], [40, 61], [5, 61]);
  assert.equal(await level(page), 1);
});

test("a search is forgiving, keeps the headings in view, and knows what was left out", async (t) => {
  const { page } = await open(t, "ames");
  const found = async (text) => {
    await page.fill("[type=search]", text);
    return page.textContent(".cv-found");
  };
  assert.equal(await found("sale price "), "Sale_Price");
  assert.equal(await found("province"), "Province was left out of the fit");
  const genes = await open(t, "genes");
  await genes.page.fill("[type=search]", genes.fitted.clusters[29].members[45]);
  for (const selector of [".cv-members caption", ".cv-members th", ".cv-clusters th", ".cv-members [aria-current=true] td"]) {
    const isOnTop = (one) => {
      const { x, y, height } = one.getBoundingClientRect();
      return document.elementFromPoint(x + 3, y + height / 2) === one;
    };
    assert.ok(await genes.page.$eval(selector, isOnTop), selector);
  }
});

test("item texts are shown and found", async (t) => {
  const { page } = await open(t, "bfi");
  await page.fill("[type=search]", "feelings of others");
  assert.match(await page.textContent(".cv-members [aria-current=true] small"), /^Am <b>indifferent/);
});

test("74 variables all have their names, and neighbours have different colours", async (t) => {
  const { page } = await open(t, "ames");
  const { unnamed, clashes } = await page.evaluate(() => {
    const written = [];
    const { fillText } = CanvasRenderingContext2D.prototype;
    CanvasRenderingContext2D.prototype.fillText = function (text, ...place) {
      written.push(text.replace("\u2026", ""));
      fillText.call(this, text, ...place);
    };
    const element = document.querySelector(".explore_clusters");
    const data = JSON.parse(document.querySelector("script[data-for]").textContent).x;
    const { cuts } = new ClustvarExplorer(element, data);
    const clash = ({ owners, clusters }) =>
      owners.some((j, at) => at > 0 && j !== owners[at - 1] && clusters[j].colour === clusters[owners[at - 1]].colour);
    return {
      unnamed: data.names.filter((name) => !written.some((text) => text.length > 4 && name.startsWith(text))),
      clashes: data.cuts.map((_, k) => cuts.cut(k + 1)).filter(clash).length,
    };
  });
  assert.deepEqual({ unnamed, clashes }, { unnamed: [], clashes: 0 });
});

test("many clusters are one stop for Tab", async (t) => {
  const { page } = await open(t, "genes");
  assert.ok((await page.locator(".cv-clusters button").count()) >= 30);
  assert.equal(await page.locator(".cv-clusters button[tabindex='0']").count(), 1);
  await page.focus("[type=search]");
  for (const key of ["Tab", "Tab", "Enter"]) await page.keyboard.press(key);
  await page.waitForSelector("text=Copied");
});

test("noise is said to have no clusters", async (t) => {
  const { page } = await open(t, "noise");
  assert.equal(await page.textContent(".cv-heading"), "As fitted, no clusters: all 10 variables stand alone");
});

test("Shiny hears of the cut", { timeout: 60000 }, async (t) => {
  const app = spawn("Rscript", ["tests/browser/app.R"], { stdio: ["ignore", "pipe", "inherit"] });
  t.after(() => app.kill());
  const [address] = await once(app.stdout, "data");
  const page = await browser.newPage();
  await page.goto(address.toString());
  await page.waitForSelector("text=R sees 4");
  await page.fill("[type=range]", "6");
  await page.waitForSelector("text=R sees 6");
  assert.equal((await cells(page, ".cv-clusters")).length, 6);
});
