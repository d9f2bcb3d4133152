import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Tokenizer } from '../../src/index.js';
import { MASTER_KEY } from '../support/cli.js';
import { SSN } from '../support/samples.js';
import { fakerOf, inAscii } from './generated.js';

const tokenizer = new Tokenizer({ masterKey: MASTER_KEY });
const protect = (text, more) => tokenizer.tokenizeText({ text, finder: 2, ...more });
const restore = (text, found, more) => tokenizer.detokenizeText({ text, found, finder: 2, ...more });
const tokenOf = (format, value, tweak) => tokenizer.tokenize({ format, value, tweak }).token;
const entry = (format, value) => ({ token: tokenOf(format, value), format, keyVersion: 1 });
/** The value whose token is this, so that a test can choose its tokens. */
const behind = (token, format = 'name') => tokenizer.detokenize({ format, token }).value;
const named = (...tokens) => tokens.map((token) => ({ token, format: 'name', keyVersion: 1 }));
const spansOn = (text, format, ...pieces) =>
  pieces.map((piece) => ({ start: text.indexOf(piece), end: text.indexOf(piece) + piece.length, format }));
const settings = { seed: 1, numRuns: Number(process.env.PROPERTY_RUNS ?? 300) };

/** Restores `{token}` in a template, and nothing else. */
function expectRestored(template, found) {
  const reply = template.replace(/[{}]/g, '');
  expect(restore(reply, found).text).toBe(template.replace(/\{(.*?)\}/g, (_, token) => behind(token)));
}

describe('a respelled token is restored, and a respelled value hidden', () => {
  const digitsOf = (text) => text.replace(/\D/g, '');
  test.each([
    ['ssn', SSN.value, digitsOf],
    ['ssn', SSN.value, (text) => `id${digitsOf(text)}`],
    ['ssn', '123456789', (text) => text.replace(/(...)(..)/, '$1 / $2 / ')],
    ['pan-bin6', '4111 1111 1111 1111', (text) => text.replaceAll(' ', '\u2011')],
    ['tel', '(415) 555-0132', (text) => `+1${digitsOf(text)}`],
    ['tel', '+1 415 555 0132 x12', (text) => text.slice(3, 15).replaceAll(' ', '.')],
    ['tel', '+1 415 555 0132', (text) => text.slice(7)],
    ['tel', '020 7946 0958', (text) => `+44${digitsOf(text).slice(1)}`],
    ['tel', '+44 20 7946 0958', (text) => `0${text.slice(4)}`],
    ['iban-bank', 'GB82 WEST 1234 5698 7654 32', (text) => text.replaceAll(' ', '').toLowerCase()],
    ['mailbox', 'jane.doe@example.com', (text) => text.toUpperCase()],
    ['ip', '84.102.20.2', (text) => `host-${text.replaceAll('.', '-')}.example.net`],
    ['uuid', '1b4e28ba-2fa1-41d2-883f-0016d3cca427', (text) => text.replaceAll('-', '').toUpperCase()],
    ['words', 'Jane Smithers', (text) => `Dear ${text.split(' ')[0]},`],
    ['words', 'Jane Smithers', (text) => `@${text.replace(' ', '').toLowerCase()}`],
    ['name', 'Jane Kowalski', (text) => text.split(' ').reverse().join(', ').toUpperCase()],
    ['name', 'Jennifer', (text) => `CORP\\${text.toLowerCase()}`],
    ['name', 'Nathan', (text) => JSON.stringify(`C:\\Users\\${text.toLowerCase()}\\a.txt`)],
    ['mailbox', 'rita@example.com', (text) => `CORP\\${text}`],
    ['name', 'José', (text) => inAscii(JSON.stringify({ to: `“${text.toLowerCase()}”` }))],
    ['words', 'Иван 𠮷田', (text) => JSON.stringify(inAscii(JSON.stringify(text)))],
    ['name', 'Jennifer', (text) => `${text}'s and ${text}’s`],
    ['name', 'Jennifer', (text) => JSON.stringify({ to: `Hi\n${text.toLowerCase()}` })],
  ])('%s %s: %#', (format, value, respell) => {
    const found = [entry(format, value)];
    const [clear, safe] = [respell(value), respell(found[0].token)];
    expect(restore(safe, found)).toEqual({ text: clear, unrestored: [] });
    const turn = protect(clear, { found, find: [] });
    expect(turn.text).toBe(safe);
    expect(restore(turn.text, turn.found).text).toBe(clear);
  });

  test('but not inside another word or number, nor by finder 1', () => {
    const found = [entry('ssn', SSN.value), entry('mailbox', 'jane@example.com')];
    const text = `1608496828 608496828.5 x${found[1].token} ${found[1].token.replace('@', ' ')}`;
    expect(restore(text, found).text).toBe(text);
    expect(restore('608496828', found, { finder: 1 })).toEqual({ text: '608496828' });
  });

  test('two names that are written as one word', () => {
    const found = ['Jane', 'Smith'].map((value) => entry('name', value));
    const joined = (one, other) => `@${(one + other).toLowerCase()}, ${other}${one}`;
    const safe = joined(found[0].token, found[1].token);
    expect(protect(joined('Jane', 'Smith'), { found, find: [] }).text).toBe(safe);
    expect(restore(safe, found).text).toBe(joined('Jane', 'Smith'));
    expectRestored('Marianne, {Mari}{Mari}, xmarianne, marimarix', named('Mari', 'Anne'));
  });

  test('but not in a line break and the word after it', () =>
    expectRestored('"a\\nand b\\tom \\n{nand}"', named('Nand', 'Tom')));

  test('a value without its accents is hidden, and comes back without them', () => {
    const turn = protect('ask jose', { found: [entry('name', 'José')], find: [] });
    expect(turn.text).toBe(`ask ${tokenOf('name', 'jose')}`);
    expect(restore(turn.text, turn.found).text).toBe('ask jose');
  });
});

describe('tokenizing with found', () => {
  test.each([1, 2])('hides a restored reply, and lists the old tokens first: finder %i', (finder) => {
    const { found } = protect(`SSN ${SSN.value}, jo@example.com`, { finder });
    const turn = protect('I have 123456789 on file', { found: [...found, ...found], finder });
    const added = { ...entry('ssn', '123456789'), ...(finder === 2 && { finder }) };
    expect(turn).toStrictEqual({ text: 'I have 608496828 on file', found: [...found, added] });
  });

  test('goes on with the finder that made the list, if the call names none', () => {
    const [text, later] = ['Jane Smith, (415) 555-0132', 'Bob Jones has 4155550132'];
    const { found } = protect(text);
    const turn = tokenizer.tokenizeText({ text: later, found });
    expect(turn).toEqual(protect(later, { found }));
    expect(turn.text).not.toMatch(/Bob|Jones|0132/);
    expect(tokenizer.detokenizeText({ text: turn.text, found: turn.found })).toEqual({
      text: later,
      unrestored: [],
    });
    expect(
      tokenizer.tokenizeText({ text: later, found: tokenizer.tokenizeText({ text }).found }).text,
    ).toMatch(/^Bob Jones/);
  });

  test('hides a term in any case, and leaves a name that is used as a word', () => {
    const found = [entry('words', 'Diabetes'), entry('name', 'Will')];
    expect(protect('Will you say if Will has diabetes? I will.', { found, find: [] }).text).toBe(
      `Will you say if ${found[1].token} has ${tokenOf('words', 'diabetes')}? I will.`,
    );
  });

  test('leaves a known name inside one of keepWords', () => {
    const found = [entry('name', 'Jane')];
    expect(protect('jane works at Jane Street', { found, keepWords: ['Jane Street'] }).text).toBe(
      `${tokenOf('name', 'jane')} works at Jane Street`,
    );
  });

  test('names the entry that is wrong', () =>
    expect(() => protect('', { found: [entry('ssn', SSN.value), { token: '1', format: 'ssn' }] })).toThrow(
      /^found.1: /,
    ));
});

describe('the words of a name, side by side as they stood', () => {
  const prompt = "I am Mark Brown, of 12 Elm Street. Ask Dr. Young or Margaret O'Connell.";
  const tweaks = Array.from({ length: 20 }, (_, index) => `t${index}`);

  test.each(['mark brown', 'mark_brown', '12 elm street', 'Elm Street', 'dr. young', 'O’Connell'])(
    '%s is hidden and restored',
    (name) => {
      for (const tweak of tweaks) {
        const { found } = protect(prompt, { tweak });
        const [clear, safe] = [name, tokenOf('name', name, tweak)].map((query) => JSON.stringify([query]));
        expect(protect(clear, { found, tweak, find: [] }).text).toBe(safe);
        expect(restore(safe, found, { tweak })).toEqual({ text: clear, unrestored: [] });
      }
    },
  );

  test.each([
    ['brown, mark', ['brown', 'mark']],
    ['{"first": "mark"}', ['mark']],
    ['mark the brown box', []],
  ])('in doubt they are hidden, and their tokens listed: %s', (clear, doubtful) => {
    const { found } = protect(prompt);
    const reply = clear.replace(/mark|brown/g, (word) => tokenOf('name', word));
    expect(protect(clear, { found, find: [] }).text).toBe(doubtful.length > 0 ? reply : clear);
    const { text, unrestored } = restore(reply, found);
    expect([text, ...unrestored.map((place) => behind(place.text))]).toEqual([reply, ...doubtful]);
  });
});

describe('a token that could be chance', () => {
  const prompt = `I am ${behind('Thomas')} ${behind('I')}. ${behind('Patel')} of ${behind('14')} ${behind('Window')} St`;
  const pieces = [...prompt.matchAll(/\w+/g)].filter((_, index) => [2, 3, 4, 6, 7].includes(index));
  const spans = pieces.map(({ 0: word, index }) => ({
    start: index,
    end: index + word.length,
    format: 'name',
  }));
  const { text, found } = protect(prompt, { spans, find: [] });

  test('comes back in its own text, whether or not the request names the finder', () => {
    expect(text).toBe('I am Thomas I. Patel of 14 Window St');
    expect(found[1]).toEqual({ ...named('I')[0], finder: 2, within: ['Thomas I', 'I. Patel'] });
    expect(restore(text, found, { finder: undefined }).text).toBe(prompt);
  });

  test.each([
    'I have written it, and it ships in 14 days.',
    'Thanks, {Thomas}. I sent it to {14} {Window} Street, for {Thomas} {I} {Patel}.',
    'Window cleaning is extra, so close the window.',
    '["houseNumber":"{14}","quantity":"14","initial":"{I}"]',
    'It is the name I have, {Thomas}.',
    'Thomas Jefferson and Priya Patel are others.',
  ])('%s', (template) => expectRestored(template, found));

  test('is hidden again where it was restored', () => {
    const safe = 'I sent it to 14 Window Street for Thomas I. Patel, in 14 days.';
    expect(protect(restore(safe, found).text, { found, find: [] }).text).toBe(safe);
  });

  test.each([
    'Will you wait? It will come, {Will}.',
    "{Will} has paid, and {Will}'s order is here.",
    'Dr. {Rose} saw that prices rose. Rose petals are red.',
    'Ask {May} in May, or on May 5.',
    "Don't ask {Don}.",
  ])('%s', (template) => expectRestored(template, named('Will', 'Rose', 'May', 'Don')));

  test('stays where the prompt had the same word in clear', () => {
    const clear = `${behind('Patel')} met Patel today`;
    const safe = protect(clear, { spans: spansOn(clear, 'name', behind('Patel')), find: [] });
    expect(safe.found).toEqual([{ ...named('Patel')[0], finder: 2, except: ['met Patel today'] }]);
    expect(restore(safe.text, safe.found).text).toBe(clear);
  });

  test('is refused only where nothing tells the two apart', () => {
    const hide = (lead) => {
      const clear = `${lead} ${behind('Patel')} b, ${lead} Patel b`;
      const safe = protect(clear, { spans: spansOn(clear, 'name', behind('Patel')), find: [] });
      expect(restore(safe.text, safe.found).text).toBe(clear);
    };
    hide('a');
    expect(() => hide('a '.repeat(20))).toThrow(/would not come back/);
  });

  test.each(['Write to {Patel}84, not to 3abe4.', 'Flat 14b'])('%s', (template) =>
    expectRestored(template, named('Patel', 'Abe', '14')),
  );

  test.each([
    ['We ran Markov3 for Jane Smith of 12b Elm Street.', /Markov|Jane/],
    ['SSN 123456789 id123456789', /123456789/],
    ['84.102.20.2 and 84.102.20.2.443', /84.102/],
  ])('comes back where the finder took it inside a word: %s', (clear, values) => {
    const safe = protect(clear);
    expect(safe.text).not.toMatch(values);
    expect(restore(safe.text, safe.found).text).toBe(clear);
  });

  test('is not taken for another that differs only in its accents', () => {
    const clear = 'Dear Thiên Hà, THIÊN HÀ LÊ';
    for (let tweak = 0; tweak < 200; tweak++) {
      const safe = protect(clear, { tweak: String(tweak) });
      expect(restore(safe.text, safe.found, { tweak: String(tweak) }).text).toBe(clear);
    }
  });
});

test('unrestored lists parts of tokens, in code points of the restored text', () => {
  const found = [
    entry('ip', '84.102.20.2'),
    entry('pan-bin6', '4111 1111 1111 1111'),
    entry('ssn', SSN.value),
    entry('mailbox', 'jane@example.com'),
    ...named('14', 'I', 'Patel'),
  ];
  const reply = `😀 ${found[0].token}: I see 4111 and 3298, 608-49-6829, hgmc, the Patels, 14 days and 2024.`;
  const { text, unrestored } = restore(reply, found);
  expect(unrestored.map((place) => place.text)).toEqual(['3298', '608-49-6829', 'hgmc', 'Patels', '14']);
  for (const place of unrestored) expect([...text].slice(place.start, place.end).join('')).toBe(place.text);
});

test('a token that two entries read differently is left, and listed', () =>
  expect(restore('608496828', [entry('ssn', '123456789'), { token: '608496828', format: 'digits' }])).toEqual(
    {
      text: '608496828',
      unrestored: [{ start: 0, end: 9, text: '608496828' }],
    },
  ));

describe('spans', () => {
  const valuesOf = (text, spans, find) =>
    protect(text, { spans, find }).found.map(({ token, format }) => `${format} ${behind(token, format)}`);

  test.each([
    ['Smith & Sons', ['&'], []],
    ['Jane Ann Smith', ['Jane Ann', 'Ann Smith', 'Ann', 'Ann'], ['words Jane Ann Smith']],
    ['Hello Janet', ['ane'], ['words Janet']],
    [
      'Jane at jane@example.com',
      ['Jane at jane', 'example.com'],
      ['words Jane at', 'mailbox jane@example.com'],
    ],
    ['"Jane\\nSmith"', ['Jane\\nSmith'], ['words Jane', 'words Smith']],
    ['"Zo\\u00eb\\u00eb, Jos\\u00e9"', ['00eb', 'Jos'], ['words Zoëë', 'words José']],
    ['Jane, or JANE', ['Jane'], ['words Jane', 'words JANE']],
  ])('%s on %j', (text, pieces, values) =>
    expect(valuesOf(text, spansOn(text, 'words', ...pieces), ['mailbox'])).toEqual(values),
  );

  test('that would spoil JSON are refused with their cause', () => {
    const text = '{"at":"10:05","ok":true}';
    expect(() => valuesOf(text, spansOn(text, 'name', 'true'))).toThrow(/would stand without quotes/);
  });

  test('that a format refuses are still refused', () =>
    expect(() => valuesOf('Jane Doe', spansOn('Jane Doe', 'ssn', 'Doe'))).toThrow(/^spans.0: Character 1/));

  test.each(['words', 'name'])('on each word of a name are taken under any tweak: %s', (format) => {
    const text = 'I am Sam L. Ray, and I live at 12 Elm St. A parcel came 14 days ago.';
    const spans = spansOn(text, format, 'Sam', 'L', 'Ray', '12', 'Elm', 'St');
    for (let tweak = 0; tweak < 100; tweak++) {
      const safe = protect(text, { spans, tweak: String(tweak) });
      expect(restore(safe.text, safe.found, { tweak: String(tweak) }).text).toBe(text);
    }
  });

  test('anywhere in a text leave nothing of themselves in clear, and come back', () => {
    const faker = fakerOf(7);
    const texts = Array.from({ length: 100 }, () =>
      faker.helpers.fake(
        '{{person.fullName}} & I ({{internet.email}}), {{location.streetAddress}}: {{hacker.phrase}} Call {{phone.number}}.',
      ),
    );
    const span = fc.tuple(fc.nat(70), fc.integer({ min: 1, max: 20 }), fc.constantFrom('words', 'name'));
    const property = fc.property(
      fc.constantFrom(...texts),
      fc.array(span),
      fc.string(),
      (text, some, tweak) => {
        const spans = some.map(([start, length, format]) => ({ start, end: start + length, format }));
        const safe = protect(text, { spans, tweak, find: [] });
        expect(restore(safe.text, safe.found, { tweak }).text).toBe(text);
        for (const { 0: word, index } of text.matchAll(/[a-z]{7,}/gi))
          if (spans.some(({ start, end }) => start < index + word.length && end > index))
            if (tokenOf('name', word) !== word) expect(safe.text.startsWith(word, index)).toBe(false);
      },
    );
    fc.assert(property, settings);
  });
});

describe('restoreStream', () => {
  async function streamed(chunks, request) {
    const pieces = [];
    for await (const piece of ReadableStream.from(chunks).pipeThrough(tokenizer.restoreStream(request)))
      pieces.push(piece);
    return pieces;
  }

  const prompt = `${behind('Thomas')} ${behind('I')}. ${behind('Will')} of ${behind('14')} Elm St, José Müller, 佐々木, 𠮷田, ${SSN.value}, +1 (415) 555-0132, jo@example.com, 10.0.0.1, 2001:db8::`;
  const spans = [
    ...spansOn(prompt, 'name', behind('Thomas'), `${behind('I')}.`, behind('Will'), behind('14')),
    ...spansOn(prompt, 'words', 'José Müller', '佐々木'),
  ];
  const found = [
    ...protect(prompt, { spans, find: ['ssn', 'tel', 'mailbox', 'ip'] }).found,
    entry('words', '𠮷田'),
  ];
  const token = fc.constantFrom(...found.map(({ token }) => token));
  const piece = fc.oneof(
    token,
    token.map((text) => text.toUpperCase()),
    token.map((text) => text.toLowerCase()),
    fc.constantFrom('thomasthomas', 'ThomasWill', 'willthomas'),
    token.map((text) => text.normalize('NFD')),
    token.map(inAscii),
    token.map((text) => inAscii(text).replaceAll('\\', '\\\\')),
    token.map((text) => text.replace(/[-() ]/g, '')),
    fc.tuple(token, fc.nat(8)).map(([text, at]) => [...text].slice(at).join('')),
    fc.tuple(token, fc.nat(8)).map(([text, at]) => [...text].slice(0, at).join('')),
    fc.constantFrom(
      'I',
      'you',
      'has',
      'Jefferson',
      'Elm',
      'Dr.',
      'Apt',
      '5',
      '+1',
      "'t",
      "'s",
      '😀',
      '和',
      'so '.repeat(30),
    ),
  );
  const glue = fc.constantFrom(' ', ' ', ' ', '', '. ', '.', ', ', '\n', '\\n', '\\u00e9', '\\', '-', '": "');
  const reply = fc.array(fc.tuple(piece, glue), { maxLength: 12 }).map((parts) => parts.flat().join(''));

  test.each([1, 2])('gives what detokenizeText gives, wherever the chunks are cut: finder %i', (finder) =>
    fc.assert(
      fc.asyncProperty(
        reply,
        fc.array(fc.integer({ min: 1, max: 9 }), { minLength: 1 }),
        async (text, sizes) => {
          const chunks = [];
          for (let at = 0; at < text.length; at += chunks.at(-1).length)
            chunks.push(text.slice(at, at + sizes[chunks.length % sizes.length]));
          expect((await streamed(chunks, { found, finder })).join('')).toBe(
            restore(text, found, { finder }).text,
          );
        },
      ),
      settings,
    ),
  );

  test.each([1, 2])('holds back only what could still become a token: finder %i', async (finder) =>
    expect(
      await streamed(['It is', ' 608-4', '9-6828', ', or 60', '7, or 608'], {
        found: [entry('ssn', SSN.value)],
        finder,
      }),
    ).toEqual(['It is', ' ', `${SSN.value}, or `, '607, or ', '608']),
  );

  test('refuses bad input', async () => {
    expect(() => tokenizer.restoreStream({})).toThrow(/found must be/);
    await expect(streamed([Buffer.from('a')], { found })).rejects.toThrow(/must be a string/);
    expect(() => restore('a', undefined, { stream: { before: '', more: true } })).toThrow(/needs found/);
  });
});

test('a search that would take more than linear time is refused', () =>
  expect(() => restore('木'.repeat(100_000), [{ token: `${'木'.repeat(1000)}々`, format: 'words' }])).toThrow(
    expect.objectContaining({ code: 'too_large' }),
  ));
