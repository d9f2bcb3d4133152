// Prints the measurements as Markdown tables: figures, then ratios within the run.
import { KINDS } from './values.js';

const ENGINE_TITLES = { native: 'accelerator', portable: 'node:crypto only' };
const FORMAT_TITLES = {
  hex: 'UUID (`hex`)',
  alphanumeric: '64 characters (`alphanumeric`)',
  words: 'full name (`words`)',
};
const engineTitleOf = (engine) => ENGINE_TITLES[engine] ?? `${engine} kernel`;
const titleOf = (format) => FORMAT_TITLES[format] ?? `\`${format}\``;

export const figure = (number) =>
  number === undefined || Number.isNaN(number)
    ? 'not run'
    : Number(number.toPrecision(3)).toLocaleString('en-US');

export function printTable(rows) {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const [head, ...body] = rows.map((row) => row.map((cell, column) => cell.padEnd(widths[column])));
  for (const row of [head, widths.map((width) => '-'.repeat(width)), ...body])
    console.log(`| ${row.join(' | ')} |`);
  console.log();
}

/** Each row is a title, and a function that gives an engine's figure. */
const printByEngine = (heading, engines, rows) =>
  printTable([
    [heading, ...engines.map(engineTitleOf)],
    ...rows.map(([title, figureOf]) => [title, ...engines.map((engine) => figure(figureOf(engine)))]),
  ]);

/** `engines` may name kernels too. */
export function reportLibrary(engines, micros) {
  const ours = (format, size) => (engine) => micros[`${engine} ${format} ${size}`];
  const over = (cost, base) => (engine) => cost(engine) / base(engine);
  const peer = (name) => () => micros[name];
  const sizes = { column: 'column of 1,000', 1000: 'batch of 1,000', 1: 'one' };
  printByEngine('µs a value', engines, [
    ...['column', 1000, 1].flatMap((size) =>
      Object.keys(KINDS).map((format) => [`${titleOf(format)}, ${sizes[size]}`, ours(format, size)]),
    ),
    ['first name (`words`), column of 1,000', ours('words', 'column firstName')],
  ]);
  const peers = {
    noble: '@noble/ciphers FF1',
    ff3: 'ff3 (FF3-1)',
    bouncy: 'Bouncy Castle FF1 (Java)',
    'rust stock': 'fpe FF1 (Rust)',
    'rust tuned': 'fpe FF1 (Rust), with 64-bit numerals',
  };
  printTable([
    ['µs a value', 'SSN', 'card', 'card, walking to Luhn'],
    ...Object.entries(peers).map(([name, title]) => [
      title,
      ...['ssn', 'card', 'walking'].map((kind) => figure(micros[`${name} ${kind}`])),
    ]),
  ]);
  printByEngine('ratio', engines, [
    ...['ssn', 'pan-bin6', 'pan-fast'].flatMap((format) => {
      const [column, batch, kind] = [ours(format, 'column'), ours(format, 1000), KINDS[format]];
      return [
        [`1,000 \`${format}\`: speed over noble's`, over(peer(`noble ${kind}`), column)],
        [`1,000 \`${format}\`: speed over Bouncy Castle's`, over(peer(`bouncy ${kind}`), column)],
        [`1,000 \`${format}\`: speed over fpe's`, over(peer(`rust stock ${kind}`), column)],
        [
          `1,000 \`${format}\`: speed over fpe's with 64-bit numerals`,
          over(peer(`rust tuned ${kind}`), column),
        ],
        [`1,000 \`${format}\`: cost with a tweak each`, over(ours(format, 'tweaked'), batch)],
        [`10,000 \`${format}\`: cost a value over that of 1,000`, over(ours(format, 10000), batch)],
      ];
    }),
    ["1,000 `pan`: speed over noble's, walking", over(peer('noble walking'), ours('pan', 'column'))],
    ["1,000 UUIDs (`hex`): speed over version 1.0.0's", over(peer('release hex 1000'), ours('hex', 1000))],
    ['1,000 full names (`words`): cost over `ssn`', over(ours('words', 'column'), ours('ssn', 'column'))],
    [
      '1,000 first names (`words`): cost over `ssn`',
      over(ours('words', 'column firstName'), ours('ssn', 'column')),
    ],
    ["one `ssn`: speed over noble's", over(peer('noble ssn'), ours('ssn', 1))],
    ["one `ssn`: speed over fpe's", over(peer('rust stock ssn'), ours('ssn', 1))],
    ["one `ssn`: speed over the reference's", over(peer('reference ssn'), ours('ssn', 1))],
  ]);
}

export function reportHttp(engines, results) {
  const cells = ({ perSecond, p50, p99 }) => [
    perSecond ? figure(perSecond) : '',
    `${figure(p50)} / ${figure(p99)}`,
  ];
  const row = (title, name) => [title, ...engines.flatMap((engine) => cells(results[name(engine)]))];
  printTable([
    [
      'one value a request',
      ...engines.flatMap((engine) => [`${engineTitleOf(engine)}, a second`, 'p50 / p99 ms']),
    ],
    row('empty Fastify route', () => 'empty'),
    ...Object.keys(KINDS).map((format) => row(titleOf(format), (engine) => `${engine} ${format}`)),
    row('`ssn`, one connection', (engine) => `${engine} alone`),
    row('`pan`, beside batches', (engine) => `${engine} beside`),
  ]);
  const rate = (name) => (engine) => results[`${engine} ${name}`]?.perSecond;
  const loads = {
    ssn: '`ssn`, one a request',
    'pan-fast column': '`pan-fast` columns',
    'pan column': '`pan` columns',
  };
  printByEngine(
    'values a second (a column has 10,000)',
    engines,
    Object.entries(loads).flatMap(([name, title]) => [
      [title, rate(name)],
      [`${title}, two workers`, rate(`${name} 2`)],
    ]),
  );
  const share = (format) => (engine) => results[`${engine} shares`][format];
  const beside = (engine) => results[`${engine} beside`];
  printByEngine('ratio', engines, [
    ["`ssn`: share of the empty route's requests", share('ssn')],
    ["`pan`: share of the empty route's requests", share('pan')],
    [
      "`pan-fast` columns: speed over noble's in process",
      (e) => rate('pan-fast column')(e) / results.noble.perSecond,
    ],
    [
      "p99 beside batches of 10,000 `pan`, over a lone batch's time",
      (e) => beside(e).p99 / beside(e).batchMs,
    ],
  ]);
}
