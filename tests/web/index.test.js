// The index's verdicts stay true while the reader pages, searches and types.

import assert from "node:assert/strict";
import { appendFileSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { after, test } from "node:test";

import { ecprove, give, launch, random } from "./browser.js";
import { certificate } from "./cbor.js";
import { at, served } from "./host.js";

/** @typedef {import("playwright-core").Page} Page */

const M521 = `${2n ** 521n - 1n}`;
/** The prime whose published file is then changed. */
const CHANGED = "1009";
/** With 2^521 − 1, these fill three pages. */
const SMALL = Array.from({ length: 900 }, (_, i) => 1000 + i)
  .filter((n) => Array.from({ length: 42 }, (_, i) => i + 2).every((d) => n % d !== 0));

mkdirSync(at("proofs"));
for (const n of SMALL) writeFileSync(at(`proofs/${n}.cbor`), certificate({ n }));
ecprove("2^521-1", "-o", at("proofs/mersenne.cbor"));
ecprove("publish", at("proofs"), "--formula", "2^521-1", "--out", at("site"));
/** @type {{file: string, name: string}[]} */
const listed = JSON.parse(readFileSync(at("site/archive.json"), "utf8")).certificates;
appendFileSync(at(`site/${listed.find(({ name }) => name === `${CHANGED}.cbor`)?.file}`), "\0");

const browser = await launch();
after(() => browser.close());

async function opened() {
  const page = await browser.newPage();
  page.setDefaultTimeout(20_000);
  await page.goto(served("site"));
  return page;
}

/** Holds back downloads until the function returned is called. @param {Page} page */
async function holdDownloads(page) {
  let release = () => {};
  const released = new Promise((resolve) => (release = () => resolve(null)));
  await page.route("**/*.cbor", (route) => released.then(() => route.continue()));
  return release;
}

/** @param {Page} page @param {string} text */
const row = (page, text) => page.locator("tr.file", { has: page.getByText(text, { exact: true }) });
/** @param {Page} page @param {string} text */
const verifyRow = (page, text) => row(page, text).getByRole("button").click();
/** Waits until a row has this verdict. @param {Page} page @param {string} text */
const rowShows = (page, text, verdict = "✓ Prime") =>
  row(page, text).locator("output", { hasText: verdict }).waitFor();
/** Types in the box, and waits until it is read. @param {Page} page @param {string} text */
async function expect(page, text) {
  await page.fill("#wanted", text);
  await page.getByText(/^(Read as|Not read)/).waitFor();
}

/** Ways to take the first row out of view, and to bring it back. */
const HIDING = Object.entries({
  paging: {
    hide: (/** @type {Page} */ page) => page.click("#next"),
    show: (/** @type {Page} */ page) => page.click("#previous"),
  },
  searching: {
    hide: (/** @type {Page} */ page) => page.fill("#search", "1013.cbor"),
    show: (/** @type {Page} */ page) => page.fill("#search", ""),
  },
});

for (const [way, { hide, show }] of HIDING) {
  test(`a verdict that ${way} hides still follows the box`, async () => {
    const page = await opened();
    await expect(page, "2^521-1");
    await verifyRow(page, "2^521-1");
    await page.getByText("this is the number that you expect").waitFor();
    await hide(page);
    await page.fill("#wanted", "2^523-1");
    await show(page);
    assert.notEqual(await page.innerText("#verdict"), "✓ Prime");
    await rowShows(page, "2^521-1", "✗ Not your number");
    assert.equal(await page.innerText("#verdict"), "✗ Not your number");
  });

  test(`a chosen file is checked after ${way} hides the last result`, async () => {
    const page = await opened();
    await verifyRow(page, "2^521-1");
    await rowShows(page, "2^521-1");
    await hide(page);
    await give(page, certificate({ n: 91 }));
    await page.getByText("✗ Rejected").waitFor();
  });

  test(`a check ends while ${way} hides it`, async () => {
    const page = await opened(), release = await holdDownloads(page);
    await verifyRow(page, "2^521-1");
    await rowShows(page, "2^521-1", "Checking…");
    await hide(page);
    release();
    await page.waitForFunction(() => run?.proof ?? run?.fault);
    await show(page);
    await rowShows(page, "2^521-1");
    assert.equal(await page.innerText("#verdict"), "✓ Prime");
  });
}

test("every row's verdict follows the box, and not only the latest", async () => {
  const page = await opened(), rows = ["2^521-1", "1889", "1879"];
  for (const text of rows) {
    await verifyRow(page, text);
    await rowShows(page, text);
  }
  const verdicts = () => page.locator("output:not(:empty)").allInnerTexts();
  await expect(page, "1889");
  assert.deepEqual(await verdicts(), ["✗ Not your number", "✓ Prime", "✗ Not your number"]);
  await expect(page, "2, 3");
  assert.deepEqual(await verdicts(), Array(3).fill("Not compared"));
  await page.fill("#wanted", "");
  assert.deepEqual(await verdicts(), Array(3).fill("✓ Prime"));
});

test("the box is above the rows, and stays in view beside any of them", async () => {
  const page = await opened();
  /** @param {import("playwright-core").Locator} part */
  const top = async (part) => (await part.boundingBox())?.y ?? NaN;
  const box = page.locator("#wanted");
  assert.ok(await top(box) < await top(row(page, "2^521-1")));
  await page.locator("tr.file button").last().click();
  await page.getByText("Every check passes").waitFor();
  assert.ok(await page.evaluate(() => scrollY) > 1000);
  assert.ok(await top(box) >= 0 && await top(box) + 50 < await top(page.locator("#verdict")));
});

/** What each text that is typed stands for. It is null if the box must refuse it. */
const MEANINGS = {
  "2^521-1": M521, "2^523-1": `${2n ** 523n - 1n}`, "1889": "1889", "1879": "1879",
  "1013": "1013", [CHANGED]: CHANGED, "norm(40+17*I)": "1889", "2, 3": null,
};

/**
 * Runs in the page. It judges the verdicts in view after every change to the document, from the
 * document alone. It returns the false verdicts, all the verdicts seen, and the judging function.
 * @param {{meanings: Record<string, string | null>, m521: string, changed: string}} facts
 */
function watchVerdicts({ meanings, m521, changed }) {
  const faults = /** @type {string[]} */ ([]), seen = new Set();
  /** @param {string} selector @param {ParentNode} within */
  const text = (selector, within = document) => within.querySelector(selector)?.textContent ?? "";
  /** @param {Element} tr */
  const numberOf = (tr) => text(".formula", tr) ? m521 : text(".prime code", tr);
  const box = /** @type {HTMLTextAreaElement} */ (document.getElementById("wanted"));
  /** @param {string} verdict @param {string} n the number that the file claims to prove */
  const judge = (verdict, n) => {
    const expected = box.value === "" ? n : meanings[box.value];
    const truth = n === changed || n === "91" ? "✗ Rejected"
      : expected === null ? "Not compared" : expected === n ? "✓ Prime" : "✗ Not your number";
    seen.add(verdict);
    if (![truth, "Checking…", "Comparing…", "Cancelled"].includes(verdict)) {
      faults.push(`“${verdict}” for ${n}, with “${box.value}” in the box`);
    }
  };
  /** Returns whether any verdict in view is pending. */
  const inspect = () => {
    for (const label of document.querySelectorAll("tr.file output:not(:empty)")) {
      judge(label.textContent, numberOf(/** @type {Element} */ (label.closest("tr"))));
    }
    if (text("#verdict")) {
      const tr = document.querySelector("#primes #result")?.closest("tr")?.previousElementSibling;
      const n = tr ? numberOf(tr) : text("#name");
      judge(text("#verdict"), n);
      const isNamed = /you expect/.test(text("#reason"));
      if (isNamed && meanings[box.value] !== n) faults.push(`${n} is called the number expected`);
      if (!n.startsWith(text("#number").split("…")[0])) faults.push(`${n} is not the number shown`);
    }
    const verdicts = [...document.querySelectorAll("output, #verdict")];
    return verdicts.some((verdict) => verdict.textContent.endsWith("…"));
  };
  const everything = { subtree: true, childList: true, attributes: true, characterData: true };
  new MutationObserver(inspect).observe(document.body, everything);
  onerror = (message) => faults.push(`${message}`);
  onunhandledrejection = ({ reason }) => faults.push(`${reason}`);
  return { faults, seen, inspect };
}

/**
 * Runs in the page, where it can act before the last action's work is over.
 * @param {[string, string, number]} action what to do, and a text and a number to do it with
 */
function act([kind, value, choice]) {
  const control = /** @type {HTMLInputElement | null} */ (document.getElementById(kind));
  if (kind === "verify") {
    // The ends of a page have the primes that are typed.
    const buttons = [...document.querySelectorAll("tr.file button")];
    /** @type {HTMLElement | undefined} */ (buttons.at(choice))?.click();
  } else if (control?.type === "file") {
    const data = new DataTransfer(), [name, digits] = value.split(" ");
    data.items.add(new File([digits], name));
    control.files = data.files;
    control.dispatchEvent(new Event("change"));
  } else if (control instanceof HTMLButtonElement) {
    if (control.checkVisibility()) control.click();
  } else if (control) {
    control.value = value;
    for (const type of ["input", "change"]) control.dispatchEvent(new Event(type));
  }
}

test("random paging, searching, typing and verifying never shows a false verdict", async () => {
  const page = await opened(), below = random(22);
  /** @template T @param {T[]} choices */
  const pick = (choices) => choices[below(choices.length)];
  const values = /** @type {Record<string, string[]>} */ ({
    wanted: ["", "", ...Object.keys(MEANINGS)],
    search: ["", "", "", "1009.cbor", "1889.cbor", "2^521", "13.cbor", "no such prime"],
    order: ["Largest first", "Smallest first"],
    file: [1889, 91].map((n) => `${n} ${certificate({ n }).toString("hex")}`),
  });
  const kinds = [
    "verify", "verify", "verify", "wanted", "wanted", "wanted", "next", "previous", "previous",
    "search", "order", "file", "cancel",
  ];
  const watcher =
    await page.evaluateHandle(watchVerdicts, { meanings: MEANINGS, m521: M521, changed: CHANGED });
  const history = [];
  while (history.length < 400) {
    const kind = pick(kinds);
    /** @type {[string, string, number]} */
    const action = [kind, pick(values[kind] ?? [""]), pick([0, 0, 1, 2, -1])];
    history.push(action);
    await page.evaluate(act, action);
    // Half of the actions interrupt whatever is under way. The others wait, so that a check that
    // never ends fails the test.
    if (below(2) === 0) await page.waitForFunction((it) => !it.inspect(), watcher);
    const faults = await watcher.evaluate((it) => (it.inspect(), it.faults));
    assert.deepEqual(faults, [], `${faults[0]}, after ${history.slice(-8).join("; ")}`);
  }
  const seen = await watcher.evaluate((it) => [...it.seen]);
  const verdicts = ["✓ Prime", "✗ Not your number", "✗ Rejected", "Not compared", "Checking…"];
  assert.deepEqual(verdicts.filter((verdict) => !seen.includes(verdict)), []);
});
