import { describe, expect, it } from 'vitest';
import { Authenticator, digestOf } from '../../src/access/authenticator.js';
import { chooseEngine } from '../../src/cipher/choose-engine.js';
import { KeyScheduleCache } from '../../src/cipher/key-schedule-cache.js';
import { Lockstep } from '../../src/cipher/lockstep.js';
import { parseConfig } from '../../src/config/file.js';
import { Tokenizer } from '../../src/index.js';
import { singleKey } from '../../src/keys/key-set.js';
import { Call } from '../../src/tokenizer/call.js';
import { Catalog } from '../../src/tokenizer/catalog.js';
import { KeyedFormats } from '../../src/tokenizer/keyed-formats.js';
import { DEFAULT_LIMITS } from '../../src/tokenizer/limits.js';
import { singleSteps } from '../../src/tokenizer/steps.js';
import { masterKey } from '../vectors/core-formats.json';

const CARD = '4111 1111 1111 1111';
const SSN = '123-45-6789';
const masks = { first5: { first: 5 }, first11: { first: 11 }, first10: { first: 10 } };

/** A client with `rights`. Its methods start from a clear value, and give the answer or the error's code. */
function clientWith(rights, formats = {}) {
  const config = parseConfig(
    JSON.stringify({ formats, masks, clients: { c: { apiKeySha256: [digestOf('key')], ...rights } } }),
    'config',
  );
  const catalog = new Catalog(config.formats);
  const authenticator = new Authenticator(config, catalog, {});
  const setup = new KeyedFormats(catalog, singleKey(Buffer.from(masterKey, 'hex')), DEFAULT_LIMITS);
  const selector = (format) => (typeof format === 'string' ? { format } : { spec: format });
  const tokenOf = (format, value) =>
    new Tokenizer({ masterKey, formats }).tokenize({ ...selector(format), value }).token;

  function ask(operation, body) {
    const call = new Call(
      setup,
      singleSteps(operation, body).next().value,
      authenticator.identify('Bearer key'),
    );
    for (const jobs of call.progress()) Lockstep.run(jobs, chooseEngine().engine, new KeyScheduleCache());
    const [{ result, error }] = call.items;
    return error?.code ?? result.value ?? 'a token';
  }
  return {
    ask,
    warnings: authenticator.warnings.join('\n'),
    tokenize: (format, value) => ask('tokenize', { ...selector(format), value }),
    read: (format, value, mask) =>
      ask('detokenize', { ...selector(format), token: tokenOf(format, value), mask }),
    move: (from, to, value) =>
      ask('retokenize', { token: tokenOf(from, value), from: selector(from), to: selector(to) }),
  };
}

it('denies everything by default', () => {
  const client = clientWith({});
  const answers = [
    client.tokenize('ssn', SSN),
    client.read('ssn', SSN),
    client.read('ssn', SSN, 'last4'),
    client.move('ssn', 'ssn', SSN),
  ];
  expect(answers).toEqual(Array(4).fill('forbidden'));
});

it('grants each right for its format alone, without warnings', () => {
  const client = clientWith({
    tokenize: ['ssn'],
    detokenize: ['pan'],
    retokenize: [{ from: 'email', to: 'email' }],
  });
  expect([client.tokenize('ssn', SSN), client.tokenize('pan', CARD)]).toEqual(['a token', 'forbidden']);
  expect([client.read('pan', CARD), client.read('ssn', SSN)]).toEqual([CARD, 'forbidden']);
  expect([client.move('email', 'email', 'a@b'), client.move('pan', 'pan', CARD)]).toEqual([
    'a token',
    'forbidden',
  ]);
  expect(client.warnings).toBe('');
});

describe('masks', () => {
  it.each([
    ['pan', CARD, 'last4', '**** **** **** 1111'],
    ['pan', CARD, 'first6last4', '4111 11** **** 1111'],
    ['ssn', SSN, 'last4', '***-**-6789'],
    ['email', 'jo.smith@example.com', 'first5', 'jo.smi**@*******.***'],
    ['text', '王小明 Wang', 'last4', '*** Wang'],
    ['date', '1984-03-07', 'last4', '****-03-07'],
  ])('%s with %s as %s', (format, value, mask, shown) => {
    const client = clientWith({ detokenizeMasked: { [format]: [mask] } });
    expect(client.read(format, value, mask)).toBe(shown);
    expect(client.read(format, value)).toBe('forbidden');
  });

  it('allow only the masks granted, but any to a client that may see the whole', () => {
    const client = clientWith({ detokenizeMasked: { pan: ['last4'] }, detokenize: ['ssn'] });
    expect(client.read('pan', CARD, 'first6last4')).toBe('forbidden');
    expect(client.read('pan', CARD, 'nonsense')).toBe('invalid_request');
    expect(client.read('ssn', SSN, 'last4')).toBe('***-**-6789');
  });

  it.each([
    ['one mask is as long as the value', 'ssn', SSN, ['first6last4']],
    ['two masks meet', 'ssn', SSN, ['last4', 'first5']],
    ['a mask meets what the token keeps', 'ssn-last4', SSN, ['first5']],
    ['Luhn gives the one digit left', 'pan', CARD, ['last4', 'first11']],
  ])('are refused, with a warning, where %s', (_, format, value, names) => {
    const client = clientWith({ detokenizeMasked: { [format]: names } });
    expect(client.read(format, value, names[0])).toBe('forbidden');
    expect(client.warnings).toContain(`would show whole "${format}" values`);
  });

  it('are judged value by value', () => {
    const client = clientWith({ detokenizeMasked: { digits: ['last4'], pan: ['last4', 'first10'] } });
    expect([client.read('digits', '1234', 'last4'), client.read('digits', '12345', 'last4')]).toEqual([
      'forbidden',
      '*2345',
    ]);
    expect([client.read('pan', '378282246310005', 'last4'), client.read('pan', CARD, 'last4')]).toEqual([
      'forbidden',
      '**** **** **** 1111',
    ]);
  });

  it.each([
    [
      { type: 'regex', pattern: 'EMP-\\d{4}' },
      { type: 'regex', pattern: '(EMP|TMP)-\\d{4}' },
      'EMP-4711',
      '****4711',
    ],
    [
      { type: 'integer', min: '10000', max: '19999' },
      { type: 'integer', min: '10000', max: '29999' },
      '14711',
      '*4711',
    ],
    [{ type: 'date', min: '2020-01-01', max: '2020-12-31' }, { type: 'date' }, '2020-03-07', '****-03-07'],
  ])('are refused where the format leaves no choice in what they cover: %j', (tight, loose, value, shown) => {
    const readerOf = (id) => clientWith({ detokenizeMasked: { id: ['last4'] } }, { id });
    expect(readerOf(tight).read('id', value, 'last4')).toBe('forbidden');
    expect(readerOf(tight).warnings).toContain('would show whole "id" values');
    expect([readerOf(loose).read('id', value, 'last4'), readerOf(loose).warnings]).toEqual([shown, '']);
  });

  it('come with a warning if the client can also tokenize guesses', () => {
    expect(clientWith({ tokenize: ['pan'], detokenizeMasked: { pan: ['last4'] } }).warnings).toContain(
      'trying guesses',
    );
  });
});

describe('retokenize', () => {
  it('is withheld where it leads to a format that the client can read', () => {
    const retokenize = [
      { from: 'pan', to: 'pan-marked' },
      { from: 'pan-marked', to: 'pan-fast' },
    ];
    const client = clientWith({ retokenize, detokenize: ['pan-fast'] });
    expect([client.move('pan', 'pan-marked', CARD), client.move('pan-marked', 'pan-fast', CARD)]).toEqual([
      'a token',
      'forbidden',
    ]);
    expect(client.warnings).toContain('retokenize "pan-marked" to "pan-fast" is withheld');
  });

  it('is refused where the targets together keep the whole value', () => {
    const formats = { head: { type: 'pan', keepFirst: 8 }, tail: { type: 'pan', keepLast: 8 } };
    const toHead = { from: 'pan', to: 'head' };
    expect(clientWith({ retokenize: [toHead] }, formats).move('pan', 'head', CARD)).toBe('a token');
    const chained = clientWith({ retokenize: [toHead, { from: 'head', to: 'tail' }] }, formats);
    expect(chained.move('pan', 'head', CARD)).toBe('forbidden');
    expect(chained.warnings).toContain('would show whole "pan" values');
  });

  it('is refused where the target takes symbols for separators, or a mask on it shows the rest', () => {
    const formats = { leaky: { type: 'radix', alphabet: 'ab', passthrough: '0123456789-' } };
    expect(
      clientWith({ retokenize: [{ from: 'ssn', to: 'leaky' }] }, formats).move('ssn', 'leaky', SSN),
    ).toBe('forbidden');
    const client = clientWith({
      retokenize: [{ from: 'ssn', to: 'ssn-last4' }],
      detokenizeMasked: { 'ssn-last4': ['first5'] },
    });
    expect(client.move('ssn', 'ssn-last4', SSN)).toBe('forbidden');
  });

  it('is withheld where a separator put into the token would start the kept tail', () => {
    const rights = { retokenize: [{ from: 'text', to: 'email' }] };
    expect(clientWith(rights).move('text', 'email', 'M@argaret Hamilton')).toBe('forbidden');
    expect(clientWith(rights).warnings).toContain('could choose how much "email" keeps in clear');
    expect(clientWith({ ...rights, detokenize: ['text'] }).move('text', 'email', 'jo@a.example')).toBe(
      'a token',
    );
  });

  it('is withheld where a second hop would carry that separator on', () => {
    const retokenize = [
      { from: 'text', to: 'login' },
      { from: 'login', to: 'email' },
    ];
    const client = clientWith({ retokenize }, { login: { type: 'regex', pattern: '[a-z0-9@.]+' } });
    expect(client.move('text', 'login', 't@opsecret')).toBe('forbidden');
    expect(client.move('login', 'email', 'jo@a.example')).toBe('a token');
  });

  it.each(['tokenize', 'detokenize'])(
    'comes with a warning if guesses from %s can reach the same format',
    (right) => {
      const retokenize = ['date', 'own'].map((from) => ({ from, to: 'common' }));
      const client = clientWith(
        { retokenize, [right]: ['own'] },
        { own: { type: 'date' }, common: { type: 'date' } },
      );
      expect(client.warnings).toContain('find "date" values by trying guesses as "own"');
    },
  );

  it('is not let through by padding the token with separators', () => {
    const padded = { type: 'radix', alphabet: '0123456789-' };
    const formats = { head: { ...padded, keepFirst: 5 }, tail: { ...padded, keepLast: 4 } };
    const client = clientWith({ retokenize: ['head', 'tail'].map((to) => ({ from: 'ssn', to })) }, formats);
    expect(client.move('ssn', 'head', '123456789----')).toBe('forbidden');
    expect(client.move('ssn', 'tail', '-----123456789')).toBe('forbidden');
  });

  it('to an inline spec takes the right to see the value', () => {
    const spec = { type: 'pan', keepFirst: 14 };
    const rights = { inlineSpecs: ['tokenize', 'detokenize'], retokenize: [{ from: 'pan', to: 'pan' }] };
    expect(clientWith(rights).move('pan', spec, CARD)).toBe('forbidden');
    expect(clientWith({ ...rights, detokenize: ['pan'] }).move('pan', spec, CARD)).toBe('a token');
  });
});

it('makes inline specs a right of their own, in each direction', () => {
  const spec = { type: 'ssn' };
  const client = clientWith({ inlineSpecs: ['tokenize'], detokenize: ['ssn'] });
  expect([client.tokenize(spec, SSN), client.read(spec, SSN), client.tokenize('ssn', SSN)]).toEqual([
    'a token',
    'forbidden',
    'forbidden',
  ]);
  expect(clientWith({ tokenize: ['ssn'] }).tokenize({ type: 'nonsense' }, SSN)).toBe('forbidden');
});

describe('a shared scope', () => {
  const formats = {
    alias: { type: 'pan', scope: 'pan' },
    letters: { type: 'radix', alphabet: 'abcdefghij', scope: 'digits' },
  };

  it('withholds detokenize until the client may read every format in it', () => {
    const client = clientWith({ detokenize: ['alias'] }, formats);
    expect(client.read('alias', CARD)).toBe('forbidden');
    expect(client.warnings).toContain('it would also read tokens of "pan"');
    expect(clientWith({ detokenize: ['alias', 'pan'] }, formats).read('alias', CARD)).toBe(CARD);
  });

  it('allows a mask only if all its formats are alike and have it', () => {
    expect(clientWith({ detokenizeMasked: { alias: ['last4'] } }, formats).read('alias', CARD, 'last4')).toBe(
      'forbidden',
    );
    const client = clientWith(
      { detokenizeMasked: { alias: ['last4'], pan: ['last4'], letters: ['last4'], digits: ['last4'] } },
      formats,
    );
    expect(client.read('alias', CARD, 'last4')).toBe('**** **** **** 1111');
    expect(client.read('letters', 'abcdefgh', 'last4')).toBe('forbidden');
  });

  it('allows retokenize out of it only if all its formats have the right', () => {
    const pairs = ['pan', 'alias'].map((from) => ({ from, to: 'pan-fast' }));
    expect(clientWith({ retokenize: [pairs[0]] }, formats).move('pan', 'pan-fast', CARD)).toBe('forbidden');
    expect(clientWith({ retokenize: pairs }, formats).move('pan', 'pan-fast', CARD)).toBe('a token');
  });

  it('allows rotation between formats that are alike, and no retokenize from one that is not', () => {
    const client = clientWith(
      {
        retokenize: [
          { from: 'pan', to: 'alias' },
          { from: 'letters', to: 'text' },
        ],
      },
      formats,
    );
    expect([client.move('pan', 'alias', CARD), client.move('letters', 'text', 'abcdefgh')]).toEqual([
      'a token',
      'forbidden',
    ]);
  });
});

it.each([
  [{ tokenize: ['pna'] }, 'clients.c.tokenize names "pna"'],
  [{ retokenize: [{ from: 'pan', to: 'pna' }] }, 'clients.c.retokenize names "pna"'],
  [{ detokenizeMasked: { pan: ['last5'] } }, 'names "last5", which is not a mask'],
])('stops at a right that names nothing: %#', (rights, message) =>
  expect(() => clientWith(rights)).toThrow(message),
);

describe('guesses that a retokenize right narrows', () => {
  it.each([
    ['pan', 'pan-bin6-last4'],
    ['ssn', 'ssn-last4'],
  ])('are warned of for %s to %s', (from, to) => {
    const { warnings } = clientWith({ tokenize: [from], retokenize: [{ from, to }] });
    expect(warnings).toContain(`it can find "${from}" values by trying guesses as "${from}"`);
  });

  it('are not, for a move to another key alone', () => {
    expect(clientWith({ tokenize: ['pan'], retokenize: [{ from: 'pan', to: 'pan' }] }).warnings).toBe('');
  });
});

describe('the types that came after the first release', () => {
  const MAIL = 'jane@example.com';

  it.each([
    ['words', 'mailbox'],
    ['text', 'words'],
    ['mailbox', 'email'],
  ])('move from %s to %s only with the right to detokenize the source', (from, to) => {
    const retokenize = [{ from, to }];
    expect(clientWith({ retokenize }).move(from, to, MAIL)).toBe('forbidden');
    expect(clientWith({ retokenize }).warnings).toMatch(/withheld/);
    expect(clientWith({ retokenize, detokenize: [from] }).move(from, to, MAIL)).toBe('a token');
  });

  it('move within a type without it', () => {
    const client = clientWith({ retokenize: [{ from: 'words', to: 'name' }] }, { name: { type: 'words' } });
    expect(client.move('words', 'name', 'Jane')).toBe('a token');
  });

  it.each([
    [{ type: 'number' }, { type: 'number', decimalMark: ',' }, '120,000'],
    [{ type: 'id', scheme: 'imei' }, { type: 'id', scheme: 'br-cnpj' }, '11222333000181'],
    [{ type: 'timestamp' }, { type: 'timestamp', layout: 'YYYY-DD-MM' }, '1984-03-07'],
    [{ type: 'mailbox', keepDomain: false }, { type: 'mailbox' }, MAIL],
  ])('move from %j to %j, which reads a text otherwise, only with it', (from, to, value) => {
    const retokenize = [{ from: 'from', to: 'to' }];
    const move = (rights) => clientWith({ retokenize, ...rights }, { from, to }).move('from', 'to', value);
    expect([move({}), move({ detokenize: ['from'] })]).toEqual(['forbidden', 'a token']);
  });

  it('move from timestamp to date-year without it', () => {
    const client = clientWith({ retokenize: [{ from: 'timestamp', to: 'date-year' }] });
    expect(client.move('timestamp', 'date-year', '1984-03-07')).toBe('a token');
  });

  it.each([
    ['tel', 'first5', '+44 20 7946 0958', '+44 20 7*** ****'],
    ['tel', 'first5', '020 7946 0958', '020 79** ****'],
    ['tel', 'first5', '155 550132', '155 ******'],
    ['tel', 'first6last4', '(415) 555-0132 x12', '(415) 5**-0132 x12'],
    ['imei', 'last4', '490154203237518', '***********7518'],
    ['imei', 'last4', '49-015420-323751', '**-******-***751'],
    ['imei', 'last4', '4901542032375102', '************5102'],
    ['nl-bsn', 'first5', '012345672', '01234****'],
    ['nl-bsn', 'first5', '12345672', '1234****'],
  ])('show no more of a shortened token: %s with %s as %s', (format, mask, value, shown) => {
    expect(clientWith({ detokenizeMasked: { [format]: [mask] } }).read(format, value, mask)).toBe(shown);
  });

  it.each([
    ['uk-nhs', '943 476 5919', ['last4', 'first5']],
    ['br-cpf', '390.533.447-05', ['last4', 'first5']],
    ['iban-bank', 'NO93 8601 1117 947', ['first6last4']],
  ])('refuse masks on %s that leave only what its check digits give away', (format, value, names) => {
    const read = (granted) =>
      clientWith({ detokenizeMasked: { [format]: granted } }).read(format, value, granted[0]);
    expect([read(names), read(['last4'])]).toEqual(['forbidden', expect.stringContaining('***')]);
  });

  it.each(['from', 'to'])('move with otherwise on the side %s only with the right to detokenize', (side) => {
    const sides = { from: { format: 'pan' }, to: { format: 'pan-fast' } };
    sides[side].otherwise = 'words';
    const retokenize = [{ from: 'pan', to: 'pan-fast' }];
    const move = (rights) =>
      clientWith({ retokenize, ...rights }).ask('retokenize', { token: CARD, ...sides });
    expect([move({}), move({ detokenize: ['pan'] })]).toEqual(['forbidden', 'a token']);
  });

  it("share no keys with a user's format whose scope is their name", () => {
    const client = clientWith({ detokenize: ['card'] }, { card: { type: 'pan', scope: 'pan-bin6' } });
    expect([client.read('card', CARD), client.warnings]).toEqual([CARD, '']);
  });

  it("give way to a user's format of the same name", () => {
    const client = clientWith({ detokenize: ['uuid'] }, { uuid: { type: 'radix', radix: 10 } });
    expect(client.read('uuid', '0123456789')).toBe('0123456789');
  });

  it.each(['ip', 'number', 'timestamp'])('take no mask on %s', (format) => {
    expect(() => clientWith({ detokenizeMasked: { [format]: ['last4'] } })).toThrow(/takes no mask/);
    const value = { ip: '10.1.2.3', number: '1234567', timestamp: '1984-03-07' }[format];
    expect(clientWith({ detokenize: [format] }).read(format, value, 'last4')).toBe('invalid_request');
  });

  it('changes the key of date-shift-back only with the right to detokenize', () => {
    const format = 'date-shift-back';
    const retokenize = [{ from: format, to: format }];
    const body = {
      token: '1984-03-07',
      from: { format, tweak: 'a' },
      to: { format, tweak: 'a', keyVersion: 'primary' },
    };
    expect(clientWith({ retokenize }).ask('retokenize', body)).toBe('forbidden');
    expect(clientWith({ retokenize, detokenize: [format] }).ask('retokenize', body)).toBe('a token');
    expect(clientWith({ tokenize: [format] }).warnings).toMatch(/one call shows a tweak's shift/);
    expect(() => clientWith({ detokenizeMasked: { [format]: ['last4'] } })).toThrow(/takes no mask/);
  });

  describe('date-shift', () => {
    const shift = (tweak, keyVersion) => ({ format: 'date-shift', tweak, keyVersion });
    const retokenize = [
      { from: 'date-shift', to: 'date-shift' },
      { from: 'timestamp', to: 'date-shift' },
    ];
    const move = (rights, from, to) =>
      clientWith({ retokenize, ...rights }).ask('retokenize', { token: '1984-03-07', from, to });

    it('is moved into from another format or tweak only with the right to detokenize', () => {
      const timestamp = { format: 'timestamp', tweak: 'a' };
      expect(move({}, shift('a'), shift('a', 'primary'))).toBe('a token');
      expect(move({}, shift('a'), shift('b'))).toBe('forbidden');
      expect(move({}, timestamp, shift('a'))).toBe('forbidden');
      expect(move({ detokenize: ['date-shift'] }, shift('a'), shift('b'))).toBe('a token');
      expect(move({ detokenize: ['timestamp'] }, timestamp, shift('a'))).toBe('a token');
    });

    it.each(['date-year', 'timestamp'])('is moved out of, to %s, only with that right', (to) => {
      const out = { retokenize: [{ from: 'date-shift', to }] };
      expect(move(out, shift('a'), { format: to })).toBe('forbidden');
      expect(clientWith(out).warnings).toMatch(/withheld, as the client could move made-up tokens/);
      expect(move({ ...out, detokenize: ['date-shift'] }, shift('a'), { format: to })).toBe('a token');
    });

    it('warns of a client that may only tokenize it', () => {
      const rights = { tokenize: ['date-shift'] };
      expect(clientWith(rights).warnings).toMatch(/one call shows a tweak's shift/);
      expect(clientWith({ ...rights, detokenize: ['date-shift'] }).warnings).toBe('');
    });
  });
});
