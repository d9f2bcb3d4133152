// Dumps with the schemas that Rails and WordPress give an application, filled with invented people.
import { dumpOf } from './support.js';
import { fakerOf, times } from './tables.js';

const DAY = 86_400_000;
const timeOf = (time) => new Date(time).toISOString().slice(0, 19).replace('T', ' ');

export function peopleOf(count) {
  const { person, location, string, helpers, date } = fakerOf(11);
  return times(count, (index) => {
    const [first, last] = [person.firstName(), person.lastName()];
    const slug = `${first}-${last}`.toLowerCase().replace(/[^a-z-]/g, '');
    return {
      id: index + 1,
      first,
      last,
      name: `${first} ${last}`,
      slug,
      email: `${slug.replace('-', '.')}${index}@example.com`,
      phone: helpers.replaceSymbols('(415) 55#-####'),
      street: location.streetAddress(),
      born: timeOf(date.between({ from: '1940-01-01', to: '2003-01-01' })).slice(0, 10),
      joined: date.between({ from: Date.now() - 900 * DAY, to: Date.now() - 30 * DAY }).getTime(),
      key: `sk_live_${string.alphanumeric(24)}`,
      digest: `$2a$12$${string.alphanumeric(53)}`,
    };
  });
}

/** `serialize` spells a row as PaperTrail stores it. */
export function railsDump(people, serialize = JSON.stringify) {
  const whose = (index) => people[(index * 7) % people.length];
  const bookings = times(people.length * 2, (index) => {
    const starts = whose(index).joined + (1 + (index % 20)) * DAY + index * 1000;
    return {
      id: index + 1,
      customer_id: whose(index).id,
      starts: timeOf(starts),
      ends: timeOf(starts + DAY),
    };
  });
  const customerOf = ({ id, name, email, street, born }) => ({ id, name, email, street, born });
  const versions = [
    ...people.map((one) => ['Customer', one.id, timeOf(one.joined), serialize(customerOf(one))]),
    ...bookings.map((one) => ['Booking', one.id, one.starts, serialize(one)]),
  ];
  const staff = people.slice(0, 4);
  const tables = {
    bookings: {
      columns: [
        'id bigint NOT NULL',
        'customer_id bigint NOT NULL',
        'starts timestamp',
        'ends timestamp',
        'exported_at timestamp',
        'assignee text',
        'watcher_ids integer[]',
      ],
      rows: bookings.map((one, index) => [
        ...Object.values(one),
        '2024-05-01 00:00:00',
        staff[index % 4].first,
        `{${one.customer_id},1}`,
      ]),
    },
    comments: {
      columns: [
        'id bigint NOT NULL',
        'commentable_type text',
        'commentable_id bigint',
        'created_by integer',
        'body text',
        'meta jsonb',
      ],
      rows: times(60, (index) => [
        index + 1,
        index % 2 ? 'Booking' : 'Customer',
        index / 2 + 1 - (index % 2) / 2,
        1 + (index % 4),
        `Please call ${whose(index).name} about the delivery at the end of the week.`,
        JSON.stringify({
          customer: { id: whose(index).id },
          ssn: 123_456_701 + index,
          sig: `${whose(index).first}\n${whose(index).email}`,
        }),
      ]),
    },
    countries: {
      columns: ['id integer NOT NULL', 'name text'],
      rows: [
        [1, 'Jordan'],
        [2, 'Georgia'],
        [3, 'Peru'],
      ],
    },
    customers: {
      columns: [
        'id integer NOT NULL',
        'name text NOT NULL',
        'email text NOT NULL',
        'street text',
        'born date',
        'created_at timestamp',
        'time_zone text',
        'latitude numeric(9,6)',
        'home point NOT NULL',
        'card xml',
        'prefs public.hstore',
      ],
      rows: people.map((one, index) => [
        ...Object.values(customerOf(one)),
        timeOf(one.joined),
        index % 2 ? 'America/New_York' : 'Europe/Paris',
        (89.5 - index * 1.7).toFixed(6),
        `(${index}.5,7.25)`,
        `<card>${one.name}</card>`,
        `"phone"=>"${one.phone}", "theme"=>"dark"`,
      ]),
    },
    documents: {
      columns: ['id bigint NOT NULL', 'version_number integer', 'category text', 'description text'],
      rows: people.map((one, index) => [
        index + 1,
        1 + (index % 3),
        `files/${one.slug}`,
        `a scan for ${one.name.toLowerCase()} of the last year's papers`,
      ]),
    },
    schema_migrations: {
      columns: ['version text NOT NULL'],
      rows: times(20, (index) => [20_240_101_120_000 + index]),
    },
    sessions: {
      columns: ['id bigint NOT NULL', 'session_id text NOT NULL', 'data text'],
      rows: people.map((one) => [one.id, one.key.slice(8), one.email]),
    },
    users: {
      columns: [
        'id integer NOT NULL',
        'email text',
        'encrypted_password text NOT NULL',
        'settings jsonb',
        'reports_to integer',
      ],
      rows: staff.map((one) => [
        one.id,
        one.email,
        one.digest,
        JSON.stringify({ api_key: one.key, scopes: 'read write' }),
        1,
      ]),
    },
    versions: {
      columns: [
        'id bigint NOT NULL',
        'item_type text',
        'item_id bigint',
        'created_at timestamp',
        'object text',
        'whodunnit text',
      ],
      rows: versions.map((row, index) => [index + 1, ...row, 1 + (index % 4)]),
    },
  };
  return dumpOf(tables, [
    'bookings ADD CONSTRAINT a UNIQUE (customer_id, starts)',
    'bookings ADD CONSTRAINT b CHECK ((ends >= starts))',
    'customers ADD CONSTRAINT c PRIMARY KEY (id)',
  ]);
}

export const asYaml = (row) =>
  `---\n${Object.entries(row)
    .map(([key, value]) => `${key}: ${value}\n`)
    .join('')}`;

export function wordPressDump(people) {
  const metaOf = (one) => ({
    first_name: one.first,
    billing_phone: one.phone,
    birthday: one.born,
    rich_editing: 'true',
    wp_capabilities: 'a:1:{s:10:"subscriber";b:1;}',
    session_tokens: `a:1:{s:32:"${one.key}";i:1;}`,
    [`invited_by_${one.email}`]: one.street,
  });
  const meta = (pick) =>
    people.flatMap((one) => pick(Object.entries(metaOf(one))).map((pair) => [one.id, ...pair]));
  const columns = ['umeta_id bigint NOT NULL', 'user_id bigint NOT NULL', 'meta_key text', 'meta_value text'];
  const numbered = (rows) => rows.map((row, index) => [index + 1, ...row]);
  return dumpOf({
    wp_invitemeta: { columns, rows: numbered(meta((pairs) => pairs.slice(-2))) },
    wp_usermeta: { columns, rows: numbered(meta((pairs) => pairs.slice(0, -1))) },
    wp_users: {
      columns: [
        'id bigint NOT NULL',
        'user_pass text',
        'user_nicename text',
        'user_email text',
        'display_name text',
      ],
      rows: people.map((one) => [one.id, `$P$B${one.key.slice(2)}`, one.slug, one.email, one.name]),
    },
  });
}

/** The rows of each table of a dump, as objects. */
export function tablesIn(dump) {
  const blocks = [...dump.matchAll(/^COPY public\.(\w+) \((.*)\) FROM stdin;\n([\s\S]*?)^\\\.$/gm)];
  const cellOf = (text) =>
    text === '\\N' ? null : text.replace(/\\(.)/g, (_, one) => ({ n: '\n', t: '\t' })[one] ?? one);
  const rowOf = (names, line) =>
    Object.fromEntries(line.split('\t').map((cell, at) => [names[at], cellOf(cell)]));
  return Object.fromEntries(
    blocks.map(([, table, names, rows]) => [
      table,
      rows
        .split('\n')
        .slice(0, -1)
        .map((line) => rowOf(names.split(', '), line)),
    ]),
  );
}
