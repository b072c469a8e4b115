import { describe, expect, it } from 'vitest';
import { until } from '../support/cli.js';
import { needs } from '../support/needs.js';
import { randomStream } from './plan.js';
import { startRig } from './rig.js';

describe('a daemon killed on its first full disk', () => {
  needs('root', 'socat', 'mosquitto', 'influxd');

  it('leaves no alert retained that nothing will clear', async () => {
    const rig = await startRig(randomStream(0, 'feed'), 16);
    const unwritable = ({ topic }) => topic.includes('store-unwritable');
    await until(rig.store.emptyLog);
    rig.disk.fill();
    await until(() => rig.tap.acknowledged.some(unwritable));
    await rig.kill();
    rig.disk.free();
    rig.restart();
    await rig.committed('readings');
    await rig.drain();
    expect((await rig.retained()).filter(unwritable).filter(({ body }) => body.state === 'raised')).toEqual([]);
  });
});
