import { describe, expect, test } from 'vitest';
import { deadlinesOf } from '../../src/coordination/deadlines.js';
import { coordinatedLimits } from '../../src/coordination/limits.js';
import { overviewOf } from '../../src/coordination/overview.js';
import { arrangement, caseLog } from './support.js';

// From 10 January 2024: 21 days to the end of January, 50 to the end of February, 81 to the end of March.
// So day 65 is 15 March and day 85 is 4 April.
function received(options = {}) {
  const log = caseLog();
  log.request('2024-01-10', options);
  const all = (today) => deadlinesOf(log.store, arrangement, today);
  return {
    ...log,
    all,
    due: (today, kind) => all(today).find(({ id }) => id === `A/${kind}`),
    limits: (today = '2025-01-01') =>
      coordinatedLimits(log.store, arrangement, 'LVA', today).map((l) => [l.channel, l.agreedDbuvM, l.from]),
    request0: () => overviewOf(log.store, arrangement, '2025-01-01').requests[0],
  };
}

describe('the boundary days', () => {
  test.each([
    [64, '2024-03-14', false, undefined],
    [65, '2024-03-15', false, 'RUS'],
    [66, '2024-03-16', true, 'RUS'],
  ])('day %i of the reply', (_, today, overdue, reminderFrom) => {
    const { due } = received();
    expect(due(today, 'reply')).toMatchObject({ date: '2024-03-15', dueFrom: 'LVA', overdue });
    expect(due(today, 'reminder')?.dueFrom).toBe(reminderFrom);
  });

  test.each([
    [19, '2024-04-13', false],
    [20, '2024-04-14', false],
    [21, '2024-04-15', true],
  ])('day %i after a reminder of 25 March', (_, today, overdue) => {
    const { add, due } = received();
    add('reminder', '2024-03-25');
    expect(due(today, 'reply-after-reminder')).toMatchObject({ date: '2024-04-14', overdue });
  });

  test.each([
    [84, '2024-04-03', []],
    [85, '2024-04-04', []],
    [86, '2024-04-05', [[960, 31, '2024-04-05']]],
  ])('day %i with no reply', (day, today, expected) => {
    const { due, limits } = received();
    expect(limits(today)).toEqual(expected);
    expect(due(today, 'deemed')).toMatchObject({ date: '2024-04-04', overdue: day === 86 });
  });

  test.each([
    ['2023-01-10', '2023-03-16', '2023-04-05'],
    ['2023-12-26', '2024-02-29', '2024-03-20'],
    ['2024-02-29', '2024-05-04', '2024-05-24'],
  ])('from a receipt on %s', (date, day65, day85) => {
    const { store, request } = caseLog();
    request(date);
    expect(deadlinesOf(store, arrangement, date).map((deadline) => deadline.date)).toEqual([day65, day85]);
  });

  test('come from the arrangement', () => {
    const { store } = received();
    const deadlines = { replyDays: 5, afterReminderDays: 2, deemedCoordinatedDays: 7 };
    const dates = deadlinesOf(store, { ...arrangement, deadlines }, '2024-01-10').map(({ date }) => date);
    expect(dates).toEqual(['2024-01-15', '2024-01-17']);
    expect(coordinatedLimits(store, { ...arrangement, deadlines: undefined }, 'LVA', '2025-01-01')).toEqual([]);
  });
});

describe('reminders', () => {
  test.each([
    ['2024-01-20', '2024-03-15', undefined],
    ['2024-03-14', '2024-04-03', undefined],
    ['2024-03-15', '2024-04-04', undefined],
    ['2024-03-16', '2024-04-05', '2024-04-05'],
    ['2024-05-01', '2024-05-21', '2024-05-21'],
  ])('one on %s gives until %s, and does not move day 86', (date, replyBy, otherDate) => {
    const { add, due, limits } = received();
    add('reminder', date);
    expect(due('2024-06-01', 'reply-after-reminder')?.date).toBe(replyBy);
    expect(due('2024-06-01', 'deemed')?.ambiguity?.otherDate).toBe(otherDate);
    expect(limits()).toEqual([[960, 31, '2024-04-05']]);
  });

  test('a late one is explained with both dates, and a second does not start the days again', () => {
    const { add, due } = received();
    for (const date of ['2024-02-01', '2024-03-25', '2024-03-30']) add('reminder', date);
    expect(due('2024-04-01', 'deemed')?.ambiguity?.explanation).toMatch(/day 75.*2024-04-04.*2024-04-14/);
  });

  test('a missing one is ambiguous from day 66, and nothing then changes until day 86', () => {
    const { all, due } = received();
    expect(due('2024-03-15', 'deemed')?.ambiguity).toBeNull();
    expect(due('2024-03-16', 'deemed')?.ambiguity).toEqual({
      otherDate: null,
      explanation: expect.stringMatching(/No reminder.*2024-04-04/),
    });
    expect(all('2024-04-04')).toEqual(all('2024-03-16'));
  });
});

describe('replies', () => {
  test('an agreement holds from its day, at its level', () => {
    const { add, all, limits, request0 } = received();
    add('reply', '2024-02-01', { outcome: 'agreed', agreedDbuvM: 25 });
    expect(limits('2024-01-31')).toEqual([]);
    expect(limits()).toEqual([[960, 25, '2024-02-01']]);
    expect(all('2024-02-01')).toEqual([]);
    expect(request0()?.periods?.ambiguity).toBeUndefined();
  });

  test.each([
    ['2024-03-15', '2024-04-04', 'refused', []],
    ['2024-03-15', '2024-04-05', 'deemed', [[960, 31, '2024-04-05']]],
    ['2024-03-25', '2024-04-14', 'disputed', [[960, 31, '2024-04-05']]],
    ['2024-03-25', '2024-04-15', 'deemed', [[960, 31, '2024-04-05']]],
  ])('after a reminder on %s, a refusal on %s leaves it %s', (reminded, date, state, expected) => {
    const { add, limits, request0 } = received();
    add('reminder', reminded);
    add('reply', date, { outcome: 'refused' });
    expect(request0()?.channels[0]?.state).toBe(state);
    expect(limits()).toEqual(expected);
  });

  test('an agreement after day 85 leaves the days between as they were', () => {
    const { add, limits } = received();
    add('reply', '2024-05-01', { outcome: 'agreed', agreedDbuvM: 35 });
    expect(limits()).toEqual([
      [960, 31, '2024-04-05'],
      [960, 35, '2024-05-01'],
    ]);
  });

  test('a reply on one channel leaves the other running', () => {
    const { add, due, limits } = received({ levels: { 960: 31, 961: 40 } });
    add('reply', '2024-02-01', { outcome: 'refused', channel: 960 });
    expect(due('2024-02-02', 'reply')?.channels).toEqual([961]);
    expect(limits()).toEqual([[961, 40, '2024-04-05']]);
  });

  test('each request counts from its own day, and none lowers the threshold', () => {
    const { request, limits } = received({ levels: { 960: 31, 961: 10 } });
    request('2024-02-01', { reference: 'B', levels: { 960: 22 } });
    expect(limits()).toEqual([
      [960, 31, '2024-04-05'],
      [961, 19, '2024-04-05'],
      [960, 22, '2024-04-27'],
    ]);
  });

  test.each([
    ['2024-04-04', 0],
    ['2024-04-05', 1],
  ])('a request closed on %s gives %i limits', (date, count) => {
    const { add, all, limits } = received();
    add('close', date);
    expect(limits()).toHaveLength(count);
    expect(all('2025-01-01')).toEqual([]);
  });
});

test('our own request runs from its receipt, and changes no limit here', () => {
  const { add, all, due, limits } = received({ sent: true });
  expect(all('2025-01-01')).toMatchObject([{ id: 'A/receipt', date: null, dueFrom: 'RUS', overdue: false }]);
  add('receipt', '2024-01-12');
  expect(due('2024-01-12', 'reply')).toMatchObject({ date: '2024-03-17', dueFrom: 'RUS' });
  expect(limits()).toEqual([]);
});

describe('the log', () => {
  test.each([
    ['reminder', '2024-01-09', {}, /before the request/],
    ['reminder', '2026-01-02', {}, /in the future/],
    ['reminder', '2012-01-01', {}, /before the arrangement was signed/],
    ['reminder', '2024-03-02', {}, /after the reply/],
    ['receipt', '2024-01-11', {}, /already has the request/],
    ['reply', '2024-03-05', { outcome: 'refused' }, /already has the reply/],
    ['reply', '2024-02-05', { outcome: 'refused', channel: 961 }, /not about channel 961/],
    ['close', '2024-02-01', {}, /after the close/],
    ['step', '2024-02-01', { step: 'informed' }, /is a request/],
    ['reminder', '2024-02-01', { reference: 'Z' }, /needs a request or complaint Z/],
  ])('refuses a %s of %s', (type, date, fields, message) => {
    const { add, store } = received();
    add('reply', '2024-03-01', { outcome: 'agreed' });
    expect(() => add(type, date, fields)).toThrow(message);
    expect(store.head().seq).toBe(2);
  });

  test('corrects and withdraws by adding records, and checks the result', () => {
    const { add, recorder, store, limits } = received();
    const reply = add('reply', '2024-02-01', { outcome: 'refused' });
    expect(() => recorder.correct(1, { date: '2024-02-02' }, 'typo')).toThrow(/before the request/);
    expect(() => recorder.withdraw(1, 'typo')).toThrow(/its other entries first/);
    recorder.withdraw(reply, 'another case');
    recorder.correct(1, { date: '2024-01-11', levelDbuvM: 28 }, 'typo');
    expect(limits()).toEqual([[960, 28, '2024-04-06']]);
    expect(() => recorder.withdraw(1, 'again')).toThrow(/no entry 1 is in force/);
    expect(store.countAfter(0, 'coordination')).toBe(4);
  });

  test('does not guess at a newer version', () => {
    const { store, limits } = received();
    store.appendJson('coordination', 'A', 0, { version: 2 });
    expect(limits).toThrow(/version 2/);
  });

  test('follows a complaint, with no deadlines', () => {
    const { store, add } = caseLog();
    add('complaint', '2024-01-10', { arrangement: arrangement.id, from: 'LVA', to: 'RUS', channel: 960 });
    expect(() => add('step', '2024-01-11', { step: 'infraction' })).toThrow(/before the other administration/);
    add('step', '2024-01-11', { step: 'informed' });
    add('step', '2024-02-11', { step: 'infraction' });
    const [complaint] = overviewOf(store, arrangement, '2025-01-01').complaints;
    expect(complaint?.nextSteps).toEqual(['bureau-informed', 'bureau-asked']);
    expect(deadlinesOf(store, arrangement, '2025-01-01')).toEqual([]);
  });
});
