// Runs the page's reader of the expected number, without a browser, for the test of random lists.
// It takes a JSON array of texts, and prints one of their numbers, with null for each refusal.

import { readFileSync } from "node:fs";
import { runInNewContext } from "node:vm";

const page = readFileSync(new URL("../../prover/web/verify.html", import.meta.url), "utf8");
const script = (/** @type {string} */ id) =>
  page.split(`<script id="${id}">`)[1].split("</script>")[0];
const reading = `texts.map((text) => {
  try {
    return readExpected(text).toString();
  } catch (fault) {
    if (fault instanceof Rejection) return null;
    throw fault;
  }
})`;
const texts = JSON.parse(readFileSync(0, "utf8"));
const code = ["integers", "walk", "formulas", "expected"].map(script).join("") + reading;
const numbers = runInNewContext(code, { texts });
console.log(JSON.stringify(numbers));
