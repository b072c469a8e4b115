import { launch, until } from '../support/cli.js';
import { scratch } from '../support/scratch.js';

// A plain recv() closes the descriptor that comes with BARRIER=1, which is the answer systemd-notify waits for.
const LISTENER = `
import socket, sys
s = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
s.bind(sys.argv[1])
print('listening', file=sys.stderr, flush=True)
while True:
    print(s.recv(4096).decode(), flush=True)
`;

/** Stands where systemd would. Suites that use it call `needs('python3', 'systemd-notify')`. */
export async function notifySocket(path = scratch().path('notify')) {
  const listener = launch('python3', ['-c', LISTENER, path]);
  await until(() => listener.stderr.includes('listening'));
  const lines = () => listener.stdout.split('\n').slice(0, -1);
  const messages = () => lines().filter((line) => line !== 'BARRIER=1');
  const count = (message) => lines().filter((line) => line === message).length;
  return { path, messages, count, next: (message, times = 1) => until(() => count(message) >= times) };
}

/** Keeps a daemon's questions about the clock away from the machine's own D-Bus. */
export const noSystemBus = (folder) => ({ DBUS_SYSTEM_BUS_ADDRESS: `unix:path=${folder.path('no-bus')}` });
