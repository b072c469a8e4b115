import { describeCell } from '../../assessment/cells.js';
import { AlertLog, type ExceedanceAlert } from '../../store/alert-log.js';
import type { Store } from '../../store/store.js';
import type { OpenAlert, Severity } from './page/contract.js';

export function criticalFirst(a: { severity: Severity }, b: { severity: Severity }): number {
  return Number(b.severity === 'critical') - Number(a.severity === 'critical');
}

function brief({ id, severity, raisedAt, section, channel, assessment }: ExceedanceAlert): OpenAlert {
  const { medianDbuvM, limitDbuvM } = assessment;
  return {
    id,
    severity,
    raisedAt,
    section,
    channel,
    medianDbuvM,
    limitDbuvM,
    cells: assessment.cells.map(describeCell),
  };
}

/** The open exceedance alerts. A hub has thousands of past ones, so they are read again only after a change. */
export class OpenAlerts {
  private readonly store: Store;
  private open: OpenAlert[] | undefined;
  private seenSeq = 0;

  constructor(store: Store) {
    this.store = store;
  }

  /** Critical first, then newest first. */
  list(): readonly OpenAlert[] {
    const { seq } = this.store.head();
    if (!this.open || this.store.countAfter(this.seenSeq, 'alert') > 0) {
      this.open = new AlertLog(this.store)
        .latest()
        .flatMap((alert) => (alert.kind === 'exceedance' && alert.state === 'raised' ? [brief(alert)] : []))
        .sort((a, b) => criticalFirst(a, b) || Date.parse(b.raisedAt) - Date.parse(a.raisedAt));
    }
    this.seenSeq = seq;
    return this.open;
  }
}
