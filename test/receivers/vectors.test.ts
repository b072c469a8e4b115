import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { decode, vectors } from './harness.js';

describe.each(['valid', 'invalid'])('%s conformance vectors', (group) => {
  test.each(vectors[group])('$name', async ({ input, measurements, info, rejected }) => {
    const expected = { measurements, info, rejected };
    expect(await decode([input])).toEqual(expected);
    expect(await decode([...input]), 'byte by byte').toEqual(expected);
    for (let cut = 1; cut < input.length; cut++) {
      expect(await decode([input.slice(0, cut), input.slice(cut)]), `cut at ${cut}`).toEqual(expected);
    }
  });
});

test('every example in the specification is accepted', async () => {
  const text = readFileSync(new URL('../../firmware-protocol/README.md', import.meta.url), 'utf8');
  const examples = text.match(/^\$PGSM.*$/gm);
  expect(examples).toHaveLength(10);
  for (const example of examples) {
    const { rejected } = await decode([`${example}\r\n`]);
    expect(rejected, example).toEqual(example.includes(',ERR,') ? { 'receiver-error': 1 } : {});
  }
});
