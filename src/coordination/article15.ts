/** Radio Regulations, Article 15, Section VI. It gives no step a number of days. */
export const COMPLAINT_STEPS = {
  informed: { provision: '15.34', what: 'the other administration is informed, in the form of Appendix 10' },
  acknowledged: { provision: '15.35', what: 'it acknowledges receipt, which admits nothing' },
  'safety-action': { provision: '15.37', what: 'prompt action is asked for, as a safety service is affected' },
  infraction: { provision: '15.39', what: 'the interference persists, and a report of infraction is sent' },
  'bureau-informed': { provision: '15.41', what: 'the Radiocommunication Bureau is informed' },
  'bureau-asked': { provision: '15.42', what: 'the Bureau is asked to act, and is given all correspondence' },
} as const;

export type ComplaintStep = keyof typeof COMPLAINT_STEPS;

export const STEP_NAMES: readonly ComplaintStep[] = Object.keys(COMPLAINT_STEPS) as ComplaintStep[];

/** An acknowledgement may never come, so it holds nothing up. Nor does 15.37, which is for safety services only. */
export function nextSteps(taken: readonly ComplaintStep[]): ComplaintStep[] {
  if (!taken.includes('informed')) return ['informed'];
  const furthest = STEP_NAMES.findLastIndex((step) => taken.includes(step));
  return STEP_NAMES.slice(furthest + 1);
}
