import { stat } from "node:fs/promises";
import { type DataRoots, isS3Url, type ObjectStore, openDataRoots, openStore } from "../store/mod.ts";
import { CommandError } from "./exit.ts";
import type { StorageOptions } from "./options.ts";

export interface Storage {
  readonly store: ObjectStore;
  readonly data: DataRoots;
}

export async function openStorage(options: StorageOptions, inputCacheBytes = 0): Promise<Storage> {
  for (const root of options.data.filter((root) => !isS3Url(root))) {
    const isFolder = await stat(root).then((found) => found.isDirectory(), () => false);
    if (!isFolder) throw new CommandError(`--data ${root}: there is no such folder.`);
  }
  const isFile = await stat(options.store).then((found) => !found.isDirectory(), () => false);
  if (isFile) throw new CommandError(`--store ${options.store}: it is a file, not a folder.`);
  const roots = [
    ...options.data,
    ...(options.publicData ?? []).map((url) => ({ url, access: "unsigned" as const })),
    ...(options.requesterPaysData ?? []).map((url) => ({ url, access: "requesterPays" as const })),
  ];
  return { store: await openStore(options.store), data: await openDataRoots(roots, options.store, inputCacheBytes) };
}
