import type { Command } from 'commander';

export function addCoordinationCommand(command: Command): void {
  command.description('coordination');
}
