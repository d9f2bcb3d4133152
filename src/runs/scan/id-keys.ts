/** JSON objects whose keys are generated ids. A staging copy keeps those, so one pattern can stand for them all. */
import { kindOf } from '../../formats/name/classify.js';
import { UUID } from './classification.js';
import { HeaderHint, wordsOf } from './headers.js';
import { isDictionaryText } from './words.js';

const OBJECT_ID = /^[\da-f]{24}$/;
const TYPED_CODE = /^([A-Za-z]{2,30})[-_:]([\w-]{4,24})$/;

/** Such as `CHART-x4Qk`. A code without a type before it may be a secret. */
function isTypedCode(key: string): boolean {
  const [, type, code] = TYPED_CODE.exec(key) ?? [];
  if (!code || !/[a-z]/.test(code) || !/[A-Z]/.test(code) || !isDictionaryText(type)) return false;
  // A long one may open something, unless its type is a program's constant.
  if (code.length > 12 && type !== type.toUpperCase()) return false;
  const words = wordsOf(code).split(' ');
  return (
    (/\d/.test(code) || words.length > 2) &&
    words.every((word) => word.length < 4 || kindOf(word) === 'unlisted') &&
    !new HeaderHint(type).hint
  );
}

const isGeneratedId = (key: string) => UUID.test(key) || OBJECT_ID.test(key) || isTypedCode(key);

/** Puts `*` for each such key after the first `start` characters. `id` is the last key, if it is one. */
export function withStars(path: string, start: number): { pattern: string; id: string | undefined } {
  let id: string | undefined;
  const inner = path.slice(start).replace(/(?<=\.)[\w:-]{7,55}(?=$|\.|\[\])/g, (key, at: number) => {
    if (!isGeneratedId(key)) return key;
    if (start + at + key.length === path.length) id = key;
    return '*';
  });
  return { pattern: path.slice(0, start) + inner, id };
}
