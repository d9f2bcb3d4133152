// For the edit loop: leaves out the tests that need or start other processes, and the exhaustive ones.
import { defineConfig } from 'vitest/config';
import all, { shared } from './vitest.config.js';

export default defineConfig({
  plugins: shared.plugins,
  test: {
    ...shared.test,
    globalSetup: all.test.globalSetup,
    maxWorkers: all.test.maxWorkers,
    exclude: [
      ...shared.test.exclude,
      'test/{application,cli,deploy,docs,e2e,keys/kms,observe,scan,files/parquet,files/pgdump}/**',
      'test/{loading,python}.test.js',
      'test/access/{issuer-keys,redis-counts}.test.js',
      'test/cipher/{choose-engine,engines,native,vectors}.test.js',
      'test/files/{csv,fuzz,threads}.test.js',
      'test/finder/{chat-guide,find,find-2}.test.js',
      'test/{keys/keyring,keys/search-example,tokenizer/work-queue}.test.js',
      'test/http/{connection-limit,limits,vectors}.test.js',
      // Their vectors still run.
      'test/formats/{iban-bank,id,ip,known-pitfalls,mailbox,name,name-ways-in,number,regex,tel,timestamp,uuid,words}.test.js',
    ],
  },
});
