import { expect, test, vi } from 'vitest';
import { loadDuckDb } from '../../../src/tables/kinds/parquet/reader.js';

vi.mock('@duckdb/node-api', () => Promise.reject(new Error('Not installed.')));

test('without DuckDB, the message says what to install', () =>
  expect(loadDuckDb()).rejects.toThrow('npm install @duckdb/node-api'));
