// The box gives a formula the value that `ecprove eval` gives it, or refuses it.

import assert from "node:assert/strict";
import { after, test } from "node:test";

import {
  VERIFIER, check, ecprove, launch, program, random, scratch, table,
} from "./browser.js";

const browser = await launch();
const page = await browser.newPage();
await page.goto(VERIFIER);
after(() => browser.close());

/** The box's number for each text, or null where it refuses. @param {string[]} texts */
const readings = (texts) => page.evaluate((all) => all.map((text) => {
  try {
    return new Checker().expected(text);
  } catch (fault) {
    if (fault instanceof Rejection) return null;
    throw fault;
  }
}), texts);

/** @param {string} text */
function evaluated(text) {
  const { status, stdout } = program("ecprove", "eval", text);
  return status === 0 ? stdout.trim() : null;
}

test("a norm in the box is compared with the number proved", async () => {
  const file = `${scratch()}/cm.cbor`, formula = "norm(1+2*((1+sqrt(-7))/2)^467)";
  ecprove(formula, "-o", file);
  await page.fill("#wanted", formula);
  assert.match((await check(page, file)).reason, /this is the number that you expect/);
  await page.fill("#wanted", formula.replace("1+2", "1-2"));
  assert.equal((await check(page, file)).state, "other");
});

test("the box reads every form that family writes", async () => {
  const searches = [
    "--iota 2+3*sqrt(-17) --k 13 --root 14 --gamma 1..30 --n 10..14",
    "--iota (1+sqrt(-7))/2 --gamma 2 --n 2..40",
    "--iota (-1-sqrt(-15))/2 --gamma -9..-1 --n 2..40",
    "--iota 2+I --k 4 --gamma 1..20 --n 10..14",
    "--iota 2+sqrt(-3) --k 3 --gamma 3-3*sqrt(-3) --n 2..60",
    "--iota 3+sqrt(-8) --k 2 --gamma -6*sqrt(-2) --n 2..40",
  ];
  const formulas = searches.flatMap((search) => {
    const options = search.split(/ (?=--)/).map((option) => option.replace(" ", "="));
    const lines = ecprove("family", ...options, "--survivors", "-", "--out", scratch()).split("\n");
    assert.match(lines[0], /^norm\(/, search);
    return lines.slice(0, 6);
  });
  formulas.push(table("examples/family/primes.tsv")[0][5]);
  const ours = await readings(formulas);
  formulas.forEach((formula, i) => assert.equal(ours[i], ecprove("eval", formula), formula));
});

test("a formula that is doubtful, or is no integer, is refused", async () => {
  assert.deepEqual(await readings(["norm(2+sqrt(-7))", "norm(sqrt(-28)/2-sqrt(4))"]), ["11", "11"]);
  const refused = [
    "norm(5)", "norm(I^2)", "norm(sqrt(-7)+sqrt(-3))", "norm((1+sqrt(-5))/2)", "2+sqrt(-7)",
    "norm(2+3I)", "norm(2+3sqrt(-7))", "norm(I(5))", "I359", "N(2+I)", "norm 2+I", "norm(2+I",
    "norm(2,1)", "norm()", "norm(2^I)", "norm(sqrt(I))", "norm(I!)", "norm((2+I)^(-1))",
    "norm((2+I)^10^2)", "norm((2+I)^(10^10))", "norm((1+sqrt(2))^(10^10))", "norm(1+sqrt(2))",
    "norm(1+sqrt(2^40+1))", "norm(2+I) 5", "norm(2+I)\nnorm(3+I)", "-3+norm(2+I)", "norm(I/0)",
  ];
  const ours = await readings(refused);
  assert.deepEqual(refused.filter((_, i) => ours[i] !== null), []);
});

test("random formulas have ecprove's value wherever the box reads them", async () => {
  const below = random(521);
  /** @template T @param {T[]} choices */
  const pick = (choices) => choices[below(choices.length)];
  /** @param {string[]} roots @param {number} depth @returns {string} */
  const formula = (roots, depth) => {
    if (depth === 0) return below(2) === 0 ? pick(roots) : `${below(12)}`;
    const [a, b] = [formula(roots, depth - 1), formula(roots, below(depth))];
    return pick([
      `${a}+${b}`, `${a}+${b}`, `${a}-${b}`, `${a}*${b}`, `(${a})*(${b})`, `(-${a})`,
      `(${a})^${below(6)}`, `(-${pick(roots)}^2+${b})`, `(${a})/2`, `(${a})*(${b})/(${b})`,
    ]);
  };
  const fields = [
    ["I", "sqrt(-4)"], ["sqrt(-7)", "((1+sqrt(-7))/2)"], ["sqrt(-12)", "sqrt(-3)"],
    ["sqrt(-17)"], ["sqrt(5)", "sqrt(9)"], ["sqrt(8)", "sqrt(2)"],
  ];
  const formulas = Array.from({ length: 300 }, () => `norm(${formula(pick(fields), 3)})`);
  const ours = await readings(formulas);
  const read = formulas.map((text, i) => [text, ours[i]]).filter(([, value]) => value !== null);
  assert.ok(read.length >= 100, `${read.length}`);
  for (const [text, value] of read) assert.equal(value, evaluated(`${text}`), `${text}`);
});
