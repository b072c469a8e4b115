import type { Assessment, Severity } from '../assessment/types.js';
import { type StoredRecord, unpackJson } from './record.js';
import type { Store } from './store.js';

interface AlertBase {
  /** The same from raising to clearing, and on every resend. */
  id: string;
  state: 'raised' | 'cleared';
  severity: Severity;
  raisedAt: string;
  /** When this state began. */
  time: string;
}

export interface ExceedanceAlert extends AlertBase {
  kind: 'exceedance';
  section: string;
  channel: number;
  assessment: Assessment;
}

export type HealthAlertKind =
  | 'receiver-silent'
  | 'receiver-faulty'
  | 'stuck-value'
  | 'overload'
  | 'calibration-expiry'
  | 'low-disk'
  | 'store-unwritable'
  | 'clock-step'
  | 'clock-untrusted'
  | 'delivery-refused'
  | 'batch-refused'
  | 'remote-setup';

export interface HealthAlert extends AlertBase {
  kind: HealthAlertKind;
  subject: string;
  message: string;
}

export type Alert = ExceedanceAlert | HealthAlert;

export function alertIn(record: StoredRecord): Alert {
  return unpackJson(record.payload);
}

/** Every change of an alert goes into the chain; the last one of each is kept at hand, also across restarts. */
export class AlertLog {
  private readonly store: Store;

  constructor(store: Store) {
    this.store = store;
  }

  append(alert: Alert): void {
    const key = alert.kind === 'exceedance' ? `${alert.section}/${alert.channel}` : alert.subject;
    this.store.transaction(() => {
      this.store.appendJson('alert', alert.kind, Date.parse(alert.time), alert);
      this.store.setState(`alert/${alert.kind}/${key}`, alert);
    });
  }

  lastExceedance(section: string, channel: number): ExceedanceAlert | undefined {
    return this.store.getState(`alert/exceedance/${section}/${channel}`);
  }

  /** The last state of everything that has ever had an alert. */
  latest(): Alert[] {
    return this.store.listState('alert');
  }
}
