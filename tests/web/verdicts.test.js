// The page says what ecverify says.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { gzipSync } from "node:zlib";

import {
  VERIFIER, check, ecprove, ecverify, filesIn, launch, project, refusal, scratch, table,
} from "./browser.js";
import { certificate, copies, encode, head, hex, slow } from "./cbor.js";

const browser = await launch();
const page = await browser.newPage();
await page.goto(VERIFIER);
after(() => browser.close());

const clauses = table("tests/vectors/clauses.tsv");
/** @param {string} name */
const clause = (name) => hex(clauses.find((row) => row[0] === name)?.at(-1) ?? "");

const directory = scratch();

/** Each call may replace the files of the last. @param {Buffer[]} files */
function saved(files) {
  return files.map((bytes, i) => {
    writeFileSync(join(directory, `${i}`), bytes);
    return join(directory, `${i}`);
  });
}

/** Gives the page each file as a reader does. Returns how many pass. @param {string[]} paths */
async function compareShown(paths, names = paths) {
  const verdicts = ecverify(paths);
  for (const [i, theirs] of verdicts.entries()) {
    const ours = await check(page, paths[i]);
    const about = `${names[i]}: ${ours.reason} against ${theirs.check}: ${theirs.reason}`;
    assert.equal(ours["file-sha256"], theirs.file_sha256, about);
    if (ours["show-all"]) await page.dispatchEvent("#show-all", "click");
    assert.equal(await page.textContent("#number"), theirs.number ?? "", about);
    assert.equal(ours["number-sha256"], theirs.number_sha256, about);
    if (theirs.verdict === "prime") {
      assert.equal(ours.state, "prime", about);
      assert.equal(await page.locator("#step-rows tr").count(), theirs.steps, about);
      continue;
    }
    const { state, start } = refusal(theirs);
    assert.equal(ours.state, state, about);
    assert.ok(ours.reason.startsWith(start), about);
  }
  return verdicts.filter(({ verdict }) => verdict === "prime").length;
}

/** The same with no workers and nothing shown, for thousands of files. @param {Buffer[]} files */
async function compareChecks(files) {
  const ours = await page.evaluate((all) => all.map((digits) => {
    try {
      const read = decode(fromHex(digits)), claims = [...walk(read, true)];
      for (const pass of [QUICK, MEDIUM, LONG]) {
        for (const claim of claims) checkClaim(claim, read.version, pass);
      }
      return `${read.n}`;
    } catch (fault) {
      if (!(fault instanceof Rejection)) throw fault;
      return `${fault.check.replace(/foreign|unsupported/, "decode")} at ${fault.step}`;
    }
  }), files.map((bytes) => bytes.toString("hex")));
  ecverify(saved(files)).forEach(({ number, check: label, step }, i) =>
    assert.equal(ours[i], number ?? `${label} at ${step ?? 0}`, files[i].toString("hex")));
  return ours;
}

test("every valid vector and archived certificate passes", async () => {
  const paths = ["tests/vectors/valid", "tests/archive"].flatMap(filesIn);
  assert.ok(paths.length >= 38);
  assert.equal(await compareShown(paths), paths.length);
});

test("every forged vector fails its own check", async () => {
  const paths = filesIn("tests/vectors/forged");
  assert.ok(paths.length >= 20);
  assert.equal(await compareShown(paths), 0);
});

test("every row of clauses.tsv has ecverify's verdict, step and check", async () => {
  const paths = saved(clauses.map((row) => hex(row[4])));
  const passes = await compareShown(paths, clauses.map((row) => row[0]));
  assert.equal(passes, clauses.filter((row) => row[2] === "valid").length);
  assert.ok(passes >= 25);
});

test("certificates glued from two primes fail", async () => {
  const scripts = ["model.gp", "forgeries.gp"].map((name) => project(`verifier/tests/gp/${name}`));
  const options = { input: "forge(2, 10)\n", cwd: project("tests/vectors") };
  const printed = execFileSync("gp", ["-q", "-f", "-s", "100M", ...scripts], options).toString();
  const rows = printed.trimEnd().split("\n").map((row) => row.split("\t"));
  const ours = await compareChecks(rows.map((row) => hex(row[1])));
  assert.ok(rows.length >= 70);
  assert.deepEqual(ours.map((verdict) => verdict.split(" ")[0]), rows.map((row) => row[0]));
});

test("each flipped bit has ecverify's verdict", async () => {
  const forged = ["C10-lift-divides-n", "F5-even-factors", "E2-q-just-above-root-n"]
    .map((name) => readFileSync(project(`tests/vectors/forged/${name}.cbor`)));
  for (const original of [...["cm", "Mersenne", "ecpp by j"].map(clause), ...forged]) {
    const ours = await compareChecks(Array.from({ length: 8 * original.length }, (_, bit) =>
      Buffer.from(original.map((byte, i) => (i === bit >> 3 ? byte ^ (1 << (bit & 7)) : byte)))));
    assert.ok(ours.filter((verdict) => !verdict.startsWith("decode")).length > 100);
  }
});

test("every form that the format allows is read, and no other", async () => {
  const plain = certificate({}), digits = plain.toString("hex");
  const utf16 = Buffer.from(`\ufeff${digits}\r\n`, "utf16le");
  const allowed = [
    plain.subarray(3),
    Buffer.from(digits.toUpperCase().replace(/.../g, "$& \r\n\t\u00a0")),
    Buffer.from(`\ufeff${digits}`),
    utf16,
    Buffer.from(utf16).swap16(),
    certificate({ n: hex("c2 43 000061") }),
    certificate({ n: hex("c2 5f 4100 40 4161 ff") }),
    certificate({ steps: hex("9f ff"), note: hex("7f 6161 6162 ff") }),
    certificate({ version: 2 }),
    Buffer.concat([hex("bf"), plain.subarray(4), hex("ff")]),
  ];
  assert.equal(await compareShown(saved(allowed)), allowed.length);
  /** @type {[Buffer, string][]} */
  const refused = [
    [Buffer.from(" \n"), "empty"],
    [plain.subarray(0, -1), "cut short"],
    [Buffer.from(digits.slice(0, -1)), "cut short"],
    [Buffer.concat([plain, hex("00")]), "trailing"],
    [Buffer.concat([hex("d9d9f7"), plain]), "expected a map"],
    [Buffer.concat([hex("a5"), encode("n"), encode(91), plain.subarray(4)]), "repeated key “n”"],
    [certificate({ m: 1 }), "unknown key “m”"],
    [certificate({ "\ufeffnote": "" }), "unknown key"],
    [certificate({ constructor: 1 }), "unknown key"],
    [encode({ format: "ecprove", version: 1, n: 97 }), "missing key “steps”"],
    [certificate({ format: "other" }), "format"],
    [certificate({ steps: [{ newer: 1 }], version: 3 }), "unknown version 3"],
    [certificate({ version: hex("c2 4101") }), "expected an integer"],
    [certificate({ steps: [{}] }), "one key"],
    [certificate({ n: hex("f9 5610") }), "expected an integer"],
    [certificate({ n: hex("c4 4161") }), "unknown tag"],
    [certificate({ note: hex("61 ff") }), "UTF-8"],
    [Buffer.from("[PRIMO - Primality Certificate]\n"), "ecprove convert"],
    [Buffer.from("<!doctype html>"), "web page"],
    [hex("1f8b0800"), "compressed"],
  ];
  for (const [file, cause] of refused) {
    assert.equal(await compareShown(saved([file])), 0);
    assert.match(await page.innerText("#reason"), new RegExp(cause));
  }
});

test("UTF-16 and UTF-32 are decoded, so that a file proves what it does for ecverify", async () => {
  /** @param {string} text @param {number} width @param {boolean} bigEndian */
  const encoded = (text, width, bigEndian) => Buffer.concat(Array.from(text, (character) => {
    const unit = Buffer.alloc(width);
    unit.writeUIntLE(character.codePointAt(0) ?? 0, 0, width);
    return bigEndian ? unit.reverse() : unit;
  }));
  const digits = certificate({}).toString("hex");
  // U+3000 is white space, but its one non-zero byte is the digit 0. This file proves 16421. To a
  // reader that only dropped zero bytes, the bignum's chunks would be those of the prime 37.
  const twoFaced = certificate({ n: hex("c2 5f 41 40 41 25 ff") }).toString("hex")
    .replace("c25f41", "$&\u3000\u3000");
  const texts = [digits, digits.replace(/.../g, "$&\u3000\u2003"), twoFaced];
  const damaged = ["\0", "\u6100", "\ufeff"].map((odd) => digits.replace(/(?<=^.{8})/, odd));
  for (const width of [2, 4]) {
    for (const bigEndian of [false, true]) {
      /** @param {string[]} all */
      const files = (all) => saved(all.flatMap((text) =>
        ["", "\ufeff"].map((mark) => encoded(mark + text, width, bigEndian))));
      assert.equal(await compareShown(files(texts)), 2 * texts.length);
      assert.equal(await compareShown(files(damaged)), 0);
    }
  }
});

test("another program's certificate is not checked, and the page gives a command", async () => {
  const fixtures = ["primo3.out", "primo4.out", "mpu-chain.txt"]
    .map((name) => readFileSync(project(`tests/foreign/fixtures/${name}`)));
  const fromPari = [
    "print(c)", "print(primecertexport(c))", "print(primecertexport(c, 2))",
    "print(\"cert = \", c, \";\")", "print(primecert(2^89 - 1, 1))", "print(primecert(97))",
  ].map((line) => execFileSync("gp", ["-q", "-f"], { input: `c = primecert(10^30+57);\n${line}` }));
  for (const file of [...fixtures, ...fromPari]) {
    const { verdict, reason } = await check(page, file, "theirs.out");
    assert.equal(verdict, "Not checked", reason);
    assert.match(reason, /: ecprove convert theirs.out -o converted.cbor$/);
    const converted = join(directory, "converted.cbor");
    ecprove("convert", saved([file])[0], "-o", converted);
    assert.equal((await check(page, converted)).state, "prime");
  }
  assert.match((await check(page, fixtures[0], "a; ✓ Prime")).reason, /convert FILE -o/);
  assert.equal((await check(page, gzipSync(fixtures[0]))).verdict, "Not checked");
});

test("hostile files are refused before any long work", async () => {
  const MILLION = 1_000_000, MANY = 100_000, huge = 2n ** 60n;
  /** @param {string} name */
  const read = (name) => page.evaluate((digits) => {
    const { n, steps } = decode(fromHex(digits));
    return { n, steps: steps.map(({ kind, ...keys }) => ({ [kind]: keys })) };
  }, clause(name).toString("hex"));
  const [cm, field, loop] = [await read("cm"), await read("field"), await read("q is n")];
  /** @param {typeof cm} given @param {object} keys */
  const edited = ({ n, steps }, keys) => {
    const [[kind, step]] = Object.entries(steps[0]);
    return certificate({ n, steps: [{ [kind]: { ...step, ...keys } }] });
  };
  /** @param {object} keys */
  const chain = (keys) => certificate({
    n: loop.n,
    steps: copies(MANY, loop.steps[0], { ecpp: { ...loop.steps[1].ecpp, ...keys } }),
  });
  const days = slow(6_972_593n);
  const files = [
    certificate({ steps: head(4, huge) }),
    head(5, huge),
    certificate({ n: Buffer.concat([hex("c2"), head(2, huge)]) }),
    certificate({ note: head(3, huge) }),
    certificate({ steps: Buffer.alloc(MILLION, 0x81) }),
    certificate({ steps: Buffer.alloc(4 * MILLION, hex("a1 62636d")) }),
    certificate({ n: Buffer.alloc(MILLION, 0xc2) }),
    certificate({ n: 1n << 2n ** 25n }),
    certificate({ ...days, steps: [...days.steps, loop.steps[1]] }),
    edited(cm, { order: [[2, huge]] }),
    edited(cm, { order: [[2, 2n ** 64n - 1n]] }),
    edited(cm, { d: -(2n ** 63n) }),
    edited(cm, { psi: [2, 0] }),
    edited(cm, { curve: [0, 0] }),
    edited(cm, { lifts: copies(MILLION, [1, 1]) }),
    edited(field, { order: [[0, 1]] }),
    edited(field, { order: Array.from({ length: MANY }, (_, q) => [q + 2, 1]) }),
    edited(field, { ring: { f: copies(MILLION, 1), sigma: [0] } }),
    chain({ curve: 0 }),
    chain({ cofactor: 0 }),
  ];
  assert.equal(await compareShown(saved(files)), 0);
});

test("lists that would exhaust a tab are not checked", async () => {
  const steps = [{ field: { element: copies(2 ** 23 + 1, 0) } }];
  const { state, reason } = await check(page, certificate({ steps }));
  assert.deepEqual([state, /too long for a browser/.test(reason)], ["unchecked", true]);
});
