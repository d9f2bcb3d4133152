// node bench/names.js FOLDER_FOR_DOWNLOADS [PEOPLE]
// What `name` costs beside `words`, and how many people get a listed name. It downloads the US census lists of 1990.
// PEOPLE is presidio-evaluator's FakeNameGenerator.com_3000.csv, which the tables were not made from.
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { parse } from 'csv-parse/sync';
import { classOf } from '../dist/formats/name/classify.js';
import { tables } from '../dist/formats/name/tables.js';
import { Tokenizer } from '../dist/index.js';
import { readCensus1990 } from '../scripts/name-data/sources.mjs';
import { median } from './statistics.js';

const [cache, peopleFile] = process.argv.slice(2);
const percent = (share) => `${(100 * share).toFixed(1)}%`;
const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

function cpuMs(action) {
  const before = process.cpuUsage();
  action();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000;
}

const memoryBefore = process.memoryUsage.rss();
const loadMs = cpuMs(tables);
console.log(
  `loading: ${loadMs.toFixed(0)} ms, ${((process.memoryUsage.rss() - memoryBefore) / 1e6).toFixed(0)} MB`,
);

const tokenizer = new Tokenizer({ masterKey: '5a'.repeat(32) });
const tokensOf = (values, format = 'name', tweak) =>
  tokenizer.tokenizeColumn({ format, values, tweak }).tokens;
const isName = (word) => classOf(word)?.kind.startsWith('name') === true;
const census = readCensus1990(resolve(cache));

for (const kind of ['name', 'nameWord', 'word']) {
  const sizes = tables().classes.flatMap((one) => (one.kind === kind ? one.size : []));
  console.log(
    `${kind}: ${sum(sizes)} words in ${sizes.length} classes; least ${Math.min(...sizes)}, median ${median(sizes)}`,
  );
}

/** Draws names as often as people have them, the same ones in every run. */
function drawFrom(rows, count, stride) {
  const total = sum(rows.map(([, share]) => share));
  let at = 0;
  let reached = rows[0][1];
  const sorted = Array.from({ length: count }, (_, index) => {
    while (reached < ((index + 0.5) / count) * total) reached += rows[++at][1];
    return rows[at][0][0] + rows[at][0].slice(1).toLowerCase();
  });
  return sorted.map((_, index) => sorted[(index * stride) % count]);
}

const PEOPLE = 100_000;
for (const [list, rows] of Object.entries(census)) {
  const names = drawFrom(rows, PEOPLE, 1);
  const tokens = names.flatMap((_, at) => (at % 10_000 === 0 ? tokensOf(names.slice(at, at + 10_000)) : []));
  const shareOf = (test) => percent(tokens.filter(test).length / PEOPLE);
  const inCensus = new Map(rows.map(([name], rank) => [name, rank]));
  const rankOf = (name) => inCensus.get(name.toUpperCase()) ?? Infinity;
  const common = tokens.filter((_, at) => rankOf(names[at]) < 100);
  console.log(
    `${list}: listed ${shareOf(isName)}; same role ${shareOf((token) => classOf(token)?.role === list)};`,
    `median class ${median(names.filter(isName).map((name) => classOf(name).size))};`,
    `median rank of the tokens of the 100 commonest ${median(common.map(rankOf)) + 1}`,
  );
}

if (peopleFile) {
  const people = parse(readFileSync(peopleFile), { columns: true, bom: true });
  const isListed = (name) => name.split(/[ '-]/).every((word) => word.length < 2 || isName(word));
  for (const origin of [...new Set(people.map(({ NameSet }) => NameSet))].sort().concat('all')) {
    const group = people.filter(({ NameSet }) => origin === 'all' || NameSet === origin);
    const shareOf = (field) =>
      percent(group.filter((person) => isListed(person[field])).length / group.length);
    console.log(`${origin} (${group.length}): given ${shareOf('GivenName')}, surname ${shareOf('Surname')}`);
  }
}

const [women, men, surnames] = [
  drawFrom(census.female, PEOPLE, 7919),
  drawFrom(census.male, PEOPLE, 3571),
  drawFrom(census.surname, PEOPLE, 48_271),
];
const fullNames = surnames.map((surname, at) => `${(at % 2 ? women : men)[at]} ${surname}`);
const calls = [undefined, 'tenant-7'].flatMap((tweak) => [1, 100, 1000, 10_000].map((rows) => [rows, tweak]));
for (const [rows, tweak] of calls) {
  const total = Math.min(PEOPLE / 2, rows * 2000);
  const costOf = (format) =>
    cpuMs(() => {
      for (let at = 0; at < total; at += rows) tokensOf(fullNames.slice(at, at + rows), format, tweak);
    });
  const runs = Array.from({ length: 5 }, () => [costOf('name'), costOf('words')]);
  const ratio = median(runs.map(([name, words]) => name / words));
  const each = (median(runs.map(([name]) => name)) * 1000) / total;
  console.log(
    `columns of ${rows} full names, ${tweak ? 'a' : 'no'} tweak: ${each.toFixed(1)} µs each, ${ratio.toFixed(2)} times words`,
  );
}
