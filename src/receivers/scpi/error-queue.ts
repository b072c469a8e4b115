import { queueEntryOf } from './answers.js';
import type { ScpiConfig } from './config.js';
import type { Dialogue } from './dialogue.js';

const MAX_ENTRIES = 100;

/** Empties the queue, which is the only place where a receiver says that it refused something. */
export async function drainErrors(dialogue: Dialogue, { commands }: ScpiConfig): Promise<string[]> {
  const errors: string[] = [];
  while (commands.readError !== null) {
    const { code, text } = await dialogue.ask(commands.readError, queueEntryOf);
    if (code === 0) break;
    if (errors.push(text) >= MAX_ENTRIES) throw new Error(`the error queue does not empty: ${text}`);
  }
  return errors;
}
