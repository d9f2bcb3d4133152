/** The report as one page that loads nothing. It reads and prints without its script, which only filters. */
import { createHash } from 'node:crypto';
import type { ColumnResult, Finding, TableResult, Verification } from '../runs/verify/result.js';
import { countOf } from '../tables/errors.js';
import { VERSION } from '../version.js';
import { scopeOf, verdictOf, whereOf } from './verify-wording.js';

class Html {
  constructor(readonly source: string) {}
}

type Part = string | Html | false | undefined | readonly Part[];

function sourceOf(part: Part): string {
  if (part instanceof Html) return part.source;
  if (typeof part === 'string') return part.replace(/[&<>"']/g, (one) => `&#${one.charCodeAt(0)};`);
  return part ? part.map(sourceOf).join('') : '';
}

/** Whatever is put into it stays text, unless it is `html` too. */
const html = (strings: TemplateStringsArray, ...parts: Part[]) =>
  new Html(strings.map((text, index) => text + sourceOf(parts[index])).join(''));

const STYLE = `
:root { color-scheme: light; font: 15px/1.5 system-ui, sans-serif; color: #1c2430; background: #fff }
body { max-width: 62rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere }
h1 { font-size: 1.5rem; margin: 0 } h2 { font-size: 1.15rem; margin: 2rem 0 .6rem } p { margin: .3rem 0 }
.quiet, th { color: #566070 }
.verdict { margin: 1rem 0; padding: .8rem 1rem; border-radius: 6px; background: #fdecea }
.verdict.clean { background: #e6f4ea } .verdict strong { font-size: 1.15rem }
.finding { margin: .6rem 0; padding: .1rem 0 .1rem .9rem; border-left: 4px solid #b3261e; break-inside: avoid }
.finding.damage { border-color: #a86400 } .finding.accepted { border-color: #8a93a0 }
pre { margin: .3rem 0; padding: .4rem .6rem; background: #f3f5f7; white-space: pre-wrap; font-size: .85rem }
details { border-top: 1px solid #d9dee4 } summary { padding: .45rem 0; cursor: pointer }
table { width: 100%; margin-bottom: .8rem; border-collapse: collapse; table-layout: fixed }
th, td { padding: .2rem .5rem; text-align: left; vertical-align: top } th { font-weight: 500 }
thead th { position: sticky; top: 0; background: #fff } tbody tr { border-top: 1px solid #eef0f3 }
th:first-child { width: 42% } th:nth-child(2) { width: 32% } :is(th, td):nth-child(n + 3) { text-align: right }
.tag { padding: 0 .4rem; border-radius: 4px; background: #e3ecfa; white-space: nowrap }
.tag.kept { background: #eef0f3 } .tag.erased, .tag.set, .tag.emptied { background: #ece5f6 }
.tag.found { background: #b3261e; color: #fff; text-decoration: none }
#filters { display: flex; flex-wrap: wrap; gap: .5rem; align-items: center; margin: .6rem 0 } #filters[hidden] { display: none }
input, select { font: inherit; padding: .25rem .5rem } input { flex: 1 }
@media print { #filters { display: none } }`;

const SCRIPT = `
const [filters, text, treatment, shown] = ['filters', 'text', 'treatment', 'shown'].map((id) => document.getElementById(id));
const tables = [...document.querySelectorAll('details')].map((node) => ({ node, wasOpen: node.open, rows: [...node.querySelectorAll('tbody tr')] }));
filters.hidden = false;
filters.addEventListener('input', () => {
  const wanted = text.value.trim().toLowerCase();
  const isFiltered = wanted !== '' || treatment.value !== '';
  let count = 0;
  for (const { node, wasOpen, rows } of tables) {
    const before = count;
    const title = node.querySelector('b').textContent;
    for (const row of rows) {
      const name = (title + '.' + row.querySelector('bdi').textContent).toLowerCase();
      row.hidden = !name.includes(wanted) || (treatment.value !== '' && !row.querySelector('.' + treatment.value));
      if (!row.hidden) count++;
    }
    node.hidden = isFiltered && count === before;
    node.open = isFiltered || wasOpen;
  }
  shown.textContent = isFiltered ? count.toLocaleString('en-US') + ' shown' : '';
});
addEventListener('beforeprint', () => { for (const { node } of tables) node.open = true; });`;

const MEANINGS: Record<ColumnResult['treatment'], string> = {
  tokenized: 'each value is replaced by a token, which only the key turns back',
  searched: 'free text, in which what was found is replaced and the rest is in clear',
  erased: 'the values are gone',
  set: 'each value is replaced by one constant, or by a random value',
  emptied: 'the rows are gone',
  kept: 'in clear, as in the original',
};

/** Beyond this many columns, tables start folded. */
const MOST_UNFOLDED = 60;

const grouped = (count: number) => count.toLocaleString('en-US');
const digestOf = (text: string) => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
const tagOf = (treatment: string) => html`<span class="tag ${treatment}">${treatment}</span>`;

function findingHtml(finding: Finding, index: number, isAccepted: boolean): Html {
  const label = isAccepted ? 'Accepted' : finding.category === 'leak' ? 'Leak' : 'Damage';
  return html`<div class="finding ${label.toLowerCase()}" id="finding-${String(index)}">
<p><b>${label}.</b> ${finding.message}</p><p class="quiet">${whereOf(finding)} ${finding.advice}</p>
${finding.policy && html`<pre>${finding.policy}</pre>`}</div>`;
}

type FindingAt = (file: string, column: string) => number | undefined;

function tableHtml({ file, table, rows, columns }: TableResult, findingAt: FindingAt, isOpen: boolean): Html {
  const flagged = columns.filter(({ column }) => findingAt(file, column) !== undefined);
  const kept = columns.filter(({ treatment }) => treatment === 'kept').length;
  const lines = columns.map(({ column, treatment, format, values, changed }) => {
    const finding = findingAt(file, column);
    const name = table && column.startsWith(`${table}.`) ? column.slice(table.length + 1) : column;
    const link =
      finding !== undefined && html` <a class="tag found" href="#finding-${String(finding)}">finding</a>`;
    return html`<tr><td><bdi>${name}</bdi>${link}<td>${tagOf(treatment)} ${format}<td>${grouped(values)}<td>${grouped(changed)}\n`;
  });
  return html`<details${isOpen && html` open`}><summary><b>${table ?? file}</b>
<span class="quiet">${countOf(rows, 'row')}, ${countOf(columns.length, 'column')}, ${grouped(columns.length - kept)} protected</span>
${flagged.length > 0 && html`<span class="tag found">${countOf(flagged.length, 'column')} with findings</span>`}</summary>
<table><thead><tr><th>Column<th>What was done<th>Values<th>Changed<tbody>${lines}</table></details>`;
}

export function reportPage(result: Verification, now: Date): string {
  const { clean, findings, accepted, files, tables, notes, cannotSee } = result;
  const numbers = new Map(
    findings.map(({ columns: [at] }, index) => [`${at.file}\0${at.column}`, index] as const).reverse(),
  );
  const findingAt: FindingAt = (file, column) => numbers.get(`${file}\0${column}`);
  const hasFindings = ({ file, columns }: TableResult) =>
    Number(columns.some(({ column }) => findingAt(file, column) !== undefined));
  const columns = tables.flatMap((table) => table.columns);
  const used = Object.entries(MEANINGS)
    .map(([name, meaning]) => ({
      name,
      meaning,
      count: columns.filter(({ treatment }) => treatment === name).length,
    }))
    .filter(({ count }) => count > 0);
  const subject = files.length === 1 ? files[0].file : countOf(files.length, 'file');
  const policy = `default-src 'none'; style-src ${digestOf(STYLE)}; script-src ${digestOf(SCRIPT)}`;
  return html`<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<title>Check of ${subject}</title><style>${new Html(STYLE)}</style>
<h1>Check of ${subject}</h1>
<p class="quiet">Croupier ${VERSION} compared this copy with its original on ${now.toISOString().slice(0, 10)}. This page shows no protected value.</p>
<div class="verdict${clean && ' clean'}"><strong>${verdictOf(result)}</strong><p>${scopeOf(result)}</p>${notes.map((note) => html`<p>${note}</p>`)}</div>
${findings.length + accepted.length > 0 && html`<h2>Findings</h2>`}
${[...findings, ...accepted].map((finding, index) => findingHtml(finding, index, index >= findings.length))}
<h2>What was done to each column</h2>
${used.map(({ name, meaning, count }) => html`<p>${tagOf(name)} ${countOf(count, 'column')}: ${meaning}.</p>`)}
<div id="filters" hidden><input id="text" type="search" placeholder="Find a table or column" aria-label="Find a table or column">
<select id="treatment" aria-label="What was done"><option value="">All columns<option value="found">With findings
${used.map(({ name }) => html`<option value="${name}">${name}`)}</select><span id="shown" class="quiet" role="status"></span></div>
${tables.toSorted((a, b) => hasFindings(b) - hasFindings(a)).map((table) => tableHtml(table, findingAt, columns.length <= MOST_UNFOLDED))}
<h2>What this check cannot see</h2>
<ul>${cannotSee.map((line) => html`<li>${line}`)}</ul>
<h2>The files that were checked</h2>
${files.map(({ file, sha256 }) => html`<p>${file} <span class="quiet">SHA-256, before any gzip: <code>${sha256}</code></span></p>`)}
<script>${new Html(SCRIPT)}</script></html>
`.source;
}
