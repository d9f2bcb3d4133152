/**
 * Token format v1 as the paper's figures write it, slow and plain. The service never runs this file:
 * it is for reading, and tests hold the engines equal to it.
 */
import { hkdfSync } from 'node:crypto';
import { aesBlocks, aesKeyStream } from './aes.js';
import { Cmac, Message } from './cmac.js';
import { bits, blocksPerRound, constructionOf, defaultRounds, type ShuffleChoice } from './parameters.js';

/** Hoang, Morris and Rogaway, Fig. 4 (tweakable swap-or-not); kind `xor` is their Fig. 1. */
function swapOrNot(
  masterKey: Uint8Array,
  scope: string,
  kind: string,
  N: bigint,
  level: number,
  rounds?: number,
) {
  const n = N >> BigInt(level);
  const r = rounds ?? defaultRounds(n);
  const info = `croupier/v1|${scope}|${kind}|${N.toString(16)}|${level}|${r}`;
  const keys = Buffer.from(hkdfSync('sha256', masterKey, '', info, 48));
  const aes = aesBlocks(keys.subarray(0, 16));
  const cmac = new Cmac(keys.subarray(16, 32));
  const stream = aesKeyStream(keys.subarray(32));
  const w = Math.ceil(bits(n) / 8) + 16;
  const K = Array.from(
    { length: r },
    () => BigInt(`0x${stream.update(Buffer.alloc(w)).toString('hex')}`) % n,
  );
  const B = blocksPerRound(n);

  function F(i: number, H: Uint8Array, x: bigint): number {
    const message = Buffer.from(x.toString(16).padStart(32 * B, '0'), 'hex').reverse();
    message.writeUInt16LE(i, 16 * B - 2);
    let s = H;
    for (let b = 0; b < B; b++) s = aes.update(s.map((byte, j) => byte ^ message[16 * b + j]));
    return s[0] & 1;
  }

  return (T: Uint8Array, start: bigint, inverse: boolean): bigint => {
    const H = new Uint8Array(cmac.ofEach([Message.of(T)]).slice().buffer);
    let X = start;
    for (let step = 0; step < r; step++) {
      const i = inverse ? r - 1 - step : step;
      const partner = kind === 'xor' ? K[i] ^ X : (K[i] - X + n) % n;
      if (F(i, H, X > partner ? X : partner) === 1) X = partner;
    }
    return X;
  };
}

export function referenceCipher(
  masterKey: Uint8Array,
  scope: string,
  N: bigint,
  choice: ShuffleChoice,
  r?: number,
) {
  const kind = { plain: 'add', xor: 'xor', recursive: 'rec' }[constructionOf(choice, N)];
  const shuffles: ReturnType<typeof swapOrNot>[] = [];
  const shuffle = (level: number) => (shuffles[level] ??= swapOrNot(masterKey, scope, kind, N, level, r));

  /** Morris and Rogaway's sometimes-recurse: a card in the lower half is shuffled again within that half. */
  function recurses(level: number, X: bigint): boolean {
    const half = N >> BigInt(level + 1);
    return kind === 'rec' && X < half && half > 1n;
  }

  function encipher(T: Uint8Array, X: bigint, level = 0): bigint {
    const Y = shuffle(level)(T, X, false);
    return recurses(level, Y) ? encipher(T, Y, level + 1) : Y;
  }

  function decipher(T: Uint8Array, Y: bigint, level = 0): bigint {
    return shuffle(level)(T, recurses(level, Y) ? decipher(T, Y, level + 1) : Y, true);
  }

  return { encipher, decipher };
}
