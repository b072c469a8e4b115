/** Older models have an attenuator that is on or off. The EB500 and other newer ones set it in dB. */
import { numberOf, switchOf } from './answers.js';
import { ATTENUATOR_QUERY, type ScpiConfig } from './config.js';
import type { Dialogue } from './dialogue.js';
import { drainErrors } from './error-queue.js';

export const ATTENUATION_QUERY = 'INP:ATT?';
const SETS_ATTENUATION = /INP(?:UT)?:ATT(?:ENUATION)? /i;

/** What this model can be asked about its attenuator. */
export interface Attenuator {
  switchQuery: string | null;
  inDb: boolean;
}

/** Sets an attenuator in dB to zero, if the model has one. A station with its own attenuator commands is left to those. */
export async function findAttenuator(dialogue: Dialogue, config: ScpiConfig): Promise<Attenuator> {
  const { readAttenuator, setup } = config.commands;
  const asConfigured = { switchQuery: readAttenuator, inDb: false };
  if (readAttenuator !== ATTENUATOR_QUERY || setup.some((command) => SETS_ATTENUATION.test(command)))
    return asConfigured;
  await dialogue.tell('INP:ATT 0');
  const refusals = await drainErrors(dialogue, config);
  // The codes from -100 to -199 say that it has no such command. After any other refusal it may keep an attenuation.
  if (refusals.some((error) => /^-1\d\d,/.test(error))) return asConfigured;
  const answers = async (query: string, parse: (line: string) => unknown): Promise<boolean> => {
    const answer = await dialogue.askIfKnown(query, parse);
    await drainErrors(dialogue, config);
    return answer !== null;
  };
  if (!(await answers(ATTENUATION_QUERY, numberOf))) return asConfigured;
  return { switchQuery: (await answers(readAttenuator, switchOf)) ? readAttenuator : null, inDb: true };
}
