/** In the data folder. */
export const CLIPS_FOLDER = 'clips';

/** The payload of a `clip` record. The files may since have made room for newer ones. */
export interface ClipRecord {
  alertId: string;
  channel: number;
  point: string;
  files: { name: string; sha256: string }[];
}
