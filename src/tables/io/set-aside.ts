import { existsSync, linkSync, renameSync, rmSync } from 'node:fs';
import { systemCode } from '../../errors.js';
import { attempt } from './output.js';

/** Gives a file the first free numbered name, such as `bad.1.csv`, and returns that name. */
export function setAside(path: string, isTaken = (_name: string) => false): string {
  const [, stem, ending] = /^(.*?[^\\/])((?:\.[^.\\/]+)?(?:\.gz|\.pending)?)$/s.exec(path) as RegExpExecArray;
  return attempt(path, () => {
    for (let number = 1; ; number++) {
      const name = `${stem}.${number}${ending}`;
      if (existsSync(name) || isTaken(name)) continue;
      try {
        // A link, unlike a rename, never overwrites a file that has appeared meanwhile.
        linkSync(path, name);
        rmSync(path);
      } catch (error) {
        if (systemCode(error) === 'EEXIST') continue;
        renameSync(path, name);
      }
      return name;
    }
  });
}
