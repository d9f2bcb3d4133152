/** Warnings that each list the columns or statements they are about, so that a large schema gives few. */
export class NamedWarnings<Topic extends string> {
  readonly #names = new Map<Topic, Set<string>>();

  constructor(private readonly openings: Readonly<Record<Topic, string>>) {}

  get sentences(): string[] {
    return [...this.#names].map(([topic, names]) => `${this.openings[topic]}: ${[...names].join(', ')}.`);
  }

  add(topic: Topic, name: string): void {
    this.#names.set(topic, (this.#names.get(topic) ?? new Set<string>()).add(name));
  }
}
