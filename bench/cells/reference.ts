/** The scene generator and gr-gsm, from the folder that REFERENCE_DATA names. */
import { spawn } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { downlinkHz, SCENE_S, type Scene } from './scenes.js';

/** Debian's gr-gsm is installed for this interpreter only. */
const PYTHON = '/usr/bin/python3';

export class Reference {
  private readonly child;
  private readonly answers: AsyncIterator<string>;
  private readonly path: string;
  private complaints = '';

  constructor(folder: string) {
    if (!existsSync(join(process.env.REFERENCE_DATA ?? '', 'tools', 'scene.py'))) {
      throw new Error('REFERENCE_DATA must name the folder that holds tools/scene.py');
    }
    this.path = join(folder, 'scene.cf32');
    this.child = spawn(PYTHON, [fileURLToPath(new URL('reference.py', import.meta.url))], {
      // Otherwise each of numpy's large arrays is mapped afresh, and a third of the time goes in page faults.
      env: { ...process.env, MALLOC_MMAP_MAX_: '0', MALLOC_TRIM_THRESHOLD_: String(2 ** 31) },
    });
    const complain = (text: unknown): void => {
      this.complaints = `${this.complaints}${text}`.slice(-1000);
    };
    this.child.on('error', complain);
    this.child.stdin.on('error', complain);
    this.child.stderr.on('data', complain);
    this.answers = createInterface(this.child.stdout)[Symbol.asyncIterator]();
  }

  async render({ carriers, sampleRateHz, centreHz, noiseDbfs, seed, ppm }: Scene): Promise<Float32Array> {
    const options = { rate: sampleRateHz, centre: centreHz, seconds: SCENE_S, noise_dbfs: noiseDbfs, seed, ppm };
    await this.ask({ job: 'render', path: this.path, carriers, options: { ...options, dc: 0.02 } });
    const bytes = readFileSync(this.path);
    return new Float32Array(bytes.buffer, bytes.byteOffset, bytes.length / Float32Array.BYTES_PER_ELEMENT);
  }

  /** gr-gsm on each carrier of the scene last rendered. */
  async peer({ carriers, sampleRateHz, centreHz }: Scene): Promise<{ cpuS: number; identified: number }> {
    const channelsHz = carriers.map(({ channel }) => downlinkHz(channel));
    const request = { job: 'peer', path: this.path, rate: sampleRateHz, centre: centreHz, channels_hz: channelsHz };
    return JSON.parse(await this.ask(request));
  }

  close(): void {
    this.child.kill();
  }

  private async ask(request: object): Promise<string> {
    this.child.stdin.write(`${JSON.stringify(request)}\n`);
    const answer = await this.answers.next();
    if (answer.done) throw new Error(`${PYTHON} stopped: ${this.complaints}`);
    return answer.value;
  }
}
