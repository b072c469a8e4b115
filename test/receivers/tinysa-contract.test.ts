import { SimulatedTinySa } from '../../src/simulator/tinysa.js';
import { instrumentContract } from './instrument-contract.js';

for (const model of ['basic', 'ultra']) {
  instrumentContract(`tinySA ${model}`, {
    transports: ['serial', 'tcp'],
    create: (spectrum) => new SimulatedTinySa(spectrum, { model }),
    config: (port) => ({ driver: 'tinysa', port, replySeconds: 1 }),
  });
}
