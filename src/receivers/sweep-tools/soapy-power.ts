import { z } from 'zod';
import type { ReceiverInfo } from '../../assessment/reading.js';
import { bandOf } from '../../sweeps/channel-power.js';
import { SOAPY_RATE_HZ, soapySweepArgs } from '../../sweeps/sweep-plan.js';
import { type Driver, type DriverContext, supervisionFields } from '../driver.js';
import { argumentField, ppmField, runTool } from './run-tool.js';

const schema = z.strictObject({
  driver: z.literal('soapy_power'),
  ...supervisionFields,
  command: argumentField.default('soapy_power'),
  /** Required: left to choose, SoapySDR may open the sound card. */
  device: argumentField,
  antenna: argumentField.optional(),
  gainDb: z.number().min(-20).max(120).default(37.2),
  sampleRateHz: z.number().int().min(1_000_000).max(20_000_000).default(SOAPY_RATE_HZ),
  ppm: ppmField,
});

function readStderr(line: string): Partial<ReceiverInfo> | undefined {
  const [, model] = /^INFO: Using device: (.+)/.exec(line) ?? [];
  return model ? { model } : undefined;
}

/** Any SoapySDR device, through soapy_power. */
export const soapyPower: Driver<typeof schema> = {
  schema,
  run(
    { command, device, antenna, gainDb, sampleRateHz, ppm }: z.output<typeof schema>,
    context: DriverContext,
  ): Promise<void> {
    const args = [
      ...soapySweepArgs(bandOf(context.channels), sampleRateHz),
      `--device=${device}`,
      // Old versions take whole tenths of a dB. The decimal point makes them refuse rather than misread.
      `--gain=${gainDb.toFixed(1)}`,
      `--ppm=${ppm}`,
      ...(antenna === undefined ? [] : [`--antenna=${antenna}`]),
    ];
    const mode = [device, antenna, `${sampleRateHz} samples/s`].filter(Boolean).join(', ');
    const settings = { model: 'SoapySDR', detector: 'rms', gainDb, mode };
    return runTool({ format: 'soapy_power', command, args, settings, readStderr }, context);
  },
};
