// A scratch directory for sites, and a web server for it.

import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { extname, join } from "node:path";
import { pathToFileURL } from "node:url";

import { scratch } from "./browser.js";

const root = scratch();

/** A path in the directory. @param {string} path */
export const at = (path) => join(root, path);

const server = createServer(async (request, response) => {
  const path = at(new URL(request.url ?? "", "http://127.0.0.1").pathname);
  const bytes = await readFile(path).catch(() => null);
  const type = extname(path) === ".html" ? "text/html" : "application/octet-stream";
  response.writeHead(bytes ? 200 : 404, { "content-type": type }).end(bytes);
});
await once(server.listen(0, "127.0.0.1").unref(), "listening");
const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());

/** The address of a site's index on the server. @param {string} site */
export const served = (site) => `http://127.0.0.1:${port}/${site}/index.html`;
/** Its address on the disk. @param {string} site */
export const onDisk = (site) => pathToFileURL(at(`${site}/index.html`)).href;
