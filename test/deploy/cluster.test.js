import { beforeAll, describe, expect, test } from 'vitest';
import { scratch, startService } from '../support/cli.js';
import { hasKubernetes, ISSUER, startApiServer } from './api-server.js';
import { LAYOUTS, manifestsOf } from './manifests.js';
import { inProject } from './tools.js';

describe.skipIf(!hasKubernetes)('on a real API server (needs KUBERNETES_BIN)', () => {
  let cluster;
  beforeAll(async () => {
    cluster = await startApiServer();
  });

  test.each(LAYOUTS)('%s applies, and its pod is admitted under Pod Security restricted', async (layout) => {
    const { kubectl, attempt, createAccounts } = cluster;
    const { resources, pod } = manifestsOf(layout);
    await createAccounts(layout, pod.serviceAccountName ?? 'default');
    const levels = ['enforce', 'warn'].map((mode) => `pod-security.kubernetes.io/${mode}=restricted`);
    await kubectl(['label', 'namespace', layout, ...levels]);

    const strictly = ['--validate=strict', '--warnings-as-errors', '--output=json'];
    const folder = inProject('deploy/kubernetes', layout);
    const { items } = JSON.parse(await kubectl(['apply', '-n', layout, ...strictly, '--kustomize', folder]));
    expect(items).toHaveLength(resources.length + 1);

    // Only pods are refused, and no controller runs here to make them.
    const { metadata, spec } = items.find(({ kind }) => kind === 'Deployment').spec.template;
    const podNamed = (name) =>
      JSON.stringify({ apiVersion: 'v1', kind: 'Pod', metadata: { ...metadata, name }, spec });
    await kubectl(`create -n ${layout} -f -`, podNamed('as-shipped'));
    delete spec.securityContext.seccompProfile;
    const { stderr } = await attempt(`create -n ${layout} -f -`, podNamed('unconfined'));
    expect(stderr).toMatch(/Forbidden.*violates PodSecurity "restricted/);
  });

  test("a service account's token admits it, by keys that Croupier fetches with a token of its own", async () => {
    const { createAccounts, tokenOf } = cluster;
    await createAccounts('shop', 'billing', 'web', 'croupier');
    await createAccounts('other', 'billing');
    const jwt = {
      issuer: ISSUER,
      audience: 'croupier',
      subject: 'system:serviceaccount:shop:billing',
      jwksUrl: `${cluster.url}/openid/v1/jwks`,
      jwksCaFile: 'ca.crt',
      jwksTokenFile: 'token',
    };
    const cwd = scratch({
      'ca.crt': cluster.ca,
      token: await tokenOf('shop', 'croupier'),
      'config.json': { clients: { billing: { jwt: [jwt], detokenize: ['ssn'] } } },
    });
    const service = await startService({ cwd, env: { CROUPIER_CONFIG: 'config.json' } });
    const readAs = async (...account) =>
      (await service.post('/detokenize', { format: 'ssn', token: '608-49-6828' }, await tokenOf(...account)))
        .body;

    expect(await readAs('shop', 'billing', 'croupier')).toMatchObject({ value: '123-45-6789' });
    for (const account of [
      ['shop', 'web', 'croupier'],
      ['other', 'billing', 'croupier'],
      ['shop', 'billing'],
    ]) {
      expect(await readAs(...account), account.join()).toMatchObject({ code: 'unauthenticated' });
    }
  });
});
