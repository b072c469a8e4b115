import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { caseFileSchema } from '../../src/evidence/appendix10/case-file.js';
import { appendix10Items } from '../../src/evidence/appendix10/items.js';
import { appendix10Text } from '../../src/evidence/appendix10/text.js';
import { RUSSIAN_CELL, reportInput } from './report-input.js';

const itemsOf = (options = {}, caseFile = {}) =>
  Object.fromEntries(appendix10Items(reportInput(options), caseFile).map((item) => [item.letter, item]));
const filled = (items) =>
  Object.keys(items)
    .filter((letter) => items[letter].value !== null)
    .join('');

describe('the Appendix 10 items', () => {
  it('run from a to x, and levels alone fill only frequency, field strength and place', () => {
    const items = itemsOf();
    expect(Object.keys(items).join('')).toBe('abcdefghijklmnopqrstuvwx');
    expect(filled(items)).toBe('bei');
    expect(items.b.value).toContain('922.2 MHz (channel 960). This is the channel tuned');
    expect(items.e.value).toMatch(/^23\.0 dBµV\/m.*22\.5 dBµV\/m.*\n2026-05-17 12:00:00 to 2026-05-17 12:10:00 UTC$/);
    expect(items.i.value).toContain('north: 56.502000° N, 27.999000° E, antenna at 3 m');
    expect(items.u).toMatchObject({ value: null, origin: null, caseKey: 'interference.nature' });
  });

  it('claim GSM once a foreign cell is decoded, but not for a home cell', () => {
    const items = itemsOf({ cells: [RUSSIAN_CELL] });
    expect(filled(items)).toBe('abcdegi');
    expect(items.a.value).toContain('250-99 LAC 4101 cell 20577 BSIC 29 (Russian Federation');
    expect(items.c).toMatchObject({ value: expect.stringContaining('200KG7W'), origin: 'measured' });
    expect(filled(itemsOf({ cells: [{ ...RUSSIAN_CELL, mcc: '247' }] }))).toBe('bei');
  });

  it("do not put a third country's cell down to the neighbour", () => {
    expect(itemsOf({ cells: [{ ...RUSSIAN_CELL, mcc: '257' }] }).a.value).toContain('attributed to neither party');
  });

  it('keep the decoded identity beside a stated name', () => {
    const { a } = itemsOf({ cells: [RUSSIAN_CELL] }, { interferingStation: { name: 'Посинь' } });
    expect(a).toMatchObject({ origin: 'stated', value: expect.stringMatching(/^Посинь\n.*250-99/) });
  });

  it('take the example case file', () => {
    const items = itemsOf({}, caseFileSchema.parse(parse(readFileSync('config/case.example.yaml', 'utf8'))));
    expect(filled(items)).toBe('befhijkmnoqrsuwx');
    expect(items.k).toMatchObject({ value: '922.2 MHz', origin: 'stated' });
  });
});

describe('a case file', () => {
  it.each([
    { action: 'x' },
    { receivingStation: { nmae: 'x' } },
    { from: ' ' },
    { transmittingStation: { assignedFrequencyMhz: 'high' } },
  ])('is refused for %j', (value) => {
    expect(caseFileSchema.safeParse(value).success).toBe(false);
  });

  it('may give a number as its reference', () => {
    expect(caseFileSchema.parse({ reference: 17 })).toEqual({ reference: '17' });
  });
});

it('the e-mail wraps long text, loses none of it, and carries the qualifications', () => {
  const input = reportInput();
  const caseFile = { actionRequested: `${'Lūdzam pārbaudīt. '.repeat(40)}\u001b\nКонец` };
  const text = appendix10Text(input, appendix10Items(input, caseFile), caseFile);
  expect(text.split('\n').filter((line) => line.length > 76)).toEqual([]);
  expect(text.match(/pārbaudīt/g)).toHaveLength(40);
  expect(text).toContain('\n   Конец\n');
  expect(text).not.toContain('\u001b');
  expect(text).toContain('u. Nature of the interference\n   not stated\n');
  expect(text).toContain('- The source is unidentified.');
});
