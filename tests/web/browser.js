// What the tests share: Chromium, the programs, and ways to work the page.

import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

import { chromium } from "playwright-core";

/** @typedef {import("playwright-core").Page} Page */

/** A path below the project's root. @param {string} path */
export const project = (path) => resolve(fileURLToPath(new URL("../..", import.meta.url)), path);

export const VERIFIER = pathToFileURL(project("prover/web/verify.html")).href;

/** A browser's program: that in `variable`, or else `name` on the PATH. */
export function installed(/** @type {string} */ variable, /** @type {string} */ name) {
  const places = (process.env.PATH ?? "").split(delimiter).map((place) => join(place, name));
  const path = process.env[variable] || places.find((place) => existsSync(place));
  if (!path) throw new Error(`there is no ${name}: scripts/test-web installs it`);
  return path;
}

/** Starts Chromium. */
export function launch() {
  const executablePath = installed("CHROMIUM", "chromium");
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
}

/** A seeded source of whole numbers below a bound, by xorshift. @param {number} seed not 0 */
export function random(seed) {
  return (/** @type {number} */ bound) => {
    seed ^= seed << 13;
    seed ^= seed >>> 17;
    seed ^= seed << 5;
    return (seed >>> 0) % bound;
  };
}

/** A directory that goes when the process ends. */
export function scratch() {
  const directory = mkdtempSync(join(tmpdir(), "ecprove-web-"));
  process.on("exit", () => rmSync(directory, { recursive: true }));
  return directory;
}

/** Runs a program of the debug build. @param {string} name @param {string[]} words */
export function program(name, ...words) {
  const path = join(project(process.env.CARGO_TARGET_DIR ?? "target"), "debug", name);
  const done = spawnSync(path, words, { encoding: "utf8", maxBuffer: 2 ** 28 });
  if (done.error) throw done.error;
  return done;
}

/** What ecprove prints, when it succeeds. @param {string[]} words */
export function ecprove(...words) {
  const { status, stdout, stderr } = program("ecprove", ...words);
  if (status !== 0) throw new Error(`ecprove exited with ${status}: ${stderr}`);
  return stdout.trim();
}

/** The rows of a table, without its header. @param {string} path */
export const table = (path) =>
  readFileSync(project(path), "utf8").trimEnd().split("\n").slice(1).map((row) => row.split("\t"));

/** The paths of the certificates in one of the project's folders. @param {string} folder */
export const filesIn = (folder) => readdirSync(project(folder))
  .filter((name) => /\.(cbor|hex)$/.test(name)).map((name) => project(`${folder}/${name}`));

/** What `ecverify --json` says of each file. @param {string[]} paths */
export function ecverify(paths) {
  const lines = program("ecverify", "--json", ...paths).stdout.trimEnd().split("\n");
  if (lines.length !== paths.length) throw new Error(`ecverify printed ${lines.length} lines`);
  return lines.map((line) => JSON.parse(line));
}

/**
 * The state that the page must show, and the start of its reason, where ecverify refuses a file.
 * @param {{check: string, step?: number, reason: string}} theirs
 */
export function refusal({ check: label, step, reason }) {
  if (/use `ecprove convert`/.test(reason)) return { state: "unchecked", start: "This looks like" };
  const what = new Map([["limit", "is past a limit"], ["decode", "cannot be decoded"]]);
  const where = step ? `Step ${step}` : "The certificate";
  const mayBeProof = label === "limit" || /unknown version [1-9]|compressed/.test(reason);
  const start = `${where} ${what.get(label) ?? `fails check ${label}`}: `;
  return { state: mayBeProof ? "unchecked" : "rejected", start };
}

/** Hands over a file, by its path or bytes. @param {Page} page @param {string | Buffer} file */
export function give(page, file, name = "certificate") {
  const chosen = typeof file === "string" ? file : { name, mimeType: "", buffer: file };
  return page.setInputFiles("#file", chosen);
}

/** Runs in a page. It waits for a verdict, and returns the result's visible text by id. */
export async function settledResult() {
  const result = /** @type {HTMLElement} */ (document.getElementById("result"));
  const isSettled = () => !["running", "comparing", undefined].includes(result.dataset.state);
  await new Promise((settle) => {
    if (isSettled()) settle(null);
    new MutationObserver((_, observer) => isSettled() && settle(observer.disconnect()))
      .observe(result, { attributes: true });
  });
  const shown = [...result.querySelectorAll("[id]")].filter((part) => part.checkVisibility());
  const texts = Object.fromEntries(shown.map((part) => [part.id, part.textContent]));
  return /** @type {Record<string, string>} */ ({ ...texts, state: result.dataset.state });
}

/** @param {Page} page */
export const outcome = (page) => page.evaluate(settledResult);

/** @param {Page} page @param {string | Buffer} file @param {string} [name] */
export async function check(page, file, name) {
  await give(page, file, name);
  return outcome(page);
}
