/**
 * A request may be an instance of a class, whose getters count as fields. Spreading and JSON.stringify both miss those,
 * and a missed tweak is a wrong token. It imports nothing, so that the client can use it too.
 */

/** Any other getter is the caller's own business, and is neither read nor sent. */
export const REQUEST_FIELDS: ReadonlySet<string> = new Set(
  `format spec tweak keyVersion otherwise mask value token from to items reference values tokens tweaks policy records
  only text find finder keepWords spans start end found within except stream before more`.split(/\s+/),
);
const NESTED = ['from', 'to', 'items', 'spans', 'found', 'stream'];

type Fields = Record<string, unknown>;

const isObject = (given: unknown): given is Fields =>
  typeof given === 'object' && given !== null && !Array.isArray(given);

function copyOf(given: Fields, isField: (name: string) => boolean): Fields {
  const plain = { ...given };
  for (let owner = given; owner && owner !== Object.prototype; owner = Object.getPrototypeOf(owner)) {
    for (const name of Object.getOwnPropertyNames(owner))
      if (!(name in plain) && isField(name) && typeof given[name] !== 'function') plain[name] = given[name];
  }
  const { toJSON } = given;
  if (typeof toJSON === 'function') Object.defineProperty(plain, 'toJSON', { value: toJSON.bind(given) });
  return plain;
}

/** Each type has its own options, so every getter of a spec counts. One that is no option is then refused. */
export const plainSpec = (spec: unknown): unknown => (isObject(spec) ? copyOf(spec, () => true) : spec);

/** A copy whose fields are all its own, and so are those of its items. Records are data, and stay as they are. */
export function plainRequest<Request>(request: Request): Request {
  if (!isObject(request)) return request;
  const plain = copyOf(request, (name) => REQUEST_FIELDS.has(name));
  if (plain.spec) plain.spec = plainSpec(plain.spec);
  for (const name of NESTED) {
    const nested = plain[name];
    if (nested) plain[name] = Array.isArray(nested) ? nested.map(plainRequest) : plainRequest(nested);
  }
  return plain as Request;
}
