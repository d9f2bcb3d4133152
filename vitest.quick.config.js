// For the edit loop: leaves out the tests that start other processes, and the exhaustive ones.
import { readdirSync, readFileSync } from 'node:fs';
import { mergeConfig } from 'vitest/config';
import all from './vitest.config.js';

const mocking = readdirSync('test', { recursive: true })
  .map((path) => `test/${path}`)
  .filter((path) => path.endsWith('.test.js') && /\bvi\.(mock|doMock)\(/.test(readFileSync(path, 'utf8')));

export default mergeConfig(all, {
  test: {
    // Files share their imports, so those that mock a module are left out too.
    isolate: false,
    exclude: [
      ...mocking,
      'test/{cli,deploy,docs,e2e,keys/kms,observe,scan,files/parquet,files/pgdump}/**',
      'test/{loading,python}.test.js',
      'test/access/{issuer-keys,redis-counts}.test.js',
      'test/cipher/{choose-engine,engines,native,vectors}.test.js',
      'test/files/{csv,fuzz,second-core}.test.js',
      'test/{finder/find,keys/keyring,keys/search-example,tokenizer/work-queue}.test.js',
      'test/http/{connection-limit,limits,vectors}.test.js',
      // Their vectors still run.
      'test/formats/{iban-bank,id,ip,known-pitfalls,mailbox,name,number,regex,tel,timestamp,uuid,words}.test.js',
    ],
  },
});
