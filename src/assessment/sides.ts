/** Whose a decoded cell is (rule 8). */
import { mergeCells } from './cells.js';
import type { CellIdentity } from './reading.js';
import type { HeardCell } from './samples.js';
import type { AttributedCell, Rules, Source } from './types.js';

/** A decoded MCC outranks the lists, since a BSIC is only one of 64 and is used again everywhere. */
export function sideOf(rules: Rules, { mcc, bsic }: CellIdentity): AttributedCell['side'] {
  if (mcc !== null) {
    const party = rules.arrangement.parties.find((candidate) => candidate.mcc.includes(mcc));
    if (!party) return 'unidentified';
    return party.code === rules.party ? 'home' : 'neighbour';
  }
  if (bsic !== null && rules.bsics.home.includes(bsic)) return 'home';
  return bsic !== null && rules.bsics.neighbour.includes(bsic) ? 'neighbour' : 'unidentified';
}

/** Its MCC belongs to neither party. An MCC of 000 belongs to no country at all. */
export function isThirdCountry({ mcc, side }: AttributedCell): boolean {
  return side === 'unidentified' && Number(mcc) > 0;
}

/** Two cells can share a BSIC, so what may be a home cell's power is never put down to a foreign one. */
export function completeCells(rules: Rules, heard: readonly HeardCell[], known: readonly CellIdentity[]): HeardCell[] {
  return mergeCells(heard, known, (part, whole) => sideOf(rules, part) !== 'home' || sideOf(rules, whole) === 'home');
}

export function sourceOf(cells: readonly AttributedCell[]): Source {
  const home = cells.some(({ side }) => side === 'home');
  if (cells.some(({ side }) => side === 'neighbour')) return home ? 'both' : 'neighbour';
  return home ? 'home' : 'unidentified';
}
