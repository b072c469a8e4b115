import type { Status } from '../../assessment/types.js';

/** A4, in points. */
export const PAGE = { widthPt: 595.28, heightPt: 841.89, leftPt: 56, topPt: 64, bottomPt: 782, textWidthPt: 488 };

export const FONT_FILES = {
  regular: 'DejaVuSansCondensed.ttf',
  bold: 'DejaVuSansCondensed-Bold.ttf',
  mono: 'DejaVuSansMono.ttf',
};

export const COLOUR = {
  ink: '#111111',
  grey: '#555555',
  rule: '#b8bcc2',
  grid: '#e2e4e8',
  shade: '#f1f2f5',
  navy: '#1b3358',
  band: '#a9bedb',
  limit: '#a81c1c',
};

/** Colour is never the only sign of a status, since reports get printed in grey. */
export const STATUS_COLOUR: Record<Status, string> = {
  exceeded: COLOUR.limit,
  compliant: '#1f6b45',
  inconclusive: '#96680a',
  'not-applicable': '#666666',
};

export interface TextStyle {
  font?: keyof typeof FONT_FILES;
  sizePt?: number;
  colour?: string;
  align?: 'left' | 'centre' | 'right';
}

export const BODY_PT = 9;
export const NOTE: TextStyle = { sizePt: 7.5, colour: COLOUR.grey };
export const AXIS: TextStyle = { sizePt: 6.5, colour: COLOUR.grey };

export function leadingPt({ sizePt = BODY_PT }: TextStyle): number {
  return sizePt * 1.32;
}
