import type { MeasuredChannel } from '../../arrangement/arrangement.js';
import { bandOf, sweepFault } from '../../sweeps/channel-power.js';
import type { Conversation, State } from './conversation.js';
import { modelName, NO_MODULE } from './messages.js';

/** The instrument's code for each, and the gain that it leaves to the host to take off. */
export const INPUT_STAGES = {
  direct: { code: 0, gainDb: 0 },
  attenuator: { code: 1, gainDb: -30 },
  lna: { code: 2, gainDb: 25 },
};

export interface Wanted {
  module: 'main' | 'expansion';
  inputStage: keyof typeof INPUT_STAGES;
}

const WSUB1G_PLUS = 10;
const GENERATOR = 60;
/** Every model has this many, and more would only slow the sweep. */
const POINTS = 112;
/** A command that follows another sooner than this, and before a new configuration line, is ignored. */
export const SETTLE_MS = 600;
const ATTEMPTS = 3;

export function activeModel({ modules, configuration }: State): number {
  return configuration.expansionActive ? modules.expansionCode : modules.mainCode;
}

/** The first setting that is wrong, with the command for it. Throws where no command would help. */
function nextChange(
  state: State,
  wanted: Wanted,
  channels: readonly MeasuredChannel[],
): [setting: string, command: string] | null {
  const { modules, configuration: now, inputStage } = state;
  const { fromHz, toHz } = bandOf(channels);
  const model = activeModel(state);
  const expansion = wanted.module === 'expansion';
  if (modules.mainCode === GENERATOR || now.mode !== 0) {
    throw new Error('the RF Explorer is not working as a spectrum analyser; choose that mode in its menu');
  }
  if (now.calculator === undefined) {
    throw new Error('the RF Explorer does not report its bandwidth and calculator; update its firmware');
  }
  if (expansion && modules.expansionCode === NO_MODULE) {
    throw new Error('the RF Explorer has no expansion module; set module: main');
  }
  if (now.expansionActive !== expansion) return ['module', expansion ? 'CM\x01' : 'CM\x00'];
  if (fromHz < now.minHz || toHz > now.maxHz || toHz - fromHz > now.maxSpanHz) {
    const remedy =
      modules.expansionCode === NO_MODULE ? 'use another model' : `set module: ${expansion ? 'main' : 'expansion'}`;
    throw new Error(
      `the ${modelName(model)} covers ${now.minHz / 1e6} to ${now.maxHz / 1e6} MHz, ${now.maxSpanHz / 1e6} MHz at a time, ` +
        `not ${fromHz / 1e6} to ${toHz / 1e6} MHz; ${remedy}`,
    );
  }
  // Whether the host must correct for the input stage differs between models. It is known for this one.
  if (model !== WSUB1G_PLUS && wanted.inputStage !== 'direct') {
    throw new Error(`the input stage of the ${modelName(model)} is not supported; set inputStage: direct`);
  }
  const { code } = INPUT_STAGES[wanted.inputStage];
  if (inputStage === undefined ? model === WSUB1G_PLUS : inputStage !== code) return ['input stage', `a${code}`];
  if (now.points !== POINTS) return ['number of points', `CJ${String.fromCharCode(POINTS / 16 - 1)}`];
  const endHz = now.startHz + (now.points - 1) * now.stepHz;
  if (Math.abs(now.startHz - fromHz) > now.stepHz / 2 || Math.abs(endHz - toHz) > now.stepHz / 2) {
    const khz = (hz: number): string => String(Math.round(hz / 1000)).padStart(7, '0');
    return ['frequency range', `C2-F:${khz(fromHz)},${khz(toHz)},-010,-120`];
  }
  // Max hold, in which the vendor's library leaves a unit, would turn one passing peak into a lasting level.
  return now.calculator === 0 ? null : ['normal calculator mode', 'C+\x00'];
}

/** Changes one setting at a time, until the instrument itself reports them all as wanted. */
export async function setUp(talk: Conversation, wanted: Wanted, channels: readonly MeasuredChannel[]): Promise<State> {
  const attempts = new Map<string, number>();
  let state = await talk.readState();
  for (let change = nextChange(state, wanted, channels); change; change = nextChange(state, wanted, channels)) {
    const [setting, command] = change;
    const attempt = (attempts.get(setting) ?? 0) + 1;
    if (attempt > ATTEMPTS) throw new Error(`the RF Explorer did not take the ${setting}; set it in its menu`);
    attempts.set(setting, attempt);
    talk.send(command);
    await talk.next(({ type }) => type === 'configuration', SETTLE_MS);
    state = await talk.readState();
  }
  const { stepHz, bandwidthHz = 0 } = state.configuration;
  const fault =
    bandwidthHz > 0 ? sweepFault({ ...bandOf(channels), stepHz, bandwidthHz }, channels) : 'it reports no bandwidth';
  if (fault) throw new Error(`${fault}; the RF Explorer chooses its filter by the span, so monitor fewer channels`);
  return state;
}
