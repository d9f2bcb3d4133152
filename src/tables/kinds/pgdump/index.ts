import { dumpKind } from '../../sql/dump-kind.js';
import { passText } from '../../text/pass-text.js';
import { clientEncodingOf, withClientEncoding } from './client-encoding.js';

const RAISE = "DO $$BEGIN RAISE EXCEPTION 'Croupier stopped, so this dump is incomplete.'; END$$;\n";
/** Within a COPY, the first line has a broken end marker that fails the block. Elsewhere it raises the error at once. */
const failure = {
  atStart: RAISE,
  inAnyPlace: `${RAISE.trimEnd()} -- \\.!\n\\.\n${RAISE}`,
};

export const pgdump = dumpKind({
  type: 'pgdump',
  opening: /^--\r?\n-- PostgreSQL database (?:cluster )?dump\r?\n/,
  failure,
  async pass(streams, visitor, options) {
    const { DumpTable } = await import('./table.js');
    const clientEncoding = clientEncodingOf(streams.input.start);
    const pass = passText(({ encoding }) => new DumpTable(encoding, clientEncoding, visitor));
    return pass(streams, visitor, withClientEncoding(clientEncoding, options));
  },
});
