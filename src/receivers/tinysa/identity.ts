export interface Identity {
  model: 'tinySA' | 'tinySA Ultra';
  firmware: string;
}

/** From the reply to `version`. There is no serial number: the one on USB is the same in every unit. */
export function identityOf([first = '']: readonly string[]): Identity | null {
  // Firmware that was built without git gives "unknown" as its version.
  const [, ultra, firmware] = /^tinySA(4?)_([\w.+-]{1,41})$/.exec(first) ?? [];
  return firmware === undefined ? null : { model: ultra ? 'tinySA Ultra' : 'tinySA', firmware };
}
