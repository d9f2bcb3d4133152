/** Which Parquet files of a folder are parts of one table. */
import { existsSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { partitionOf, partitionsOf } from '../../tables/partitions.js';

export interface Dataset {
  /** Its folder. */
  readonly path: string;
  /** Its key under a policy's `files`: its path below the folder that was given, or that folder's own name. */
  readonly name: string;
  /** Its path below the folder that was given, which may be empty. */
  readonly below: string;
}

/** As Spark, Hive, Trino, Arrow, Dask, DuckDB and Polars name their files. */
const PART_NAME = /^(?:part[-._]\d|data_[\da-f]+[-._]|\d+[-._]|[\da-f]{32}|[\da-f]{8}-[\da-f]{4}-)/i;
const MARKERS = ['_SUCCESS', '_metadata', '_common_metadata'];

export const isParquetName = (path: string) => /\.parquet$/i.test(path);

/** `name` is the file's path below the folder `given`. */
export function datasetOf(given: string, name: string): Dataset | undefined {
  if (!isParquetName(name)) return undefined;
  const folders = name.split('/').slice(0, -1);
  const depth = folders.findIndex(partitionOf);
  const below = (depth < 0 ? folders : folders.slice(0, depth)).join('/');
  const path = join(given, below);
  const isPart =
    depth >= 0 ||
    PART_NAME.test(basename(name)) ||
    isParquetName(path) ||
    MARKERS.some((marker) => existsSync(join(path, marker)));
  return isPart ? { path, below, name: below || basename(resolve(rootAbove(given))) } : undefined;
}

/** The folder itself, unless it is a partition. */
export function rootAbove(folder: string): string {
  let root = /^\.{0,2}$/.test(basename(folder)) ? resolve(folder) : join(folder, '.');
  while (partitionOf(basename(root))) root = dirname(root);
  return /^\.{1,2}$/.test(basename(root)) ? resolve(root) : root.replace(/(?<=.)[\\/]$/, '');
}

export const partitionKeysOf = (name: string) => partitionsOf(name).map(({ key }) => key);

/** The same for two names that differ only in what they escape, or in the values of the `ignored` partitions. */
export function partKey(name: string, ignored: readonly string[] = []): string {
  const parts = name.split('/').map((one) => partitionOf(one) ?? one);
  return JSON.stringify(parts, (_, part) => (ignored.includes(part?.key) ? [part.key] : part));
}
