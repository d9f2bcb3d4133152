// node bench/finding-names.js [--labelled FILE [--presidio FILE] [--half even|odd]] [--misses] [TEXT...]
// Finder 2 on outside data. FILE is presidio-evaluator's data/synth_dataset_v2.json, halved by template: the rules were
// developed on the even half. --presidio takes what finding-presidio.py wrote.
// Each TEXT is cut into pieces of about 1,000 characters, which are tokenized and read back with no `found`.
import { readFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { findAll } from '../dist/finder/find.js';
import { defaultFind, wantedOf } from '../dist/finder/kinds.js';
import { kindOf } from '../dist/formats/name/classify.js';
import { Tokenizer } from '../dist/index.js';
import { Catalog } from '../dist/tokenizer/catalog.js';

const { values: flags, positionals: paths } = parseArgs({
  allowPositionals: true,
  options: {
    labelled: { type: 'string' },
    presidio: { type: 'string' },
    half: { type: 'string', default: 'odd' },
    piece: { type: 'string', default: '1000' },
    misses: { type: 'boolean' },
  },
});
const catalog = new Catalog();
const wantedBy = (finder) => wantedOf(defaultFind(finder), (name) => catalog.get(name), { finder });
const wanted = wantedBy(2);
const tokenizer = new Tokenizer({ masterKey: '5a'.repeat(32) });
const percent = (part, whole) => `${((100 * part) / whole).toFixed(1)}%`;
const show = (...what) => flags.misses && console.error(...what.map((each) => JSON.stringify(each)));
const wordsOf = (text) =>
  [...text.matchAll(/[\p{L}\p{M}]+|\d+/gu)].map(({ 0: word, index }) => ({
    word,
    start: index,
    end: index + word.length,
  }));
const overlaps = (places, { start, end }) => places.some((place) => place.start < end && start < place.end);
const covers = (places, { start, end }) => places.some((place) => place.start <= start && end <= place.end);

/** A span is covered if something in it is found, and each of its words is, but for those that `name` keeps, such as Dr and St, and a lone 0. */
function score(samples, placesOf, isShown) {
  const tallies = new Map();
  const count = (label, isHit) => {
    const tally = tallies.get(label) ?? { all: 0, hits: 0 };
    tallies.set(label, { all: tally.all + 1, hits: tally.hits + isHit });
  };
  for (const sample of samples) {
    const [places, words] = [placesOf(sample), wordsOf(sample.text)];
    for (const span of sample.spans) {
      const isCovered =
        overlaps(places, span) &&
        words.every(
          (word) =>
            !overlaps([span], word) ||
            covers(places, word) ||
            word.word === '0' ||
            kindOf(word.word) === 'kept',
        );
      count(span.label, isCovered);
      count('All spans', isCovered);
      if (isShown && !isCovered && /PERSON|STREET|GPE/.test(span.label))
        show(
          span.label,
          words
            .filter((word) => overlaps([span], word))
            .map((word) => (covers(places, word) ? word.word : `<${word.word}>`))
            .join(' '),
          sample.text.slice(Math.max(0, span.start - 20), span.end + 12),
        );
    }
    for (const word of words.filter((each) => !overlaps(sample.spans, each))) {
      count('Other words taken', overlaps(places, word));
      if (isShown && overlaps(places, word))
        show('taken', word.word, sample.text.slice(Math.max(0, word.start - 15), word.end + 15));
    }
  }
  return tallies;
}

function labelled() {
  const theirs = flags.presidio && JSON.parse(readFileSync(flags.presidio, 'utf8'));
  const samples = JSON.parse(readFileSync(flags.labelled, 'utf8')).flatMap(
    ({ full_text: text, spans, template_id: template }, index) => {
      if (template % 2 !== (flags.half === 'odd' ? 1 : 0)) return [];
      const place = (...ends) => {
        const [start, end] = ends.map((point) => [...text].slice(0, point).join('').length);
        return { start, end };
      };
      return {
        text,
        spans: spans.map((span) => ({
          label: span.entity_type,
          ...place(span.start_position, span.end_position),
        })),
        presidio: theirs?.[index].map((ends) => place(...ends)),
      };
    },
  );
  const columns = {
    'Finder 1': score(samples, ({ text }) => findAll(text, wantedBy(1))),
    'Finder 2': score(samples, ({ text }) => findAll(text, wanted), true),
    ...(theirs && { Presidio: score(samples, ({ presidio }) => presidio) }),
  };
  console.log(`| Label | In the half | ${Object.keys(columns).join(' | ')} |`);
  for (const [label, { all }] of [...columns['Finder 2']].sort(([, one], [, other]) => other.all - one.all)) {
    const shares = Object.values(columns).map((tallies) => percent(tallies.get(label).hits, all));
    console.log(`| ${label} | ${all} | ${shares.join(' | ')} |`);
  }
  roundTrips(
    'The labelled half',
    samples.map(({ text }) => text),
  );
}

function roundTrips(name, texts) {
  let [refused, changed, words, taken] = [0, 0, 0, 0];
  for (const text of texts) {
    words += wordsOf(text).length;
    taken += findAll(text, wanted).length;
    try {
      const tokenized = tokenizer.tokenizeText({ text, finder: 2 }).text;
      const restored = tokenizer.detokenizeText({ text: tokenized, finder: 2 }).text;
      if (restored.normalize() === text.normalize()) continue;
      changed++;
      show('changed', text, restored);
    } catch (error) {
      refused++;
      show('refused', error.message, text);
    }
  }
  console.log(
    `${name}: of ${texts.length} texts, ${refused} refused and ${changed} came back respelled; ${percent(taken, words)} as many matches as words.`,
  );
}

function piecesOf(text) {
  const pieces = [''];
  for (const line of text.split(/(?<=\n)/)) {
    if (pieces.at(-1).length >= Number(flags.piece)) pieces.push('');
    pieces[pieces.length - 1] += line;
  }
  return pieces;
}

/** By CPU time, and the best of three. */
function megabytesPerSecond(texts, work) {
  const times = [1, 2, 3].map(() => {
    const before = process.cpuUsage();
    for (const text of texts) work(text);
    const { user, system } = process.cpuUsage(before);
    return user + system;
  });
  return (Buffer.byteLength(texts.join('')) / Math.min(...times)).toFixed(1);
}

function tokenizeIfPossible(text) {
  try {
    tokenizer.tokenizeText({ text, finder: 2 });
  } catch {
    // Counted by roundTrips.
  }
}

if (flags.labelled) labelled();
for (const path of paths) {
  const pieces = piecesOf(readFileSync(path, 'utf8'));
  roundTrips(path, pieces);
  const [first, second] = [wantedBy(1), wanted].map((each) =>
    megabytesPerSecond(pieces, (text) => findAll(text, each)),
  );
  console.log(
    `  MB a second: finder 1 finds at ${first}, finder 2 at ${second}, and tokenizes at ${megabytesPerSecond(pieces, tokenizeIfPossible)}.`,
  );
}
