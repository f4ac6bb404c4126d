/** An object store under a prefix of an S3 bucket. Credentials, region and endpoint come from the SDK's own chain. */

import * as s3 from "@aws-sdk/client-s3";
import { createReadStream } from "node:fs";
import { readFile, stat } from "node:fs/promises";
import { setTimeout as sleep } from "node:timers/promises";
import type { PathGuard } from "../folder.ts";
import type { InputCache } from "../input-cache.ts";
import { byKey, checkKey, parseS3Url } from "../keys.ts";
import {
  type BucketAccess,
  type FolderListing,
  type ListOptions,
  type ObjectInfo,
  type ObjectStore,
  type ReadOptions,
  StoreError,
  type WriteCondition,
} from "../store.ts";
import { BucketClient } from "./client.ts";
import { Downloader, joined } from "./download.ts";
import { asS3Error, statusOf } from "./faults.ts";
import { listPage, type PageRequest } from "./listing.ts";

const MIB = 1 << 20;
const PART_BYTES = 16 * MIB;
const MAX_PARTS = 10_000;
const MAX_COPY_BYTES = 5 * 1024 * MIB;
const COPY_PART_BYTES = 1024 * MIB;
const MAX_KEYS_PER_PAGE = 1000;
const MAX_KEYS_PER_DELETE = 1000;
const DELETE_TRIES = 4;
const DELETE_PAUSE_MS = 200;
const TRANSIENT_ERRORS = ["InternalError", "ServiceUnavailable", "SlowDown"];

export class S3Store implements ObjectStore {
  /** False once a probe has shown that the server ignores conditions. Conditional writes then fail as `unsupported`. */
  hasConditionalWrites = true;
  readonly #sdk: s3.S3Client;
  readonly #downloader: Downloader;
  readonly #bucket: string;
  readonly #prefix: string;

  static async open(url: string, guard?: PathGuard, access?: BucketAccess, cache?: InputCache): Promise<S3Store> {
    return new S3Store(url, await BucketClient.open(parseS3Url(url).bucket, access), guard, cache);
  }

  private constructor(
    readonly url: string,
    private readonly client: BucketClient,
    private readonly guard?: PathGuard,
    private readonly cache?: InputCache,
  ) {
    const { bucket, prefix } = parseS3Url(url);
    this.#sdk = client.sdk;
    this.#downloader = new Downloader(client);
    this.#bucket = bucket;
    this.#prefix = prefix === "" ? "" : `${prefix}/`;
  }

  localPath(): undefined {
    return undefined;
  }

  async stat(key: string): Promise<ObjectInfo | undefined> {
    if (key === "") return undefined;
    try {
      const head = await this.#sdk.send(new s3.HeadObjectCommand(this.#address(key)));
      return describe(key, head.ContentLength, head.ETag, head.LastModified);
    } catch (error) {
      const fault = this.#fault(error, key);
      if (fault.fault === "missing") return undefined;
      throw fault;
    }
  }

  async list(prefix: string, { limit = Infinity }: ListOptions = {}): Promise<ObjectInfo[]> {
    const found: ObjectInfo[] = [];
    for await (const { objects } of this.#pages(prefix, { MaxKeys: limit < MAX_KEYS_PER_PAGE ? limit : undefined })) {
      if (found.push(...objects) >= limit) break;
    }
    // Not every server lists in byte order.
    return found.sort(byKey).slice(0, limit);
  }

  async listFolder(prefix: string): Promise<FolderListing> {
    const pages = await Array.fromAsync(this.#pages(prefix, { Delimiter: "/" }));
    const folders = new Set(pages.flatMap((page) => page.folders));
    return { objects: pages.flatMap((page) => page.objects).sort(byKey), folders: [...folders].sort() };
  }

  async *#pages(prefix: string, options: Partial<PageRequest>): AsyncGenerator<FolderListing> {
    const request = { ...options, Prefix: this.#prefix + checkKey(prefix) };
    const relative = (fullKey: string) => fullKey.slice(this.#prefix.length);
    let ContinuationToken: string | undefined;
    do {
      const page = await this.#translatingErrors(
        prefix,
        () => listPage(this.client, { ...request, ContinuationToken }),
      );
      // Consoles make an empty object ending in a slash to stand for a folder.
      const objects = page.objects.filter(({ key }) => !key.endsWith("/") && this.#allows(relative(key)));
      const folders = page.folders.map(relative).filter((folder) => this.#allows(folder));
      yield { objects: objects.map((object) => ({ ...object, key: relative(object.key) })), folders };
      ContinuationToken = page.nextToken;
    } while (ContinuationToken);
  }

  async read(key: string, options: ReadOptions = {}): Promise<Uint8Array> {
    if (this.cache) return joined(await Array.fromAsync(this.stream(key, options)));
    return joined((await Array.fromAsync(this.#blocks(key, options))).flat());
  }

  async *stream(key: string, options: ReadOptions = {}): AsyncIterable<Uint8Array> {
    const { range, version } = options;
    if (!this.cache || !range || !version) return yield* this.#download(key, options);
    const { Bucket, Key } = this.#address(key);
    yield* this.cache.stream(
      `${version} ${Bucket}/${Key}`,
      range,
      (range) => this.#download(key, { ...options, range }),
    );
  }

  async *#download(key: string, options: ReadOptions): AsyncIterable<Uint8Array> {
    for await (const packets of this.#blocks(key, options)) yield joined(packets);
  }

  async *#blocks(key: string, options: ReadOptions): AsyncGenerator<readonly Uint8Array[]> {
    try {
      yield* this.#downloader.blocks(this.#address(key).Key, options);
    } catch (error) {
      throw options.signal?.aborted ? options.signal.reason : this.#fault(error, key);
    }
  }

  async write(key: string, bytes: Uint8Array, condition?: WriteCondition): Promise<string> {
    if (condition && !this.hasConditionalWrites) {
      throw new StoreError("unsupported", `The server of ${this.url} ignores the conditions of a write.`);
    }
    const headers = condition && ("ifVersion" in condition ? { IfMatch: condition.ifVersion } : { IfNoneMatch: "*" });
    try {
      const put = await this.#sdk.send(new s3.PutObjectCommand({ ...this.#address(key), Body: bytes, ...headers }));
      return put.ETag ?? "";
    } catch (error) {
      // `If-Match` on a deleted object is answered with 404. So is any write to a missing bucket.
      const isDeleted = headers && "IfMatch" in headers && statusOf(error) === 404 &&
        asS3Error(error).name !== "NoSuchBucket";
      throw isDeleted ? new StoreError("changed", `${this.url}/${key} has changed.`) : this.#fault(error, key);
    }
  }

  async upload(key: string, file: string): Promise<void> {
    const { size } = await stat(file);
    if (size <= PART_BYTES) return void await this.write(key, await readFile(file));
    const { Upload } = await import("@aws-sdk/lib-storage");
    // The upload reports a failed read itself. One that it abandons raises an error too, which nobody needs to hear.
    const Body = createReadStream(file, { highWaterMark: MIB }).on("error", () => {});
    const params = { ...this.#address(key), Body };
    const partSize = Math.max(PART_BYTES, Math.ceil(size / MAX_PARTS));
    await this.#translatingErrors(key, () => new Upload({ client: this.#sdk, params, partSize, queueSize: 3 }).done())
      .finally(() => Body.destroy());
  }

  async move(from: string, to: string): Promise<void> {
    const source = await this.stat(from);
    if (!source) throw new StoreError("missing", `${this.url}/${from} does not exist.`);
    await this.promote(from, to, source.bytes);
    await this.#translatingErrors(from, () => this.#sdk.send(new s3.DeleteObjectCommand(this.#address(from))));
  }

  async promote(from: string, to: string, bytes: number): Promise<void> {
    const CopySource = `${this.#bucket}/${this.#address(from).Key}`.split("/").map(encodeURIComponent).join("/");
    await this.#translatingErrors(from, async () => {
      if (bytes > MAX_COPY_BYTES) await this.#copyInParts(CopySource, bytes, to);
      else await this.#sdk.send(new s3.CopyObjectCommand({ ...this.#address(to), CopySource }));
    }).catch(async (error: StoreError) => {
      // Some servers answer a copy of a missing object with 400.
      const isGone = error.fault === "denied" && await this.stat(from).then((found) => !found, () => false);
      throw isGone ? new StoreError("missing", `${this.url}/${from} does not exist.`) : error;
    });
  }

  async delete(keys: readonly string[]): Promise<void> {
    for (let start = 0; start < keys.length; start += MAX_KEYS_PER_DELETE) {
      const batch = keys.slice(start, start + MAX_KEYS_PER_DELETE);
      await this.#translatingErrors(batch[0], () => this.#deleteBatch(batch.map((key) => this.#address(key).Key)));
    }
  }

  /** The request succeeds even when some of its keys fail, so its own retries do not cover those. */
  async #deleteBatch(fullKeys: readonly (string | undefined)[], triesLeft = DELETE_TRIES): Promise<void> {
    const Delete = { Objects: fullKeys.map((Key) => ({ Key })), Quiet: true };
    const command = new s3.DeleteObjectsCommand({ Bucket: this.#bucket, Delete });
    const { Errors = [] } = await this.#sdk.send(command);
    const failed = Errors.filter(({ Code }) => Code !== "NoSuchKey");
    if (failed.length === 0) return;
    const permanent = failed.find(({ Code = "" }) => triesLeft === 1 || !TRANSIENT_ERRORS.includes(Code));
    if (permanent) {
      const cause = Object.assign(new Error(permanent.Message), { name: permanent.Code });
      throw this.client.fault(cause, `s3://${this.#bucket}/${permanent.Key}`);
    }
    await sleep(DELETE_PAUSE_MS);
    await this.#deleteBatch(failed.map(({ Key }) => Key), triesLeft - 1);
  }

  async #copyInParts(CopySource: string, bytes: number, to: string): Promise<void> {
    const { UploadId } = await this.#sdk.send(new s3.CreateMultipartUploadCommand(this.#address(to)));
    const upload = { ...this.#address(to), UploadId };
    const Parts: s3.CompletedPart[] = [];
    for (let start = 0; start < bytes; start += COPY_PART_BYTES) {
      const PartNumber = Parts.length + 1;
      const CopySourceRange = `bytes=${start}-${Math.min(start + COPY_PART_BYTES, bytes) - 1}`;
      const command = new s3.UploadPartCopyCommand({ ...upload, PartNumber, CopySource, CopySourceRange });
      Parts.push({ PartNumber, ETag: (await this.#sdk.send(command)).CopyPartResult?.ETag });
    }
    await this.#sdk.send(new s3.CompleteMultipartUploadCommand({ ...upload, MultipartUpload: { Parts } }));
  }

  #allows(key: string): boolean {
    return this.guard?.(`${this.url}/${key}`) ?? true;
  }

  #address(key: string): { Bucket: string; Key: string } {
    if (!this.#allows(key)) throw new StoreError("forbidden", `${this.url}/${key} is inside Pavesa's own store.`);
    return { Bucket: this.#bucket, Key: this.#prefix + checkKey(key) };
  }

  #translatingErrors<T>(key: string, request: () => Promise<T>): Promise<T> {
    return request().catch((error: unknown) => Promise.reject(this.#fault(error, key)));
  }

  #fault(error: unknown, key: string): StoreError {
    return this.client.fault(error, `${this.url}/${key}`);
  }
}

function describe(key: string, bytes = 0, version = "", modified?: Date): ObjectInfo {
  return { key, bytes, version, modifiedMs: modified?.getTime() ?? 0 };
}
