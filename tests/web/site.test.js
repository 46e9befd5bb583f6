// A published site, from a disk and from a server.

import assert from "node:assert/strict";
import { cpSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { after, test } from "node:test";

import { check, ecprove, launch, outcome, project } from "./browser.js";
import { certificate } from "./cbor.js";
import { at, onDisk, served } from "./host.js";

/** @typedef {import("playwright-core").Page} Page */

const MARKUP = `</td></script><img src=x onerror="document.title='run'">{{rows}} &amp;`;

writeFileSync(at("list"), "2^127-1\n10^99+289\n");
ecprove("batch", at("list"), "--out", at("proofs"));
ecprove("2^89-1", "--note", MARKUP, "-o", at("proofs/<b>bold.cbor"));
ecprove("publish", at("proofs"), "--out", at("site"), "--title", MARKUP);

const browser = await launch();
after(() => browser.close());

/** @param {string} address @param {import("playwright-core").BrowserContextOptions} options */
async function opened(address, options = {}) {
  const page = await browser.newPage(options);
  await page.goto(address);
  return page;
}

/** @param {Page} page @param {string} text picks the row @returns {ReturnType<typeof outcome>} */
async function verifyRow(page, text) {
  const row = page.locator("tr.file", { hasText: text });
  await row.getByRole("button", { name: "Verify" }).press("Enter");
  const shown = await outcome(page);
  assert.equal(await row.locator("output").textContent(), shown.verdict);
  return shown;
}

/** A copy of the site, and the path in it of one prime's file. @param {string} name */
function copied(name, folder = "certificates", start = "p27-") {
  cpSync(at("site"), at(name), { recursive: true });
  const file = readdirSync(at(`${name}/${folder}`)).find((one) => one.startsWith(start));
  return at(`${name}/${folder}/${file}`);
}

for (const [way, address] of Object.entries({ "from file://": onDisk, "served": served })) {
  test(`${way}, a row's button verifies, and markup shows as text`, async () => {
    const page = await opened(address("site"));
    const numbers = { "2^127-1": 2n ** 127n - 1n, "10^99+289": 10n ** 99n + 289n };
    for (const [text, n] of Object.entries(numbers)) {
      const { verdict, number } = await verifyRow(page, text);
      assert.deepEqual([verdict, number], ["✓ Prime", `${n}`]);
    }
    assert.equal((await verifyRow(page, MARKUP)).note, MARKUP);
    assert.deepEqual(await page.locator(".prime i").allInnerTexts(), ["<b>bold.cbor", MARKUP]);
    assert.deepEqual([await page.title(), await page.innerText("h1")], [MARKUP, MARKUP]);
    assert.equal(await page.locator("img, #primes b").count(), 0);
    assert.match(await page.innerText("footer"), /only as good as the publisher/);
    assert.equal((await check(page, certificate({ n: 91 }))).state, "rejected");
    assert.equal(await page.locator("#primes #result").count(), 0);
  });
}

test("a changed byte fails, even in a note, and even after a pass", async () => {
  const file = copied("changed"), bytes = readFileSync(file);
  const page = await opened(served("changed"));
  assert.equal((await verifyRow(page, "bold")).state, "prime");
  for (const place of [bytes.indexOf("onerror"), bytes.length - 20]) {
    writeFileSync(file, bytes.map((byte, i) => (i === place ? byte ^ 1 : byte)));
    const { state, reason } = await verifyRow(page, "bold");
    assert.deepEqual([state, /has changed/.test(reason)], ["rejected", true]);
  }
  rmSync(file);
  assert.match((await verifyRow(page, "bold")).reason, /cannot be read: the server answers 404/);
});

test("a changed or missing offline copy does not pass", async () => {
  const copy = copied("offline", "offline");
  writeFileSync(copy, readFileSync(copy, "utf8").replace('01";', '02";'));
  const page = await opened(onDisk("offline"));
  assert.equal((await verifyRow(page, "bold")).state, "rejected");
  rmSync(copy);
  assert.equal((await verifyRow(page, "bold")).state, "unchecked");
});

test("a proof of a number other than the row's fails", async () => {
  const page = await opened(served("site"));
  await page.$eval(".of-number", (digest) => (digest.textContent = "0".repeat(64)));
  assert.match((await verifyRow(page, "10^99")).reason, /other than the one listed/);
});

test("the index fits a phone, and lists its files without JavaScript", async () => {
  const phone = await opened(served("site"), { viewport: { width: 320, height: 640 } });
  await verifyRow(phone, "10^99");
  assert.equal(await phone.evaluate(() => document.documentElement.scrollWidth), 320);
  const plain = await opened(served("site"), { javaScriptEnabled: false });
  assert.equal(await plain.getByRole("link", { name: "Download" }).count(), 3);
});

test("10,000 certificates are paged, searched and verified", async () => {
  const page = await opened(served("site"));
  const small = await page.evaluate(() => primesUpTo(104_729).slice(3));
  cpSync(at("proofs"), at("many"), { recursive: true });
  for (const n of small) writeFileSync(at(`many/${n}.cbor`), certificate({ n }));
  ecprove("publish", at("many"), "--out", at("large"));
  await page.goto(served("large"));
  assert.equal(await page.innerText("#shown"), "1 to 50 of 10,000 primes");
  await page.click("#next");
  assert.equal(await page.innerText("#shown"), "51 to 100 of 10,000 primes");
  assert.equal(await page.locator("tr.file:visible").count(), 50);
  await page.selectOption("#order", "Smallest first");
  assert.equal(await page.locator(".prime code").first().innerText(), "7");
  await page.fill("#search", `${10n ** 99n + 289n}`);
  assert.equal(await page.innerText("#shown"), "1 to 1 of 1 prime");
  await page.fill("#search", "65537.cbor");
  assert.equal((await verifyRow(page, "65537.cbor")).number, "65537");
});

test("the index says what each method is", async () => {
  const page = await opened(served("site"), { javaScriptEnabled: false });
  await page.getByRole("link", { name: "Method" }).click({ timeout: 10_000 });
  const meanings = { cm: /Rao’s test/, field: /Lenstra’s/, ecpp: /Elliptic curve primality/ };
  for (const [method, meaning] of Object.entries(meanings)) {
    assert.match(await page.innerText(`:target ~ dl dt:text-is("${method}") + dd`), meaning);
  }
});

test("the site has the format's page, with every word and working links", async () => {
  const page = await opened(onDisk("site"), { viewport: { width: 320, height: 640 } });
  await page.getByRole("link", { name: "the format’s definition" }).click({ timeout: 10_000 });
  assert.equal(await page.getByRole("heading", { name: "Why n is prime" }).count(), 3);
  assert.equal(await page.locator("td", { hasText: /^C10$/ }).count(), 1);
  const markdown = readFileSync(project("docs/certificate.md"), "utf8")
    .replace(/\]\(\.\.\S+\)|^(\d\.|>) /gm, "");
  const cddl = readFileSync(project("schema/certificate.cddl"), "utf8");
  /** @param {string} text */
  const withoutMarkup = (text) => text.replace(/[\s#*`|()[\]^_-]/g, "");
  assert.equal(withoutMarkup(await page.textContent("main") ?? ""),
    withoutMarkup(`${markdown} The shape in CDDL ${cddl}`));
  const html = await page.innerHTML("main");
  for (const formula of ["u<sup>p<sup>k</sup></sup> = σ<sup>ik</sup>(u)", "b<sub>j+1</sub>"]) {
    assert.ok(html.includes(formula), formula);
  }
  assert.doesNotMatch((await page.innerText("main")).split("The shape in CDDL")[0], /[_^|]\(/);
  const leaving = await page.$$eval("a", (links) => links.map((link) => link.getAttribute("href"))
    .filter((href) => !(href?.startsWith("#") && document.querySelector(href))));
  assert.deepEqual(leaving, ["index.html"]);
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 320);
});

test("the site has the Python verifier", async () => {
  const page = await opened(served("site"));
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    page.getByRole("link", { name: "verifier in Python" }).click({ timeout: 10_000 }),
  ]);
  const received = readFileSync(await download.path());
  assert.deepEqual(received, readFileSync(project("examples/verify.py")));
});
