await import('./build-dist.mjs');
await import('./build-native.mjs');
