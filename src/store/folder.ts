/** An object store in a local folder. */

import { Buffer } from "node:buffer";
import { randomUUID } from "node:crypto";
import type { BigIntStats } from "node:fs";
import * as fs from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { errorCode, folderFault } from "./folder-faults.ts";
import { withFileLock } from "./folder-lock.ts";
import { versionOf } from "./folder-version.ts";
import { byKey, checkKey } from "./keys.ts";
import {
  type FolderListing,
  type ListOptions,
  type ObjectInfo,
  type ObjectStore,
  type ReadOptions,
  StoreError,
  type WriteCondition,
} from "./store.ts";
import { currentUsage } from "./usage.ts";

/** Marks half-written files and locks, which are not objects. */
const WORK_PREFIX = ".pavesa-work-";
const STREAM_CHUNK_BYTES = 1 << 20;
const ABANDONED_TEMPORARY_MS = 3_600_000;
const FOLDER_RACE_RETRIES = 5;

/** Says whether a file, given by its real path with links resolved, may be used. */
export type PathGuard = (realPath: string) => boolean;

export class FolderStore implements ObjectStore {
  constructor(readonly url: string, private readonly guard?: PathGuard) {}

  localPath(key: string): string {
    return join(this.url, checkKey(key));
  }

  async stat(key: string): Promise<ObjectInfo | undefined> {
    const stats = await this.#statOf(this.localPath(key));
    return stats?.isFile() ? describe(key, stats) : undefined;
  }

  async list(prefix: string, { limit }: ListOptions = {}): Promise<ObjectInfo[]> {
    if (limit !== undefined) return await this.#listFirst(prefix, limit);
    const folder = prefix.slice(0, prefix.lastIndexOf("/") + 1);
    currentUsage().lists++;
    const found = await this.#walk(folder, prefix.slice(folder.length), []);
    return found.sort(byKey);
  }

  async #listFirst(prefix: string, limit: number): Promise<ObjectInfo[]> {
    const { objects, folders } = await this.listFolder(prefix);
    for (const folder of folders) {
      if (objects.length >= limit) break;
      for (const object of await this.#listFirst(folder, limit - objects.length)) objects.push(object);
    }
    return objects.sort(byKey).slice(0, limit);
  }

  async listFolder(prefix: string): Promise<FolderListing> {
    const folder = prefix.slice(0, prefix.lastIndexOf("/") + 1);
    const parts = folder.split("/").slice(0, -1);
    const above = await Promise.all(
      parts.map((_, depth) => realPathOf(this.localPath(parts.slice(0, depth).join("/")))),
    );
    const folders: string[] = [];
    currentUsage().lists++;
    const objects = await this.#walk(folder, prefix.slice(folder.length), above, folders);
    return { objects: objects.sort(byKey), folders: folders.sort() };
  }

  async read(key: string, options: ReadOptions = {}): Promise<Uint8Array> {
    const chunks = await Array.fromAsync(this.#chunks(key, options, Infinity));
    return chunks[0] ?? new Uint8Array();
  }

  stream(key: string, options: ReadOptions = {}): AsyncIterable<Uint8Array> {
    return this.#chunks(key, options, STREAM_CHUNK_BYTES);
  }

  write(key: string, bytes: Uint8Array, condition?: WriteCondition): Promise<string> {
    countWrite(bytes.length);
    return this.#writeAtomically(key, (temporary) => fs.writeFile(temporary, bytes), async (temporary, path) => {
      const publish = async () => {
        await fs.rename(temporary, path);
        // Another writer may have deleted it already, and then no version matches.
        return (await this.stat(key))?.version ?? "";
      };
      if (!condition) return await publish();
      return await withFileLock(join(dirname(path), `${WORK_PREFIX}lock-${basename(path)}`), async () => {
        const expected = "ifVersion" in condition ? condition.ifVersion : undefined;
        if ((await this.stat(key))?.version !== expected) throw new StoreError("changed", `${path} has changed.`);
        return await publish();
      });
    });
  }

  async upload(key: string, file: string): Promise<void> {
    countWrite(Number((await this.#statOf(file))?.size ?? 0));
    await this.#moveIn(key, file);
  }

  async #moveIn(key: string, file: string): Promise<void> {
    const path = this.localPath(key);
    await this.#inFolderOf(path, () => fs.rename(file, path)).catch(async (error: unknown) => {
      if (errorCode(error) !== "EXDEV") throw folderFault(error, path);
      await this.#writeAtomically(key, (temporary) => fs.copyFile(file, temporary), fs.rename);
    });
  }

  async move(from: string, to: string): Promise<void> {
    if (!await this.stat(from)) throw new StoreError("missing", `${this.localPath(from)} does not exist.`);
    countWrite(0);
    await this.#moveIn(to, this.localPath(from));
    await this.delete([from]);
  }

  promote(from: string, to: string): Promise<void> {
    return this.move(from, to);
  }

  async delete(keys: readonly string[]): Promise<void> {
    const paths = keys.map((key) => this.localPath(key));
    const folders = new Set(paths.map((path) => dirname(path)));
    for (const folder of folders) await this.#checkPathGuard(folder);
    await Promise.all(paths.map((path) =>
      fs.unlink(path).catch((error: unknown) => {
        const fault = folderFault(error, path);
        if (fault.fault !== "missing") throw fault;
      })
    ));
    for (const folder of folders) await this.#removeIfEmpty(folder);
  }

  async *#chunks(key: string, options: ReadOptions, chunkBytes: number): AsyncGenerator<Uint8Array> {
    const path = this.localPath(key);
    let file: fs.FileHandle | undefined;
    try {
      await this.#checkPathGuard(path);
      const usage = currentUsage();
      usage.reads++;
      file = await fs.open(path);
      const { bytes, version } = describe(key, await file.stat({ bigint: true }));
      if ((options.version ?? version) !== version) throw new StoreError("changed", `${path} has changed.`);
      const end = Math.min(options.range?.end ?? bytes, bytes);
      for (let at = options.range?.start ?? 0; at < end; at += chunkBytes) {
        options.signal?.throwIfAborted();
        const length = Math.min(chunkBytes, end - at);
        usage.bytesRead += length;
        yield await readExactly(file, at, length, path);
      }
    } catch (error) {
      throw options.signal?.aborted ? error : folderFault(error, path);
    } finally {
      await file?.close();
    }
  }

  /**
   * `ancestors` are the real folders on the way here, so that a link back to one of them ends the walk.
   * Given `subfolders`, it adds those to the array instead of entering them.
   */
  async #walk(
    folder: string,
    namePrefix: string,
    ancestors: readonly string[],
    subfolders?: string[],
  ): Promise<ObjectInfo[]> {
    const path = this.localPath(folder);
    try {
      const real = await fs.realpath(path);
      if (ancestors.includes(real)) return [];
      const names = (await fs.readdir(path)).filter((name) => name.startsWith(namePrefix));
      const found = await Promise.all(names.map((name) => {
        return name.startsWith(WORK_PREFIX)
          ? this.#dropIfAbandoned(join(path, name))
          : this.#entries(folder + name, [...ancestors, real], subfolders);
      }));
      return found.flat();
    } catch (error) {
      const fault = folderFault(error, path);
      if (fault.fault === "missing") return [];
      throw fault;
    }
  }

  async #entries(key: string, ancestors: readonly string[], subfolders?: string[]): Promise<ObjectInfo[]> {
    const path = this.localPath(key);
    const own = await this.#statOf(path, fs.lstat);
    const stats = own?.isSymbolicLink() ? await this.#statOf(path) : own;
    if (!own || !stats) return [];
    const mayLeave = own.isSymbolicLink() || stats.isDirectory();
    if (mayLeave && this.guard && !this.guard(await realPathOf(path))) {
      // A link that leads out of the roots is listed, so that reading it fails instead of silently skipping it.
      return own.isSymbolicLink() ? [describe(key, own)] : [];
    }
    if (stats.isDirectory() && !subfolders) return await this.#walk(`${key}/`, "", ancestors);
    if (stats.isDirectory()) subfolders?.push(`${key}/`);
    return stats.isFile() ? [describe(key, stats)] : [];
  }

  /** Listings hide temporary files, so this is the only place that removes one whose writer was killed. */
  async #dropIfAbandoned(temporary: string): Promise<[]> {
    const stats = await this.#statOf(temporary, fs.lstat);
    if (stats && Date.now() - Number(stats.mtimeMs) > ABANDONED_TEMPORARY_MS) {
      await fs.unlink(temporary).then(() => this.#removeIfEmpty(dirname(temporary)), () => {});
    }
    return [];
  }

  #statOf(path: string, stat = fs.stat): Promise<BigIntStats | undefined> {
    return stat(path, { bigint: true }).catch((error: unknown) => {
      const fault = folderFault(error, path);
      if (fault.fault !== "missing") throw fault;
      return undefined;
    });
  }

  /** Fills a hidden file beside the object first, so that no reader sees half of it. */
  async #writeAtomically<T>(
    key: string,
    fill: (temporary: string) => Promise<void>,
    publish: (temporary: string, path: string) => Promise<T>,
  ): Promise<T> {
    const path = this.localPath(key);
    const temporary = join(dirname(path), WORK_PREFIX + randomUUID());
    try {
      await this.#inFolderOf(path, () => fill(temporary));
      return await publish(temporary, path);
    } catch (error) {
      await fs.unlink(temporary).catch(() => {});
      throw folderFault(error, path);
    }
  }

  /** Makes the folder on demand, and again if a `delete` elsewhere removes it in between. */
  async #inFolderOf(path: string, create: () => Promise<void>): Promise<void> {
    await this.#checkPathGuard(dirname(path));
    for (let retriesLeft = FOLDER_RACE_RETRIES;; retriesLeft--) {
      try {
        if (retriesLeft < FOLDER_RACE_RETRIES) await fs.mkdir(dirname(path), { recursive: true });
        return await create();
      } catch (error) {
        if (errorCode(error) !== "ENOENT" || retriesLeft === 0) throw error;
      }
    }
  }

  /** Removes a folder and its parents while they are empty, since an object store has no empty folders. */
  async #removeIfEmpty(folder: string): Promise<void> {
    if (folder.length <= this.url.length) return;
    const removed = await fs.rmdir(folder).then(() => true, () => false);
    if (removed) await this.#removeIfEmpty(dirname(folder));
  }

  async #checkPathGuard(path: string): Promise<void> {
    if (!this.guard || this.guard(await realPathOf(path))) return;
    throw new StoreError("forbidden", `${path} leads outside the data roots.`);
  }
}

/** Resolves the links in as much of the path as exists. */
export async function realPathOf(path: string): Promise<string> {
  try {
    return await fs.realpath(path);
  } catch (error) {
    const fault = folderFault(error, path);
    if (fault.fault !== "missing" || dirname(path) === path) throw fault;
    return join(await realPathOf(dirname(path)), basename(path));
  }
}

function countWrite(bytes: number): void {
  const usage = currentUsage();
  usage.writes++;
  usage.bytesWritten += bytes;
}

function describe(key: string, stats: BigIntStats): ObjectInfo {
  return { key, bytes: Number(stats.size), version: versionOf(stats), modifiedMs: Number(stats.mtimeMs) };
}

async function readExactly(file: fs.FileHandle, position: number, length: number, path: string): Promise<Uint8Array> {
  // Clearing new memory would take longer than reading into it.
  const bytes = new Uint8Array(Buffer.allocUnsafeSlow(length).buffer, 0, length);
  for (let filled = 0; filled < length;) {
    const { bytesRead } = await file.read(bytes, filled, length - filled, position + filled);
    if (bytesRead === 0) throw new StoreError("changed", `${path} was cut short while it was being read.`);
    filled += bytesRead;
  }
  return bytes;
}
