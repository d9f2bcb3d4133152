import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { parse } from 'yaml';
import { eventually, scratch, spawnProgram, startService } from '../support/cli.js';
import { inProject, readProject, succeed, testWith } from './tools.js';

const rules = parse(readProject('deploy/prometheus/alerts.yml')).groups.flatMap((group) => group.rules);
const dashboard = JSON.parse(readProject('deploy/grafana/dashboards/croupier.json'));
const manual = readProject('docs/operations/monitoring.md');

let services;

async function sendTraffic({ post }) {
  await post('/tokenize', { format: 'pan', value: '4111111111111111' });
  await post('/detokenize', { format: 'ssn', token: '608-49-6828' });
  await post('/tokenize/batch', { format: 'ssn', items: [{ value: '123-45-6789' }, { value: '1' }] });
}

beforeAll(async () => {
  services = await Promise.all(['1', '2'].map((count) => startService({ env: { CROUPIER_WORKERS: count } })));
  await Promise.all(services.map(sendTraffic));
});

testWith('promtool')('the alert rules pass their tests, and each has one', async () => {
  await succeed('promtool', ['check', 'config', inProject('deploy/prometheus/prometheus.yml')]);
  await succeed('promtool', ['test', 'rules', inProject('test/deploy/alerts.test.yml')]);
  const cases = parse(readProject('test/deploy/alerts.test.yml')).tests.flatMap((one) => one.alert_rule_test);
  const fired = cases.filter((one) => one.exp_alerts).map(({ alertname }) => alertname);
  expect(new Set(fired)).toEqual(new Set(rules.map(({ alert }) => alert)));
});

testWith('promtool')('/metrics passes promtool, with one worker and with two', async () => {
  for (const service of services) {
    const input = await service.metrics();
    expect(input).toContain('croupier_values_total{operation="tokenize",format="pan"}');
    await succeed('promtool', ['check', 'metrics'], { input });
  }
});

test('the manual has every metric with its labels, and every alert', async () => {
  const text = await services[0].metrics();
  const served = [...text.matchAll(/^# TYPE (croupier_\w+) (\w+)/gm)].map(([, name, type]) => {
    const [, labels = ''] = text.match(new RegExp(`^${name}(?:_count)?(?:\\{(.*)\\})? `, 'm'));
    return [name, type, ...(labels.match(/\w+(?==")/g) ?? [])].join(' ');
  });
  const documented = [...manual.matchAll(/^\| `croupier_.*?\|.*?\|/gm)].map(([cells]) =>
    cells.match(/\w+/g).join(' '),
  );
  expect(documented.sort()).toEqual(served.sort());
  expect(manual.match(/(?<=^\| `)Croupier\w+/gm)).toEqual(rules.map(({ alert }) => alert));
});

/** Starts Prometheus with the compose file's config, but scraping the test's services, and often. */
async function startPrometheus() {
  const config = parse(readProject('deploy/prometheus/prometheus.yml'));
  config.global.scrape_interval = '500ms';
  config.rule_files = config.rule_files.map((file) => inProject('deploy/prometheus', file));
  config.scrape_configs[0].static_configs = [{ targets: services.map(({ url }) => new URL(url).host) }];
  const cwd = scratch({ 'prometheus.yml': config });
  const flags = ['--config.file=prometheus.yml', `--storage.tsdb.path=${join(cwd, 'data')}`];
  const run = spawnProgram('prometheus', [...flags, '--web.listen-address=127.0.0.1:0'], { cwd });
  await eventually(() => expect(run.stderr).toContain('Server is ready'));
  const [, address] = run.stderr.match(/msg="Listening on".* address=(\S+)/);
  return async (query) => {
    const answer = await (
      await fetch(`http://${address}/api/v1/query?${new URLSearchParams({ query })}`)
    ).json();
    expect(answer.error, query).toBeUndefined();
    return answer.data.result.map(({ value }) => Number(value[1])).filter(Number.isFinite);
  };
}

testWith('prometheus')('the queries of the dashboard and the docs return data', async () => {
  const query = await startPrometheus();
  await eventually(async () => {
    await Promise.all(services.map(sendTraffic));
    expect(await query('count(count_over_time(croupier_ready[1m]) >= 3)')).toEqual([2]);
  });

  const variables = { $job: 'croupier', $__rate_interval: '1m', $__range: '1h' };
  const ofPanels = dashboard.panels.flatMap(({ targets }) =>
    targets.map(({ expr }) => expr.replace(/\$\w+/g, (name) => variables[name])),
  );
  const [, ofJobVariable] = dashboard.templating.list[1].query.match(/^label_values\((\w+), job\)$/);
  const ofDocs = (readProject('docs/guarantees.md') + manual).match(/(?<=```promql\n)[^`]+/g);
  // An alert is empty while all is well, but what it selects must exist. Only trouble brings these two.
  const ofAlerts = rules
    .flatMap(({ expr }) => expr.match(/\b(croupier_\w+|up)(\{.*?\})?/g))
    .map((selector) => selector.replace('status=~"5.."', 'status="200"').replace('"disabled"', '"primary"'));

  for (const expr of [...ofPanels, ofJobVariable, ...ofDocs, ...ofAlerts])
    expect(await query(expr), expr).not.toEqual([]);
  expect(await query('croupier_no_such_metric')).toEqual([]);
});
