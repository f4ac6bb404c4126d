import { resolve } from "node:path";
import { FolderStore, type PathGuard, realPathOf } from "./folder.ts";
import type { InputCache } from "./input-cache.ts";
import { isS3Url, parseS3Url } from "./keys.ts";
import { type BucketAccess, type ObjectStore, StoreError } from "./store.ts";

/** Opens a folder or an `s3://` prefix, without reading or creating anything. */
export async function openStore(
  url: string,
  guard?: PathGuard,
  access?: BucketAccess,
  cache?: InputCache,
): Promise<ObjectStore> {
  const canonical = await canonicalUrl(url);
  if (!isS3Url(canonical)) return new FolderStore(canonical, guard);
  const { S3Store } = await import("./s3/store.ts");
  return await S3Store.open(canonical, guard, access, cache);
}

/** The canonical form of a folder or a prefix, so that addresses can be compared as text. */
export async function canonicalUrl(url: string): Promise<string> {
  if (isS3Url(url)) {
    const { bucket, prefix } = parseS3Url(url);
    return prefix === "" ? `s3://${bucket}` : `s3://${bucket}/${prefix}`;
  }
  if (url.includes("://")) throw new StoreError("forbidden", `${url} is neither a folder nor an s3:// address.`);
  return await realPathOf(resolve(url));
}
