// Draws the library's cost beside its peers'.
import { figure } from './report.js';

const [WIDTH, LEFT, BAR_WIDTH, ROW] = [760, 270, 410, 24];
const COLOURS = { ours: '#1f6fb2', peer: '#8c959f' };

export function chartOf(micros) {
  const groups = [
    ['SSN', 'ssn', 'ssn'],
    ['16-digit card (pan-fast)', 'pan-fast', 'card'],
  ].map(([title, format, kind]) => ({
    title,
    bars: [
      ['Croupier, accelerator, batch of 1,000', `native ${format} 1000`, 'ours'],
      ['Croupier, accelerator, one value', `native ${format} 1`, 'ours'],
      ['Croupier, node:crypto, batch of 1,000', `portable ${format} 1000`, 'ours'],
      ['Croupier, node:crypto, one value', `portable ${format} 1`, 'ours'],
      ['fpe FF1 (Rust)', `rust stock ${kind}`, 'peer'],
      ['fpe FF1 (Rust), with 64-bit numerals', `rust tuned ${kind}`, 'peer'],
      ['Bouncy Castle FF1 (Java)', `bouncy ${kind}`, 'peer'],
      ['@noble/ciphers FF1', `noble ${kind}`, 'peer'],
      ['ff3 (FF3-1)', `ff3 ${kind}`, 'peer'],
    ]
      .filter(([, name]) => micros[name] !== undefined)
      .map(([label, name, whose]) => ({ label, cost: micros[name], colour: COLOURS[whose] }))
      .sort((a, b) => a.cost - b.cost),
  }));
  const longest = Math.max(...groups.flatMap(({ bars }) => bars.map(({ cost }) => cost)));

  let y = 30;
  const shapes = [
    `<text x="16" y="${y}" font-size="16" font-weight="bold">Microseconds a value, strings in and out (shorter is better)</text>`,
  ];
  for (const { title, bars } of groups) {
    y += 1.5 * ROW;
    shapes.push(`<text x="16" y="${y}" font-weight="bold">${title}</text>`);
    for (const { label, cost, colour } of bars) {
      y += ROW;
      const width = Math.round((BAR_WIDTH * cost) / longest);
      shapes.push(
        `<text x="${LEFT - 8}" y="${y}" text-anchor="end">${label}</text>`,
        `<rect x="${LEFT}" y="${y - 13}" width="${width}" height="17" fill="${colour}"/>`,
        `<text x="${LEFT + width + 6}" y="${y}">${figure(cost)}</text>`,
      );
    }
  }
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${y + ROW}" width="${WIDTH}" font-family="sans-serif" font-size="13" fill="#1f2328">
<title>Cost of one value in Croupier and in FF1 and FF3-1 libraries</title>
<rect width="100%" height="100%" fill="#fff"/>
${shapes.join('\n')}
</svg>
`;
}
