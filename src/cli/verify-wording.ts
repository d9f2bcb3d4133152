/** The sentences that the terminal and the page share. */
import type { Finding, Verification } from '../runs/verify/result.js';
import { countOf } from '../tables/errors.js';

export function verdictOf({ findings, accepted }: Verification): string {
  const leaks = findings.filter(({ category }) => category === 'leak').length;
  const damage = findings.length - leaks;
  const besides = accepted.length > 0 ? `, besides ${countOf(accepted.length, 'accepted finding')}` : '';
  const leakText = leaks > 0 ? countOf(leaks, 'leak') : 'no leak';
  return `Found ${leakText} and ${damage > 0 ? `${countOf(damage, 'case')} of damage` : 'no damage'}${besides}.`;
}

export function scopeOf({ files, tables, protectedValues }: Verification): string {
  const rows = files.reduce((sum, file) => sum + file.rows, 0);
  const columns = tables.reduce((sum, table) => sum + table.columns.length, 0);
  return `Compared ${countOf(rows, 'row')} and ${countOf(columns, 'column')}, with ${countOf(protectedValues, 'protected value')}.`;
}

export function whereOf({ rows, count, unit }: Finding): string {
  if (rows.length === 0) return '';
  return `${count > rows.length ? 'First in' : 'In'} ${unit}${rows.length > 1 ? 's' : ''} ${rows.join(', ')}.`;
}
