import { groupByEach } from '../../maps.js';
import { wordsOf } from './headers.js';
import { pluralsOf } from './tables.js';

const FILLER = / (?:data|info|master|table|tbl)$/;

/** `a b c` gives `abc`, `bc` and `c`. */
const endsOf = (words: string) => words.split(' ').map((_, at, all) => all.slice(at).join(''));

/** Finds the tables that a header or a type names: `users` or `auth_user` for `user`, `Admin::User` and `billing user`. */
export class TableNames<Table extends { readonly name: string }> {
  readonly #whole: Map<string, Table[]>;
  readonly #ending: Map<string, Table[]>;
  /** `patient_data` for `patient`. */
  readonly #starting: Map<string, Table[]>;

  constructor(tables: readonly Table[]) {
    this.#whole = groupByEach(tables, ({ name }) => endsOf(name).slice(0, 1));
    this.#ending = groupByEach(tables, ({ name }) => endsOf(name).slice(1));
    this.#starting = groupByEach(tables, ({ name }) =>
      FILLER.test(name) ? endsOf(name.replace(FILLER, '')) : [],
    );
  }

  find(thing: string): Table[] {
    for (const end of endsOf(wordsOf(thing))) {
      for (const names of end ? [this.#whole, this.#ending, this.#starting] : []) {
        const found = [...new Set(pluralsOf(end))].flatMap((name) => names.get(name) ?? []);
        if (found.length > 0) return found;
      }
    }
    return [];
  }
}
