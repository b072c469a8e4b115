/** Compares two lists in which an entry may repeat. `optional` entries may be found, but need not be. */
function* differences(name, expected, found, optional = []) {
  const counts = new Map();
  for (const entry of found) counts.set(entry, (counts.get(entry) ?? 0) + 1);
  const take = (entry) => counts.get(entry) > 0 && counts.set(entry, counts.get(entry) - 1);
  for (const entry of expected) if (!take(entry)) yield `${name} lacks ${entry}`;
  for (const entry of optional) take(entry);
  for (const [entry, count] of counts) if (count > 0) yield `${name} has too many of ${entry}`;
}

/** InfluxDB holds each stored reading, and each verdict and alert up to `drainedSeq`, once and nothing else. */
export async function influxProblems(influx, { readings, verdicts, alerts }, drainedSeq) {
  const rows = async (columns, measurement) =>
    (await influx.query(`SELECT ${columns.map((name) => `"${name}"`)} FROM ${measurement}`)).map((row) =>
      [row.time, ...columns.map((name) => row[name])].join(' '),
    );
  const compare = async (measurement, columns, items, cells) => {
    const entries = (due) =>
      items.filter(({ seq = 0 }) => seq <= drainedSeq === due).map((item) => cells(item).join(' '));
    return [...differences(measurement, entries(true), await rows(columns, measurement), entries(false))];
  };
  const latest = new Map(verdicts.map((verdict) => [`${verdict.windowStart} ${verdict.channel}`, verdict]));
  return [
    ...(await compare('field_strength', ['point', 'channel', 'level'], readings, (reading) => [
      reading.timeMs,
      reading.point,
      reading.channel,
      reading.level,
    ])),
    ...(await compare('assessment', ['channel', 'status', 'revision'], [...latest.values()], (verdict) => [
      Date.parse(verdict.windowStart),
      verdict.channel,
      verdict.status,
      verdict.revision,
    ])),
    ...(await compare('alert', ['id', 'state', 'severity'], alerts, (alert) => [
      Date.parse(alert.time),
      alert.id,
      alert.state,
      alert.severity,
    ])),
  ];
}
