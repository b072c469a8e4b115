import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { blockBursts, syncBurst, systemInformation } from '../../src/simulator/gsm/coding.js';
import { Downlink } from '../../src/simulator/gsm/downlink.js';
import { needs } from '../support/needs.js';

const CELL = { bsic: 45, mcc: '250', mnc: '20', lac: 0x1234, cellId: 0xbeef };

/** I and Q of 1.5 s at 1.3 MS/s, which passes the end of the loop, rendered in pieces. */
function rendered(carriers, { noiseFloorDbm = -300, ppm = 0, pieceSamples = 65_000 } = {}) {
  const downlink = new Downlink({ noiseFloorDbm, carriers }, { sampleRateHz: 1.3e6, centreHz: 922.2e6, ppm });
  const iq = new Float32Array(2 * 1.95e6);
  for (let at = 0; at < 1.95e6; at += pieceSamples) downlink.render(iq.subarray(2 * at, 2 * (at + pieceSamples)), at);
  return iq;
}

const frequencyHz = (iq, at) =>
  (Math.atan2(iq[at + 3] * iq[at] - iq[at + 2] * iq[at + 1], iq[at + 2] * iq[at] + iq[at + 3] * iq[at + 1]) * 1.3e6) /
  (2 * Math.PI);

describe('the simulated downlink', () => {
  it('keeps its envelope and its deviation through the end of the loop and every sync burst', () => {
    const iq = rendered([{ frequencyHz: 922.2e6, levelDbm: -20, cell: CELL }], { pieceSamples: 1300 });
    let [envelopeError, deviationHz] = [0, 0];
    for (let at = 0; at + 3 < iq.length; at += 2) {
      envelopeError = Math.max(envelopeError, Math.abs(Math.hypot(iq[at], iq[at + 1]) - 0.1));
      deviationHz = Math.max(deviationHz, Math.abs(frequencyHz(iq, at)));
    }
    expect(envelopeError).toBeLessThan(1e-3);
    expect(Math.abs(deviationHz - 67_708)).toBeLessThan(2000);
  });

  it('shows a tone lower when the crystal runs fast', () => {
    const iq = rendered([{ frequencyHz: 922.3e6, levelDbm: 0, tone: true }], { ppm: 10 });
    expect(Math.abs(frequencyHz(iq, 1000) - (100_000 - 9222) / 1.00001)).toBeLessThan(1);
  });

  it('has the stated noise in each 200 kHz', () => {
    const iq = rendered([], { noiseFloorDbm: -30 });
    expect(iq.reduce((sum, value) => sum + value * value, 0) / 1.95e6 / 6.5e-3).toBeCloseTo(1, 1);
  });

  it('lays out System Information 3 as gr-gsm read it', () => {
    expect(Buffer.from(systemInformation(CELL, 6)).toString('hex')).toMatch(/^49061bbeef52f0021234/);
  });
});

describe('its channel coding', () => {
  needs('REFERENCE_DATA');

  it('gives the bursts of a real cell, bit for bit', () => {
    const { sch, bcch } = JSON.parse(readFileSync(join(process.env.REFERENCE_DATA, 'gsm/off-air-bursts.json'), 'utf8'));
    expect(sch.map(({ bsic, frameNumber }) => syncBurst(bsic, frameNumber).join(''))).toEqual(
      sch.map(({ bits }) => bits),
    );
    for (const { octets, bursts } of bcch) {
      expect(blockBursts([...Buffer.from(octets, 'hex')], 48).map((bits) => bits.join(''))).toEqual(bursts);
    }
  });
});
