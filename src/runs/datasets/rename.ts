/** The folders of a dataset's output are named by the same converter that converts its cells. */
import { SetupError } from '../../errors.js';
import { columnError } from '../../tables/errors.js';
import type { Cell, Field, Row } from '../../tables/kind.js';
import { foldPath } from '../../tables/names.js';
import { folderWith, NULL_PARTITION, partitionOf } from '../../tables/partitions.js';
import type { Backend } from '../backends/backend.js';
import { CellReplacer } from '../convert/replace-cells.js';
import { type FileRun, tweakColumnsOf } from '../file-run.js';
import { binderOfRun } from '../run-rules.js';

const MAX_NAME_BYTES = 255;

/** The run with those of the keys that it names. Policies from before partitions were columns name none. */
export function withPartitions(run: FileRun, keys: readonly string[] = []): FileRun {
  if (keys.length === 0) return run;
  const binder = binderOfRun(run);
  const names = new Set(binder.all.map(({ name }) => name));
  const partitions = keys.filter((key) => names.has(binder.fieldAt(key).name));
  return { ...run, partitions: partitions.length > 0 ? partitions : undefined };
}

/** A part's manifest also tells of its folders' names, so the part cannot move on without them. */
export function refuseLeavingFolders(run: FileRun, covered: readonly string[] = []): void {
  const path = run.partitions?.find(
    (key) => !covered.includes(key) && binderOfRun(run).fieldAt(key).treatment !== 'keep',
  );
  if (path !== undefined)
    throw columnError({ path }, "is in the name of a folder above the file. Give the dataset's own folder.");
}

function checkTreatment(path: string, field: Field, run: FileRun, keys: readonly string[]): void {
  const refuse = (cause: string) => columnError({ path }, `is in the names of folders, so ${cause}`);
  if (field.treatment === 'erase')
    throw refuse('it cannot be erased. Tokenize it, or write the dataset again without that partition.');
  if (field.treatment !== 'convert') return;
  if (field.hasCases || field.json) throw refuse('it takes no cases and no json.');
  if (field.isRandom) throw refuse('it takes no random value.');
  const tweaks = [field.tweakField ?? [], tweakColumnsOf(run)].flat();
  if (tweaks.some((tweak) => !keys.some((key) => foldPath(key) === foldPath(tweak))))
    throw refuse("its tweak can only come from another folder's name: a file's rows must stay together.");
}

/** What the part `name`, a path below its dataset's folder or one above that, is called once `run` has converted it. */
export async function renamedPart(name: string, run: FileRun, backend: Backend): Promise<string> {
  const { partitions: keys = [] } = run;
  if (keys.length === 0) return name;
  const binder = binderOfRun(run);
  const folders = name.split('/');
  const cells = new Map<number, Cell>();
  for (const [depth, folder] of folders.slice(0, -1).entries()) {
    const partition = partitionOf(folder);
    if (!partition || !keys.includes(partition.key)) continue;
    if (folders.slice(depth + 1, -1).some((other) => partitionOf(other)?.key === partition.key))
      throw columnError({ path: partition.key }, 'is in the names of two folders, one inside the other.');
    const field = binder.fieldAt(partition.key);
    checkTreatment(partition.key, field, run, keys);
    if (field.treatment !== 'keep') cells.set(depth, { field, value: partition.value });
  }
  const row: Row = { line: 1, isData: true, cells: [...cells.values()] };
  await new CellReplacer(run, backend, undefined).replace([row]);
  if (row.error) throw new SetupError(`The folder of column "${row.error.column}": ${row.error.cause}`);
  for (const [depth, { field, replacement }] of cells) {
    if (typeof replacement !== 'string') continue;
    folders[depth] = folderWith(folders[depth], replacement);
    if (replacement === NULL_PARTITION || Buffer.byteLength(folders[depth]) > MAX_NAME_BYTES)
      throw columnError({ path: field.name }, 'has a result that cannot be the name of a folder.');
  }
  return folders.join('/');
}
