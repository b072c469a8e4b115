import type { Assessment, SectionWindow } from '../assessment/types.js';
import { type AlertRule, alertAction } from '../assessment/verdict.js';
import { AlertLog, type ExceedanceAlert } from '../store/alert-log.js';
import type { Store } from '../store/store.js';
import { VerdictLog, type Verdicts } from '../store/verdict-log.js';

/** Keeps the alerts in step with the verdicts. All its state is in the store. */
export class Alerter {
  private readonly stationId: string;
  private readonly rule: AlertRule;
  private readonly alerts: AlertLog;
  private readonly verdicts: VerdictLog;

  constructor(store: Store, stationId: string, rule: AlertRule) {
    this.stationId = stationId;
    this.rule = rule;
    this.alerts = new AlertLog(store);
    this.verdicts = new VerdictLog(store);
  }

  /** Call after `current` is stored, in the same transaction. `previous` is the revision that it replaces. */
  update(window: SectionWindow, current: Verdicts, previous: Verdicts | undefined): ExceedanceAlert[] {
    const changes = current.assessments.flatMap((assessment) => {
      const before = previous?.assessments.find(({ channel }) => channel === assessment.channel);
      return this.changeFor(window, assessment, current, before?.status !== assessment.status) ?? [];
    });
    for (const alert of changes) this.alerts.append(alert);
    return changes;
  }

  /** Whether the window is exceeded on some channel, or falls within an alert. */
  concerns({ assessments }: Verdicts): boolean {
    return assessments.some(
      ({ status, section, channel }) =>
        status === 'exceeded' || this.alerts.lastExceedance(section, channel)?.state === 'raised',
    );
  }

  private changeFor(
    window: SectionWindow,
    assessment: Assessment,
    { revision }: Verdicts,
    isNews: boolean,
  ): ExceedanceAlert | null {
    const { section, channel, severity, windowStart, windowEnd: time } = assessment;
    const last = this.alerts.lastExceedance(section, channel);
    const open = last?.state === 'raised' ? last : undefined;
    if (open?.severity === 'warning' && severity === 'critical') return { ...open, severity, time, assessment };
    if (!isNews) return null;

    const lengthMs = window.endMs - window.startMs;
    const action = alertAction(this.rule, open !== undefined, (later) =>
      this.verdicts.statusAt(
        { section, startMs: window.startMs + later * lengthMs, endMs: window.endMs + later * lengthMs },
        channel,
      ),
    );
    if (action === 'raise' && severity) {
      const stamp = `${windowStart.replace(/[-:]|\.000/g, '')}${revision > 0 ? `r${revision}` : ''}`;
      const id = [this.stationId, section, channel, stamp].join('-');
      return { id, kind: 'exceedance', state: 'raised', severity, section, channel, raisedAt: time, time, assessment };
    }
    // Late news of a quiet spell says nothing of an exceedance that came after it.
    if (action === 'clear' && open && !this.verdicts.exceededAfter(window, channel)) {
      return { ...open, state: 'cleared', time, assessment };
    }
    return null;
  }
}
