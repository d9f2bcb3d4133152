/** `Object.keys` sorts the keys of a wide object, with no pause. So whoever builds one can note them here. */
const keysOfWide = new WeakMap<object, readonly string[]>();

const WIDE = 1024;

/** The object must not gain or lose a key afterwards, so it is never one that a library's caller gets to hold. */
export function noteKeys(object: object, keys: readonly string[]): void {
  if (keys.length >= WIDE) keysOfWide.set(object, keys);
}

export const keysOf = (object: object): readonly string[] => keysOfWide.get(object) ?? Object.keys(object);

/** For a copy with the same keys. It notes them only if the original's were noted. */
export function shareKeys(original: object, copy: object): void {
  const keys = keysOfWide.get(original);
  if (keys) keysOfWide.set(copy, keys);
}
