/** Reads the text that PHP's `serialize` writes. It counts bytes, so it stays valid if its values keep their lengths. */
import type { Pausing } from '../pausing.js';
import type { TextPlace } from './scan.js';

const START = /^[aOs]:\d/;
const ITEM =
  /s:(\d{1,9}):"|[id]:(-?(?:\.?\d){5}[\d.]*);|(a:\d+:\{|O:\d+:"[\w\\]+":\d+:\{|\})|[bidrR]:[-+.\dA-Z]+;|E:\d+:"[\w\\:]+";|N;/y;
const PLAIN_KEY = /^[a-z_][\w-]{0,39}$/;
const MOST_NESTING = 3;
const ITEMS_BETWEEN_PAUSES = 256;

/** Where the values are: its strings, and its numbers of five digits or more. Nothing if the text is not such data. */
export function* phpValues(text: string, takesKeys: boolean, depth = 0): Pausing<TextPlace[] | undefined> {
  if (depth > MOST_NESTING || !START.test(text)) return undefined;
  const places: TextPlace[] = [];
  let isKey = false;
  for (let [at, count] = [0, 1]; at < text.length; count++) {
    if (count % ITEMS_BETWEEN_PAUSES === 0) yield;
    ITEM.lastIndex = at;
    const [item, bytes, number, brace] = ITEM.exec(text) ?? [];
    if (item === undefined) return undefined;
    if (number) places.push({ start: at + 'i:'.length, end: at + item.length - 1 });
    at += item.length;
    if (bytes) {
      const value = Buffer.from(text.slice(at, at + Number(bytes))).toString('utf8', 0, Number(bytes));
      if (Buffer.byteLength(value) !== Number(bytes) || !text.startsWith(`${value}";`, at)) return undefined;
      const whole = isKey && !takesKeys && PLAIN_KEY.test(value) ? [] : [{ start: 0, end: value.length }];
      for (const { start, end } of (yield* phpValues(value, takesKeys, depth + 1)) ?? whole)
        places.push({ start: at + start, end: at + end });
      at += value.length + '";'.length;
    }
    isKey = brace !== undefined || !isKey;
  }
  return places;
}
