import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Server, type Socket } from 'node:net';
import { withCleanup, type Defer } from '../../scripts/cli/cleanup';
import { median } from './figures';

const PINGS = 41;

/**
 * Puts a server on loopback `roundTripMs` away, and returns the port that leads to it. The whole delay lies on the way
 * there, since two timers would double a timer's own error. It limits no bandwidth.
 */
export function startRelay(port: number, roundTripMs: number, defer: Defer): Promise<number> {
  const relay = createServer({ noDelay: true, allowHalfOpen: true }, (near) => {
    const far = connect({ host: '127.0.0.1', port, noDelay: true, allowHalfOpen: true });
    const later = (step: () => unknown): unknown => (roundTripMs > 0 ? setTimeout(step, roundTripMs) : step());
    near.on('data', (bytes) => later(() => far.write(bytes))).on('end', () => later(() => far.end()));
    far.pipe(near);
    near.on('error', () => far.destroy()).on('close', () => later(() => far.end()));
    far.on('error', () => near.destroy());
    // Opening a connection takes a round trip of its own.
    near.pause();
    later(() => near.resume());
  });
  return listen(relay, defer);
}

/** The median round trip through such a relay. Timers are coarse, so it is a little off what was asked for. */
export function measureRoundTripMs(roundTripMs: number): Promise<number> {
  return withCleanup(async (defer) => {
    const echo = createServer({ noDelay: true }, (socket) => socket.on('error', () => socket.destroy()).pipe(socket));
    const port = await startRelay(await listen(echo, defer), roundTripMs, defer);
    const socket = connect({ host: '127.0.0.1', port, noDelay: true });
    defer(() => socket.destroy());
    const timesMs: number[] = [];
    while (timesMs.length < PINGS) {
      const startMs = performance.now();
      socket.write('.');
      await once(socket, 'data');
      timesMs.push(performance.now() - startMs);
    }
    return median(timesMs);
  });
}

async function listen(server: Server, defer: Defer): Promise<number> {
  const sockets = new Set<Socket>();
  server.on('connection', (socket) => sockets.add(socket.on('close', () => sockets.delete(socket))));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  defer(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return (server.address() as AddressInfo).port;
}
