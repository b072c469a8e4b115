import { z } from 'zod';
import { bandOf } from '../../sweeps/channel-power.js';
import { hackrfSweepArgs } from '../../sweeps/sweep-plan.js';
import { type Driver, type DriverContext, supervisionFields } from '../driver.js';
import { argumentField, runTool } from './run-tool.js';

const schema = z.strictObject({
  driver: z.literal('hackrf_sweep'),
  ...supervisionFields,
  command: argumentField.default('hackrf_sweep'),
  /** A serial number. */
  device: argumentField.optional(),
  /** The tool does not print its gains, so only values that the hardware takes exactly are allowed. */
  lnaGainDb: z.number().min(0).max(40).multipleOf(8).default(32),
  vgaGainDb: z.number().min(0).max(62).multipleOf(2).default(20),
  amplifier: z.boolean().default(false),
});

/** A HackRF, through hackrf_sweep. */
export const hackrfSweep: Driver<typeof schema> = {
  schema,
  run(
    { command, device, lnaGainDb, vgaGainDb, amplifier }: z.output<typeof schema>,
    context: DriverContext,
  ): Promise<void> {
    const args = [
      ...hackrfSweepArgs(bandOf(context.channels)),
      ...['-l', String(lnaGainDb), '-g', String(vgaGainDb), '-a', amplifier ? '1' : '0'],
      ...(device === undefined ? [] : ['-d', device]),
    ];
    const settings = {
      model: 'HackRF',
      ...(device === undefined ? {} : { serialNumber: device }),
      detector: 'rms',
      gainDb: lnaGainDb + vgaGainDb,
      mode: `LNA ${lnaGainDb} dB, VGA ${vgaGainDb} dB, amplifier ${amplifier ? 'on' : 'off'}`,
    };
    return runTool({ format: 'hackrf_sweep', command, args, settings }, context);
  },
};
