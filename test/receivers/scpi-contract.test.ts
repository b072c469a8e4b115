import { SimulatedScpiReceiver } from '../../src/simulator/scpi.js';
import { instrumentContract } from './instrument-contract.js';

instrumentContract('scpi', {
  transports: ['tcp', 'serial'],
  create: (spectrum) => new SimulatedScpiReceiver(spectrum),
  config: (port) => ({ driver: 'scpi', port }),
  toDbm: (levelDbuv) => levelDbuv - 106.99,
});
