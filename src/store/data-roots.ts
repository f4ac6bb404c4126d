import { posix, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { realPathOf } from "./folder.ts";
import { InputCache } from "./input-cache.ts";
import { isS3Url, keyBelow, parseS3Url } from "./keys.ts";
import { canonicalUrl, openStore } from "./open.ts";
import { type DataRoot, type DataRoots, type Location, StoreError } from "./store.ts";

/** The folders of Pavesa's own store, which hold other jobs' data. */
const PRIVATE_FOLDERS = ["shuffle", "cache", "checkpoint", "results", "jobs", "blobs", "store-id"];

/** With `cacheBytes`, that much of what is read from S3 is kept in memory. */
export async function openDataRoots(given: readonly DataRoot[], storeUrl: string, cacheBytes = 0): Promise<DataRoots> {
  const roots = await Promise.all(given.map(async (root) => {
    const { url, access } = typeof root === "string" ? { url: root, access: undefined } : root;
    return { url: await canonicalUrl(url), access };
  }));
  const urls = [...new Set(roots.map(({ url }) => url))];
  const store = await canonicalUrl(storeUrl);
  // A store may share its folder or bucket with the data, and then only its own folders are out of bounds.
  const holdsRoot = urls.some((root) => keyBelow(store, root) !== undefined);
  const privateUrls = holdsRoot ? PRIVATE_FOLDERS.map((name) => `${store}/${name}`) : [store];

  const isPrivate = (url: string) => privateUrls.some((own) => keyBelow(own, url) !== undefined);
  const isAllowed = (url: string) => !isPrivate(url) && urls.some((root) => keyBelow(root, url) !== undefined);
  // Where roots overlap, one with its own kind of access is found first.
  const inOrder = roots.toSorted((a, b) => Number(b.access !== undefined) - Number(a.access !== undefined));
  const cache = cacheBytes >= 1 ? new InputCache(Math.floor(cacheBytes)) : undefined;
  const stores = await Promise.all(inOrder.map(({ url, access }) => openStore(url, isAllowed, access, cache)));

  async function locate(path: string): Promise<Location> {
    const written = absolute(path, urls[0]);
    const real = isS3Url(written) ? written : await realPathOf(written);
    if (isPrivate(real)) throw new StoreError("forbidden", `${path} is inside Pavesa's own store.`);
    // A link that stays inside keeps the name that the user gave it, with its extension and its key=value folders.
    for (const url of isAllowed(real) ? [written, real] : []) {
      for (const root of stores) {
        const key = keyBelow(root.url, url);
        if (key !== undefined) return { store: root, key, url };
      }
    }
    throw new StoreError("forbidden", `${path} is outside the data roots (${urls.join(", ")}). Add one with --data.`);
  }

  return { urls, locate };
}

/** Lists a root and reads from its first file. Says whether it has one. */
export async function checkReadable(data: DataRoots, url: string): Promise<boolean> {
  const { store, key } = await data.locate(url);
  const [first] = await store.list(key && `${key}/`, { limit: 1 });
  // A link that leads out of the roots is listed too, and is no fault of the root.
  await (first && store.read(first.key, { range: { start: 0, end: 1 } }).catch((error: unknown) => {
    if (!(error instanceof StoreError && error.fault === "forbidden")) throw error;
  }));
  return first !== undefined;
}

function absolute(path: string, firstRoot: string): string {
  if (path.includes("\0")) throw new StoreError("forbidden", "A path cannot contain a NUL character.");
  if (/^file:\/\/\//i.test(path)) return resolve(fileURLToPath(path));
  if (isS3Url(path)) {
    const { bucket, prefix } = parseS3Url(path);
    return `s3://${posix.join(bucket, prefix)}`;
  }
  const scheme = /^[a-z][a-z0-9+.-]*:\/\//i.exec(path);
  if (scheme) throw new StoreError("forbidden", `${path}: ${scheme[0]} is not supported. Use a folder or s3://.`);
  return isS3Url(firstRoot) && !path.startsWith("/")
    ? absolute(`${firstRoot}/${path}`, firstRoot)
    : resolve(isS3Url(firstRoot) ? "/" : firstRoot, path);
}
