import { endianness } from 'node:os';

const IS_BIG_ENDIAN = endianness() === 'BE';

/** A text's UTF-16 units and a 0. A loop reads these several times as fast as a string, which V8 stores in many ways. */
export function unitsOf(text: string): Uint16Array {
  const bytes = Buffer.allocUnsafe(2 * text.length + 2);
  bytes.writeUInt16LE(0, bytes.write(text, 'utf16le'));
  if (IS_BIG_ENDIAN) bytes.swap16();
  return new Uint16Array(bytes.buffer, bytes.byteOffset, text.length + 1);
}
