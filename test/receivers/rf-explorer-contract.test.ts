import { SimulatedRfExplorer } from '../../src/simulator/rf-explorer.js';
import { instrumentContract } from './instrument-contract.js';

instrumentContract('RF Explorer', {
  transports: ['serial', 'tcp'],
  create: (spectrum) => new SimulatedRfExplorer(spectrum),
  config: (port) => ({ driver: 'rfexplorer', port, replySeconds: 1 }),
});
