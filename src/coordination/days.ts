/** Calendar days, written YYYY-MM-DD, so that they sort and compare as text. */
const DAY_MS = 86_400_000;

export function addDays(date: string, days: number): string {
  return new Date(Date.parse(date) + days * DAY_MS).toISOString().slice(0, 10);
}

export function daysBetween(from: string, to: string): number {
  return (Date.parse(to) - Date.parse(from)) / DAY_MS;
}

/** The date on this computer's wall calendar. */
export function localDate(nowMs: number): string {
  return new Date(nowMs - new Date(nowMs).getTimezoneOffset() * 60_000).toISOString().slice(0, 10);
}

export function laterOf(a: string, b: string): string {
  return daysBetween(a, b) > 0 ? b : a;
}
