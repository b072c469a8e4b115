import type { Command } from 'commander';

export function addPredictCommand(command: Command): void {
  command.description('predict');
}
