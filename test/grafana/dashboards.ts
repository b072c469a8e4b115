import { readFileSync } from 'node:fs';

export const committed = (name) => readFileSync(new URL(`../../config/grafana/${name}`, import.meta.url), 'utf8');

/** Runs a committed dashboard's queries as Grafana would fill them in. `unused` lists those not yet run. */
export function viewer(name, influx) {
  const { panels, templating } = JSON.parse(committed(`dashboards/${name}.json`));
  const queries = new Map([
    ...panels.flatMap(({ title, targets }) =>
      targets.map(({ refId, query }) => [
        `${title.replace(/ \$.*/, '')}${targets.length > 1 ? ` ${refId}` : ''}`,
        query,
      ]),
    ),
    ...(templating.list ?? []).map(({ name, query }) => [`$${name}`, query]),
  ]);
  const unused = new Set(queries.keys());
  return {
    unused,
    run(key, { fromMs, toMs, ...variables }) {
      unused.delete(key);
      const values = { ...variables, __to: toMs };
      const query = queries
        .get(key)
        .replaceAll('$timeFilter', `time >= ${fromMs}ms and time <= ${toMs}ms`)
        .replaceAll('$__interval', '1m')
        .replace(/\$\{(\w+)(:regex)?\}/g, (_, variable, regex) =>
          regex ? values[variable].replace(/[\\^$*+?.()|[\]{}/]/g, '\\$&') : values[variable],
        );
      return influx.query(query);
    },
  };
}
