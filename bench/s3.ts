/** The benchmark's data and store on the test S3 server, behind a proxy with a cloud's latency. */

import { copyFileSync, readdirSync } from "node:fs";
import { mkdir, writeFile } from "node:fs/promises";
import { dirname, join, relative } from "node:path";
import { openStore } from "../src/store/mod.ts";
import { temporaryFolder } from "../tests/rigs/processes.ts";
import { startS3 } from "../tests/rigs/s3.ts";
import { CLOUD_LATENCY, startS3Proxy } from "../tests/rigs/s3-proxy.ts";
import { OUTPUT } from "./workloads.ts";

export type SlowStore = Awaited<ReturnType<typeof putOnSlowStore>>;

export async function putOnSlowStore(folder: string) {
  const s3 = await startS3();
  const data = await openStore(s3.newUrl());
  const copy = join(temporaryFolder(), "copy");
  for (const file of readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile())) {
    const key = relative(folder, join(file.parentPath, file.name));
    if (key.startsWith(`${OUTPUT}/`) || key.startsWith("tpcds/")) continue;
    // Uploading may use the file up.
    copyFileSync(join(folder, key), copy);
    await data.upload(key, copy);
  }

  return {
    data: data.url,
    store: s3.newUrl(),
    proxy: await startS3Proxy(s3, { ...CLOUD_LATENCY }),
    deleteSaved: async () => await data.delete((await data.list(`${OUTPUT}/`)).map(({ key }) => key)),
    /** Brings what was saved to the local folder, where it can be checked. */
    async fetchSaved(): Promise<void> {
      for (const { key } of await data.list(`${OUTPUT}/`)) {
        await mkdir(dirname(join(folder, key)), { recursive: true });
        await writeFile(join(folder, key), data.stream(key));
      }
    },
  };
}
