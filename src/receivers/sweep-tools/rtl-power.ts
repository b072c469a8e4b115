import { z } from 'zod';
import type { ReceiverInfo } from '../../assessment/reading.js';
import { bandOf } from '../../sweeps/channel-power.js';
import { rtlSweepArgs } from '../../sweeps/sweep-plan.js';
import { type Driver, type DriverContext, supervisionFields } from '../driver.js';
import { argumentField, ppmField, runTool } from './run-tool.js';

const schema = z.strictObject({
  driver: z.literal('rtl_power'),
  ...supervisionFields,
  command: argumentField.default('rtl_power'),
  /** An index or a serial number. */
  device: z.union([argumentField, z.number().int().min(0)]).default(0),
  /** Always passed, since no calibration holds under automatic gain. */
  gainDb: z.number().min(-9.9).max(50).default(40.2),
  ppm: ppmField,
});

/** After any of these the tool goes on printing well-formed rows that mean nothing. */
const FATAL = /dropped samples|bad retune|Failed to (?:set tuner gain|enable manual gain)|gain set to automatic/;

function stderrReader(): (line: string) => Partial<ReceiverInfo> | undefined {
  const serials = new Map<string, string>();
  return (line) => {
    if (FATAL.test(line))
      throw new Error(`rtl_power's rows cannot be trusted after "${line}"; check the dongle, its cable and its power`);
    const [, listed, serial] = /^(\d{1,2}):\s.*SN: (\S+)$/.exec(line) ?? [];
    if (listed && serial) serials.set(listed, serial);
    const [, used, model] = /^Using device (\d+): (.+)/.exec(line) ?? [];
    if (used) return serials.has(used) ? { model, serialNumber: serials.get(used) } : { model };
    // The tuner takes the nearest gain that it has.
    const [, gain] = /^Tuner gain set to (-?\d+\.\d+) dB/.exec(line) ?? [];
    return gain ? { gainDb: Number(gain) } : undefined;
  };
}

/** An RTL-SDR dongle, through rtl_power. */
export const rtlPower: Driver<typeof schema> = {
  schema,
  run({ command, device, gainDb, ppm }: z.output<typeof schema>, context: DriverContext): Promise<void> {
    const args = [
      ...rtlSweepArgs(bandOf(context.channels)),
      '-d',
      String(device),
      '-g',
      String(gainDb),
      '-p',
      String(ppm),
    ];
    const settings = { model: 'RTL-SDR', detector: 'rms', gainDb };
    return runTool({ format: 'rtl_power', command, args, settings, readStderr: stderrReader() }, context);
  },
};
