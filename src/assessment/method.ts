/** What differs between the versions of the method. verdict.ts holds the rules that they share. */
import type { PlannedChannel } from '../arrangement/arrangement.js';
import type { Caveat, Reason } from './reasons.js';
import type { ChannelSummary, HeardCell, PointSamples } from './samples.js';
import type { Rules } from './types.js';

/** A median must be this far over the floor to show a carrier. */
export const NOISE_MARGIN_DB = 3;
export const NO_LOW: number = Number.NEGATIVE_INFINITY;
export const NO_HIGH: number = Number.POSITIVE_INFINITY;

/** What one point's readings prove of the neighbour's carrier on one channel. */
export interface Bounds {
  lowDbuvM: number;
  highDbuvM: number;
  /** Why the bounds are open or apart. */
  reasons: Reason[];
  /** Why they are a little apart. These are given only if the verdict has no other reason. */
  slightReasons?: Reason[];
  caveats?: Caveat[];
}

/** Who else is known to use a channel, from the station file and from the cells heard at any point of the section. */
export interface Owners {
  home: boolean;
  thirdCountry: boolean;
}

/** One point on one channel. */
export interface Observation {
  summary: ChannelSummary;
  noiseFloorDbuvM: number | null;
  widebandDbuvM: number | null;
  /** Rule 6. `cells` are this point's, with their identities completed. */
  bounds(cells: readonly HeardCell[], owners: Owners): Bounds | null;
}

export interface Method {
  observe(rules: Rules, samples: PointSamples): (channel: PlannedChannel) => Observation;
  /** Rule 7: the limit of a channel, given the highest level that was agreed for it. */
  agreedLimitDbuvM(rules: Rules, agreedDbuvM: number): number;
  /** Rule 7: whether a point that its level has made unusable still counts in the section's bounds, with open ones. */
  countsLostPoints: boolean;
}
