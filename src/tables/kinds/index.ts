import type { FileKind } from '../kind.js';
import { csv, tsv } from './csv/index.js';
import { json, jsonLines } from './json/index.js';
import { mysqldump } from './mysqldump/index.js';
import { parquet } from './parquet/index.js';
import { pgdump } from './pgdump/index.js';
import { text } from './text/index.js';

/** A kind loads its reader in `pass`, so listing it here costs nothing. */
export const KINDS: readonly FileKind[] = [csv, tsv, jsonLines, json, pgdump, mysqldump, parquet, text];
