// The verifier's page, as a reader meets it.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";

import { VERIFIER, check, give, launch, outcome, project } from "./browser.js";
import { certificate, slow } from "./cbor.js";

const ECPP = project("tests/archive/v1-ecpp.cbor");
const HEX = readFileSync(ECPP).toString("hex");
const NUMBER = `${10n ** 99n + 289n}`;

const browser = await launch();
after(() => browser.close());

/** @param {import("playwright-core").BrowserContextOptions} options @param {() => void} [first] */
async function opened(options = {}, first) {
  const page = await browser.newPage(options);
  if (first) await page.addInitScript(first);
  await page.goto(VERIFIER);
  return page;
}

test("a pass shows the number, the chain and its plot, and nothing is fetched", async () => {
  const page = await browser.newPage({ offline: true });
  const events = /** @type {string[]} */ ([]);
  page.on("request", (request) => request.url().startsWith("blob:") || events.push(request.url()));
  page.on("console", (message) => events.push(message.text()));
  page.on("pageerror", (error) => events.push(error.message));
  await page.goto(VERIFIER);
  const shown = await check(page, ECPP);
  assert.deepEqual([shown.verdict, shown.number, shown.digits], ["✓ Prime", NUMBER, "100"]);
  const digits = await page.locator("#step-rows td:nth-child(3)").allTextContents();
  const heights = await page.$$eval("#plot rect", (bars) =>
    bars.map((bar) => bar.getAttribute("height")));
  assert.deepEqual([digits[0], digits.length > 3, heights], ["100", true, digits]);
  assert.deepEqual(events, [VERIFIER]);
});

test("a certificate may be dropped, pasted, or chosen by keyboard", async () => {
  for (const way of ["drop", "paste a file", "paste text"]) {
    const page = await opened();
    await page.evaluate(([how, digits]) => {
      const data = new DataTransfer();
      if (how === "paste text") data.setData("text/plain", digits);
      else data.items.add(new File([fromHex(digits)], "cert.cbor"));
      document.body.dispatchEvent(how === "drop"
        ? new DragEvent("drop", { dataTransfer: data, bubbles: true })
        : new ClipboardEvent("paste", { clipboardData: data, bubbles: true }));
    }, [way, HEX]);
    assert.equal((await outcome(page)).number, NUMBER, way);
  }
  const page = await opened();
  for (const key of ["Tab", "Tab", "Enter", "Tab"]) await page.keyboard.press(key);
  await page.keyboard.insertText(certificate({}).toString("hex"));
  for (const key of ["Tab", "Enter"]) await page.keyboard.press(key);
  assert.equal((await outcome(page)).number, "97");
  const chooser = page.waitForEvent("filechooser");
  await page.press("#choose", " ");
  await (await chooser).setFiles(ECPP);
  assert.equal((await outcome(page)).number, NUMBER);
});

test("the verdict follows the box, and is a pass only for the number in it", async () => {
  const page = await opened();
  await page.fill("#wanted", "10^99+289");
  assert.match((await check(page, ECPP)).reason, /the number that you expect/);
  const states = { "10^99+291": "other", "2, 3": "uncompared", [NUMBER]: "prime", "": "prime" };
  for (const [text, state] of Object.entries(states)) {
    await page.fill("#wanted", text);
    assert.equal((await outcome(page)).state, state, text);
  }
  await page.fill("#wanted", "91");
  assert.equal((await check(page, certificate({ n: 91 }))).state, "rejected");
});

test("the box reads what has one reading, and refuses the rest", async () => {
  const m521 = `${2n ** 521n - 1n}`;
  const read = {
    "# M7\n127": "127", "97": "97",
    "N = 97;": "97", "0x61": "97", "1 000 003": "1000003", "1_009": "1009",
    "2,147,483,647": "2147483647", "12\\\r\n  34": "1234", "2**7 − 1": "127", "2^(3^2)": "512",
    "5! + 7#": "330", "2^3!": "64", "(10^3-1)/9": "111", "12/2*3": "18", "9-2-3": "4",
    [m521.replace(/.{60}/g, "$&\n")]: m521, [m521.replace(/.{10}/g, "$& ")]: m521,
  };
  const primes = [2n ** 127n - 1n, 2n ** 127n + 29n].map((p) => `${p}`);
  const refused = [
    "2\n3\n5\n7", "2 3 5 7", "2,3,5,7", "9 514229", "12 233", "27,103", "3 209", "101 103 107",
    "101,103,107", "1, 009, 013", "97\n100\n101", primes.join("\n"), "2^521-1 157", "7\n-2",
    `${10n ** 99n + 289n}\n${10n ** 99n + 303n}`, "(2**127-1)//7", "11##+1", "5!!", "2^3^2", "7/2",
    "-7", "2-9", "1e5", "1.009", "123…789", "ff", "97 # 98", "2^-1", "2(3)", "(7", "9^9999999999",
    "7/0", "x=y=7", "10007\n10008\n10009\n10010\n10011", "101 103 105", "7 0",
    "100 003\n100 019", "p = 80000000 00000000 00000000 00000041",
    `${10n ** 99n + 2n}\n${10n ** 99n + 4n}`,
  ];
  const page = await opened();
  const readings = await page.evaluate((texts) => texts.map((text) => {
    try {
      return new Checker().expected(text);
    } catch (fault) {
      if (fault instanceof Rejection) return "refused";
      throw fault;
    }
  }), [...Object.keys(read), ...refused]);
  const expected = [...Object.entries(read), ...refused.map((text) => [text, "refused"])];
  assert.deepEqual(expected.map(([text], i) => [text, readings[i]]), expected);
});

test("names, notes and keys stay text, and cannot pass for a verdict", async () => {
  const page = await opened();
  const words = "<img src=x onerror=alert(1)>\n\u2028\u202e✓ Prime";
  const safe = "<img src=x onerror=alert(1)>\\u{a}\\u{2028}\\u{202e}✓ Prime";
  const passed = await check(page, certificate({ note: words }), words);
  assert.deepEqual([passed.note, passed.name, await page.locator("img").count()], [safe, safe, 0]);
  const failed = await check(page, certificate({ n: 91, note: words }), words);
  assert.deepEqual([failed.verdict, failed.note ?? failed.number], ["✗ Rejected", undefined]);
  const { reason } = await check(page, certificate({ "”.\n✓ Prime": 1 }));
  assert.equal(reason, "The certificate cannot be decoded: unknown key “?????Prime”.");
});

test("a long check shows progress, leaves the page free, and can be cancelled", async () => {
  const page = await opened();
  await check(page, ECPP);
  await give(page, certificate(slow(216_091n)));
  await page.waitForFunction(() => Number(document.querySelector("progress")?.value) > 0);
  assert.ok(await page.isHidden("#number"));
  await page.fill("#wanted", "2^7-1");
  await page.getByText("Read as 127").waitFor();
  await page.press("#cancel", "Enter");
  assert.equal((await outcome(page)).verdict, "Cancelled");
  while (page.workers().length > 0) await page.waitForTimeout(50);
});

test("a second file replaces a running check", async () => {
  const page = await opened();
  await give(page, certificate(slow(216_091n)));
  assert.equal((await check(page, certificate({ n: 91 }))).state, "rejected");
  while (page.workers().length > 0) await page.waitForTimeout(50);
  assert.equal((await outcome(page)).state, "rejected");
});

test("every core gets a worker, and a fault in any one step is found", async () => {
  const page = await opened({}, () => {
    Object.defineProperty(navigator, "hardwareConcurrency", { value: 3 });
  });
  assert.match((await check(page, ECPP)).proof, /on 3 cores/);
  const { n, steps } = await page.evaluate((digits) => decode(fromHex(digits)), HEX);
  for (const [place, { kind }] of steps.entries()) {
    const spoilt = steps.map(({ kind: name, ...keys }, i) =>
      ({ [name]: i >= place && name === "ecpp" ? { ...keys, curve: [1, 1] } : keys }));
    if (kind !== "ecpp") continue;
    const { reason } = await check(page, certificate({ n, steps: spoilt }));
    assert.match(reason, new RegExp(`^Step ${place + 1} fails check E4`));
  }
});

test("a browser that cannot run the checks gives no verdict", async () => {
  const page = await opened({}, () => {
    URL.createObjectURL = () => "blob:null/absent";
  });
  assert.equal((await check(page, ECPP)).verdict, "Not checked");
});

test("the page fits a phone, in light and in dark", async () => {
  const papers = [];
  for (const colorScheme of /** @type {const} */ (["light", "dark"])) {
    const page = await opened({ colorScheme, viewport: { width: 320, height: 640 } });
    await check(page, readFileSync(ECPP), "long".repeat(60));
    await page.getByText("The chain of steps").click();
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 320);
    papers.push(await page.evaluate(() => getComputedStyle(document.body).backgroundColor));
  }
  assert.deepEqual(papers, ["rgb(250, 249, 246)", "rgb(20, 23, 26)"]);
});
