/** ITU T12 notices: transmitting stations of the land mobile service. */
export { readT12, type T12File } from './t12-reader.js';
export { looksLikeT12 } from './t12-sections.js';
export { formatT12, type T12Options } from './t12-writer.js';
