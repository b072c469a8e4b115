import { spawnSync } from 'node:child_process';
import { copyFileSync, mkdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { needs } from '../support/needs.js';
import { scratch } from '../support/scratch.js';
import { setting, shipped, UNIT } from './unit-file.js';

function run(command, ...args) {
  const { status, stdout, stderr } = spawnSync(command, args, { encoding: 'utf8' });
  return { status, output: stdout + stderr };
}

function withRawUsb() {
  const { path } = scratch();
  mkdirSync(path('gsmr-monitor.service.d'));
  copyFileSync(shipped('raw-usb.conf'), path('gsmr-monitor.service.d/raw-usb.conf'));
  copyFileSync(UNIT, path('gsmr-monitor.service'));
  return path('gsmr-monitor.service');
}

describe.each([
  ['as shipped', () => UNIT, /char-tty/],
  ['with raw USB', withRawUsb, /char-usb_device/],
])('the unit %s', (_, unit, device) => {
  needs('systemd-analyze');

  it('passes systemd-analyze verify with no complaint', () => {
    expect(run('systemd-analyze', 'verify', unit())).toEqual({ status: 0, output: '' });
  });

  it('has an exposure of 2.0 or less', () => {
    const { output } = run('systemd-analyze', 'security', '--offline=true', unit());
    expect(output).toMatch(device);
    expect(Number(/Overall exposure level.*: (\d+\.\d)/.exec(output)?.[1])).toBeLessThanOrEqual(2);
  });
});

describe('the unit of rtl_tcp', () => {
  needs('systemd-analyze');

  it('passes systemd-analyze verify, listens on loopback, and is ended by a signal that rtl_tcp cannot ignore', () => {
    const unit = scratch().path('gsmr-rtl-tcp@1234.service');
    copyFileSync(shipped('gsmr-rtl-tcp@.service'), unit);
    expect(run('systemd-analyze', 'verify', unit)).toEqual({ status: 0, output: '' });
    expect(readFileSync(unit, 'utf8')).toMatch(/^ExecStart=.* -a 127\.0\.0\.1 .*^KillSignal=SIGKILL$/ms);
  });
});

describe('the sysusers file', () => {
  needs('systemd-sysusers');

  it("describes the unit's user, in the group of serial devices", () => {
    const { dir, path } = scratch();
    mkdirSync(path('etc'));
    const { status, output } = run('systemd-sysusers', '--dry-run', `--root=${dir}`, shipped('gsmr-monitor.sysusers'));
    expect(status).toBe(0);
    expect(output).toContain(`Creating user '${setting('User')}'`);
    expect(output).toContain(`Creating group '${setting('Group')}'`);
    expect(output).toContain("Creating group 'dialout'");
    expect(readFileSync(shipped('gsmr-monitor.sysusers'), 'utf8')).toContain(`/var/lib/${setting('StateDirectory')}`);
  });
});
