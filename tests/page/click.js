// Clicks through the report on `examples/three-saves.scm`, under `twobit` with early and late saves.
//
// Of the 8 activations of `visit`, each stores x, y and z under `early`: 24 stores. Under `late`
// each of the 12 calls stores all three: 36 stores, 12 on each of the lines 5, 6 and 7.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { aligned } from "../../src/compare/page/script/diff.js";

const [report, hostileReport] = process.argv.slice(2).map((path) => pathToFileURL(path).href);
const executablePath = execFileSync("sh", ["-c", "command -v chromium"]).toString().trim();
const browser = await chromium.launch({ executablePath });
const page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
page.setDefaultTimeout(20000);
const complaints = [];
page.on("pageerror", (error) => complaints.push(error.message));
page.on("request", (request) => {
  if (!request.url().startsWith("file:")) {
    complaints.push(`it asks for ${request.url()}`);
  }
});

const text = (selector) => page.locator(selector).first().innerText();
const count = (selector) => page.locator(selector).count();

async function opensOnTheAnswer() {
  await page.goto(report);
  assert.match(await text("h2"), /^twobit \/ \w+ has the fewest stack references: \d+/);
  assert.match(await text("#totals .note"), /Equal in every variant: .*frames/);
  assert.match(await text("#by-procedure tbody tr"), /^visit\s+\+12\s/);
  assert.match(await text("#by-line"), /6 \(if \(> y 0\) \(show y\)\)\s+\+12/);
  assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
  assert.equal(await count(".canvas"), 0);
}

async function linksSourceAndCode() {
  await page.click("[data-line='6']");
  assert.equal(await text("[data-line='6'] .count"), "0→12");
  assert.equal(await count("#view .side-1.related .store"), 3);
  await page.click("#view .side-1.related .store");
  assert.match(await text("#inspector"), /It ran 4 times.*`x` is stored here.*\(show y\)/s);
  await page.click("#view .side-0 .frame");
  assert.match(await text("#inspector .why"), /The policy twobit derives it by/);
  await page.click("#view .side-0 >> text=/^\\s*call /");
  assert.match(await text("#source .related"), /\(show x\)/);
  await page.click("#view .side-0 >> text=/^\\s*test /");
  assert.match(await text("#inspector .rewrite"), /=>/);
}

async function pansAndZoomsTheGraph() {
  await page.click("[data-line='6']");
  await page.click("text=Right graph");
  assert.ok((await count(".block.related")) > 0);
  await page.click("text=Fit");
  const block = page.locator(".block", { hasText: "call" }).last();
  await block.click();
  const before = await block.boundingBox();
  await page.mouse.move(before.x + before.width / 2, before.y + before.height / 2);
  assert.match(await text("#source .related"), /\(show [xyz]\)/);
  await page.mouse.down();
  await page.mouse.move(before.x + before.width / 2 + 50, before.y + before.height / 2);
  await page.mouse.up();
  assert.ok(Math.abs((await block.boundingBox()).x - before.x - 50) < 4);
  await page.keyboard.press("+");
  assert.ok((await block.boundingBox()).width > before.width * 1.2);
  await page.click("[data-view=frames]");
  assert.ok((await count(".word .slot")) >= 6);
}

async function followsALinkAndTheKeys() {
  await page.goto(`${report}#procedure=visit&left=twobit+/+late&right=twobit+/+early`);
  assert.match(await text("#view .heading"), /late\s+twobit \/ early/);
  await page.focus("#source .rows");
  for (const key of ["n", "ArrowDown", "Tab", "n"]) {
    await page.keyboard.press(key);
  }
  assert.match(await text("#inspector"), /It ran \d+ times/);
  await page.selectOption("#variant-1", { label: "twobit / late" });
  assert.match(await text("#view .heading"), /emits the same instructions/);
  assert.equal(await count(".differs"), 0);
  assert.match(page.url(), /right=twobit\+%2F\+late/);
}

async function followsTheTheme() {
  const paper = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  const light = await paper();
  await page.emulateMedia({ colorScheme: "dark" });
  assert.notEqual(await paper(), light);
  await page.click("#theme");
  assert.equal(await paper(), light);
}

async function keepsUsersTextAsText() {
  await page.goto(hostileReport);
  assert.match(await text("#source .rows"), /<\/script><img src=x>/);
  assert.match(await text("#procedure"), /=<b>&f/);
  assert.equal(await count("img"), 0);
}

/** The alignment keeps every row, and matches as many as the textbook's table of subsequences. */
function alignsAsManyRowsAsPossible() {
  let seed = 1;
  const random = (limit) => {
    seed = (seed * 48271) % 2147483647;
    return seed % limit;
  };
  const letters = (length) => Array.from({ length }, () => "abc"[random(3)]);
  for (let trial = 0; trial < 500; trial += 1) {
    const [left, right] = [letters(random(12)), letters(random(12))];
    let row = new Array(right.length + 1).fill(0);
    for (const letter of left) {
      const next = [0];
      for (const [index, other] of right.entries()) {
        next.push(letter === other ? row[index] + 1 : Math.max(row[index + 1], next[index]));
      }
      row = next;
    }
    const pairs = aligned(left, right);
    for (const [side, items] of [left, right].entries()) {
      const indices = pairs.map((pair) => pair[side]).filter((index) => index >= 0);
      assert.deepEqual(indices, [...items.keys()]);
    }
    assert.equal(pairs.filter(([a, b]) => left[a] === right[b]).length, row[right.length]);
  }
}

try {
  alignsAsManyRowsAsPossible();
  await opensOnTheAnswer();
  await linksSourceAndCode();
  await pansAndZoomsTheGraph();
  await followsALinkAndTheKeys();
  await followsTheTheme();
  await keepsUsersTextAsText();
  assert.deepEqual(complaints, []);
} finally {
  await browser.close();
}
