import { Duplex } from 'node:stream';
import { isDeepStrictEqual } from 'node:util';
import type { MeasuredChannel } from '../../arrangement/arrangement.js';
import type { Driver, DriverContext } from '../driver.js';
import { withPort } from '../transports/port.js';
import { identityOf, isPlaceholder, numberOf, registerOf } from './answers.js';
import { type ScpiConfig, schema, withFrequency } from './config.js';
import { Dialogue } from './dialogue.js';
import { drainErrors } from './error-queue.js';
import { readSettings, type Settings, setUp } from './settings.js';

/** Room for a synthesiser's step. An offset this small does not change a level. */
const TUNING_TOLERANCE_HZ = 1000;

/** Gives a reading only if the answers that follow it show the receiver still set up, and on this channel. */
async function measure(
  dialogue: Dialogue,
  config: ScpiConfig,
  context: DriverContext,
  settings: Settings,
  planned: MeasuredChannel,
): Promise<void> {
  const { commands, unit } = config;
  const frequencyHz = Math.round(planned.downlinkMhz * 1e6);
  await dialogue.tell(withFrequency(commands.setFrequency, frequencyHz));
  const level = await dialogue.ask(commands.readLevel, numberOf);
  const status = commands.readOverload ? await dialogue.ask(commands.readOverload, registerOf) : 0;
  const now = await readSettings(dialogue, config);
  if (!isDeepStrictEqual(now, settings)) {
    throw new Error(`the settings became ${JSON.stringify(now)}: the receiver has restarted, or someone is using it`);
  }
  // Last, because no other answer looks like it: a stray line anywhere above puts another answer here.
  const tunedHz = await dialogue.ask(commands.readFrequency, numberOf);
  if (Math.abs(tunedHz - frequencyHz) > TUNING_TOLERANCE_HZ) {
    throw new Error(`tuned to ${tunedHz} Hz, not ${frequencyHz} Hz: the receiver refused, or someone is using it`);
  }
  const overload = (status & config.overloadMask) !== 0;
  if (isPlaceholder(level)) context.reject('impossible-level');
  else context.measurement({ channel: planned.channel, level, unit, ...(overload && { overload }) });
}

async function monitor(dialogue: Dialogue, config: ScpiConfig, context: DriverContext): Promise<void> {
  const reportErrors = async (): Promise<void> => {
    for (const error of await drainErrors(dialogue, config)) context.fault(error);
  };
  const identity = await dialogue.ask(config.commands.identify, identityOf);
  // This passes over identities owed to earlier attempts, and tells why the last connection got no answer.
  await reportErrors();
  dialogue.requireStep();
  await setUp(dialogue, config, context);
  const settings = await readSettings(dialogue, config);
  context.info({ ...identity, ...settings });
  while (context.channels.length > 0) {
    for (const planned of context.channels) await measure(dialogue, config, context, settings, planned);
    await reportErrors();
  }
}

/** A monitoring receiver that is tuned to each channel in turn. The default commands are Rohde & Schwarz's. */
export const scpi: Driver<typeof schema> = {
  schema,
  run(config: ScpiConfig, context: DriverContext): Promise<void> {
    return withPort(config, context, async (stream) => {
      if (!(stream instanceof Duplex)) throw new Error('a SCPI receiver needs a port that can be written to');
      const dialogue = new Dialogue(stream, config, context);
      try {
        await monitor(dialogue, config, context);
      } finally {
        dialogue.close();
      }
    });
  },
};
