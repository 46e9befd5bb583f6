// The vectors and a published site, in Firefox. Playwright drives only its own build of Firefox, so
// Puppeteer drives the installed one, by WebDriver BiDi.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { after, test } from "node:test";

import puppeteer from "puppeteer-core";

import {
  VERIFIER, ecprove, ecverify, filesIn, installed, refusal, settledResult, table,
} from "./browser.js";
import { hex } from "./cbor.js";
import { at, onDisk, served } from "./host.js";

const browser = await puppeteer.launch({
  browser: "firefox",
  executablePath: installed("FIREFOX", "firefox-esr"),
  timeout: 120_000,
  // With no names to resolve and no proxy, Firefox's own services reach nothing.
  extraPrefsFirefox: { "network.dns.disabled": true, "network.proxy.type": 0 },
});
after(() => browser.close());
const page = await browser.newPage();

/** Gives the page each file, and returns how many pass. @param {string[]} paths */
async function compare(paths) {
  await page.goto(VERIFIER);
  const chooser = await page.$("input#file");
  assert.ok(chooser);
  let passes = 0;
  for (const [i, theirs] of ecverify(paths).entries()) {
    await chooser.uploadFile(paths[i]);
    const ours = await page.evaluate(settledResult), about = `${paths[i]}: ${ours.reason}`;
    const { state, start } =
      theirs.verdict === "prime" ? { state: "prime", start: "Every check" } : refusal(theirs);
    assert.deepEqual([ours.state, ours["file-sha256"], ours["number-sha256"]],
      [state, theirs.file_sha256, theirs.number_sha256], about);
    assert.ok(ours.reason.startsWith(start), about);
    passes += Number(state === "prime");
  }
  return passes;
}

test("in Firefox, every valid vector and archived certificate passes", async () => {
  const paths = ["tests/vectors/valid", "tests/archive"].flatMap(filesIn);
  assert.ok(paths.length >= 38);
  assert.equal(await compare(paths), paths.length);
});

test("in Firefox, every forged vector fails its own check", async () => {
  const paths = filesIn("tests/vectors/forged");
  assert.ok(paths.length >= 20);
  assert.equal(await compare(paths), 0);
});

test("in Firefox, every row of clauses.tsv has ecverify's verdict, step and check", async () => {
  const clauses = table("tests/vectors/clauses.tsv");
  const paths = clauses.map((row, i) => {
    writeFileSync(at(`clause-${i}`), hex(row[4]));
    return at(`clause-${i}`);
  });
  assert.ok(paths.length >= 50);
  assert.equal(await compare(paths), clauses.filter((row) => row[2] === "valid").length);
});

test("in Firefox, a site's row is verified against a norm in the box", async () => {
  const formula = "norm(1+2*((1+sqrt(-7))/2)^467)";
  ecprove(formula, "-o", at("cm.cbor"));
  ecprove("publish", at("cm.cbor"), "--out", at("site"));
  for (const address of [onDisk, served]) {
    await page.goto(address("site"));
    await page.type("#wanted", formula);
    await page.click("tr.file button");
    assert.match((await page.evaluate(settledResult)).reason, /the number that you expect/);
  }
});
